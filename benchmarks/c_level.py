"""Times a C model, the cost of a run, two threads and the import. Needs a C compiler, ``cc``."""

import ctypes
import functools
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from two_cores import beside_a_process

import tcell_ext as tc

# g06 has its two constraints merged into one, so that the search takes nearly the same path.
MODEL = """
int g06(const double *x, double *f, double *g, double *h, void *data) {
    const double a = x[0] - 10, b = x[1] - 20, height = (x[1] - 5) * (x[1] - 5);
    const double outside = 100 - (x[0] - 5) * (x[0] - 5) - height;
    const double inside = (x[0] - 6) * (x[0] - 6) + height - 82.81;
    *f = a * a * a + b * b * b;
    g[0] = outside > inside ? outside : inside;
    return 0;
}

int sphere(const double *x, double *f, double *g, double *h, void *data) {
    *f = x[0] * x[0] + x[1] * x[1];
    g[0] = 60 - x[0] - x[1];
    return 0;
}

int rosenbrock(const double *x, double *f, double *g, double *h, void *data) {
    const double a = 1 - x[0], b = x[1] - x[0] * x[0];
    *f = a * a + 100 * b * b;
    g[0] = x[0] * x[0] + x[1] * x[1] - 2;
    return 0;
}
"""
IMPORT = "import numpy, time; t = time.perf_counter(); import tcell_ext; print(time.perf_counter() - t)"


def c_problems(folder, g06_bounds):
    source, library = Path(folder, "model.c"), Path(folder, "model.so")
    source.write_text(MODEL)
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
    functions = ctypes.CDLL(str(library))
    return {
        "a sphere with a linear constraint": tc.Problem(functions.sphere, g06_bounds, n_ineq=1),
        "Rosenbrock's function in a disc": tc.Problem(functions.rosenbrock, [(-5, 5)] * 2, n_ineq=1),
        "g06": tc.Problem(functions.g06, g06_bounds, n_ineq=1),
    }


def medians(repeats, *jobs):
    """The jobs take turns, so that a change in the machine's speed reaches them all."""
    seconds = [[] for _ in jobs]
    for _ in range(1 + repeats):
        for job, taken in zip(jobs, seconds, strict=True):
            began = time.perf_counter()
            job()
            taken.append(time.perf_counter() - began)
    return [statistics.median(taken[1:]) for taken in seconds]


def solving(problem, max_evals):
    return functools.partial(tc.minimize, problem, method="tcell", max_evals=max_evals, seed=1)


def on_threads(job, count):
    def run():
        threads = [threading.Thread(target=job) for _ in range(count)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()

    return run


def main(folder):
    g06 = tc.problems.get("g06")
    models = c_problems(folder, g06.bounds)
    own = models["g06"]

    # A process for each, as a user has: models that take turns in one process are called less steadily.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for label, problem in models.items():
            built_in, seconds = pool.submit(
                medians, 25, solving(g06, 10**6), solving(problem, 10**6)
            ).result()
            print(
                f"1,000,000 evaluations in C of {label}: {1e3 * seconds:.1f} ms, "
                f"{seconds / built_in:.2f} times the {1e3 * built_in:.1f} ms of built-in g06"
            )

    for label, job in {
        "C model, adaptive": lambda: tc.minimize(own, max_evals=1, seed=1),
        "C model, tcell": solving(own, 1),
        "Python function and bounds, adaptive": lambda: tc.minimize(
            sum, [(0, 1), (0, 1)], max_evals=1, seed=1
        ),
    }.items():
        (each,) = medians(2000, job)
        print(f"a run of one evaluation, {label}: {1e6 * each:.0f} us")

    with ProcessPoolExecutor(1) as pool:
        for label, problem in (("g06", g06), ("C model", own)):
            job = solving(problem, 3 * 10**6)
            one, two, apart = medians(25, on_threads(job, 1), on_threads(job, 2), beside_a_process(job, pool))
            print(
                f"two runs on two threads, {label}: {two / one:.2f} times the time of one "
                f"(in two processes: {apart / one:.2f})"
            )

    imports = [float(subprocess.check_output([sys.executable, "-c", IMPORT])) for _ in range(9)]
    print(f"import, after NumPy's: {1e3 * statistics.median(imports):.1f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(temporary)
