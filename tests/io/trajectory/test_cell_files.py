"""Format version 2: a whole cell's file, finished or not."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from kinetochore_abm import InputError, SisterTracks, load_scenario, open_trajectory, simulate
from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.io.trajectory.partial import PartialRun
from kinetochore_abm.simulation.replica import Replica
from support.cells import SMALL_CELL, plain_python
from support.runs import arrays, assert_same_arrays

FROZEN = Path(__file__).parents[2] / "frozen" / "v2"
RAMPED_POLES = {
    "spindle.chromosomes": 3,
    "run.duration": "40 s",
    "run.warmup": "0 s",
    "run.replicas": 1,
    "events.b": {"at": "5 s", "over": "21 s", "set": {"spindle.pole_distance": "7 um"}},
    "events.a": {"at": "9 s", "jitter": "3 s", "set": {"plugins.cohesin.stiffness": "0 pN/um"}},
}


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("fission_yeast", SMALL_CELL)


@pytest.fixture(scope="module")
def run(scenario):
    return simulate(scenario)


def test_workers_and_files_change_no_number_and_xarray_finds_the_axes(scenario, run, tmp_path):
    assert_same_arrays(simulate(scenario, tmp_path / "cell.h5", workers=2), run)
    with xarray.open_dataset(tmp_path / "cell.h5") as file:
        assert file.attrs["format_version"] == 2
        assert file.tip_position.dims == ("replica", "chromosome", "time", "side", "microtubule")
        assert file.pole_position.dims == ("replica", "time", "side")
        assert file.lateral_position.shape == (2, 3, 2)
        assert file["spread.events.anaphase.at"].dims == ("replica", "chromosome")
        xarray.testing.assert_equal(file, run.to_xarray())
    assert np.isnan(run.tip_position[..., 1, 2]).all()
    assert not run.tip_attached[..., 1, 2].any()
    row = run.to_pandas().set_index(["replica", "chromosome", "time", "side"]).loc[1, 2, 7.0, 1]
    assert row.kinetochore_position == run.kinetochore_position[1, 2, 7, 1]
    assert row.pole_position == run.pole_position[1, 7, 1]


@pytest.mark.parametrize(
    ("name", "changes"), [("fission_yeast", SMALL_CELL), ("rpe1", RAMPED_POLES)]
)
def test_a_cell_resumes_bit_for_bit_from_anywhere(name, changes, monkeypatch):
    scenario = load_scenario(name, changes)
    whole, checkpoint, rows = simulate(scenario), None, []
    monkeypatch.setattr("kinetochore_abm.engine.engine._WORK_PER_CALL", 600)
    monkeypatch.setattr("kinetochore_abm.engine.engine._SECONDS_PER_ADVANCE", -1)
    while not (checkpoint and checkpoint.finished):
        block = Replica(scenario, 0, checkpoint).next_block(lambda _: False)
        checkpoint = block.checkpoint
        rows.append(block.samples["kinetochore_position"])
    assert len(rows) > 40
    np.testing.assert_array_equal(
        np.concatenate(rows).swapaxes(0, 1), whole.kinetochore_position[0]
    )


def test_an_unfinished_cell_opens_and_resumes(scenario, run, tmp_path):
    partial = PartialRun(tmp_path / "cell.h5")
    partial.start(layout.root_attributes(scenario, steered=False))
    for index, lengths in enumerate([(4, 7), (5,)]):
        replica = Replica(scenario, index)
        for length in lengths:
            partial.add(replica.next_block(most=length))
    unfinished = open_trajectory(tmp_path / "cell.h5")
    expected = run.kinetochore_position[:, :, :11].copy()
    expected[1, :, 5:] = np.nan
    np.testing.assert_array_equal(unfinished.kinetochore_position, expected)
    np.testing.assert_array_equal(unfinished.lateral_position, run.lateral_position)
    finished = simulate(scenario, tmp_path / "cell.h5", resume=True)
    assert_same_arrays(finished, run)
    for index in (
        np.s_[1, 2, 3:9],
        np.s_[:, [2, 0], ::-3, 1],
        np.s_[[1, 0], [0, 2]],
        np.s_[..., 0],
    ):
        np.testing.assert_array_equal(
            unfinished.read("kinetochore_position", index), expected[index]
        )
        np.testing.assert_array_equal(finished.read("tip_growing", index), run.tip_growing[index])


def test_an_edit_to_one_chromosome_is_found(scenario, tmp_path):
    simulate(scenario, tmp_path / "cell.h5")
    with h5py.File(tmp_path / "cell.h5", "r+") as file:
        file["kinetochore_position"][1, 2, 3, 0] += 1
    with pytest.raises(InputError, match="kinetochore_position"):
        open_trajectory(tmp_path / "cell.h5").read_pairs("kinetochore_position", 5)


def test_a_lone_pair_between_fixed_poles_keeps_version_1(tmp_path):
    simulate(plain_python("confined", 2, {}), tmp_path / "pair.h5")
    with h5py.File(tmp_path / "pair.h5") as file:
        assert file.attrs["format_version"] == 1
        assert set(file) == {
            *("replica", "time", "side", "kinetochore_position", "kinetochore_force"),
            *("attached_count", "attached_growing_count", "mean_extension"),
        }


def test_errors_lead_to_the_way_in_which_a_cell_is_read(run):
    with pytest.raises(InputError, match="read_pairs"):
        SisterTracks(run.kinetochore_position, run.sample_interval)
    assert SisterTracks(run.read_pairs("kinetochore_position"), 1).pairs == run.pairs
    with pytest.raises(InputError, match="Use the attribute `lateral_position`"):
        run.read("lateral_position", 0)


def opened_whole(path):
    run = open_trajectory(path)
    with h5py.File(path) as file:
        axes = {name for name in file if name in layout.AXES}
        spread = {f"spread.{key}": values for key, values in run.spread.items()}
        found = arrays(run) | spread | {"lateral_position": run.lateral_position}
        assert set(found) == set(file) - axes - {"spread"}
        for name, array in found.items():
            np.testing.assert_array_equal(array, file[name][()])
    return run


def test_the_frozen_cell_opens_whole():
    run = opened_whole(FROZEN / "cell.h5")
    assert run.tip_position.shape == (2, 3, 21, 2, 3)
    assert run.load_scenario().get("events.anaphase.jitter") == 2


def test_the_frozen_cell_with_wrong_attachments_opens_whole():
    run = opened_whole(FROZEN / "wrong.h5")
    assert run.attachment[0, :, 0].tolist() == [2, 2, 0]
    assert run.biorientation_time.tolist() == [2]


def test_the_frozen_unfinished_cell_opens_whole_and_resumes(tmp_path):
    shutil.copytree(FROZEN / "wrong_unfinished.h5.partial", tmp_path / "run.h5.partial")
    whole, unfinished = open_trajectory(FROZEN / "wrong.h5"), open_trajectory(tmp_path / "run.h5")
    saved = unfinished.time.size
    assert saved == 9
    finished = simulate(unfinished.load_scenario(), tmp_path / "run.h5", resume=True)
    for name, array in arrays(whole).items():
        time_axis = 1 if name in ("pole_position", "since_biorientation") else 2
        for run in (unfinished, finished):
            start = getattr(run, name).take(range(saved), time_axis)
            np.testing.assert_array_equal(start, array.take(range(saved), time_axis), err_msg=name)
    assert finished.biorientation_time == whole.biorientation_time
    assert finished.kinetochore_position.shape == whole.kinetochore_position.shape
