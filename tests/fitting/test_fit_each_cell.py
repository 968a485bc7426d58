import csv
import json
import shutil

import attrs
import numpy as np
import pytest
import xarray

from kinetochore_abm import DataWarning, InputError, SisterTracks, fit, fit_cells
from kinetochore_abm.datasets.export import export_csv
from kinetochore_abm.datasets.folders import data_files
from support.runs import cli
from support.synthetic_tracks import COHESIN, small_spindle, synthetic_tracks

REST = "plugins.cohesin.rest_length"
LENGTHS = {"control": (1.0, 1.02), "=drug": (1.5, 1.52)}


def cell(length, seed):
    return synthetic_tracks(
        small_spindle({REST: f"{length} um"}), seed, pairs=6, frames=100, gaps=0
    )


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """Two cells each of two conditions, fitted by the command. One more is played backwards."""
    folder = tmp_path_factory.mktemp("cells")
    ranges = {f"ranges.{REST}": ["0.5 um", "2 um"], f"ranges.{COHESIN}": ["9 pN/um", "90 pN/um"]}
    (folder / "model.toml").write_text(small_spindle(ranges).to_toml())
    cells = {
        (name, i): cell(x, round(100 * x)) for name in LENGTHS for i, x in enumerate(LENGTHS[name])
    }
    forwards = cell(1.01, 7)
    cells["control", 2] = attrs.evolve(forwards, position=forwards.position[:, ::-1])
    for (name, number), tracks in cells.items():
        export_csv(tracks, folder / name.strip("=") / f"{number}.csv")
    conditions = [
        x for name in LENGTHS for x in ("--condition", f"{name}={folder / name.strip('=')}")
    ]
    settings = ("--set", f"{COHESIN}=50 pN/um", "--runs", 300, "--workers", 1, "--json")
    with pytest.MonkeyPatch.context() as patch:
        # The comparison and its figure have tests of their own, and take most of the time.
        patch.setattr("kinetochore_abm.fitting.comparison.copied_cells.FEWEST_COPIES", 3)
        patch.setattr("kinetochore_abm.fitting.results.fit.save_figure", lambda *_, **__: None)
        result = cli("fit", folder / "model.toml", *conditions, "-o", folder / "out", *settings)
    assert result.exit_code == 0, result.output
    return folder / "out", json.loads(result.stdout), result.stderr


def test_the_parameter_that_differs_is_found(fitted):
    folder, found, said = fitted
    assert list(found["differences"]["=drug"]) == [REST]
    difference = found["differences"]["=drug"][REST]
    assert difference["value"] == pytest.approx(0.5, abs=0.1)
    assert f"Held as set, and not fitted: {COHESIN}" in said
    (row,) = csv.DictReader((folder / "differences.csv").read_text().splitlines())
    assert (row["condition"], float(row["value"])) == ("'=drug", difference["value"])
    assert float(row["p_adjusted"]) == difference["p_adjusted"] > 0.05  # Five cells are too few.
    assert int(row["misfits"]) == sum("misfit" in cell["flags"] for cell in found["cells"])
    assert "no difference was detected" in said
    assert f"{row['misfits']} are misfits" in said


def test_a_cell_that_the_model_cannot_produce_is_flagged(fitted):
    folder, found, said = fitted
    assert "misfit" in found["cells"][2]["flags"]
    # test_calibration.py holds the rate of false flags, which five cells cannot show.
    assert not all("misfit" in cell["flags"] for cell in found["cells"])
    assert "the model cannot produce" in said
    summary = (folder / "each-cell" / "3-control-2" / "summary.txt").read_text()
    assert "cannot produce these data" in summary
    assert "pin down every parameter" not in summary
    assert "  speed_separation_8s_after: -" in summary


def test_the_posterior_file_holds_every_cell(fitted):
    folder, found, _ = fitted
    with xarray.open_dataset(folder / "posterior.nc", group="posterior") as draws:
        assert draws[REST].dims == ("chain", "draw", "cell")
        assert draws[REST].units == "um"
        assert draws.condition.values.tolist() == ["control"] * 3 + ["=drug"] * 2
        medians = draws[REST].median(["chain", "draw"]).values
    assert medians == pytest.approx([cell[REST]["value"] for cell in found["cells"]], rel=1e-3)


def test_the_results_are_not_taken_for_cells(fitted):
    with pytest.raises(InputError, match="found no track file"):
        data_files(fitted[0], [])


def test_a_users_own_table_of_cells_is_never_replaced_unasked(tmp_path):
    own, vary = export_csv(cell(1, 1), tmp_path / "cells.csv"), {REST: (0.5, 2)}
    before = own.read_bytes()
    with pytest.raises(InputError, match="is the file being read"):
        fit_cells(small_spindle(), own, vary, tmp_path, overwrite=True)
    with pytest.raises(InputError, match=r"cells\.csv exists"):
        fit_cells(small_spindle(), cell(1, 2), vary, tmp_path, resume=True)
    with pytest.raises(ZeroDivisionError):
        fit(small_spindle(), own, vary, tmp_path, overwrite=True, progress=lambda _: 1 / 0)
    assert own.read_bytes() == before


def test_overwriting_leaves_no_result_of_the_cells_before(fitted, tmp_path):
    folder = shutil.copytree(fitted[0], tmp_path / "again")
    arguments = (small_spindle(), cell(1, 1), {REST: (0.5, 2)}, folder)
    with pytest.raises(ZeroDivisionError):
        fit_cells(*arguments, overwrite=True, progress=lambda _: 1 / 0)
    assert [file.name for file in folder.iterdir()] == ["runs.json"]


def test_a_cell_that_cannot_be_fitted_is_skipped_unless_it_is_its_conditions_only_one():
    still = SisterTracks(np.tile([0.0, 1.0], (3, 50, 1)), 2)
    with pytest.warns(DataWarning, match="skipped: .* do not move"):
        found = fit_cells(small_spindle(), [cell(1, 1), still], {REST: (0.5, 2)}, quick=True)
    assert len(found.fits) == len(found.skipped) == 1
    with pytest.raises(InputError, match="do not move"):
        fit_cells(small_spindle(), {"a": cell(1, 1), "b": still}, {REST: (0.5, 2)})
