"""Coupled chromosomes beside independent pairs, in one run on one core.

python benchmarks/whole_cell.py
"""

import os
import statistics
import tempfile

from speed import run

ROUNDS = 3
SPRINGS = ("run.replicas=1", "plugins.neighbour_springs.stiffness=1.1 pN/um")
CASES = {
    "46 independent pairs": ("run.replicas=46",),
    "46 coupled": (*SPRINGS, "spindle.chromosomes=46"),
    "460 coupled": (*SPRINGS, "spindle.chromosomes=460"),
}


def report(name: str, duration: float) -> None:
    """Each case is a whole command, less one that only starts up. The cases take turns."""
    for settings in CASES.values():
        run(name, 700, *settings, repeats=1)  # to compile
    start_up, ratios = run(name, 700, "run.replicas=1").seconds, []
    for _ in range(ROUNDS):
        pairs, cell, large = (
            run(name, duration, *settings, repeats=1).seconds - start_up
            for settings in CASES.values()
        )
        ratios.append((cell / pairs, large / cell, 1e6 * cell / duration))
    coupled, larger, cost = map(statistics.median, zip(*ratios, strict=True))
    print(
        f"{name}: 46 coupled take {cost:.0f} µs for a simulated second, {coupled:.2f} times as "
        f"long as 46 independent pairs. 460 take {larger:.1f} times as long as 46.",
        flush=True,
    )


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in ("rpe1", "ptk1"):
            report(name, 10_000)
        short, long = (run("rpe1", x, *CASES["46 coupled"], repeats=1) for x in (4e4, 4e5))
        growth = long.megabytes / short.megabytes
        print(f"46 coupled, ten times as long: {growth:.2f} times the memory")


if __name__ == "__main__":
    main()
