"""From the latest setting to its results: the picture at once, the rest when the slider rests."""

import functools
import logging
import math
import threading
from collections.abc import Callable
from typing import Any

import attrs

from kinetochore_abm.apps.explorer.latest_job import Job, LatestJob
from kinetochore_abm.apps.explorer.picture import Picture, View, take_picture
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.theory_curve import TheoryCurve, theory_curve
from kinetochore_abm.apps.explorer.whole_run import RunStatistics, statistics_of
from kinetochore_abm.core.errors import InputError, RunError

_log = logging.getLogger(__name__)
_GRACE_SECONDS = 0.15
_REST_SECONDS = 0.3
_LONGEST_WAIT = 5.0  # s
# Quicker work than this is not announced.
_NOTICEABLE_SECONDS = 0.5


@attrs.frozen(eq=False)
class Results:
    """The last good picture, and why the latest setting has none, if that is so.

    The curve and the statistics may still be those of an earlier picture. `has_failed` says that
    this picture's own run fails later on, and that there is no better one.
    """

    picture: Picture | None = None
    curve: TheoryCurve | None = None
    statistics: RunStatistics | None = None
    has_own_curve: bool = False
    has_own_statistics: bool = False
    is_complete: bool = False
    problem: str = ""
    has_failed: bool = False

    @property
    def clamp_force(self) -> float:
        """In pN, or NaN unless the picture is of a clamp whose force is known by now."""
        if self.statistics and self.has_own_statistics:
            return self.statistics.clamp_force
        return math.nan


class Runner:
    """Keeps `results` up to date in the background, and calls `notify` from there."""

    def __init__(self, notify: Callable[[], None]) -> None:
        self.results = self._complete_results = Results()
        self._notify = notify
        self._lock = threading.Lock()
        # An analysis cannot be interrupted, so the next picture must not queue behind it.
        self._pictures, self._analyses = LatestJob(_GRACE_SECONDS), LatestJob()

    def request(self, setting: Setting, view: View) -> None:
        self._analyses.submit(None)
        self._pictures.submit(functools.partial(self._draw, setting, view))

    def adopt(self, results: Results) -> None:
        """Begin with another runner's results, and finish them if need be."""
        self.results = attrs.evolve(results, problem="")
        self._complete()

    def cancel(self) -> None:
        self._pictures.submit(None)
        self._analyses.submit(None)

    def wait(self) -> None:
        """Python may abort if it exits while a thread is within a library's compiled code."""
        self._pictures.wait(_LONGEST_WAIT / 5)  # It may be compiling.
        self._analyses.wait(_LONGEST_WAIT)

    def activity(self) -> tuple[str, float | None] | None:
        """What takes a while just now, and the share of it that is done, where that is known."""
        if (job := self._pictures.running) and job.age > _NOTICEABLE_SECONDS:
            if job.share is None:
                return f"Compiling the plugins: {job.age:.0f} s", None
            return "Simulating", job.share
        if (job := self._analyses.running) and job.age > 2 * _NOTICEABLE_SECONDS:
            return "Running on for statistics", job.share
        return None

    def _draw(self, setting: Setting, view: View, job: Job) -> None:
        last = self.results.picture
        try:
            if last and last.setting is setting and last.view._replace(pair=view.pair) == view:
                picture = attrs.evolve(last, view=view)
            else:
                picture = take_picture(setting, view, job.proceed)
        except Exception as error:  # A user's plugin may raise anything.
            if not job.stale.is_set():
                self._update(last, problem=_message(error))
        else:
            with self._lock:
                curve, statistics = self.results.curve, self.results.statistics
                is_known = self._known_statistics(picture) is not None
                self.results = Results(picture, curve, statistics, has_own_statistics=is_known)
            self._notify()
        if not job.stale.is_set():
            self._complete()

    def _known_statistics(self, picture: Picture) -> RunStatistics | None:
        """They are of the whole run, so another view of it needs no new ones."""
        known = self._complete_results
        is_same_run = known.picture and known.picture.setting is picture.setting
        return known.statistics if is_same_run else None

    def _complete(self) -> None:
        results = self.results
        if results.picture and not results.is_complete:
            self._analyses.submit(functools.partial(self._analyze, results.picture))

    def _analyze(self, picture: Picture, job: Job) -> None:
        known = self._known_statistics(picture)
        if not known and job.stale.wait(_REST_SECONDS):
            return
        try:
            for found in [known] if known else statistics_of(picture.scenario, job.proceed):
                self._update(
                    picture,
                    statistics=found,
                    curve=_curve(picture, found),
                    has_own_statistics=True,
                    has_own_curve=True,
                )
        except Exception as error:
            self._go_back(picture, _message(error))
        else:
            self._update(picture, is_complete=True)

    def _go_back(self, picture: Picture, problem: str) -> None:
        """A run that fails after the time that is drawn is no good picture either."""
        with self._lock:
            if self.results.picture is picture:
                failed = Results(picture, is_complete=True, has_failed=True)
                good = self._complete_results if self._complete_results.picture else failed
                self.results = attrs.evolve(good, problem=problem)
        self._notify()

    def _update(self, picture: Picture | None, **changes: Any) -> None:
        """Add to the results, unless they have moved on to another picture."""
        with self._lock:
            if self.results.picture is picture:
                self.results = attrs.evolve(self.results, **changes)
                if changes.get("is_complete"):
                    self._complete_results = self.results
        self._notify()


def _curve(picture: Picture, statistics: RunStatistics) -> TheoryCurve:
    try:
        return theory_curve(picture, statistics)
    except Exception as error:  # It must not cost the run its statistics.
        return TheoryCurve(_message(error))


def _message(error: Exception) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    _log.error("The explorer could not run a setting.", exc_info=error)
    return f"{type(error).__name__}: {error}"
