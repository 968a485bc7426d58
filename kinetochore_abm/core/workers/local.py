"""The pool of worker processes on this machine."""

import concurrent.futures
import contextlib
import multiprocessing.resource_tracker
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

# Unlike the standard library's, loky's workers do not run the user's script again.
import loky
import psutil

from kinetochore_abm.core.workers.pool import WORKER_DIED, Failure, Pool, attempt

# Workers are the parallelism; a numerical library's own threads would only fight them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ProcessPool(Pool):
    """One executor for each worker, since a death breaks every task that its executor holds."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._workers = workers
        self._idle: list[Any] = []

    @property
    def has_room(self) -> bool:
        return len(self._running) + len(self._outcomes) < self._workers

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        while self._idle:
            executor = self._idle.pop()
            with contextlib.suppress(concurrent.futures.BrokenExecutor):  # It died while idle.
                self._watch(executor.submit(attempt, function, task), (key, executor))
                return
        executor = loky.ProcessPoolExecutor(
            1, initializer=_serve_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        with _ctrl_c_held():
            self._watch(executor.submit(attempt, function, task), (key, executor))

    def _settle(self, future: Any, job: Any) -> None:
        key, executor = job
        if (error := future.exception()) is None:
            self._idle.append(executor)
            self._outcomes.append((key, future.result()))
        else:
            executor.shutdown(kill_workers=True)
            self._outcomes.append((key, _failure(error)))

    def close(self) -> None:
        for executor in (*self._idle, *(executor for _, executor in self._running.values())):
            executor.shutdown(kill_workers=True)


def _failure(error: BaseException) -> Failure:
    if error.__cause__ is None and isinstance(error, loky.BrokenProcessPool):
        return WORKER_DIED
    # loky's own error says only that something failed; its cause ends with what did.
    cause = str(error.__cause__ or repr(error)).strip('"\n').rpartition("\n")[2]
    return Failure(f"it could not be passed to or from a worker: {cause}")


@contextlib.contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process started in here inherits the hold, so Ctrl-C cannot break into its imports."""
    if os.name != "posix":
        yield
        return
    multiprocessing.resource_tracker.ensure_running()  # Starting it would lift the hold.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
