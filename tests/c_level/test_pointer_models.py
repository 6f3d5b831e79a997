import _thread
import ctypes
import gc
import importlib
import pickle
import shutil
import sys
import threading
import time
import weakref

import cffi
import numpy as np
import pytest
import scipy

import tcell_ext as tc

BOX = [(-2, 2)] * 2
DOUBLES = ctypes.POINTER(ctypes.c_double)
ARGUMENTS = [DOUBLES] * 4 + [ctypes.c_void_p]
DECLARATION = "int nearest(const double *x, double *f, double *g, double *h, void *data);"
RIGHT_SIGNATURE = r"give int model\(const double \*x, double \*f, double \*g, double \*h, void \*data\)"


def nearest(x):
    return x[0] * x[0] + x[1] * x[1], [1 - x[0] - x[1]], [x[0] - 2 * x[1]]


def assert_solves_like_python(model):
    found, expected = (
        tc.minimize(tc.Problem(each, BOX, 1, 1), max_evals=600, seed=3) for each in (model, nearest)
    )
    assert found.to_dict() == expected.to_dict()


def cffi_function(library_path):
    ffi = cffi.FFI()
    ffi.cdef(DECLARATION)
    library = ffi.dlopen(library_path)
    return library.nearest, library


@pytest.fixture
def library(library_path):
    return ctypes.CDLL(library_path)


@pytest.fixture(scope="module")
def numba():
    return pytest.importorskip("numba", reason="Numba has no wheel for this platform")


@pytest.mark.parametrize(
    "argtypes",
    [None, ARGUMENTS, [ctypes.c_void_p] * 5, [np.ctypeslib.ndpointer(np.float64)] * 4 + [DOUBLES]],
    ids=["undeclared", "doubles", "voids", "ndpointers"],
)
def test_ctypes(library, argtypes):
    library.nearest.argtypes = argtypes
    assert_solves_like_python(library.nearest)


def test_ctypes_callback_outlives_its_name():
    def model(x, f, g, h, data):
        f[0], (g[0],), (h[0],) = nearest(x)
        return 0

    problem = tc.Problem(ctypes.CFUNCTYPE(ctypes.c_int, *ARGUMENTS)(model), BOX, 1, 1)
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert problem.evaluate([3, 4]) == (25, -6, -5)
    del problem
    gc.collect()
    assert alive() is None


def test_cffi(library_path):
    function, _library = cffi_function(library_path)
    assert_solves_like_python(function)


def test_cffi_library_outlives_its_name(library_path, tmp_path):
    function, library = cffi_function(shutil.copy(library_path, tmp_path))
    problem = tc.Problem(function, BOX, 1, 1)
    del function, library
    gc.collect()
    assert problem.evaluate([3, 4]) == (25, -6, -5)


def test_cffi_compiled_module(downstream, tmp_path, monkeypatch):
    ffi = cffi.FFI()
    ffi.cdef(DECLARATION)
    ffi.set_source("cffi_models", (downstream / "models.c").read_text(), extra_compile_args=["-O0"])
    ffi.compile(str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    assert_solves_like_python(importlib.import_module("cffi_models").lib.nearest)


def test_numba(numba):
    doubles = numba.types.CPointer(numba.float64)

    @numba.cfunc(numba.int32(doubles, doubles, doubles, doubles, numba.types.voidptr))
    def model(x, f, g, h, data):
        f[0], g[0], h[0] = x[0] * x[0] + x[1] * x[1], 1 - x[0] - x[1], x[0] - 2 * x[1]
        return 0

    assert_solves_like_python(model)
    with pytest.raises(TypeError, match=rf"double \(double\); {RIGHT_SIGNATURE}.*CPointer"):
        tc.Problem(numba.cfunc("float64(float64)")(lambda x: x), BOX)


def test_low_level_callable_and_capsule(library, probe):
    library.nearest.argtypes = ARGUMENTS
    assert_solves_like_python(scipy.LowLevelCallable(library.nearest))
    assert_solves_like_python(probe.nearest_capsule())
    offset = ctypes.c_double(100)
    with_data = scipy.LowLevelCallable(library.nearest, ctypes.c_void_p(ctypes.addressof(offset)))
    assert tc.Problem(with_data, BOX, 1, 1).evaluate([3, 4])[0] == 125
    with pytest.raises(TypeError, match="give only one"):
        tc.Problem(with_data, BOX, 1, 1, data=offset)


class Offset(ctypes.Structure):
    _fields_ = (("value", ctypes.c_double),)


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.array([100.0]),
        lambda: ctypes.c_double(100),
        lambda: (ctypes.c_double * 1)(100),
        lambda: Offset(100),
        lambda: ctypes.pointer(Offset(100)),
        lambda: ctypes.byref(Offset(100)),
        lambda: ctypes.cast(ctypes.pointer(Offset(100)), ctypes.c_void_p),
        lambda: cffi.FFI().new("double *", 100),
        lambda: cffi.FFI().new("double[]", [100]),
    ],
)
def test_data_reaches_the_model(library, make):
    problem = tc.Problem(library.nearest, BOX, 1, 1, data=make())
    gc.collect()
    assert problem.evaluate([3, 4])[0] == 125


