"""How much faster aisga's demes run on threads than the same demes on one: `python benchmarks/islands.py`."""

import argparse
import math
import statistics
import time

import tcell_ext as tc

EVALUATIONS = dict.fromkeys(["g01", "g04", "g07", "g09", "g10", "g18"], 350_000) | {"bar200": 30_000}


def timed(name: str, demes: int, workers: int) -> tuple[float, tc.Result]:
    problem = tc.problems.get(name)
    began = time.perf_counter()
    result = tc.minimize(
        problem,
        method="aisga",
        options={"demes": demes},
        workers=workers,
        max_evals=EVALUATIONS[name],
        seed=1,
        progress=False,
    )
    return time.perf_counter() - began, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--demes", type=int, default=2, help="also the number of threads")
    parser.add_argument("--repeats", type=int, default=9, help="the fastest counts")
    arguments = parser.parse_args()
    demes = arguments.demes
    print(f"| Problem | One thread, ms | {demes} threads, ms | Speed-up |\n|---|---:|---:|---:|")
    serial, threaded = dict.fromkeys(EVALUATIONS, math.inf), dict.fromkeys(EVALUATIONS, math.inf)
    for _ in range(arguments.repeats):  # in turns, or one busy second could take all of a problem's repeats
        for name in EVALUATIONS:
            (alone, expected), (together, result) = timed(name, demes, 1), timed(name, demes, demes)
            if result.to_dict() != expected.to_dict():
                raise SystemExit(f"threads changed the result on {name}")
            serial[name], threaded[name] = min(serial[name], alone), min(threaded[name], together)
    speed_ups = {name: serial[name] / threaded[name] for name in EVALUATIONS}
    for name, speed_up in speed_ups.items():
        print(f"| {name} | {1e3 * serial[name]:.1f} | {1e3 * threaded[name]:.1f} | {speed_up:.2f} |")
    print(f"| Geometric mean | | | {statistics.geometric_mean(speed_ups.values()):.2f} |")


if __name__ == "__main__":
    main()
