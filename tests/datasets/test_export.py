import csv

import numpy as np
import pytest

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets import dataset, export, load_dataset
from kinetochore_abm.datasets.export import export_csv
from support.bundled_runs import ptk1_with_tips, run_of, run_to_file


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_every_row_is_one_kinetochore_at_one_time(tmp_path, monkeypatch):
    monkeypatch.setattr(dataset, "_VALUES_PER_READ", 500)
    monkeypatch.setattr(export, "_ROWS_PER_WRITE", 5)
    run = ptk1_with_tips()
    rows = rows_of(export_csv(run, tmp_path / "a.csv", start="1 min", end="5 min", every="3 s"))
    assert len(rows) == 2 * 81 * 2
    for row in rows:
        at = int(row["replica"]), int(row["time_s"]), ("left", "right").index(row["side"])
        assert float(row["position_um"]) == pytest.approx(run.kinetochore_position[at], rel=1e-11)
        assert float(row["force_pN"]) == pytest.approx(run.kinetochore_force[at], rel=1e-11)
        assert int(row["attached_count"]) == run.attached_count[at]


def test_tips_have_the_extensions_that_the_run_averaged(tmp_path):
    run = ptk1_with_tips()
    rows = rows_of(export_csv(run, tmp_path / "tips.csv", start=900, end=900, tips=True))
    right = [row for row in rows if (row["replica"], row["side"]) == ("1", "right")]
    assert [int(row["microtubule"]) for row in right] == list(range(35))
    assert all((row["extension_um"] == "") == (row["attached"] == "0") for row in right)
    mean = np.mean([float(row["extension_um"]) for row in right if row["extension_um"]])
    assert mean == pytest.approx(run.mean_extension[1, 900, 1])


@pytest.mark.parametrize("name", ["minimal", "clamped"])
def test_an_export_reads_back_as_the_same_tracks(name, tmp_path):
    run = run_of(name, "run.duration=1 h", "run.warmup=5 min", "run.replicas=2")
    back, tracks = (
        load_dataset(export_csv(run, tmp_path / "a.csv")).tracks,
        load_dataset(run).tracks,
    )
    np.testing.assert_allclose(back.position, tracks.position, atol=1e-9)
    assert (back.start, back.interval) == (300, 1)


def test_gaps_have_no_rows_and_times_no_rounding_dust(tmp_path):
    tracks = SisterTracks([[[-1, 1], [np.nan, np.nan], [np.nan, 2], [-3, 3]]], 0.1)
    lines = export_csv(tracks, tmp_path / "a.csv").read_text().splitlines()
    assert lines[0] == "pair,time_s,side,position_um"
    assert lines[3:] == ["0,0.2,right,2", "0,0.3,left,-3", "0,0.3,right,3"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"every": "2.5 s"}, "whole multiple"),
        ({"every": 0}, "whole multiple"),
        ({"tips": True}, "record_tips"),
    ],
)
def test_bad_settings_write_nothing(arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        export_csv(run_of("ptk1", "run.duration=10 min"), tmp_path / "a.csv", **arguments)
    assert list(tmp_path.iterdir()) == []


def test_the_source_is_never_overwritten(tmp_path):
    path = run_to_file(tmp_path / "run.h5", "ptk1", "run.duration=1 min")
    with pytest.raises(InputError, match="the file being read"):
        export_csv(path, path, overwrite=True)
