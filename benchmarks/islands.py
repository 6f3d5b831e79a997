"""How much faster aisga's demes run on threads than the same demes on one: `python benchmarks/islands.py`."""

import argparse
import functools
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from markdown_tables import print_table
from two_cores import beside_a_process

import tcell_ext as tc

EVALUATIONS = dict.fromkeys(["g01", "g04", "g07", "g09", "g10", "g18"], 350_000) | {"bar200": 30_000}


def solving(name: str, workers: int) -> Callable[[], tc.Result]:
    return functools.partial(
        tc.minimize,
        tc.problems.get(name),
        method="aisga",
        options={"demes": 2},
        workers=workers,
        max_evals=EVALUATIONS[name],
        seed=1,
        progress=False,
    )


def timed(job: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = job()
    return time.perf_counter() - began, result


def time_round(name: str, pool: ProcessPoolExecutor) -> tuple[float, float, float]:
    """On one thread, on two, and twice at once in separate processes."""
    serial = solving(name, 1)
    (one, expected), (two, result) = timed(serial), timed(solving(name, 2))
    if result.to_dict() != expected.to_dict():
        raise SystemExit(f"threads changed the result on {name}")
    apart, _ = timed(beside_a_process(serial, pool))
    return one, two, apart


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9, help="the fastest counts")
    repeats = parser.parse_args().repeats
    with ProcessPoolExecutor(1) as pool:
        # In turns, or one busy second could take all of a problem's repeats.
        rounds = [{name: time_round(name, pool) for name in EVALUATIONS} for _ in range(repeats)]

    rows, speed_ups = [], []
    for name in EVALUATIONS:
        one, two, apart = map(min, zip(*(times[name] for times in rounds), strict=True))
        ours, machines = one / two, 2 * one / apart
        speed_ups.append((ours, machines))
        rows.append([name, f"{1e3 * one:.1f}", f"{1e3 * two:.1f}", f"{ours:.2f}", f"{machines:.2f}"])
    means = [f"{statistics.geometric_mean(column):.2f}" for column in zip(*speed_ups, strict=True)]
    print_table(
        f"Two demes, the fastest of {repeats} runs",
        ["Problem", "One thread, ms", "Two threads, ms", "Speed-up", "The machine's"],
        [*rows, ["Geometric mean", "", "", *means]],
    )


if __name__ == "__main__":
    main()
