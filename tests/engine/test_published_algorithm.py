"""The engine at its own step against the paper's algorithm in C, which shares no code with it."""

import os
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from kinetochore_abm import load_scenario, simulate

pytestmark = pytest.mark.skipif(not shutil.which(os.environ.get("CC", "cc")), reason="needs cc")

BASELINE = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "baseline.py"))
BATCHES, WARMUP, SECONDS = 20, 100, 1500
# Few and busy tips, so that a few seconds of the slow algorithm see many events of every kind.
BUSY = {
    "spindle.microtubules": 2,
    "spindle.pole_distance": "1 um",
    "kinetochore.friction": "10 pN s/um",
    "microtubule.growth_velocity": "100 nm/s",
    "microtubule.catastrophe_rate": "0.06 /s",
    "microtubule.rescue_rate": "0.3 /s",
}
CASES = {
    "pushing, and stopped by the poles": ("minimal", {"plugins.cohesin.rest_length": "1.7 um"}),
    "waiting and detaching": ("ptk1", {"linker.shrinking_detach_rate": "0.3 /s"}),
    "waiting within a range": ("ptk1", {"plugins.waiting_boundary.contact_range": "30 nm"}),
    "reflected within a range": (
        "reflecting",
        {"plugins.reflecting_boundary.contact_range": "30 nm"},
    ),
}


def statistics(position, attached):
    """Of one batch, with axes (time, side)."""
    position, separation = position[WARMUP:], np.diff(position[WARMUP:])
    moves = np.diff(position, axis=0)
    return [separation.mean(), separation.std(), moves.std(), attached[WARMUP:].mean()]


@pytest.mark.parametrize(("name", "changes"), CASES.values(), ids=CASES)
def test_the_statistics_agree(name, changes):
    run = {"run.duration": f"{SECONDS} s", "run.replicas": BATCHES, "run.seed": 1}
    scenario = load_scenario(name, BUSY | changes | run)
    result = simulate(scenario)
    ours = np.array(list(map(statistics, result.kinetochore_position, result.attached_count)))
    batches = (BASELINE["run"](scenario, SECONDS, 500, 0.002, seed) for seed in range(BATCHES))
    theirs = np.array([statistics(*batch) for batch in batches])
    error = np.hypot(stats.sem(ours), stats.sem(theirs))
    reference = theirs.mean(axis=0)
    np.testing.assert_array_less(abs(ours.mean(axis=0) - reference), 4 * error + 0.01 * reference)
    assert np.abs(result.kinetochore_position).max() <= 1