@pytest.mark.parametrize(
    ("data", "error"),
    [(12345, TypeError), ([1.0], TypeError), (np.ones(4)[::2], ValueError), (np.array([None]), ValueError)],
)
def test_data_that_c_cannot_read_is_refused(library, data, error):
    with pytest.raises(error, match="data is"):
        tc.Problem(library.nearest, BOX, 1, 1, data=data)


@pytest.mark.parametrize(
    ("restype", "argtypes", "shown"),
    [
        (ctypes.c_double, ARGUMENTS, r"double \(double \*,"),
        (ctypes.c_double, None, r"double \(\.\.\.\)"),
        (None, ARGUMENTS, r"void \(double \*,"),
        (ctypes.c_int, ARGUMENTS[:4], r"int \(double \*, double \*, double \*, double \*\)"),
        (ctypes.c_int, [ctypes.POINTER(ctypes.c_float)] * 5, r"int \(float \*,"),
        (ctypes.c_int, [np.ctypeslib.ndpointer(np.float32)] * 5, r"int \(float32 \*,"),
        (ctypes.c_int, [DOUBLES] * 4 + [ctypes.c_int], r"double \*, int\)"),
    ],
)
def test_wrong_ctypes_signature_is_refused(library, restype, argtypes, shown):
    library.nearest.restype, library.nearest.argtypes = restype, argtypes
    with pytest.raises(TypeError, match=f"{shown}.*{RIGHT_SIGNATURE}"):
        tc.Problem(library.nearest, BOX, 1, 1)


def test_other_wrong_pointers_are_refused(library_path):
    ffi = cffi.FFI()
    wrong = ffi.callback("double(double *, double *, double *, double *, void *)", lambda *_: 0)
    for model in (wrong, scipy.LowLevelCallable(wrong), ffi.new("int *"), np._core.multiarray._ARRAY_API):
        with pytest.raises(TypeError, match=RIGHT_SIGNATURE):
            tc.Problem(model, BOX)
    with pytest.raises(ValueError, match="null pointer"):
        tc.Problem(ctypes.CFUNCTYPE(ctypes.c_int, *ARGUMENTS)(), BOX)
    with pytest.raises(TypeError, match="need the GIL"):
        tc.Problem(ctypes.PyDLL(library_path).nearest, BOX, 1, 1)


@pytest.mark.parametrize("setting", [{"args": (1,)}, {"jac": nearest}, {"vectorized": True}])
def test_settings_of_python_models_are_refused(library, setting):
    with pytest.raises(TypeError, match=f"{next(iter(setting))} was given with a compiled model"):
        tc.Problem(library.nearest, BOX, 1, 1, **setting)


def test_a_python_model_takes_no_data():
    with pytest.raises(TypeError, match="takes args instead"):
        tc.Problem(nearest, BOX, 1, 1, data=np.ones(1))


