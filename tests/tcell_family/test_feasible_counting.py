"""With count="feasible", the budget pays for the points at which the papers compute the objective."""

import itertools

import numpy as np
import pytest

import tcell_ext as tc

FAMILY = ["tcell", "tcell_dtf", "tcec"]
COUNTED = {"count": "feasible"}


@pytest.mark.parametrize("method", FAMILY)
def test_counting_feasible_points_only(method):
    feasible = []

    def model(x):
        feasible.extend(x[0] >= 0.5)
        return x[0] + x[1], [0.5 - x[0]], None

    problem = tc.Problem(model, [(0, 1)] * 2, 1, vectorized=True)
    result = tc.minimize(problem, method=method, options=COUNTED, max_evals=1234, seed=1)
    assert np.sum(feasible) == 1234
    assert result.nfev == len(feasible) > 1234


@pytest.mark.parametrize("method", FAMILY)
@pytest.mark.parametrize(("cap", "nfev"), [({}, 2000), ({"points_per_feasible": 33}, 3300)])
def test_a_run_that_finds_nothing_feasible_stops_at_the_cap(method, cap, nfev):
    problem = tc.Problem(lambda x: (x[0], [1 + x[0]], None), [(0, 1)], 1, vectorized=True)
    options = COUNTED | cap
    assert tc.minimize(problem, method=method, options=options, max_evals=100, seed=1).nfev == nfev


def scripted(h_values, g=-1.0, variable=(0, 1)):
    """Its equality takes these values in turn, wherever the point is."""
    return tc.Problem(lambda x, *t: (x[0], [g], [next(h_values)]), [variable], n_ineq=1, n_eq=1)


# Each run opens with one start point, which is judged at eq_tol.
@pytest.mark.parametrize(
    ("method", "h", "max_evals", "nfev"),
    [
        # 100 virgin cells are within their mean violation. Then 50 x 20 effectors miss a third of it,
        # and 100 x 20 memory cells miss eq_tol.
        ("tcell_dtf", 1.0, 100, 1 + 100),
        ("tcell_dtf", 1.0, 200, 1 + 100 + 1000 + 2000 + 100),
        # A third of 2e-4 is below eq_tol, so the effectors' tolerance becomes 1e-3.
        ("tcell_dtf", 2e-4, 1100, 1 + 100 + 1000),
        ("tcell_dtf", 2e-4, 1101, 1 + 100 + 1000 + 2000 + 100),
        # 10 parents with the start, then generations of 20 under a tolerance near 1e-3.
        ("smes", 5e-4, 40, 10 + 2 * 20),
        ("smes", 2e-3, 40, 20 * 40),
        ("tcell", 2e-4, 40, 20 * 40),
    ],
)
def test_points_within_a_relaxed_tolerance_are_paid_for(method, h, max_evals, nfev):
    problem = scripted(itertools.repeat(-h))
    result = tc.minimize(problem, method=method, options=COUNTED, max_evals=max_evals, seed=1)
    assert (result.nfev, result.feasible) == (nfev, False)


@pytest.mark.parametrize(("g", "nfev"), [(-1, 1 + 100 + 50), (1, 20 * 50), (np.nan, 20 * 50)])
def test_tcec_pays_for_clones_within_epsilon_that_meet_the_inequalities(g, nfev):
    problem = scripted(itertools.chain([100.0] * 101, itertools.repeat(1.0)), g)
    assert tc.minimize(problem, method="tcec", options=COUNTED, max_evals=50, seed=1).nfev == nfev


def test_tcec_judges_its_memory_at_eq_tol():
    problem = scripted(itertools.chain([100.0] * 101, itertools.repeat(1.0)))
    options = COUNTED | {"effector_cells": 2, "memory_cells": 1, "max_clones": 1, "effector_repeats": 1}
    result = tc.minimize(problem, method="tcec", options=options, max_evals=30, seed=1)
    assert result.nfev == 1 + 100 + 30 + 29 * 10  # one clone of an effector, then ten of the memory


def test_a_point_answered_from_memory_is_not_paid_for_again():
    problem = scripted(itertools.repeat(5e-4), variable=tc.Integer(1, 30))
    result = tc.minimize(problem, method="smes", options=COUNTED, max_evals=30, seed=1)
    assert (result.nfev, result.status) == (30, tc.Status.EXHAUSTED)


def test_a_tracked_period_is_counted_the_same_way():
    problem = scripted(itertools.repeat(1.0))
    run = tc.track(problem, method="tcell_dtf", options=COUNTED, periods=1, evals_per_period=100, seed=1)
    assert run.periods[0].nfev == 1 + 100
