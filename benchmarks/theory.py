"""How long the theories take, against the targets that the project sets itself.

Run with `python benchmarks/theory.py`. Times are processor times on one core. The last column
is in units of one call of a law through pluggy, which compares between machines.
"""

import functools
import math
import time
from collections.abc import Callable

import numpy as np

import kinetochore_abm as kabm
from kinetochore_abm.validation.mean_field import master_curve
from kinetochore_abm.validation.regimes import regime_map, threshold

STIFFNESS = "linker.stiffness"
STIFFNESSES = np.geomspace(1, 1000, 50)
VELOCITIES = np.linspace(-0.25, 0.03, 200)


def best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    minimal, flux, waiting, ptk1 = map(kabm.load_scenario, ("minimal", "flux", "waiting", "ptk1"))
    laws = minimal.laws()
    call = best_time(lambda: [laws.linker_tension(0.1, 0.0) for _ in range(10_000)], 5) / 10_000

    def curve(scenario: kabm.Scenario) -> Callable[[], object]:
        return lambda: master_curve(scenario).mean_extension(VELOCITIES)

    def stiffness_map(scenario: kabm.Scenario, key: str, values: object) -> Callable[[], object]:
        return lambda: regime_map(scenario, STIFFNESS, STIFFNESSES, key, np.asarray(values))

    cases = [
        ("200-point master curve, minimal", curve(minimal), 0.05, 7),
        ("200-point master curve, ptk1", curve(ptk1), 0.05, 7),
        ("stiffness thresholds, minimal", lambda: threshold(minimal, STIFFNESS, math.inf), 2, 3),
        ("flux thresholds", lambda: threshold(flux, "plugins.flux.velocity"), 2, 3),
        (
            "50 × 50 map, c and M",
            stiffness_map(minimal, "spindle.microtubules", range(1, 51)),
            30,
            1,
        ),
        (
            "50 × 50 map, c and flux",
            stiffness_map(flux, "plugins.flux.velocity", np.linspace(0, 0.004, 50)),
            30,
            1,
        ),
        (
            "50 × 50 map, c and n",
            stiffness_map(waiting, "plugins.waiting_boundary.enhancement", STIFFNESSES),
            30,
            1,
        ),
        *(
            (f"dynamic theory, {name}", functools.partial(kabm.dynamic_theory, name), 10, 2)
            for name in ("ptk1", "pef", "minimal", "waiting", "reflecting")
        ),
    ]
    print(f"{'':34}{'seconds':>9}{'target':>9}{'law calls':>12}")
    for name, work, target, repeats in cases:
        seconds = best_time(work, repeats)
        print(f"{name:34}{seconds:9.3g}{target:9g}{seconds / call:12.2g}", flush=True)


if __name__ == "__main__":
    main()
