"""The kinds of file that release 1.1.0 added, which every later release must open whole."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from kinetochore_abm import InputError, fit, load_scenario, open_sweep, open_trajectory, simulate
from support.runs import arrays

FOLDER = Path(__file__).parent / "frozen" / "v1"
SAVED_SAMPLES = (61, 31)


def test_a_trajectory_with_variables_a_spread_and_a_ramp_opens_whole():
    run = open_trajectory(FOLDER / "stateful.h5")
    assert set(run.variables) == {"active_force_force", "aurora_b_phosphorylation"}
    with h5py.File(FOLDER / "stateful.h5") as file:
        for name, array in arrays(run).items():
            np.testing.assert_array_equal(array, file[name], err_msg=name)
    assert run.spread["plugins.cohesin.stiffness"] == pytest.approx([18.78757963, 21.0419493])
    assert (run.method, run.load_scenario().events[0].over) == ("fixed_step", 20)


def test_its_checksums_still_find_an_edit(tmp_path):
    path = shutil.copy(FOLDER / "stateful.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        file["active_force_force"][1, 7] += 1e-9
    with pytest.raises(InputError, match="active_force_force does not match its checksum"):
        open_trajectory(path).read("active_force_force")


def test_an_unfinished_run_with_variables_opens_whole_and_resumes(tmp_path):
    shutil.copytree(FOLDER / "stateful_unfinished.h5.partial", tmp_path / "run.h5.partial")
    whole = arrays(open_trajectory(FOLDER / "stateful.h5"))

    def assert_begins_like_the_whole(run):
        for name, array in whole.items():
            for replica, count in enumerate(SAVED_SAMPLES):
                found = run.read(name, np.s_[replica, :count])
                np.testing.assert_array_equal(found, array[replica, :count], err_msg=name)

    unfinished = open_trajectory(tmp_path / "run.h5")
    assert_begins_like_the_whole(unfinished)
    run = simulate(unfinished.load_scenario(), tmp_path / "run.h5", resume=True)
    assert_begins_like_the_whole(run)
    # The force's noise goes on from its saved state, whatever the steps.
    np.testing.assert_allclose(
        run.read("active_force_force"), whole["active_force_force"], atol=0.1
    )


def test_a_sweep_summary_with_checksums_opens_whole():
    summary = open_sweep(FOLDER / "checked_sweep_summary.h5")
    assert "checksums" in summary.attributes
    assert summary["separation"] == pytest.approx([1.64824289, 1.8104004])
    with h5py.File(FOLDER / "checked_sweep_summary.h5") as file:
        for name, dataset in file.items():
            stored = dataset.asstr()[()] if dataset.dtype == object else dataset[()]
            np.testing.assert_array_equal(summary[name], stored, err_msg=name)


def test_a_fit_folder_gives_its_posterior_again_from_its_saved_runs(tmp_path):
    key, folder = "plugins.cohesin.rest_length", shutil.copytree(FOLDER / "fit", tmp_path / "fit")
    scenario = load_scenario("ptk1", {"run.sample_interval": "20 s", "run.duration": "20 min"})
    result = fit(scenario, FOLDER / "fit_data.csv", {key: (0.5, 4)}, folder, runs=100, resume=True)
    before, after = (json.loads((x / "runs.json").read_text()) for x in (FOLDER / "fit", folder))
    assert after["results"][:30] == before["results"][:30]
    with h5py.File(FOLDER / "fit" / "posterior.nc") as file:
        draws = file["posterior"][key][()]
    estimate = result.parameters[key].estimate
    expected = np.quantile(draws, [0.025, 0.975])
    assert [estimate.low, estimate.high] == pytest.approx(expected, abs=draws.std())
    assert estimate.low < load_scenario(FOLDER / "fit" / "fitted.toml").get(key) < estimate.high
    assert load_scenario(folder / "fitted.toml").credit == scenario.credit != ""
