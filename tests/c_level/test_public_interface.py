import itertools
import math
import pickle
import re
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import tcell_ext as tc
from tcell_ext.model import BatchModel, PointModel

BOX = [(-2, 2)] * 2


def test_generator_gives_the_published_vectors(probe):
    """From Blackman and Vigna's reference code, as listed in the tests of Rust's rand_xoshiro."""
    assert probe.random_words([1, 2, 3, 4], 10) == [
        41943041,
        58720359,
        3588806011781223,
        3591011842654386,
        9228616714210784205,
        9973669472204895162,
        14011001112246962877,
        12406186145184390807,
        15849039046786891736,
        10450023813501588000,
    ]
    assert probe.seeded_state(0, 0)[:2] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]  # SplitMix64


def test_streams_share_no_state(probe):
    words = [word for seed in range(30) for stream in range(30) for word in probe.seeded_state(seed, stream)]
    assert len(set(words)) == len(words)


def test_draws_have_their_distributions(probe):
    uniform, normal, below = np.transpose(probe.draws(1, 20_000))
    assert stats.kstest(uniform, "uniform").pvalue > 0.01
    assert stats.kstest(normal, "norm").pvalue > 0.01
    assert set(below) == set(range(7))
    assert stats.chisquare(np.bincount(below.astype(int))).pvalue > 0.01


@pytest.mark.parametrize(("gray", "code"), [(False, 0b0110), (True, 0b0101)])
def test_genome_bit_layout(probe, gray, code):
    genome = probe.Genome([(0, 15), (3, 3)], 4, gray)
    assert genome.length == 4
    assert genome.encode(np.array([[6.2], [3]]), 0).tolist() == [code << 60]
    assert genome.decode(np.array([[code << 60]], np.uint64)).tolist() == [[6], [3]]


def test_genome_works_in_the_models_values(probe):
    genome = probe.Genome([tc.Real(1e-3, 1e3, log=True), tc.Integer(-2, 2), tc.Discrete([1.5, 4, 9])], 52, 1)
    x = genome.decode(genome.random(200))
    assert 0.1 < np.median(x[0]) < 10
    assert (set(x[1]), set(x[2])) == ({-2, -1, 0, 1, 2}, {1.5, 4, 9})
    assert genome.decode(np.array([genome.encode(x, i) for i in range(200)])) == pytest.approx(x, rel=1e-12)


def test_flipping_every_bit_moves_by_the_length(probe):
    genome = probe.Genome([(0, 1)] * 3, 30, True)
    before = genome.random(1)
    after = before.copy()
    genome.flip(after, 1)
    assert genome.distance(before, after) == 90


OUTPUT = st.sampled_from([-1, 0, 0.25, 1, 2, math.nan, math.inf])


@given(st.lists(st.tuples(OUTPUT, OUTPUT, OUTPUT), min_size=1, max_size=20), st.integers(1, 8))
def test_population_keeps_the_best_in_order(probe, rows, capacity):
    def key(i):
        f, g, h = rows[i]
        if math.isnan(f) or math.isnan(g) or math.isnan(h) or f == math.inf:
            return 1, 0, 0
        return 0, max(g, 0) + max(abs(h) - 0.5, 0), f

    population = probe.Population(capacity)
    population.offer(np.arange(len(rows), dtype=float)[None], np.array(rows, float).T.copy())
    cells = population.cells()
    keys = [key(cell[0]) for cell in cells]
    assert keys == sorted(map(key, range(len(rows))))[:capacity]
    np.testing.assert_array_equal(cells, [(i, i, *rows[i]) for i, *_ in cells])
    scores = [population.score(cell) for cell in range(len(cells))]
    assert [[probe.is_better(a, b) for a in scores] for b in scores] == [[a < b for a in keys] for b in keys]


def test_population_checks_cell_numbers(probe):
    population = probe.Population(3)
    population.offer(np.zeros((1, 3)), np.array([[1.0, 2, 3], [0, 0, 0], [0, 0, 0]]))
    population.remove(0)
    assert [cell[0] for cell in population.cells()] == [2, 1]
    for use in (population.remove, population.score):
        with pytest.raises(IndexError, match="no cell 2 in a population of 2"):
            use(2)


def test_bad_arguments_and_failed_allocations_raise(probe):
    with pytest.raises(MemoryError):
        probe.Population(2**55)
    with pytest.raises(ValueError, match="capacity is 0"):
        probe.Population(0)
    with pytest.raises(ValueError, match="bits is 53"):
        probe.Genome([(0, 1)], 53, True)
    with pytest.raises(TypeError, match="give a Problem"):
        probe.Problem(None)
    with pytest.raises(ValueError, match="Did you mean 'max_evals'"):
        probe.Solver("g06", maxevals=5)


@pytest.mark.parametrize("name", ["g05", "C04", "pressure_vessel", "G24_4"])
def test_built_in_problems_evaluate_as_in_python(probe, name):
    problem, handle = tc.problems.get(name), probe.Problem(name)
    assert handle.bounds() == list(zip(problem.lower, problem.upper, strict=True))
    x = np.random.default_rng(1).uniform(problem.lower, problem.upper, (150, problem.n))
    np.testing.assert_array_equal(handle.evaluate(x.T.copy()).T, np.column_stack(problem.evaluate(x)))


