"""Whenever a run is stopped, what it saved opens, and resuming gives the unbroken run's arrays."""

import errno
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from kinetochore_abm import InputError, RunError, load_scenario, open_trajectory, simulate
from kinetochore_abm.io.trajectory import partial
from kinetochore_abm.simulation import replica
from support.runs import PROGRAM, arrays, assert_same_arrays, cli, write_plugin

CHANGES = {"run.duration": "15 min", "run.replicas": 2, "run.record_tips": True}
BLOCK_BYTES = 300_000

# Forks a child for each moment, which dies without cleaning up at its n-th act on the disk:
# before a sync or a rename, within the merge's writes, or while it deletes the blocks.
KILLER = f"""
import itertools, os, signal, sys
import kinetochore_abm as kabm
from kinetochore_abm.simulation import replica
from kinetochore_abm.io.trajectory.hdf5 import _ForgivingFile

replica.BLOCK_BYTES = {BLOCK_BYTES}
scenario = kabm.load_scenario("severed_cohesin", {CHANGES!r})
kabm.simulate(scenario)
acts = itertools.count()

def fatal(function, moment, every=1):
    calls = itertools.count()
    def call(*arguments, **options):
        if next(calls) % every == 0 and next(acts) == moment:
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments, **options)
    return call

for moment in itertools.count():
    if os.fork() == 0:
        for name in ("fsync", "replace", "unlink"):
            setattr(os, name, fatal(getattr(os, name), moment))
        _ForgivingFile.write = fatal(_ForgivingFile.write, moment, every=10)
        kabm.simulate(scenario, f"{{sys.argv[1]}}/{{moment}}/run.h5")
        os._exit(0)
    if os.wait()[1] != signal.SIGKILL:
        break
"""
# Writes beyond a size fail, as on a full disk.
LIMITED = f"""
import resource, signal, sys
from kinetochore_abm.apps.cli.main import main
from kinetochore_abm.simulation import replica
replica.BLOCK_BYTES = {BLOCK_BYTES}
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
main(sys.argv[2:])
"""


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("severed_cohesin", CHANGES)


@pytest.fixture(scope="module")
def unbroken(scenario):
    return simulate(scenario)


def state_and_resume(output, scenario, unbroken):
    """Check what was saved, resume, check the result, and say which state the run was in."""
    if output.exists():
        state = "finished"
        assert_same_arrays(open_trajectory(output), unbroken)
    elif list(output.parent.glob("*.partial/replica-*")):
        saved = open_trajectory(output)
        assert not saved.finished
        known = ~np.isnan(saved.kinetochore_position[..., 0])
        assert known[0].all()
        for name, array in arrays(saved).items():
            expected = getattr(unbroken, name)[:, : saved.samples]
            np.testing.assert_array_equal(array[known], expected[known])
        state = "merging" if known.sum() == unbroken.replicas * unbroken.samples else "running"
    else:
        state = "empty"
    assert_same_arrays(simulate(scenario, output, resume=True), unbroken)
    assert [path.name for path in output.parent.iterdir()] == [output.name]
    return state


def test_a_run_killed_at_any_moment_resumes_exactly(tmp_path, scenario, unbroken):
    subprocess.run([sys.executable, "-c", KILLER, tmp_path], check=True)
    states = [state_and_resume(path / "run.h5", scenario, unbroken) for path in tmp_path.iterdir()]
    assert all(states.count(state) >= 3 for state in ("empty", "running", "merging", "finished"))


