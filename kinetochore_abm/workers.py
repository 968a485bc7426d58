"""Running tasks here, in local processes or on a Dask cluster, behind one interface.

A task that raises, or whose worker dies, gives a `Failure` and leaves the others alone.
"""

import abc
import concurrent.futures
import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs

from kinetochore_abm._version import __version__
from kinetochore_abm.errors import InputError, RunError

_CONNECT_SECONDS = 10
# Workers are the parallelism; a numerical library's own threads would only fight them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@attrs.frozen
class Failure:
    """Why a task gave no result. `error` is what it raised, if that was one of our errors."""

    message: str
    error: InputError | RunError | None = None


class Pool(abc.ABC):
    """Takes a task when it `has_room`, so that memory does not grow with the number of tasks."""

    def __init__(self) -> None:
        self._keys: dict[Any, Any] = {}

    @property
    def busy(self) -> bool:
        return bool(self._keys)

    @property
    @abc.abstractmethod
    def has_room(self) -> bool: ...

    @abc.abstractmethod
    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        """Start `function(task)`."""

    @abc.abstractmethod
    def next_done(self) -> tuple[Any, Any]:
        """Wait for a task, and return its key with its result or `Failure`."""

    def run(
        self, function: Callable[[Any], Any], tasks: Iterable[Any]
    ) -> Iterator[tuple[int, Any]]:
        """Yield each task's index with its result or `Failure`, as they finish."""
        for index, task in enumerate(tasks):
            while not self.has_room:
                yield self.next_done()
            self.submit(index, function, task)
        while self.busy:
            yield self.next_done()


@contextlib.contextmanager
def open_pool(
    workers: int = 1, scheduler: str | None = None, isolated: bool = False
) -> Iterator[Pool]:
    """A pool on the Dask scheduler at this address, or else of `workers` local processes.

    One worker is this process itself, unless tasks must be `isolated` because they might crash it.
    """
    if workers < 1:
        raise InputError(f"workers: found {workers}. Write 1 or more.")
    if scheduler is not None and workers > 1:
        raise InputError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    if scheduler is not None:
        with _connect(scheduler) as client:
            yield _DaskPool(client)
    elif workers > 1 or isolated:
        with contextlib.closing(_ProcessPool(workers)) as pool:
            yield pool
    else:
        yield _ThisProcess()


def _attempt(function: Callable[[Any], Any], task: Any, version: str = __version__) -> Any:
    from kinetochore_abm import _version

    if version != _version.__version__:
        return Failure(f"the worker has kinetochore-abm {_version.__version__}, not {version}")
    try:
        return function(task)
    except (InputError, RunError) as error:
        return Failure(str(error), error)
    except Exception as error:
        return Failure(repr(error))


class _ThisProcess(Pool):
    @property
    def has_room(self) -> bool:
        return not self.busy

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        self._keys[key] = (function, task)

    def next_done(self) -> tuple[Any, Any]:
        key, (function, task) = self._keys.popitem()
        return key, _attempt(function, task)


class _ProcessPool(Pool):
    """One executor for each worker, since a death breaks every task that its executor holds."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self._workers = workers
        self._idle: list[Any] = []

    @property
    def has_room(self) -> bool:
        return len(self._keys) < self._workers

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        # Unlike the standard library's, loky's workers do not run the user's script again.
        import loky

        while self._idle:
            executor = self._idle.pop()
            with contextlib.suppress(concurrent.futures.BrokenExecutor):  # It died while idle.
                self._keys[executor.submit(_attempt, function, task)] = (key, executor)
                return
        executor = loky.ProcessPoolExecutor(
            1, initializer=_serve_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        self._keys[executor.submit(_attempt, function, task)] = (key, executor)

    def next_done(self) -> tuple[Any, Any]:
        done, _ = concurrent.futures.wait(self._keys, return_when="FIRST_COMPLETED")
        future = done.pop()
        key, executor = self._keys.pop(future)
        if (error := future.exception()) is None:
            self._idle.append(executor)
            return key, future.result()
        executor.shutdown(kill_workers=True)
        if type(error).__name__ == "TerminatedWorkerError":
            return key, Failure("its worker process died (killed, crashed or out of memory)")
        return key, Failure(f"it could not be passed to a worker: {error!r}")

    def close(self) -> None:
        for executor in (*self._idle, *(executor for _, executor in self._keys.values())):
            executor.shutdown(kill_workers=True)


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install it: pip install "dask[distributed]"'
        ) from None
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None


class _DaskPool(Pool):
    def __init__(self, client: Any) -> None:
        super().__init__()
        self._client = client
        self._threads, self._counted = 0, -float("inf")

    @property
    def has_room(self) -> bool:
        if time.monotonic() - self._counted > 2:  # Batch jobs come and go.
            self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return len(self._keys) < 2 * self._threads + 8

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        import cloudpickle

        # As bytes, so that only a worker, and never the scheduler, runs a plugin's file.
        pickled = cloudpickle.dumps((function, task))
        future = self._client.submit(_attempt, _unpickle_and_call, pickled, __version__, pure=False)
        self._keys[future] = key

    def next_done(self) -> tuple[Any, Any]:
        import distributed

        with self._client.as_current():
            future = next(distributed.as_completed(list(self._keys), loop=self._client.loop))
        key = self._keys.pop(future)
        try:
            return key, future.result()
        except distributed.KilledWorker:
            return key, Failure("its worker process died (killed, crashed or out of memory)")
        except (Exception, concurrent.futures.CancelledError) as error:
            return key, Failure(f"the cluster lost it: {error!r}")


def _unpickle_and_call(pickled: bytes) -> Any:
    import cloudpickle

    function, task = cloudpickle.loads(pickled)
    return function(task)
