import json
import shutil

import h5py
import numpy as np
import pytest
import xarray

from kinetochore_abm import InputError, __version__, load_scenario, open_trajectory, simulate
from support.runs import arrays, assert_same_arrays

CHANGES = {"run.duration": "1 min", "run.replicas": 3, "run.record_tips": True, "title": "µ <b>"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return simulate(load_scenario("ptk1", CHANGES), tmp_path_factory.mktemp("run") / "t.h5").path


def test_the_file_holds_what_a_run_in_memory_gives(path):
    assert_same_arrays(open_trajectory(path), simulate(load_scenario("ptk1", CHANGES)))
    assert open_trajectory(path).load_scenario() == load_scenario("ptk1", CHANGES)


def test_plain_h5py_finds_scales_units_and_provenance(path):
    with h5py.File(path) as file:
        assert all({"units", "long_name"} <= set(dataset.attrs) for dataset in file.values())
        scales = [axis[0].name for axis in file["tip_position"].dims]
        assert scales == ["/replica", "/time", "/side", "/microtubule"]
        assert file["time"][()].tolist() == list(range(61))
        assert (file.attrs["format_version"], file.attrs["package_version"]) == (1, __version__)
        assert 0 < file.attrs["time_step"] <= 1
        flux = json.loads(file.attrs["plugins"])["flux"]
        assert (flux["origin"], len(flux["sha256"])) == (f"kinetochore-abm {__version__}", 64)


def test_xarray_shows_named_axes_and_units(path):
    with xarray.open_dataset(path) as dataset:
        assert dataset.kinetochore_position.dims == ("replica", "time", "side")
        assert (dataset.kinetochore_position.units, dataset.time.units) == ("um", "s")
        assert dataset.tip_attached.dtype == bool
        xarray.testing.assert_identical(dataset, open_trajectory(path).to_xarray())


def test_a_part_reads_as_the_whole_does(path):
    trajectory = open_trajectory(path)
    for name, array in arrays(trajectory).items():
        part = trajectory.read(name, np.s_[1, 5:20:2])
        np.testing.assert_array_equal(part, array[1, 5:20:2], strict=True)


def test_a_file_that_cannot_be_read_gets_a_plain_message(path, tmp_path):
    def message(name):
        with pytest.raises(InputError) as caught:
            open_trajectory(tmp_path / name)
        return str(caught.value)

    (tmp_path / "text").write_text("time,x")
    (tmp_path / "cut").write_bytes(path.read_bytes()[:20_000])
    h5py.File(tmp_path / "foreign", "w").close()
    with h5py.File(shutil.copy(path, tmp_path / "newer"), "a") as file:
        file.attrs["format_version"] = 3
    with h5py.File(shutil.copy(path, tmp_path / "edited"), "a") as file:
        del file["mean_extension"]
    assert "no such file" in message("absent")
    assert "not an HDF5 file" in message("text")
    assert "truncated" in message("cut")
    assert "not a kinetochore-abm trajectory" in message("foreign")
    assert "Upgrade" in message("newer")
    assert "mean_extension is missing" in message("edited")


def test_an_open_trajectory_does_not_mix_in_the_run_that_replaced_it(tmp_path):
    scenario = load_scenario("ptk1", {"run.duration": "5 s"})
    first = simulate(scenario, tmp_path / "t.h5")
    simulate(scenario.replace({"run.seed": 2}), tmp_path / "t.h5", overwrite=True)
    with pytest.raises(InputError, match="replaced"):
        first.read("attached_count")
    with pytest.raises(InputError, match="record_tips"):
        first.read("tip_position")


def test_a_data_frame_has_a_row_for_each_replica_time_and_side(path):
    run = open_trajectory(path)
    table = run.to_pandas()
    expected = run.to_xarray().drop_dims("microtubule").to_dataframe(["replica", "time", "side"])
    assert table.equals(expected.reset_index())
    assert table.shape == (3 * 61 * 2, 8)
    assert list(table.attrs["units"]) == list(table)
    assert (table.attrs["units"]["time"], table.attrs["units"]["kinetochore_force"]) == ("s", "pN")


def test_a_notebook_lists_the_arrays_and_keeps_the_title_as_text(path):
    page = open_trajectory(path)._repr_html_()
    assert "µ &lt;b&gt;: seed 1" in page
    assert "replica 3 × time 61 × side 2 × microtubule" in page
