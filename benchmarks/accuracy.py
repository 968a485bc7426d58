"""The engine at its own step against a much smaller step, the published algorithm and theory.

    python benchmarks/accuracy.py [--effort 1] [--no-baseline] [REGIME]...

Prints each statistic's difference in percent, with its standard error. Exits with 1 if one is more
than 1 % off beyond sampling error.
"""

import argparse
import sys

import baseline
import numpy as np
from numpy.typing import NDArray
from regimes import CLAMPED, REGIMES

from kinetochore_abm import Scenario, master_curve, simulate
from kinetochore_abm.core.workers import Failure, open_pool

Floats = NDArray[np.float64]
Row = tuple[str, bool]  # a line of the table, and whether it is within the bound

STATISTICS = ("separation", "separation SD", "position SD", "RMS over 10 s", "attached")
BATCHES = 20
WARMUP = 1000  # s, left out of each batch
STEP_RATIO = 5
BASELINE_TIP_STEPS = 6e9  # about two minutes
BASELINE_REGIMES = (
    *("ptk1", "pef", "waiting, n = 50", "reflecting", "M = 1", "M = 2, PtK1", "M = 5"),
    *("ptk1, contact within 8 nm", "reflecting within 8 nm", "kinetochores at the poles"),
)
# Of some 300 comparisons, one would pass 2 standard errors by chance, and hardly one 3.
SAMPLING_ERRORS = 3


def moments(position: Floats, attached: Floats, interval: float = 1.0) -> list[float]:
    """One batch. Means of powers pool without the bias that a short batch's own SD has."""
    first, lag = round(WARMUP / interval), round(10 / interval)
    position, separation = position[first:], np.diff(position[first:])
    own_frame = position * [1, -1]
    return [
        *(separation.mean(), np.mean(separation**2), own_frame.mean(), np.mean(own_frame**2)),
        *(np.mean((position[lag:] - position[:-lag]) ** 2), attached[first:].mean()),
    ]


def statistics(batches: Floats) -> Floats:
    """The statistics of all batches; and, for the jackknife, of all but each one in turn."""
    others = (batches.sum(axis=0) - batches) / (len(batches) - 1)
    d, d2, x, x2, move2, attached = np.vstack([batches.mean(axis=0), others]).T
    return np.transpose([d, (d2 - d * d) ** 0.5, (x2 - x * x) ** 0.5, move2**0.5, attached])


def engine(scenario: Scenario, duration: float) -> tuple[Floats, float]:
    """Batch n has seed n at any step, so paths that have not parted cancel each other's noise."""
    batches, steps = [], []
    for seed in range(BATCHES):
        numbers = {"run.duration": WARMUP + duration / BATCHES, "run.seed": seed}
        run = simulate(scenario.replace_numbers(numbers | {"run.replicas": 1}))
        interval = scenario.run.sample_interval
        batches.append(moments(run.kinetochore_position[0], run.attached_count[0], interval))
        steps.append(run.time_step)
    return statistics(np.array(batches)), float(np.mean(steps))


def published(scenario: Scenario, effort: float) -> Floats:
    step = baseline.stable_step(scenario)
    duration = effort * BASELINE_TIP_STEPS * step / (2 * scenario.spindle.microtubules + 2)
    samples = max(int(duration / BATCHES), WARMUP)
    total = WARMUP + BATCHES * samples
    position, attached = baseline.run(scenario, total, round(1 / step), step, seed=1)
    windows = (slice(n * samples, WARMUP + (n + 1) * samples) for n in range(BATCHES))
    return statistics(np.array([moments(position[part], attached[part]) for part in windows]))


def study(task: tuple[str, float, bool]) -> list[Row]:
    name, effort, with_baseline = task
    scenario, duration = REGIMES[name].scenario(), effort * REGIMES[name].duration
    ours, step = engine(scenario, duration)
    finer = scenario.replace_numbers({"run.time_step": step / STEP_RATIO})
    references = {f"step / {STEP_RATIO}": engine(finer, duration)[0]}
    if with_baseline and name in BASELINE_REGIMES:
        references["baseline"] = published(scenario, effort)
    rows = []
    for label, reference in references.items():
        differences = 100 * (ours / reference - 1)
        error = differences[1:].std(axis=0) * (BATCHES - 1) ** 0.5
        rows.append(row(f"{name} | {step:.2g} | {label}", differences[0], error))
    return rows


def clamped_study(task: tuple[str, float, bool]) -> list[Row]:
    name, effort, _ = task
    scenario, duration = CLAMPED[name].scenario(), effort * CLAMPED[name].duration
    run = simulate(scenario.replace_numbers({"run.duration": 3 * WARMUP + duration}))
    exact = master_curve(scenario).mean_extension(scenario.kinetochore.clamp_velocity)
    differences = 100 * (run.mean_extension[0, 3 * WARMUP :, 0] / exact - 1)
    batches = np.array([[part.mean()] for part in np.array_split(differences, BATCHES)])
    error = batches.std(axis=0) / (BATCHES - 1) ** 0.5
    return [row(f"{name} | {run.time_step:.2g}", batches.mean(axis=0), error)]


def row(label: str, difference: Floats, error: Floats) -> Row:
    within = bool(np.all(np.abs(difference) <= 1 + SAMPLING_ERRORS * error))
    cells = " | ".join(f"{d:+z.1f} ± {e:.1f}" for d, e in zip(difference, error, strict=True))
    return f"| {label} | {cells} |{'' if within else ' OFF'}", within


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("regimes", nargs="*", metavar="REGIME", help="part of a regime's name")
    parser.add_argument("--effort", type=float, default=1.0, help="scales every duration")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--no-baseline", action="store_true")
    options = parser.parse_args()
    tables = (
        (study, REGIMES, ("regime", "step (s)", "against", *STATISTICS)),
        (clamped_study, CLAMPED, ("regime", "step (s)", "mean extension against theory")),
    )
    passed = []
    with open_pool(options.workers) as pool:
        for function, regimes, columns in tables:
            print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
            names = [x for x in regimes if any(part in x for part in options.regimes or [""])]
            tasks = [(name, options.effort, not options.no_baseline) for name in names]
            for index, rows in pool.run(function, tasks):
                if isinstance(rows, Failure):
                    rows = [(f"| {names[index]} | failed: {rows.message} |", False)]
                for line, within in rows:
                    print(line, flush=True)
                    passed.append(within)
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
