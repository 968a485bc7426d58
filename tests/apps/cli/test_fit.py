"""From exported tracks to a comparison, and from a table to a scenario that runs."""

import json

import numpy as np
import pytest

from kinetochore_abm.datasets.export import export_csv
from kinetochore_abm.io.tracks import read_tracks
from kinetochore_abm.scenario import load_scenario
from kinetochore_abm.simulation import simulate
from support.runs import cli
from support.synthetic_tracks import TABLE_HEADER, small_spindle

SPRING = """
import attrs
from kinetochore_abm import hookimpl, quantity

@attrs.frozen
class Spring:
    length: float = quantity("um")

    @hookimpl
    def kinetochore_force(self, separation: float) -> float:
        return 100.0 * (separation - self.length)
"""


@pytest.fixture
def run(tmp_path):
    changes = {"run.replicas": 3, "run.duration": "20 min", "run.warmup": "10 min"}
    return simulate(small_spindle(changes | {"run.sample_interval": "4 s"}), tmp_path / "run.h5")


def test_an_export_is_read_back_as_it_was_simulated(run, tmp_path):
    tracks = read_tracks(export_csv(run, tmp_path / "run.csv")).tracks
    assert (tracks.start, tracks.interval) == (600, 4)
    np.testing.assert_allclose(tracks.position, run.kinetochore_position[:, 150:], atol=1e-9)


def test_compare_takes_a_trajectorys_scenario_and_draws(run, tmp_path):
    tracks, picture = export_csv(run, tmp_path / "run.csv"), tmp_path / "both.svg"
    result = cli("compare", run.path, tracks, "-o", picture, "--json", "--noise", "0 nm")
    assert result.exit_code == 0, result.output
    figures = json.loads(result.stdout)
    assert figures["data_separation"]["value"] == pytest.approx(run.separation[:, 150:].mean())
    assert figures["model_separation"]["value"] == pytest.approx(run.separation.mean(), rel=0.1)
    assert "Kept 3 pairs" in result.stderr
    assert "<svg" in picture.read_text()
    again = cli("compare", run.path, tracks, "-o", picture)
    assert (again.exit_code, "--overwrite" in again.stderr) == (2, True)


def test_fit_writes_a_scenario_and_its_tables(tmp_path):
    brief = small_spindle({"run.sample_interval": "20 s", "run.duration": "20 min"})
    (tmp_path / "cell.toml").write_text(brief.to_toml())
    (tmp_path / "table.csv").write_text(TABLE_HEADER + "separation,2.5,0.05,um\n")
    folder, key = tmp_path / "out", "plugins.cohesin.rest_length"
    arguments = ("fit", tmp_path / "cell.toml", tmp_path / "table.csv", "-o", folder, "--runs", 100)
    result = cli(*arguments, "--vary", f"{key}=0.5:4 um", "--json", "--workers", 1)
    assert result.exit_code == 0, result.output
    found = json.loads(result.stdout)
    assert found["model_separation"]["value"] == pytest.approx(2.5, rel=0.05)
    assert load_scenario(folder / "fitted.toml").get(key) == found[key]["value"]
    assert f"{key},um,{found[key]['value']}," in (folder / "parameters.csv").read_text()
    assert "The data pin down every parameter" in (folder / "summary.txt").read_text()


def test_fit_varies_a_file_plugins_parameter_and_writes_a_scenario(tmp_path):
    (tmp_path / "spring.py").write_text(SPRING)
    (tmp_path / "cell.toml").write_text(
        '[run]\nduration = "10 min"\nsample_interval = "20 s"\nseed = 1\n'
        "[spindle]\nmicrotubules = 2\n[microtubule]\ngrowth_velocity = '0 nm/s'\n"
        "catastrophe_rate = '0 /s'\n[linker]\nstiffness = '100 pN/um'\n"
        '[plugins.spring]\nuse = "spring.py:Spring"\nlength = "1 um"\n'
    )
    (tmp_path / "table.csv").write_text(TABLE_HEADER + "separation,1.5,0.01,um\n")
    folder = tmp_path / "out"
    arguments = ("fit", tmp_path / "cell.toml", tmp_path / "table.csv", "-o", folder, "--runs", 200)
    result = cli(*arguments, "--vary", "plugins.spring.length=1:3 um", "--json", "--workers", 1)
    assert result.exit_code == 0, result.output
    # Tips that stand still 1 µm apart hold the sisters: 100 (L - s) = 200 (s - 1) / 2.
    length = json.loads(result.stdout)["plugins.spring.length"]
    assert length["value"] == pytest.approx(2, abs=0.01)
    assert length["high"] - length["low"] == pytest.approx(2 * 1.96 * 0.02, rel=0.2)
    fitted = simulate(load_scenario(folder / "fitted.toml"))
    assert fitted.separation[0, -1] == pytest.approx(1.5, abs=0.01)
    assert "plugins.spring.length,um," in (folder / "parameters.csv").read_text()
    assert "The data pin down every parameter" in (folder / "summary.txt").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ("fit", "ptk1", "ptk1_measured"),
            'as in --vary "microtubule.growth_velocity=10 nm/s:60 nm/s".',
        ),
        (
            ("fit", "ptk1", "ptk1_measured", "--vary", "linker.stiffness=1:9 pN/um", "--runs", 5),
            "--runs: 1 parameter(s) need at least 100",
        ),
        (("compare", "cell.csv", "ptk1"), "scenario first"),
        (("compare", "ptk1", "absent.csv"), "absent.csv"),
        (("compare", "ptk1", "ptk1_measured", "-o", "plot.doc"), ".png"),
    ],
)
def test_bad_input_has_status_2_and_writes_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli(*arguments)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def test_a_setting_that_the_tracks_override_is_pointed_out(run, tmp_path):
    (tmp_path / "model.toml").write_text(small_spindle().to_toml())
    result = cli("compare", tmp_path / "model.toml", run.path, "--set", "run.replicas=3")
    assert (result.exit_code, "run.replicas is not used" in result.stderr) == (0, True)
