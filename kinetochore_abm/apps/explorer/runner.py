"""From the latest setting to its results: the picture at once, the rest when the slider rests."""

import functools
import logging
import threading
from collections.abc import Callable
from typing import Any

import attrs

from kinetochore_abm.apps.explorer.latest_job import Job, LatestJob
from kinetochore_abm.apps.explorer.picture import Picture, take_picture
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.theory_curve import TheoryCurve, theory_curve
from kinetochore_abm.apps.explorer.whole_run import RunStatistics, statistics_of
from kinetochore_abm.core.errors import InputError, RunError

_log = logging.getLogger(__name__)
_GRACE_SECONDS = 0.15
_REST_SECONDS = 0.3
# Quicker work than this is not announced.
_NOTICEABLE_SECONDS = 0.5


@attrs.frozen(eq=False)
class Results:
    """The last good picture, and why the latest setting has none, if that is so.

    The curve and the statistics may still be those of an earlier picture.
    """

    picture: Picture | None = None
    curve: TheoryCurve | None = None
    statistics: RunStatistics | None = None
    has_own_curve: bool = False
    has_own_statistics: bool = False
    is_complete: bool = False
    problem: str = ""


class Runner:
    """Keeps `results` up to date in the background, and calls `notify` from there."""

    def __init__(self, notify: Callable[[], None]) -> None:
        self.results = Results()
        self._notify = notify
        self._lock = threading.Lock()
        # An analysis cannot be interrupted, so the next picture must not queue behind it.
        self._pictures, self._analyses = LatestJob(_GRACE_SECONDS), LatestJob()

    def request(self, setting: Setting, replica: int, span: float) -> None:
        self._analyses.submit(None)
        self._pictures.submit(functools.partial(self._draw, setting, replica, span))

    def adopt(self, results: Results) -> None:
        """Begin with another runner's results, and finish them if need be."""
        self.results = attrs.evolve(results, problem="")
        self._complete()

    def cancel(self) -> None:
        self._pictures.submit(None)
        self._analyses.submit(None)

    def activity(self) -> tuple[str, float | None] | None:
        """What takes a while just now, and the share of it that is done, where that is known."""
        if (job := self._pictures.running) and job.age > _NOTICEABLE_SECONDS:
            if job.share is None:
                return f"Preparing the engine, which compiles new plugins: {job.age:.0f} s", None
            return "Simulating", job.share
        if (job := self._analyses.running) and job.age > 2 * _NOTICEABLE_SECONDS:
            return "Running on for the statistics", job.share
        return None

    def _draw(self, setting: Setting, replica: int, span: float, job: Job) -> None:
        try:
            picture = take_picture(setting, replica, span, job.proceed)
        except Exception as error:  # A user's plugin may raise anything.
            if not job.stale.is_set():
                self._update(self.results.picture, problem=_message(error))
        else:
            with self._lock:
                self.results = Results(picture, self.results.curve, self.results.statistics)
            self._notify()
        if not job.stale.is_set():
            self._complete()

    def _complete(self) -> None:
        results = self.results
        if results.picture and not results.is_complete:
            self._analyses.submit(functools.partial(self._analyze, results.picture))

    def _analyze(self, picture: Picture, job: Job) -> None:
        if job.stale.wait(_REST_SECONDS):
            return
        try:
            curve = theory_curve(picture)
        except Exception as error:
            curve = TheoryCurve(_message(error))
        self._update(picture, curve=curve, has_own_curve=True)
        try:
            for statistics in statistics_of(picture.scenario, job.proceed):
                self._update(picture, statistics=statistics, has_own_statistics=True)
        except Exception as error:
            self._update(picture, statistics=None, problem=_message(error))
        self._update(picture, is_complete=True)

    def _update(self, picture: Picture | None, **changes: Any) -> None:
        """Add to the results, unless they have moved on to another picture."""
        with self._lock:
            if self.results.picture is picture:
                self.results = attrs.evolve(self.results, **changes)
        self._notify()


def _message(error: Exception) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    _log.error("The explorer could not run a setting.", exc_info=error)
    return f"{type(error).__name__}: {error}"