def test_a_nonzero_status_is_a_counted_failure(library):
    counts = np.zeros(2)
    result = tc.minimize(tc.Problem(library.fails_below_zero, [(-1, 1)], data=counts), max_evals=333, seed=1)
    assert (result.nfev, result.nfail) == (333, counts[1]) == tuple(counts)
    assert result.nfail > 0
    assert result.fun >= 0


def test_the_target_stops_within_a_batch(library):
    counts = np.zeros(2)
    problem = tc.Problem(library.fails_below_zero, [(-1, 1)], data=counts)
    result = tc.minimize(problem, method="tcell", x0=[1], target=0.2, seed=1)
    assert counts[0] == result.nfev == result.history[-1].nfev


def test_an_unwritten_output_is_a_failure(library):
    _, g, _ = tc.Problem(library.forgets_g_below_zero, [(-1, 1)], 1).evaluate([[1], [-1]])
    np.testing.assert_array_equal(g, [[-1], [np.nan]])


def test_writing_to_x_does_not_corrupt_the_search(library):
    result = tc.minimize(tc.Problem(library.overwrites_x, [(-1, 1)]), max_evals=200, seed=1)
    assert result.x[0] == result.fun


def test_a_batch_cut_short_by_a_slow_model_changes_nothing(library):
    problems = [tc.Problem(library.turns_slow, [(0, 1)], data=np.array([0.0, k])) for k in (56, np.inf)]
    slow, quick = (tc.minimize(problem, method="tcell", max_evals=60, seed=1) for problem in problems)
    assert slow.to_dict() == quick.to_dict()
    assert problems[0].evaluate([[0.1], [0.2], [0.3]])[0].tolist() == [0.1, 0.2, 0.3]


# While a model is quick, the clock is read only after each block of 32 points.
@pytest.mark.parametrize(("first_slow_call", "most_calls_after"), [(5, 4), (5000, 34)])
def test_ctrl_c_does_not_wait_for_a_slow_models_batch(library, first_slow_call, most_calls_after):
    calls, seen = np.array([0.0, first_slow_call]), []

    def interrupt():
        while calls[0] < calls[1]:
            time.sleep(0.001)
        _thread.interrupt_main()
        seen.append(calls[0])

    watcher = threading.Thread(target=interrupt, daemon=True)
    problem = tc.Problem(library.turns_slow, [(0, 1)], data=calls)
    with pytest.raises(KeyboardInterrupt) as caught:
        watcher.start()
        tc.minimize(problem, method="penalty_ga", options={"population": 1000}, max_evals=6000, seed=1)
    watcher.join()
    assert caught.value.result.nfev == calls[0] <= seen[0] + most_calls_after


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 300])
@pytest.mark.parametrize(("n_ineq", "n_eq"), [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (2, 3), (300, 0)])
def test_outputs_land_at_their_own_point_for_any_sizes(library, n, n_ineq, n_eq):
    problem = tc.Problem(
        library.multiples, [(0, 1)] * n, n_ineq, n_eq, data=np.array([n, n_ineq, n_eq], float)
    )
    x = np.random.default_rng(1).integers(-1, 9, (9000, n)).astype(float)
    expected = np.outer(x @ np.arange(1, n + 1), np.arange(1, 2 + n_ineq + n_eq))
    expected[np.isin(x[:, 0], (-1, 8))] = np.nan
    np.testing.assert_array_equal(np.column_stack(problem.evaluate(x)), expected)


@pytest.mark.skipif(sys.platform == "win32", reason="needs dladdr")
def test_only_a_library_function_without_data_pickles(library):
    copy = pickle.loads(pickle.dumps(tc.Problem(library.nearest, BOX, 1, 1)))
    assert copy.evaluate([3, 4]) == (25, -6, -5)
    callback = ctypes.CFUNCTYPE(ctypes.c_int, *ARGUMENTS)(lambda *_: 0)
    for problem in (tc.Problem(library.nearest, BOX, 1, 1, data=np.ones(1)), tc.Problem(callback, BOX)):
        with pytest.raises(TypeError, match="cannot leave this process"):
            pickle.dumps(problem)
