"""What every pool offers, and how a task's error becomes a result."""

import abc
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


class Pool(abc.ABC):
    """Takes a task when it `has_room`, so that memory does not grow with the number of tasks."""

    @property
    @abc.abstractmethod
    def busy(self) -> bool:
        """Whether any task's result is still to be collected."""

    @property
    @abc.abstractmethod
    def has_room(self) -> bool: ...

    @abc.abstractmethod
    def submit(self, key: Any, function: Callable[[Any], Any], task: Any) -> None:
        """Start `function(task)`."""

    @abc.abstractmethod
    def wait(self, seconds: float) -> bool:
        """Wait at most this long for a task to finish, and say whether one has."""

    @abc.abstractmethod
    def _collect(self) -> tuple[Any, Any]:
        """The key and the outcome of the task that `wait` found finished."""

    @abc.abstractmethod
    def close(self) -> None:
        """Abandon the tasks that are left."""

    def next_done(self) -> tuple[Any, Any]:
        """Wait for a task, and return its key with its result or `Failure`."""
        if not self.busy:
            raise RuntimeError("The pool has no task to wait for.")
        while not self.wait(1.0):
            pass
        return self._collect()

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


def attempt(function: Callable[[Any], Any], task: Any) -> Any:
    try:
        return function(task)
    except (InputError, RunError) as error:
        return Failure(str(error), error)
    except (Exception, SystemExit) as error:
        return Failure(repr(error))
