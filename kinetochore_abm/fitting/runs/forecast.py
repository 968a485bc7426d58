"""A fit's progress as a share of its time, from the pace of each kind of work so far."""

import collections
import time
from collections.abc import Mapping
from typing import NamedTuple

from kinetochore_abm.simulation.progress import Progress

# The first runs also start the workers and load the engine, so they tell nothing of the pace.
_STARTING_RUNS = 10


class Step(NamedTuple):
    """A kind of work. Until one is timed, it is taken to cost so many runs, and seconds besides."""

    name: str
    runs: float = 0.0
    seconds: float = 0.0


RUN = Step("a run of the model")


class Forecast:
    """`planned` counts the steps of each kind, which so many `workers` share."""

    def __init__(self, planned: Mapping[Step, int], workers: int, report: Progress | None) -> None:
        self._left = collections.Counter(planned)
        self._workers, self._report = workers, report
        self._timed: collections.Counter[Step] = collections.Counter()
        self._spent: dict[Step, float] = collections.defaultdict(float)
        self._starting, self._share = _STARTING_RUNS, 0.0
        self._began = self._last = time.monotonic()

    def skip(self, step: Step, count: int) -> None:
        """These were done before, as when a fit resumes."""
        self._left[step] -= count

    def did(self, step: Step) -> None:
        """One more is done, in the time since the last."""
        now = time.monotonic()
        self._left[step] -= 1
        if step == RUN and self._starting:
            self._starting -= 1
        else:
            self._timed[step] += 1
            self._spent[step] += now - self._last
        self._last = now
        if self._report and not (self._starting and self._left[RUN] > 0):
            left = sum(count * self._pace(kind) for kind, count in (+self._left).items())
            elapsed = now - self._began
            self._share = max(self._share, elapsed / (elapsed + left) if left else 1.0)
            self._report(self._share)

    def finish(self) -> None:
        if self._report:
            self._report(1.0)

    def _pace(self, step: Step) -> float:
        """In seconds. Workers finish in bursts, so a few steps are too few to go by."""
        if self._timed[step] >= 2 * self._workers:
            return self._spent[step] / self._timed[step]
        if step == RUN:
            return (self._last - self._began) / (_STARTING_RUNS + self._timed[RUN])
        return step.runs * self._pace(RUN) + step.seconds / self._workers
