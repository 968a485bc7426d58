"""`sweep` as a user meets it: its output, its status, and signals to the real program."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from kinetochore_abm.sweeps import open_sweep, run_sweep
from support.runs import cli
from support.sweeps import assert_same, fragile, sweep_in_this_process, swept


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep_in_this_process(monkeypatch)


def sweep(*words):
    return cli("sweep", *words)


def test_a_dry_run_counts_and_sizes_and_writes_nothing(tmp_path):
    plain, kept = (
        json.loads(sweep("regime_plane", "--dry-run", "--json", *more).stdout)
        for more in ([], ["--trajectories"])
    )
    assert plain["points"] == 14 * 9
    assert plain["simulated_time"] == {"value": 126 * 86400, "unit": "s"}
    samples = kept["size_on_disk"]["value"] - plain["size_on_disk"]["value"]
    assert samples == pytest.approx(126 * 17281 * 72, rel=0.02)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("default")
def test_setting_a_swept_key_is_said_to_have_no_effect():
    result = sweep("regime_plane", "--dry-run", "--set", "spindle.microtubules=5")
    assert "Warning: --set spindle.microtubules: this key is swept" in result.stderr


def test_a_failed_point_gives_status_1_until_a_rerun_mends_it(tmp_path):
    scenario = fragile(tmp_path, {"plugins.fragile.fate": ["lives", "raises"]})
    (tmp_path / "s.toml").write_text(scenario.to_toml())
    failed = sweep("s.toml", "--json", "--plot", "attached_count")
    assert failed.exit_code == 1
    assert json.loads(failed.stdout)["failed"] == 1
    assert "Error: point 1 (plugins.fragile.fate = raises)" in failed.stderr
    assert [path.name for path in tmp_path.glob("s-sweep/plots/*")] == ["attached_count.png"]
    (tmp_path / "mended").touch()
    assert sweep("s.toml", "--resume", "--plot", "attached_count").exit_code == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["minimal"], "no [sweep] table"),
        (["regime_plane", "--set", "sweep.run.duration=['1 h']"], "point 0 ("),
        (["regime_plane", "--resume", "--overwrite"], "not both"),
    ],
)
def test_bad_input_gives_status_2_before_anything_runs(tmp_path, words, message):
    result = sweep(*words)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("number", "send"),
    [
        pytest.param(signal.SIGKILL, os.kill, marks=pytest.mark.validation),
        (signal.SIGTERM, os.killpg),
        pytest.param(signal.SIGINT, os.killpg, marks=pytest.mark.validation),
        pytest.param(signal.SIGTERM, os.kill, marks=pytest.mark.validation),
        pytest.param(signal.SIGKILL, os.killpg, marks=pytest.mark.validation),
    ]
    if os.name == "posix"
    else [],
)
def test_a_signal_keeps_the_points_done_and_a_rerun_finishes(tmp_path, number, send):
    scenario = swept({"run.seed": {"from": 1, "to": 12, "count": 12}})
    (tmp_path / "s.toml").write_text(scenario.to_toml())
    command = [sys.executable, "-m", "kinetochore_abm", "sweep", "s.toml", "-oout", "--workers=1"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        while not list(tmp_path.glob("out/points/point-*.json")) and process.poll() is None:
            time.sleep(0.002)
        send(process.pid, number)
        # This returns only once the workers, which share the pipe, have ended too.
        errors = process.communicate(timeout=120)[1]
    if number != signal.SIGKILL:
        assert process.returncode == 1
        assert "To go on, run it again" in errors
        assert "Traceback" not in errors
    assert set(open_sweep("out")["status"]) == {"done", "missing"}
    assert_same(run_sweep(scenario, "out", plots=[]), run_sweep(scenario, "unbroken", plots=[]))


def test_a_dry_run_checks_the_plots_too():
    refused = sweep("regime_plane", "--dry-run", "--plot", "perod")
    assert (refused.exit_code, "period" in refused.stderr) == (2, True)
