"""Pools on this machine."""

import concurrent.futures
import contextlib
import os
import signal
from collections.abc import Callable, Iterator
from typing import Any

from kinetochore_abm.core.workers.pool import WORKER_DIED, Failure, Pool, attempt


class ThisProcess(Pool):
    """Runs a task when its result is asked for."""

    def __init__(self) -> None:
        self._tasks: list[tuple[Any, Callable[[Any], Any], Any]] = []

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    @property
    def has_room(self) -> bool:
        return not self.busy

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        self._tasks.append((key, function, task))

    def wait(self, seconds: float) -> bool:
        return self.busy

    def _collect(self) -> tuple[Any, Any]:
        key, function, task = self._tasks.pop(0)
        return key, attempt(function, task)

    def close(self) -> None:
        self._tasks.clear()


class ProcessPool(Pool):
    """One executor for each worker, since a death breaks every task that its executor holds."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._idle: list[Any] = []
        self._running: dict[Any, tuple[Any, Any]] = {}

    @property
    def busy(self) -> bool:
        return bool(self._running)

    @property
    def has_room(self) -> bool:
        return len(self._running) < self._workers

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        # loky is slow to import.
        from kinetochore_abm.core.workers.executors import one_worker_executor

        while self._idle:
            executor = self._idle.pop()
            with contextlib.suppress(concurrent.futures.BrokenExecutor):  # It died while idle.
                self._running[executor.submit(attempt, function, task)] = (key, executor)
                return
        executor = one_worker_executor()
        with _ctrl_c_held():
            self._running[executor.submit(attempt, function, task)] = (key, executor)

    def wait(self, seconds: float) -> bool:
        return bool(concurrent.futures.wait(self._running, seconds, "FIRST_COMPLETED").done)

    def _collect(self) -> tuple[Any, Any]:
        from loky.process_executor import TerminatedWorkerError

        future = next(future for future in self._running if future.done())
        key, executor = self._running.pop(future)
        if (error := future.exception()) is None:
            self._idle.append(executor)
            return key, future.result()
        executor.shutdown(kill_workers=True)
        if isinstance(error, TerminatedWorkerError):
            return key, WORKER_DIED
        # loky's own error says only that something failed; its cause ends with what did.
        cause = str(error.__cause__ or repr(error)).strip('"\n').rpartition("\n")[2]
        return key, Failure(f"it could not be passed to or from a worker: {cause}")

    def close(self) -> None:
        for executor in (*self._idle, *(executor for _, executor in self._running.values())):
            executor.shutdown(kill_workers=True)


@contextlib.contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process started in here inherits the hold, so Ctrl-C cannot break into its imports."""
    if os.name != "posix":
        yield
        return
    from multiprocessing import resource_tracker

    from loky.backend import resource_tracker as loky_tracker

    # Starting either of these would lift the hold.
    resource_tracker.ensure_running()
    loky_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
