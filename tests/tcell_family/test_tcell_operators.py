"""The mutations of tcell and tcell_dtf, seen from outside. Outputs are constant, so no mutant is kept."""

import numpy as np
import pytest
from scipy import stats
from scripted_runs import BITS, TOP, Script, flipped_bits, published_steps

ONE_LONG_STAGE = {"virgin_cells": 20, "effector_repeats": 10**6}


def flips(script, outputs, repeats):
    """Axes: repeat, sibling, cell, variable, bit."""
    parents = script.step(outputs)
    return flipped_bits(
        parents, np.array([script.step(outputs).reshape(-1, *parents.shape) for _ in range(repeats)])
    )


def variables_changed(flipped):
    return set(np.nonzero(flipped.any(axis=-1))[-1].tolist())


def test_virgin_cells_are_uniform():
    points = Script("tcell", 3, virgin_cells=3000).ask()
    assert stats.kstest(points.ravel() / TOP, "uniform").pvalue > 0.01


@pytest.mark.parametrize("rate", [0.01, 0.1, 0.5, 0.8])
def test_bits_of_the_gray_code_flip_independently_at_the_rate(rate):
    flipped = flips(Script("tcell", 4, flip_rate=rate, **ONE_LONG_STAGE), 0, 800).reshape(-1, 4 * BITS)
    assert flipped.mean() == pytest.approx(rate, rel=0.04)
    assert flipped.mean(axis=0) == pytest.approx(np.full(4 * BITS, rate), rel=0.4 if rate < 0.5 else 0.1)
    assert flipped.sum(axis=1).var() == pytest.approx(4 * BITS * rate * (1 - rate), rel=0.08)
    assert abs(np.corrcoef(flipped.T) - np.eye(4 * BITS)).max() < 0.1


@pytest.mark.parametrize("rate", [0, 1])
def test_the_extreme_rates_are_exact(rate):
    assert (flips(Script("tcell", 4, flip_rate=rate, **ONE_LONG_STAGE), 0, 5) == rate).all()


@pytest.mark.parametrize("method", ["tcell", "tcell_dtf"])
@pytest.mark.parametrize(("g", "expected"), [([3, 1, -9], {0, 2}), ([1, 3, -9], {1}), ([0, 0, 1], {3, 4})])
def test_an_infeasible_cell_changes_the_variables_of_its_most_violated_constraint(method, g, expected):
    script = Script(method, 6, 3, involved=[[0, 2], [1], [3, 4]], **ONE_LONG_STAGE)
    assert variables_changed(flips(script, [0, *g], 5)) == expected


@pytest.mark.parametrize("method", ["tcell", "tcell_dtf"])
def test_it_changes_just_one_of_them_when_no_violation_exceeds_the_mean(method):
    script = Script(method, 6, 2, involved=[[0, 2, 5], [0, 2, 5]], **ONE_LONG_STAGE)
    changed = flips(script, [0, 4, 4], 100).any(axis=-1)
    assert changed.sum(axis=-1).max() == 1
    counts = changed.sum(axis=(0, 1, 2))
    assert counts[[1, 3, 4]].sum() == 0
    assert stats.chisquare(counts[[0, 2, 5]]).pvalue > 0.01


def test_a_cell_whose_violations_come_to_differ_changes_all_of_them_again():
    script = Script("tcell", 6, 2, involved=[[0, 2, 5], [1]], flip_rate=1, **ONE_LONG_STAGE)
    script.step([0, 4, 4])
    changed = flips(script, [0, 3, 1], 5).any(axis=-1)
    assert (changed == np.isin(np.arange(6), [0, 2, 5])).all()


def test_a_feasible_cell_has_one_mutant_for_its_slackest_constraint_and_one_for_all():
    flipped = flips(Script("tcell", 5, 2, involved=[[0], [1, 3]], **ONE_LONG_STAGE), [0, -1, -7], 5)
    assert variables_changed(flipped[:, 0]) == {1, 3}
    assert variables_changed(flipped[:, 1]) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize(("g", "least"), [(-1, 0.001), (1, 0.01)])
def test_dtf_draws_a_rate_for_each_mutant(g, least):
    flipped = flips(Script("tcell_dtf", 40, 2, **ONE_LONG_STAGE), [0, g, -5], 150)
    assert flipped.shape[1] == 1
    rng = np.random.default_rng(0)
    expected = rng.binomial(40 * BITS, rng.uniform(least, 0.2, 100_000))
    assert stats.ks_2samp(flipped.sum(axis=(-1, -2)).ravel(), expected).pvalue > 0.01


@pytest.mark.parametrize(("method", "scale", "largest_exponent"), [("tcell", 10, 2), ("tcell_dtf", 1e7, 1)])
def test_the_memory_step_has_the_published_distribution(method, scale, largest_exponent):
    n, m, width, repeats = 50, 3, 4000.0, 60
    script = Script(method, n, m, top=width, virgin_cells=20, effector_repeats=1, memory_repeats=repeats)
    parents = script.step()
    for iteration in (1, 2, 3):
        script.step()
        # The first ten cells are kept in later iterations, since of equal cells the later is worse.
        steps = (np.array([script.step() for _ in range(repeats)]) - parents)[:, :10]
        steps = steps[:, (parents[:10] > 20) & (parents[:10] < width - 20)].ravel()
        expected = published_steps(width, scale * iteration * m * n, largest_exponent)
        assert stats.ks_2samp(abs(steps), expected).pvalue > 0.001
        assert stats.binomtest((steps > 0).sum(), steps.size).pvalue > 0.001
        script.step()
