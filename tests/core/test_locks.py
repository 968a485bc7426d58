"""Locks, on file systems with and without flock."""

import concurrent.futures
import errno
import os
import subprocess
import sys
import time

import pytest

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files import leases, locks
from kinetochore_abm.core.files.locks import sole_writer, waiting_lock

pytestmark = pytest.mark.filterwarnings("ignore:The file system")


@pytest.fixture
def flock(request, monkeypatch):
    """flock fails with the error number that is the parameter, or works if that is None."""
    number = getattr(request, "param", errno.ENOSYS)

    def fail(*_):
        raise OSError(number, os.strerror(number))

    if number is not None:
        monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", fail)
    monkeypatch.setattr(leases, "_RENEWAL_SECONDS", 0.01)


@pytest.fixture
def short_leases(flock, monkeypatch):
    monkeypatch.setattr(leases, "_EXPIRY_SECONDS", 0.05)


@pytest.mark.parametrize(
    "flock", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL, 524], indirect=True
)
def test_without_flock_there_is_a_warning_and_still_one_writer(flock, tmp_path):
    with (
        pytest.warns(UserWarning, match="has no locks"),
        sole_writer(tmp_path / "out"),
        pytest.raises(InputError, match="Another process"),
    ):
        sole_writer(tmp_path / "out").__enter__()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flock", [None, errno.ENOLCK], indirect=True)
def test_those_who_wait_take_turns(flock, tmp_path):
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


@pytest.mark.parametrize("flock", [None, errno.ENOSYS], indirect=True)
def test_waiting_ends_by_naming_the_lock(flock, tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_LONGEST_WAIT_SECONDS", 0.05)
    with waiting_lock(tmp_path / "busy"), pytest.raises(RunError, match=r"the lock \S+busy"):
        waiting_lock(tmp_path / "busy").__enter__()


@pytest.mark.parametrize("marker", [b"node17\n4242\nabc\n9\n", b"", b"\xff\0"])
def test_a_lock_left_by_a_job_on_another_host_expires(short_leases, tmp_path, marker):
    for name in (".out.lock", ".out.lock.lease", "lock", "lock.lease"):
        (tmp_path / name).write_bytes(marker)
    with sole_writer(tmp_path / "out"), waiting_lock(tmp_path / "lock"):
        assert str(os.getpid()) in (tmp_path / "lock.lease").read_text()
    assert not list(tmp_path.iterdir())


def test_a_live_writer_on_another_host_is_not_displaced(flock, tmp_path, monkeypatch):
    with sole_writer(tmp_path / "out"):
        monkeypatch.setattr(leases, "_host", lambda: "node18")
        with pytest.raises(InputError, match="Another process"):
            sole_writer(tmp_path / "out").__enter__()


def test_a_silent_process_on_this_host_keeps_its_lock_until_it_ends(short_leases, tmp_path):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as holder:
        (tmp_path / ".out.lock.lease").write_text(f"{leases._host()}\n{holder.pid}\nabc\n")
        with pytest.raises(InputError, match=r"delete \S+\.out\.lock\.lease"):
            sole_writer(tmp_path / "out").__enter__()
        holder.communicate(b"\n")
    with sole_writer(tmp_path / "out"):
        pass
    assert not list(tmp_path.iterdir())
