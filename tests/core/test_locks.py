"""One writer at a time, on one machine or on several that share a folder."""

import concurrent.futures
import contextlib
import shutil
import socket
import subprocess
import sys
import time

import pytest

from kinetochore_abm import InputError, RunError, fit, run_sweep, simulate
from kinetochore_abm.core.files import locks
from kinetochore_abm.core.files.locks import sole_writer, waiting_lock
from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.simulation import replica
from support.sweeps import fragile, stamps, sweep_in_this_process, use_short_batches
from support.synthetic_tracks import TABLE_HEADER, small_spindle

HOLDER = """
import pathlib, sys
from kinetochore_abm.core.files.locks import sole_writer

with sole_writer(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


@pytest.fixture
def short_leases(monkeypatch):
    monkeypatch.setattr(locks, "_RENEWAL_SECONDS", 0.02)
    monkeypatch.setattr(locks, "_EXPIRY_SECONDS", 0.3)


@contextlib.contextmanager
def on_another_node():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: "node18")
        yield


def test_a_writer_on_another_node_is_refused_though_flock_succeeds(tmp_path, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", lambda *_: None)
    with sole_writer(tmp_path / "out"):
        with on_another_node(), pytest.raises(InputError, match="Another process is writing"):
            sole_writer(tmp_path / "out").__enter__()
        write_whole(tmp_path / "out", "first")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_writer_that_is_killed_on_this_machine_is_not_waited_for(tmp_path, caplog):
    command = [sys.executable, "-c", HOLDER, tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        holder.kill()
    assert list(tmp_path.iterdir())
    with sole_writer(tmp_path / "out"):
        assert "Waiting" not in caplog.text
    assert not list(tmp_path.iterdir())


def test_a_lease_left_on_another_node_expires(short_leases, tmp_path, caplog):
    with on_another_node(), sole_writer(tmp_path / "out"):
        (marker,) = tmp_path.iterdir()
        left = marker.read_bytes()
    marker.write_bytes(left)
    with sole_writer(tmp_path / "out"):
        assert "Waiting up to 0.3 s" in caplog.text
    assert not list(tmp_path.iterdir())


def test_a_lease_that_a_power_cut_emptied_is_named(short_leases, tmp_path):
    (tmp_path / ".out.lease").touch()
    with pytest.raises(InputError, match=r"delete \S+\.out\.lease"):
        sole_writer(tmp_path / "out").__enter__()


def test_a_laptop_that_changes_its_name_keeps_its_lease(tmp_path):
    with sole_writer(tmp_path / "out"), on_another_node():
        write_whole(tmp_path / "out", "written")
    assert (tmp_path / "out").read_text() == "written"


def start_run(home, folder, progress):
    scenario = fragile(home, {}).replace({"run.replicas": 4})
    simulate(scenario, folder / "run.h5", progress=progress)


def start_sweep(home, folder, progress):
    scenario = fragile(home, {"run.seed": [1, 2]}).replace({"run.replicas": 3})
    run_sweep(scenario, folder, trajectories=True, plots=[], progress=progress)


def start_fit(home, folder, progress):
    (home / "measured.csv").write_text(TABLE_HEADER + "separation,2.5,0.05,um\n")
    scenario = small_spindle({"run.sample_interval": "20 s", "run.duration": "20 min"})
    vary = {"plugins.cohesin.rest_length": (0.5, 4)}
    fit(scenario, home / "measured.csv", vary, folder, runs=100, progress=progress)


@pytest.mark.parametrize(
    ("start", "share", "blocks_are_gone"),
    [
        (start_run, 0.0, False),
        (start_run, 0.5, False),
        (start_run, 0.5, True),
        (start_run, 1.0, False),
        (start_sweep, 0.0, False),
        (start_sweep, 0.3, False),
        (start_sweep, 0.3, True),
        (start_fit, 0.1, False),
    ],
)
def test_a_writer_that_lost_its_lease_stops_and_changes_nothing(
    tmp_path, monkeypatch, start, share, blocks_are_gone
):
    sweep_in_this_process(monkeypatch)
    use_short_batches(monkeypatch)
    monkeypatch.setattr(replica, "BLOCK_BYTES", 1)
    folder, left = tmp_path / "out", {}

    def take_over(done):
        if done < share or left:
            return
        time.sleep(0.1)  # A run saves its last block in the background.
        (marker,) = folder.glob(".*.lease")
        with on_another_node(), sole_writer(tmp_path / "other"):
            shutil.copy(tmp_path / ".other.lease", tmp_path / "theirs")
        (tmp_path / "theirs").replace(marker)
        if blocks_are_gone:
            shutil.rmtree(next(folder.rglob("*.partial")))
        left.update(stamps(folder))

    with pytest.raises(RunError, match="lost its lock") as stopped:
        start(tmp_path, folder, take_over)
    assert str(stopped.value).endswith("was suspended.")
    assert stamps(folder) == left


def test_those_who_wait_take_turns(tmp_path):
    counter = tmp_path / "counter"
    counter.write_text("0")

    def add_one(_):
        with waiting_lock(tmp_path / "lock"):
            count = int(counter.read_text())
            time.sleep(0.005)
            counter.write_text(str(count + 1))

    with concurrent.futures.ThreadPoolExecutor(4) as threads:
        list(threads.map(add_one, range(12)))
    assert counter.read_text() == "12"


def test_waiting_ends_by_naming_the_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_LONGEST_WAIT_SECONDS", 0.05)
    with waiting_lock(tmp_path / "busy"), pytest.raises(RunError, match=r"the lock \S+busy"):
        waiting_lock(tmp_path / "busy").__enter__()
