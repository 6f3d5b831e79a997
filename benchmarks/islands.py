"""How much faster aisga's demes run on threads than the same demes on one: `python benchmarks/islands.py`."""

import argparse
import functools
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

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


def timed(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9, help="the fastest counts")
    repeats = parser.parse_args().repeats
    for name in EVALUATIONS:
        if solving(name, 1)().to_dict() != solving(name, 2)().to_dict():
            raise SystemExit(f"threads changed the result on {name}")
    rounds = {name: [] for name in EVALUATIONS}
    with ProcessPoolExecutor(1) as pool:
        for _ in range(repeats):  # in turns, or one busy second could take all of a problem's repeats
            for name, times in rounds.items():
                serial = solving(name, 1)
                times.append(
                    [timed(job) for job in (serial, solving(name, 2), beside_a_process(serial, pool))]
                )

    print(
        "| Problem | One thread, ms | Two threads, ms | Speed-up | The machine's |\n|---|---:|---:|---:|---:|"
    )
    speed_ups = []
    for name, times in rounds.items():
        one, two, apart = map(min, zip(*times, strict=True))
        speed_ups.append((one / two, 2 * one / apart))
        print(f"| {name} | {1e3 * one:.1f} | {1e3 * two:.1f} | {one / two:.2f} | {2 * one / apart:.2f} |")
    ours, machines = map(statistics.geometric_mean, zip(*speed_ups, strict=True))
    print(f"| Geometric mean | | | {ours:.2f} | {machines:.2f} |")


if __name__ == "__main__":
    main()
