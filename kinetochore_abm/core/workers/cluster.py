"""The pool on a Dask scheduler, whose workers need not share a file system with us."""

import collections
import concurrent.futures
import contextlib
import logging
import math
import time
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from kinetochore_abm._version import __version__
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, RunError, optional_import
from kinetochore_abm.core.workers.pool import WORKER_DIED, Failure, Pool, attempt

if TYPE_CHECKING:
    from distributed import Client

# A scheduler's address, or a client that is connected to it.
DaskScheduler: TypeAlias = "str | Client"

_log = logging.getLogger(__name__)
_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_COUNTS = 2


@attrs.frozen
class _Job:
    key: Any
    pickled: bytes
    alone: bool = False


class ClusterPool(Pool):
    """When a worker dies, Dask blames every task that it held, running or waiting.

    So a blamed task is tried once more with the cluster to itself, and only then has failed.
    `Client.get_executor` will not do: its future never ends if the result cannot be fetched.
    """

    def __init__(self, scheduler: DaskScheduler) -> None:
        super().__init__()
        self._owns_client = isinstance(scheduler, str)
        self._client = _connect(scheduler) if isinstance(scheduler, str) else _checked(scheduler)
        self._address = scheduler if self._owns_client else self._client.scheduler.address
        self._blamed: collections.deque[_Job] = collections.deque()
        self._threads: int | None = None
        self._counted = -math.inf

    @property
    def busy(self) -> bool:
        return super().busy or bool(self._blamed)

    @property
    def has_room(self) -> bool:
        if self._blamed or any(job.alone for job in self._running.values()):
            return False
        # Tasks beyond the threads hide the network's delay, and ask an adaptive cluster to grow.
        return len(self._running) + len(self._outcomes) < 2 * self._count_threads() + 4

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        import cloudpickle

        try:
            # As bytes, so that only a worker, and never the scheduler, runs a plugin's file.
            pickled = cloudpickle.dumps((function, task))
        except Exception as error:
            self._outcomes.append((key, Failure(f"it could not be passed to a worker: {error!r}")))
        else:
            self._start(_Job(key, pickled))

    def wait(self, seconds: float) -> bool:
        if self._blamed and not self._running:
            self._start(self._blamed.popleft())
        if super().wait(seconds):
            return True
        self._count_threads()
        return False

    def close(self) -> None:
        if not self._owns_client:
            for future in self._running:
                future.release()  # The scheduler drops a task that nobody wants.
            return
        # Dask logs a traceback if it is closed while it tries to reach a lost scheduler.
        logger = logging.getLogger("distributed.client")
        was_disabled = logger.disabled
        logger.disabled = was_disabled or self._client.status != "running"
        try:
            self._client.close()
        finally:
            logger.disabled = was_disabled

    def _start(self, job: _Job) -> None:
        with self._scheduler_needed(), warnings.catch_warnings():
            # Its advice, to load data on the workers, needs a shared file system.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(_run_pickled, job.pickled, __version__, pure=False)
        self._watch(future, job)

    def _settle(self, future: Any, job: _Job) -> None:
        import distributed

        try:
            outcome = future.result()
        except distributed.KilledWorker:
            if not job.alone:
                self._blamed.append(attrs.evolve(job, alone=True))
                return
            outcome = WORKER_DIED
        except (Exception, concurrent.futures.CancelledError) as error:
            self._counted = -math.inf
            self._count_threads()  # The task is not to blame if the scheduler has gone.
            outcome = Failure(f"the cluster could not run it: {error!r}")
        finally:
            future.release()
        self._outcomes.append((job.key, outcome))

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS:  # Batch jobs come and go.
            with self._scheduler_needed():
                threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                _log.warning("Waiting for workers to join the scheduler at %s.", self._address)
            self._threads, self._counted = threads, time.monotonic()
        return self._threads or 0

    @contextlib.contextmanager
    def _scheduler_needed(self) -> Iterator[None]:
        lost = RunError(f"The connection to the Dask scheduler at {self._address} was lost.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise lost from error
            raise


def _connect(address: str) -> Any:
    with optional_import(argument("scheduler"), "dask[distributed]"):
        import distributed
    hint = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
    if not address.strip():  # Dask would choose a cluster by itself.
        raise InputError(f"{argument('scheduler')}: the address is empty. {hint}")
    try:
        return distributed.Client(address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        reason = str(error).rstrip(".")
        raise InputError(f"No Dask scheduler answers at {address}: {reason}. {hint}") from None


def _checked(client: object) -> Any:
    with optional_import("A Dask client", "dask[distributed]"):
        import distributed
    if not isinstance(client, distributed.Client):
        raise InputError(
            f"Expected a Dask scheduler's address or a Client, not {type(client).__name__}. "
            "For a cluster, pass distributed.Client(cluster)."
        )
    if client.status in ("closing", "closed"):
        raise InputError("The Dask client is closed. Pass one that is connected.")
    if client.asynchronous or client.scheduler is None:
        raise InputError(
            "Pass a Dask client that is connected, and made without asynchronous=True."
        )
    return client


def _run_pickled(pickled: bytes, version: str) -> Any:
    import cloudpickle

    if version != __version__:
        return Failure(f"its worker has kinetochore-abm {__version__}, not {version}")

    def load_and_run(pickled: bytes) -> Any:
        function, task = cloudpickle.loads(pickled)
        return function(task)

    return attempt(load_and_run, pickled)
