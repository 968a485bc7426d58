"""Files written by release 1.0.0, which every later release must open whole."""

import hashlib
import shutil
from pathlib import Path

import numpy as np
import pytest

from kinetochore_abm import open_trajectory, simulate
from support.runs import arrays

FOLDER = Path(__file__).parents[2] / "frozen" / "v1"
DIGESTS = {
    "kinetochore_position": "f2c87a3d93966e21",
    "kinetochore_force": "eadc670487c6bd88",
    "attached_count": "99064b86a2215235",
    "attached_growing_count": "130ca0dfa52b1b18",
    "mean_extension": "bad3c23a502ebd4e",
    "tip_position": "62cbefff3db78f33",
    "tip_growing": "886ccd72a54043b9",
    "tip_attached": "dc7cde19690b5348",
}
SAVED_SAMPLES = (46, 24)


def digest(array):
    return hashlib.sha256(np.nan_to_num(array.astype("<f8"), nan=-9).tobytes()).hexdigest()[:16]


def assert_begins_like_the_finished_run(run):
    for name, array in arrays(open_trajectory(FOLDER / "trajectory.h5")).items():
        for replica, count in enumerate(SAVED_SAMPLES):
            np.testing.assert_array_equal(
                run.read(name, np.s_[replica, :count]), array[replica, :count]
            )


def test_the_trajectory_opens_whole():
    run = open_trajectory(FOLDER / "trajectory.h5")
    assert {name: digest(array) for name, array in arrays(run).items()} == DIGESTS
    assert (run.title, run.seed, run.warmup, run.time[-1]) == ("Frozen, µ", 1, 60, 900)
    scenario = run.load_scenario()
    assert (scenario.get("plugins.flux.velocity"), scenario.events[0].at) == (0.008, 600)


@pytest.mark.parametrize("name", ["unfinished.h5", "unfinished.h5.partial"])
def test_the_unfinished_run_opens_whole(name):
    run = open_trajectory(FOLDER / name)
    assert not run.finished
    assert tuple(np.isfinite(run.kinetochore_position[..., 0]).sum(axis=1)) == SAVED_SAMPLES
    assert_begins_like_the_finished_run(run)


def test_the_unfinished_run_resumes(tmp_path):
    shutil.copytree(FOLDER / "unfinished.h5.partial", tmp_path / "run.h5.partial")
    scenario = open_trajectory(tmp_path / "run.h5").load_scenario()
    run = simulate(scenario, tmp_path / "run.h5", resume=True)
    assert np.isfinite(run.kinetochore_position).all()
    assert_begins_like_the_finished_run(run)
