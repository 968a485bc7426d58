"""Starting a worker process that can be ended anywhere, and that does not outlive its parent."""

import contextlib
import os
import signal
import sys
import threading
import time
import warnings
from typing import Any

# Unlike the standard library's, loky's workers do not run the user's script again.
import loky
from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess

# Workers are the parallelism; a numerical library's own threads would only fight them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def one_worker_executor() -> Any:
    # It is about the worker's own children, and ours has none.
    warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
    return loky.ProcessPoolExecutor(
        1, context=_Context(), initializer=_serve_parent, initargs=(os.getpid(),), env=_ONE_THREAD
    )


class _Worker(LokyProcess):  # type: ignore[misc]
    def kill(self) -> None:
        """loky calls this where it finds neither psutil nor pgrep, but its own only raises."""
        if sys.platform == "win32":
            self.terminate()
        elif self.is_alive():
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)


class _Context(LokyContext):  # type: ignore[misc]
    Process = _Worker


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    if sys.platform == "win32":  # There an orphan keeps its parent's number.
        import _winapi

        with contextlib.suppress(OSError):  # It has ended already.
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)
