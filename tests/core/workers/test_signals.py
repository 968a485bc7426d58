import os
import signal
import subprocess
import sys

import pytest

from kinetochore_abm.core.workers import open_pool

ENDS_ITS_GROUP = """
import os, signal
from kinetochore_abm.core.workers import open_pool

try:
    with open_pool(2) as pool:
        list(pool.run(lambda group: os.killpg(group, signal.SIGTERM), [os.getpid()]))
except KeyboardInterrupt as interruption:
    print(interruption)
"""
LEAVES_A_WORKER = """
import contextlib, os, signal, sys, time
import psutil
from kinetochore_abm.core.workers import open_pool

with contextlib.suppress(KeyboardInterrupt), open_pool(isolated=True) as pool:
    pool.submit("first", abs, -1)
    for child in psutil.Process().children():
        child.send_signal(signal.SIGINT)  # Ctrl-C during the worker's imports.
    assert pool.next_done() == ("first", 1)
    pool.submit("busy", time.sleep, 100)
    print("reached", flush=True)
    signal.raise_signal(getattr(signal, sys.argv[1]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_sigterm_to_a_pool_and_its_workers_is_a_clean_interruption():
    command = [sys.executable, "-c", ENDS_ITS_GROUP]
    ended = subprocess.run(
        command, capture_output=True, text=True, timeout=120, start_new_session=True
    )
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "Interrupted.\n", "")


@pytest.mark.parametrize("handler", [signal.SIG_DFL, lambda number, frame: None])
def test_a_pool_leaves_the_handler_of_sigterm_as_it_was(handler):
    before = signal.signal(signal.SIGTERM, handler)
    with open_pool(2):
        pass
    assert signal.signal(signal.SIGTERM, before) == handler


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("ending", "status"), [("SIGINT", 0), ("SIGKILL", -9)])
def test_a_busy_worker_ends_with_its_parent(ending, status):
    # This returns only once the worker, which shares the pipes, has ended too.
    ended = subprocess.run(
        [sys.executable, "-c", LEAVES_A_WORKER, ending],
        env=os.environ | {"PATH": ""},  # As in a slim container.
        capture_output=True,
        text=True,
        timeout=60,
        start_new_session=True,
    )
    assert (ended.returncode, ended.stdout) == (status, "reached\n")
    assert "Traceback" not in ended.stderr
