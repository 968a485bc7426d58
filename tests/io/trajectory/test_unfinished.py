"""An unfinished run's folder, while it is damaged, in use, or littered by the system."""

import errno
import os
from pathlib import Path

import h5py
import numpy as np
import pytest

from kinetochore_abm import InputError, RunError, load_scenario, open_trajectory, simulate
from kinetochore_abm.io.trajectory import partial
from kinetochore_abm.simulation import replica
from support.damage import assert_refused_or_right, flip_a_bit_of
from support.runs import arrays, assert_same_arrays
from support.side_files import litter

CHANGES = {"run.duration": "40 s", "run.warmup": "0 s", "run.replicas": 2, "run.record_tips": True}


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("ptk1", CHANGES)


@pytest.fixture(scope="module")
def right(scenario):
    return simulate(scenario)


def break_off(scenario, output, samples=25):
    """Leave one replica whole, in two blocks, and the other with one."""
    real = partial.write_block

    def write(path, block):
        if block.replica and block.first:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(path, block)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(RunError):  # noqa: PT012
        patch.setattr(replica, "BLOCK_BYTES", samples * scenario.sampling.bytes_per_sample)
        patch.setattr(partial, "write_block", write)
        simulate(scenario, output, overwrite=True)


@pytest.fixture
def output(scenario, tmp_path):
    break_off(scenario, tmp_path / "run.h5")
    return tmp_path / "run.h5"


@pytest.fixture
def folder(output):
    return output.with_name("run.h5.partial")


@pytest.mark.parametrize("flips", [15, pytest.param(1500, marks=pytest.mark.validation)])
@pytest.mark.parametrize("name", ["run.json", "replica-1-block-0.h5"])
def test_damage_anywhere_in_the_folder(output, folder, name, flips):
    def read():
        run, state = open_trajectory(output), partial.PartialRun(output).checkpoint(1)
        states = [state.kinetochores, state.tips.tolist(), state.engine_memory["steps"]]
        return arrays(run), run.attributes, states

    assert_refused_or_right(folder / name, read, flips)


def test_resume_refuses_a_damaged_block_and_its_advice_works(scenario, right, output, folder):
    flip_a_bit_of(folder / "replica-0-block-0.h5", right.tip_position[0, 7])
    with pytest.raises(InputError, match=r"replica-0-block-0\.h5: is damaged.*delete it"):
        simulate(scenario, output, resume=True)
    for path in folder.glob("replica-0-*"):
        path.unlink()
    assert_same_arrays(simulate(scenario, output, resume=True), right)


def test_a_block_out_of_place_is_refused(scenario, output, folder):
    (folder / "replica-0-block-1.h5").replace(folder / "replica-0-block-0.h5")
    with pytest.raises(InputError, match="does not follow"):
        simulate(scenario, output, resume=True)


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_block_may_be_open_in_h5py(right, output, folder, mode):
    with h5py.File(folder / "replica-0-block-1.h5", mode):
        np.testing.assert_array_equal(open_trajectory(output).separation[0], right.separation[0])


def test_a_run_opened_unfinished_is_read_after_it_ends(scenario, output):
    opened, expected = open_trajectory(output), arrays(open_trajectory(output))
    simulate(scenario, output, resume=True)
    assert np.isnan(expected["kinetochore_position"][1, -1]).all()
    np.testing.assert_equal(arrays(opened), expected)


def test_an_open_run_does_not_mix_in_the_one_that_replaced_it(scenario, output):
    opened, other = open_trajectory(output), scenario.replace({"run.seed": 99})
    for replace in (break_off, lambda *run: simulate(*run, resume=True)):
        replace(other, output)
        with pytest.raises(InputError, match="replaced"):
            opened.read("kinetochore_position")


def test_an_open_run_is_not_cut_short_by_its_own_restart(scenario, output):
    opened = open_trajectory(output)
    break_off(scenario, output, samples=10)
    with pytest.raises(InputError, match="replaced"):
        opened.read("attached_count")


@pytest.mark.parametrize("how", ["resume", "overwrite"])
def test_side_files_are_ignored(scenario, right, output, folder, how):
    litter(folder)
    assert_same_arrays(simulate(scenario, output, **{how: True}), right)
    assert not folder.exists()


def test_a_side_file_in_use_is_left(scenario, right, output, folder, monkeypatch):
    def unlink(path, real=os.unlink, **options):
        if Path(path).name.startswith(".nfs"):
            raise OSError(errno.EBUSY, "Device or resource busy")
        real(path, **options)

    litter(folder)
    monkeypatch.setattr(os, "unlink", unlink)
    for how in ("resume", "resume", "overwrite"):
        assert_same_arrays(simulate(scenario, output, **{how: True}), right)
    assert [path.name[:4] for path in folder.iterdir()] == [".nfs"]


def test_the_users_own_file_in_the_folder_is_kept(scenario, right, output, folder):
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not a run's"):
        simulate(scenario, output, overwrite=True)
    assert_same_arrays(simulate(scenario, output, resume=True), right)
    assert (folder / "notes.txt").read_text() == "mine"
