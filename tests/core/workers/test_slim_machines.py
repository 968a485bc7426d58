"""Workers end without psutil and without any program on the PATH."""

import os
import subprocess
import sys
import types

import pytest

from kinetochore_abm.core.workers import executors

SCRIPT = """
import os, signal, sys, time
sys.modules["psutil"] = None
from kinetochore_abm.core.workers import open_pool

try:
    with open_pool(2) as pool:
        assert len({pid for _, pid in pool.run(lambda _: os.getpid(), [0, 1])}) == 2
        pool.submit("busy", time.sleep, 600)
        pool.submit("dies", os._exit, 3)
        assert "died" in pool.next_done()[1].message
        pool.submit("idle", abs, 1)
        pool.next_done()
        print("reached", flush=True)
        ENDING
except (KeyboardInterrupt, ZeroDivisionError):
    pass
"""


@pytest.mark.parametrize(
    "ending",
    [
        pytest.param("pass", marks=pytest.mark.validation),
        pytest.param("1 / 0", marks=pytest.mark.validation),
        "signal.raise_signal(signal.SIGINT)",
    ],
)
def test_busy_idle_and_dead_workers_let_a_program_exit(ending):
    # This returns only once the workers, which share the pipes, have ended too.
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT.replace("ENDING", ending)],
        env=os.environ | {"PATH": ""},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "reached\n", "")


def test_on_windows_a_worker_exits_once_its_parent_has(monkeypatch):
    events = []
    winapi = types.SimpleNamespace(
        SYNCHRONIZE=0x100000,
        INFINITE=0xFFFFFFFF,
        OpenProcess=lambda access, inherit, pid: f"handle of {pid}",
        WaitForSingleObject=lambda handle, limit: events.append(handle),
    )
    monkeypatch.setitem(sys.modules, "_winapi", winapi)
    monkeypatch.setattr(executors, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(executors, "os", types.SimpleNamespace(_exit=events.append))
    executors._exit_after(77)
    assert events == ["handle of 77", 1]