def test_truss_analysis_agrees_with_python(probe):
    areas = np.linspace(0.5, 3, 8)
    expected = tc.problems.get("bar25").analyze(areas)
    stiff, weight, stresses, displacements = probe.analyze_truss("bar25", areas)
    assert (stiff, weight) == (True, expected.weight)
    np.testing.assert_array_equal(stresses, expected.stresses)
    np.testing.assert_array_equal(displacements, expected.displacements)
    stiff, _, stresses, _ = probe.analyze_truss("bar25", 0 * areas)
    assert not stiff
    assert np.isnan(stresses).all()
    with pytest.raises(TypeError, match="give a Truss"):
        probe.analyze_truss("g06", areas)


@pytest.mark.parametrize("name", ["g05", "pressure_vessel"])
@pytest.mark.parametrize("method", ["adaptive", "tcell"])
def test_every_way_of_driving_gives_the_result_of_minimize(probe, name, method):
    problem = tc.problems.get(name)
    settings = {"method": method, "max_evals": 1234, "seed": 5, "x0": problem.upper}
    expected = tc.minimize(problem, **settings)
    whole, stepped, told = (probe.Solver(name, **settings) for _ in range(3))
    whole.run()
    counts = []
    while stepped.step():
        counts.append(stepped.nfev())
    assert len(counts) > 2
    assert counts == sorted(set(counts))
    told.ask_and_tell(probe.Problem(name))
    for solver in (whole, stepped, told):
        assert solver.result().to_dict() == expected.to_dict()
    feasible, x, outputs = whole.best(problem.n, problem.n_ineq, problem.n_eq)
    assert [feasible, *x, *outputs] == [
        expected.feasible,
        *expected.x,
        expected.fun,
        *expected.g,
        *expected.h,
    ]


def test_ask_and_tell_manages_without_a_models_derivatives(probe):
    solver = probe.Solver("bar10", max_evals=3000, seed=1)
    solver.ask_and_tell(probe.Problem("bar10"))
    assert solver.result().fun == pytest.approx(tc.problems.get("bar10").best_known, rel=0.01)


def test_solver_without_outputs(probe):
    solver = probe.Solver("g06", max_evals=50)
    feasible, x, outputs = solver.best(2, 2, 0)
    assert not feasible
    assert np.isnan([*x, *outputs]).all()
    with pytest.raises(RuntimeError, match="call solver_ask first"):
        solver.tell()
    solver.ask_and_tell(None)
    assert solver.result().nfail == 50


@pytest.mark.parametrize("use", ["run", "step", "tell", "nfev", "result"])
def test_a_solver_refuses_its_own_model_and_stays_usable(probe, use):
    uses = [use]
    solver = probe.Solver(
        tc.Problem(lambda x: (getattr(solver, uses.pop())() if uses else 0, None, None), BOX), max_evals=20
    )
    with pytest.raises(RuntimeError, match="already in use"):
        solver.run()
    solver.run()
    assert solver.nfev() == 20


def test_a_solver_refuses_a_second_thread(probe):
    entered, refused = threading.Event(), threading.Event()
    problem = tc.Problem(lambda x: (entered.set() or float(refused.wait(60)), None, None), BOX)
    solver = probe.Solver(problem, max_evals=3)
    first = threading.Thread(target=solver.run)
    first.start()
    entered.wait(60)
    with pytest.raises(RuntimeError, match="already in use"):
        solver.step()
    refused.set()
    first.join()
    assert solver.nfev() == 3


@pytest.mark.parametrize("kind", ["NearestPoint", "NearestBatch"])
def test_cython_models_solve_like_python_and_pickle(probe, kind):
    def nearest(x):
        return x[0] * x[0] + x[1] * x[1], [1 - x[0] - x[1]], [x[0] - 2 * x[1]]

    problem = pickle.loads(pickle.dumps(tc.Problem(getattr(probe, kind)(), BOX, 1, 1)))
    expected = tc.minimize(tc.Problem(nearest, BOX, 1, 1), max_evals=600, seed=3)
    assert tc.minimize(problem, max_evals=600, seed=3).to_dict() == expected.to_dict()


def test_a_cython_models_exception_arrives_unchanged(probe):
    with pytest.raises(ZeroDivisionError, match="from Cython"):
        tc.minimize(tc.Problem(probe.Raising(), BOX))


@pytest.mark.parametrize("on_the_callers_thread", [True, False])
def test_an_exception_on_one_demes_thread_stops_them_all(probe, on_the_callers_thread):
    before, caller, calls = threading.enumerate(), threading.current_thread(), itertools.count()

    def watch():
        if (threading.current_thread() is caller) == on_the_callers_thread and next(calls) >= 500:
            raise ZeroDivisionError("in a deme")

    problem = tc.Problem(probe.Watched(watch), BOX)
    with pytest.raises(ZeroDivisionError, match="in a deme"):
        tc.minimize(problem, method="aisga", options={"demes": 3}, workers=3, seed=1)
    assert set(threading.enumerate()) <= set(before)


@pytest.mark.parametrize("base", [PointModel, BatchModel])
def test_a_python_subclass_is_told_what_it_lacks(base):
    with pytest.raises(NotImplementedError, match="only a Cython class can"):
        tc.Problem(base(), BOX).evaluate([0, 0])


def test_a_release_without_the_modules_version_refuses_it_at_import(downstream):
    other_release = "import tcell_ext._interface as served, tcell_ext.rng as rng; del served.Version1; "
    other_release += f"rng.__pyx_capi__.clear(); import sys; sys.path.append({str(downstream)!r}); "
    done = subprocess.run([sys.executable, "-c", other_release + "import probe"], capture_output=True)
    assert re.search(rb"ImportError: this module was built for version 1 .* Rebuild", done.stderr)
