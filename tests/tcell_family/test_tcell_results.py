import pytest

import tcell_ext as tc

FAMILY = ["tcell", "tcell_dtf", "tcec"]


# The bars are the papers' worst runs.
@pytest.mark.parametrize(
    ("method", "problem", "bar"),
    [("tcell", "g07", 25.1347), ("tcell", "g09", 680.70), ("tcell_dtf", "g10", 7894.75)],
)
def test_published_quality(method, problem, bar):
    options = {"count": "feasible"}
    result = tc.minimize(tc.problems.get(problem), method=method, options=options, max_evals=350_000, seed=1)
    assert result.feasible
    assert result.fun <= bar


@pytest.mark.parametrize("method", FAMILY)
def test_populations_too_large_for_memory_are_refused(method):
    problem = tc.Problem(lambda x: pytest.fail("the model ran"), [(0, 1)], n_ineq=10**6)
    with pytest.raises(ValueError, match="lower the options virgin_cells"):
        tc.minimize(problem, method=method, options={"virgin_cells": 10_000})
