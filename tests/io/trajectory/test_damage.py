"""A damaged file is refused, or else gives exactly the right data."""

import weakref

import h5py
import numpy as np
import pytest

from kinetochore_abm import InputError, load_scenario, open_trajectory, simulate
from kinetochore_abm.io.trajectory import checksums, stores
from kinetochore_abm.simulation import replica
from support.damage import assert_refused_or_right, flip_a_bit_of
from support.runs import arrays, assert_same_arrays, cli

CHANGES = {
    "run.duration": "1 min",
    "run.warmup": "10 s",
    "run.replicas": 2,
    "run.record_tips": True,
}


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("ptk1", CHANGES)


@pytest.fixture(scope="module")
def right(scenario):
    return simulate(scenario)


@pytest.fixture
def path(scenario, tmp_path, monkeypatch):
    """A file whose blocks and pieces are several, and end in different places."""
    monkeypatch.setattr(checksums, "_PIECE_BYTES", 700)
    monkeypatch.setattr(replica, "BLOCK_BYTES", 13 * scenario.sampling.bytes_per_sample)
    return simulate(scenario, tmp_path / "run.h5").path


@pytest.mark.parametrize("flips", [30, pytest.param(3000, marks=pytest.mark.validation)])
def test_damage_anywhere_in_a_trajectory(path, flips):
    def read():
        run = open_trajectory(path)
        return {k: np.array(x) for k, x in arrays(run).items()}, run.attributes, run.time

    assert_refused_or_right(path, read, flips)


def test_only_readers_of_the_damaged_part_refuse_it(path, right):
    flip_a_bit_of(path, right.tip_position[1, 40])
    run = open_trajectory(path)
    np.testing.assert_array_equal(run.read("tip_position", 0), right.tip_position[0])
    np.testing.assert_array_equal(run.separation, right.separation)
    for read in (
        lambda: run.tip_position[1, 40],
        lambda: run.read("tip_position", np.s_[1, 40]),
        run.to_xarray,
    ):
        with pytest.raises(InputError, match="tip_position does not match its checksum"):
            read()


@pytest.mark.parametrize("command", ["analyze", "export", "plot", "report"])
def test_commands_refuse_with_status_2(path, right, command, monkeypatch):
    monkeypatch.chdir(path.parent)
    flip_a_bit_of(path, right.kinetochore_position[1, 30:33])
    result = cli(command, path)
    assert (result.exit_code, "damaged" in result.stderr) == (2, True)


def test_a_changed_digit_in_the_scenario_is_refused(path):
    path.write_bytes(path.read_bytes().replace(b'warmup = "10 s"', b'warmup = "11 s"'))
    with pytest.raises(InputError, match="attribute scenario"):
        open_trajectory(path)


@pytest.mark.parametrize(
    "index",
    [
        np.s_[-1, -1],
        np.s_[:, ::-7],
        np.s_[..., 3],
        np.s_[1, [50, 2, 2], 0],
        np.s_[[1, 0], 5:],
        np.s_[0, 9:9],
        np.s_[0, np.arange(61) % 3 == 0],
        np.s_[()],
        np.s_[1, :, 0, [3, 4]],
        np.s_[[1, 0, 1], [60, -61, 7]],
        np.s_[[[1], [0]], 40:2:-9, [0, 1, 1], -2],
        np.s_[:, [9, 4], ..., 1, [5, 0]],
        np.s_[None, 1, ..., None, 2:4],
        np.s_[:, np.arange(122).reshape(61, 2) % 5 == 0, 3],
        np.s_[0, []],
        np.s_[True, 1, 5:8],
        np.s_[1, 2, 0, 3],
    ],
)
def test_an_index_picks_what_numpy_does(path, right, index):
    for run in (open_trajectory(path), right):
        part = run.read("tip_position", index)
        np.testing.assert_array_equal(part, right.tip_position[index], strict=True)


@pytest.mark.parametrize("index", [(0, 61), (0, 1.5), (0,) * 5, ([0, 1], [0, 1, 2]), [True]])
def test_a_bad_index_is_not_taken_for_damage(path, index):
    with pytest.raises(IndexError):
        open_trajectory(path).read("tip_position", index)


def test_the_user_may_add_to_a_file(path, right):
    opened_before = open_trajectory(path)
    with h5py.File(path, "a") as file:
        file.attrs["cell"] = "µ 3"
        file["tip_position"].attrs["note"] = "checked"
        file["mine/speed"] = np.arange(5000.0)
    assert open_trajectory(path).attributes["cell"] == "µ 3"
    assert_same_arrays(open_trajectory(path), right)
    assert_same_arrays(opened_before, right)


def test_edited_data_are_read_once_the_checksums_are_deleted(path):
    with h5py.File(path, "a") as file:
        file["attached_count"][0, 0, 0] = 77
        del file.attrs["checksums"]
    assert open_trajectory(path).attached_count[0, 0, 0] == 77


def test_the_warmup_is_a_root_attribute(path):
    with h5py.File(path) as file:
        assert file.attrs["warmup"] == 10


def test_no_mapping_is_kept_where_it_would_lock_the_file(path, right, monkeypatch):
    monkeypatch.setattr(stores, "MAPPING_LOCKS_FILE", True)
    run = open_trajectory(path)
    tips = run.tip_position
    np.testing.assert_array_equal(tips, right.tip_position)
    mapping = weakref.ref(tips.base)
    assert isinstance(mapping(), np.memmap)
    del tips
    assert mapping() is None
