"""`analyze`, `export`, `plot` and `report` as a user meets them."""

import json
import shutil
from pathlib import Path

import pytest

from support.bundled_runs import run_to_file
from support.runs import cli


@pytest.fixture(scope="module")
def run_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.h5"
    return run_to_file(
        path, "ptk1", "run.duration=6 h", "run.warmup=10 min", "run.sample_interval=4 s"
    )


@pytest.fixture(autouse=True)
def _beside_a_run(run_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(run_file, "run.h5")


def test_analyze_prints_json_and_its_notes_apart():
    result = cli("analyze", "run.h5", "--json", "--window", "0.6 min", "--reversal", "300 nm")
    statistics = json.loads(result.stdout)
    assert (
        statistics["period"]["low"] < statistics["period"]["value"] < statistics["period"]["high"]
    )
    assert statistics["speed_window"] == {"value": 36, "unit": "s"}
    assert statistics["smallest_reversal"] == {"value": 0.3, "unit": "um"}
    assert statistics["tension_share"]["value"] is None
    assert "record_tips" in statistics["tension_share"]["reason"]
    assert "warm-up: the first 600 s. --start overrides this." in result.stderr


def test_an_export_analyses_as_its_run_does():
    assert cli("export", "run.h5").stdout == "run.csv\n"
    table, run = (cli("analyze", name, "--json") for name in ("run.csv", "run.h5"))
    assert "Kept 1 pair" in table.stderr
    for name, estimate in json.loads(table.stdout).items():
        for part in ("value", "low", "high"):
            assert estimate.get(part) == pytest.approx(json.loads(run.stdout)[name].get(part)), name


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (("plot", "run.h5"), "run-tracks.png"),
        (("plot", "run.h5", "-k", "animation", "--end", "612 s"), "run-animation.gif"),
        (("plot", "run.h5", "-k", "master-curve", "-o", "new/curve.pdf"), "new/curve.pdf"),
        (("plot", "minimal", "-k", "regime-map", "--points", "2"), "minimal-regime-map.png"),
        (("report", "run.h5"), "run.html"),
    ],
)
def test_outputs_are_named_and_not_replaced_unasked(words, name):
    assert cli(*words).stdout == f"{name}\n"
    assert Path(name).stat().st_size > 5000
    again = cli(*words)
    assert again.exit_code == 2
    assert "--overwrite" in again.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("analyze", "run.h5", "--start", "7 h"), "frames run from 0 s to 21600 s"),
        (("analyze", "run.h5", "--start", "60"), "no unit"),
        (("analyze", "run.h5", "run.h5"), "count twice"),
        (("analyze", "cut.h5"), "truncated"),
        (("analyze", "text.h5"), "not an HDF5 file"),
        (("analyze", "empty"), "found no track file or trajectory"),
        (("plot", "run.h5", "-o", "a.gif"), ".png or .pdf or .svg"),
        (("plot", "run.h5", "--set", "run.seed=2"), "--set has no effect on --kind tracks"),
        (
            ("plot", "run.h5", "-k", "spectra", "--show", "0"),
            "for: tracks, kymograph, variables, plate, anaphase, animation.",
        ),
        (("plot", "run.h5", "-k", "kymograph"), "Run with --set run.record_tips=true."),
        (("analyze", "run.h5", "--end", "1 min"), 'give --start "0 s".'),
        (("export", "run.h5", "--every", "5 s"), "--every must be a whole multiple"),
        (("plot", "run.h5", "run.h5", "-k", "master-curve"), "Give one FILE"),
        (("plot", "kinesin8", "-k", "master-curve"), "does not apply"),
        (("report", "run.h5", "--show", "3"), "no pair or replica 3"),
    ],
)
def test_bad_input_has_status_2_and_a_plain_message(words, message):
    Path("cut.h5").write_bytes(Path("run.h5").read_bytes()[:50_000])
    Path("text.h5").write_text("time,position\n")
    Path("empty").mkdir()
    result = cli(*words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
