"""The pool that the others build on, and how a task's error becomes a result."""

import collections
import queue
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError, RunError


@attrs.frozen
class Failure:
    """Why a task gave no result. `error` is what it raised, if that was one of our errors."""

    message: str
    error: InputError | RunError | None = None


WORKER_DIED = Failure("its worker process died (killed, crashed or out of memory)")


class Pool:
    """Takes a task when it `has_room`, so that memory does not grow with the number of tasks.

    This one runs each task in this process. The others `_watch` an executor's futures.
    """

    def __init__(self) -> None:
        self._running: dict[Any, Any] = {}  # Each future's job.
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outcomes: collections.deque[tuple[Any, Any]] = collections.deque()

    @property
    def busy(self) -> bool:
        """Whether any task's result is still to be collected."""
        return bool(self._running or self._outcomes)

    @property
    def has_room(self) -> bool:
        return not self.busy

    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        """Start `function(task)`."""
        self._outcomes.append((key, attempt(function, task)))

    def wait(self, seconds: float) -> bool:
        """Wait at most this long for a task to finish, and say whether one has."""
        if not self._outcomes:
            try:
                future = self._finished.get(timeout=seconds)
            except queue.Empty:
                return False
            self._settle(future, self._running.pop(future))
        return bool(self._outcomes)

    def next_done(self) -> tuple[Any, Any]:
        """Wait for a task, and return its key with its result or `Failure`."""
        if not self.busy:
            raise RuntimeError("The pool has no task to wait for.")
        while not self.wait(1.0):
            pass
        return self._outcomes.popleft()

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

    def close(self) -> None:
        """Abandon the tasks that are left."""

    def _watch(self, future: Any, job: Any) -> None:
        self._running[future] = job
        future.add_done_callback(self._finished.put)

    def _settle(self, future: Any, job: Any) -> None:
        """Add a finished future's key and outcome to `_outcomes`."""
        raise NotImplementedError


def attempt(function: Callable[[Any], Any], task: Any) -> Any:
    try:
        return function(task)
    except (InputError, RunError) as error:
        return Failure(str(error), error)
    except (Exception, SystemExit) as error:
        return Failure(repr(error))