@pytest.mark.parametrize(("limit", "state"), [(10**5, "empty"), (5 * 10**5, "merging")])
def test_a_write_that_the_system_refuses_loses_nothing(tmp_path, scenario, unbroken, limit, state):
    settings = [f"--set={key}={str(value).lower()}" for key, value in CHANGES.items()]
    arguments = [str(limit), "run", "severed_cohesin", "-o", tmp_path / "run.h5", *settings]
    done = subprocess.run(
        [sys.executable, "-c", LIMITED, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "could not be written" in done.stderr
    assert "Traceback" not in done.stderr
    assert state_and_resume(tmp_path / "run.h5", scenario, unbroken) == state


def fill_disk_after(monkeypatch, count):
    real, written = partial.write_block, []

    def write(path, block):
        written.append(path)
        if len(written) > count:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(path, block)

    monkeypatch.setattr(replica, "BLOCK_BYTES", BLOCK_BYTES)
    monkeypatch.setattr(partial, "write_block", write)


def break_off(scenario, output, count=2):
    with pytest.MonkeyPatch.context() as monkeypatch:
        fill_disk_after(monkeypatch, count)
        with pytest.raises(RunError, match=r"No space left.*resume=True"):
            simulate(scenario, output)


@pytest.mark.parametrize("count", [1, 3, 4])
def test_a_disk_that_fills_during_the_run_loses_nothing(tmp_path, scenario, unbroken, count):
    break_off(scenario, tmp_path / "run.h5", count)
    assert state_and_resume(tmp_path / "run.h5", scenario, unbroken) == "running"


def test_a_drawn_seed_survives_the_resume(tmp_path, scenario):
    unseeded = scenario.replace({"run.seed": None})
    break_off(unseeded, tmp_path / "run.h5")
    seed = open_trajectory(tmp_path / "run.h5").seed
    resumed = simulate(unseeded, tmp_path / "run.h5", resume=True, workers=2)
    assert_same_arrays(resumed, simulate(scenario.replace({"run.seed": seed})))


def test_saved_work_is_neither_mixed_with_another_scenario_nor_dropped_unasked(tmp_path, scenario):
    output, changed = tmp_path / "run.h5", scenario.replace({"linker.stiffness": "30 pN/um"})
    difference = r"linker\.stiffness was 20 pN/um and is now 30 pN/um"
    break_off(scenario, output)
    with pytest.raises(InputError, match=difference):
        simulate(changed, output, resume=True)
    with pytest.raises(InputError, match="unfinished run"):
        simulate(scenario, output)
    simulate(scenario, output, resume=True)
    before = output.stat()
    simulate(scenario, output, resume=True)
    with pytest.raises(InputError, match=difference):
        simulate(changed, output, resume=True)
    assert (output.stat().st_ino, output.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_resume_refuses_an_edited_plugin(tmp_path):
    body = "@attrs.frozen\nclass Mine:\n @hookimpl\n def kinetochore_force(self): return 1"
    header = '[run]\nengine = "agents"\nduration = "1 s"\n[spindle]\nmicrotubules = 1'
    path = write_plugin(tmp_path, body, header)
    assert cli("run", path, "-o", tmp_path / "run.h5", "--resume").exit_code == 0
    write_plugin(tmp_path, body + "0", header)
    refused = cli("run", path, "-o", tmp_path / "run.h5", "--resume")
    assert (refused.exit_code, "source of plugins.mine" in refused.stderr) == (2, True)


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
def test_a_signal_saves_and_says_how_to_go_on(tmp_path, unbroken, number, workers):
    output = tmp_path / "run.h5"
    settings = ["--set=run.duration=1e7 s", "--set=run.replicas=2", f"--workers={workers}"]
    command = ["run", "severed_cohesin", "-o", str(output), *settings]
    with subprocess.Popen([*PROGRAM, *command], stderr=subprocess.PIPE, text=True) as process:
        try:
            while not list(tmp_path.glob("*.partial/replica-0-*")) and process.poll() is None:
                time.sleep(0.02)
            process.send_signal(signal.SIGSTOP)
            second = cli(*command, "--resume")
            process.send_signal(signal.SIGCONT)
            process.send_signal(number)
            message = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert (second.exit_code, "Another process is writing" in second.stderr) == (2, True)
    assert (process.returncode, "--resume" in message, "Traceback" in message) == (1, True, False)
    saved = open_trajectory(output).read("kinetochore_position", np.s_[0, : unbroken.samples])
    np.testing.assert_array_equal(saved, unbroken.kinetochore_position[0])
