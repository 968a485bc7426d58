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
