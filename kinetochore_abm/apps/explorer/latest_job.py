"""Work in the background, of which only the latest request matters."""

import contextlib
import threading
from collections.abc import Callable
from time import monotonic


class Superseded(BaseException):
    """Ends a job whose result nobody wants. No handler of a plugin's errors may catch it."""


class Job:
    """What a running job and the page know of each other."""

    def __init__(self, grace: float) -> None:
        self.stale = threading.Event()
        self.share: float | None = None  # of the work that is done, once it has begun
        self._started, self._grace = monotonic(), grace

    @property
    def age(self) -> float:
        return monotonic() - self._started

    def proceed(self, share: float) -> None:
        """Note the progress, and give up if the job is stale and past its grace."""
        self.share = share
        if self.stale.is_set() and self.age >= self._grace:
            raise Superseded


class LatestJob:
    """Runs one job at a time. A new one replaces the one that waits, and ends the one that runs.

    A stale job may go on until it is `grace` seconds old. Without that, a slider that keeps
    moving would show nothing.
    """

    def __init__(self, grace: float = 0.0) -> None:
        self.running: Job | None = None
        self._grace = grace
        self._waiting: Callable[[Job], None] | None = None
        self._is_idle = threading.Event()
        self._is_idle.set()
        self._lock = threading.Lock()

    def submit(self, work: Callable[[Job], None] | None) -> None:
        """Do this work next. None only drops what there is."""
        with self._lock:
            self._waiting = work
            if self.running:
                self.running.stale.set()
            if work and self._is_idle.is_set():
                self._is_idle.clear()
                # A daemon, since Ctrl-C must not wait for the compiler.
                threading.Thread(target=self._work_through, daemon=True).start()

    def wait(self, seconds: float) -> None:
        """Until no job is left, or for so long."""
        self._is_idle.wait(seconds)

    def _work_through(self) -> None:
        while True:
            with self._lock:
                work, self._waiting = self._waiting, None
                if work is None:
                    self.running = None
                    self._is_idle.set()
                    return
                self.running = job = Job(self._grace)
            with contextlib.suppress(Superseded):
                work(job)
