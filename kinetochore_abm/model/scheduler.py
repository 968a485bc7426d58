"""The clock: advances the spindle to the next scheduled time and runs what is due."""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple, Protocol

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.units import seconds
from kinetochore_abm.model import Spindle
from kinetochore_abm.model.samples import SampleBuffer, Sampling

Callback = Callable[[Spindle], object]


class _Call(NamedTuple):
    time: float
    order: int
    callback: Callback
    is_event: bool = False  # A scenario's event changes nothing but parameters.


class Engine(Protocol):
    """How a spindle gets from one scheduled time to the next."""

    def prepare(self, spindle: Spindle) -> None:
        """Get ready for the spindle's objects and laws, or refuse them."""

    def follow_parameters(self, spindle: Spindle) -> None:
        """The part of `prepare` that a new value of a parameter needs."""

    def advance(self, spindle: Spindle, until: float, samples: SampleBuffer) -> None:
        """Go toward `until`, and take the samples that fall before it.

        Returns early when a sample is due and there is no room for it, and now and then so that
        the caller stays responsive. Where it returns never changes the path. Called at `until`
        itself, it takes the sample that is due then.
        """


class Scheduler:
    """The clock of a run: it advances a spindle, and calls back at set times.

    Make one with `build_scheduler`. Callbacks that are due at the same time run in the order
    in which they were scheduled, and before that time's sample is taken.

    Parameters
    ----------
    spindle : Spindle
        The state to advance.
    engine : Engine
        The method that advances it.
    sampling : Sampling
        The times of the samples, at which steps end.

    Examples
    --------
    >>> scheduler = kabm.build_scheduler(kabm.load_scenario("minimal", {"run.engine": "agents"}))
    >>> scheduler.every("20 ms", lambda spindle: print(spindle.time))
    >>> scheduler.run_until("50 ms")
    0.02
    0.04
    """

    def __init__(self, spindle: Spindle, engine: Engine, sampling: Sampling) -> None:
        self.spindle = spindle
        self.engine = engine
        self._sampling = sampling
        self._queue: list[_Call] = []
        self._order = itertools.count()
        self._is_prepared = False  # A user's code may have changed the spindle's objects.

    @property
    def time(self) -> float:
        """The spindle's time, in seconds."""
        return self.spindle.time

    def at(self, time: str | float, callback: Callback) -> None:
        """Schedule one call.

        Parameters
        ----------
        time : str or float
            A time: a text with a unit, or a number of seconds.
        callback : callable
            Called with the `Spindle`, which it may read and change.
        """
        heapq.heappush(self._queue, _Call(self._not_past(time), next(self._order), callback))

    def _event_at(self, time: float, callback: Callback) -> None:
        call = _Call(self._sampling.snapped(time), next(self._order), callback, is_event=True)
        heapq.heappush(self._queue, call)

    def every(
        self, interval: str | float, callback: Callback, start: str | float | None = None
    ) -> None:
        """Schedule a call at regular times.

        Parameters
        ----------
        interval : str or float
            A time: a text with a unit, or a number of seconds.
        callback : callable
            Called with the `Spindle`, which it may read and change.
        start : str or float, optional
            The time of the first call, by default one interval from now.
        """
        period = seconds(interval)
        if period <= 0:
            raise InputError(f"every({interval!r}): the interval must be above 0 s.")
        first = self.time + period if start is None else seconds(start)
        times = (self._sampling.snapped(first + n * period) for n in itertools.count(1))
        order = next(self._order)

        def repeat(spindle: Spindle) -> None:
            heapq.heappush(self._queue, _Call(next(times), order, repeat))
            callback(spindle)

        heapq.heappush(self._queue, _Call(self._not_past(first), order, repeat))

    def run_until(self, time: str | float) -> None:
        """Advance to a time, and run the callbacks that are due up to and at it. Nothing is
        recorded.

        Parameters
        ----------
        time : str or float
            A time: a text with a unit, or a number of seconds.
        """
        end, self._is_prepared = self._not_past(time), False
        interval = self._sampling.interval
        # Steps end on sample times, so sampling into scratch space keeps the recorded run's path.
        sides = len(self.spindle.chromosomes[0].kinetochores)
        chromosomes = self._sampling.chromosomes
        sampling = Sampling(interval, end + interval, (0,) * sides, False, {}, chromosomes)
        capacity = 10_000 // (chromosomes or 1) + 1
        while self.time < end:
            first = int(self.time / interval)
            if first * interval < self.time:
                first += 1
            self.advance(end, SampleBuffer(sampling, first, capacity))
        self._run_due()

    def advance(self, end: float, samples: SampleBuffer) -> None:
        """Go one stretch of the way to `end`, so that the caller can record, report and stop.

        Parameters
        ----------
        end : float
            The time not to pass, in s.
        samples : SampleBuffer
            Where to record the samples on the way.
        """
        self._run_due()
        if self._is_prepared:
            self.engine.follow_parameters(self.spindle)
        else:
            self._require_shape(samples.sampling)
            self.engine.prepare(self.spindle)
            self._is_prepared = True
        until = min(end, self._queue[0].time) if self._queue else end
        try:
            self.engine.advance(self.spindle, until, samples)
        except RunError as error:
            raise RunError(f"The run stopped at t = {self.time:.6g} s: {error}") from error

    def _run_due(self) -> None:
        now = self.time
        while self._queue and self._queue[0].time <= now:
            call = heapq.heappop(self._queue)
            call.callback(self.spindle)
            self._is_prepared &= call.is_event
            if not call.is_event and self.time != now:
                raise InputError(
                    f"A callback at {now:g} s moved the spindle's time to {self.time:g} s. Leave "
                    "`time` and `step` to the scheduler."
                )

    def _require_shape(self, sampling: Sampling) -> None:
        """The kernel checks no index, so samples of another shape would be silently wrong."""
        chromosomes = self.spindle.chromosomes
        if (len(chromosomes), len(self.spindle.poles)) != (sampling.chromosomes or 1, 2):
            raise InputError("A callback must not add or remove a chromosome or a pole.")
        for chromosome in chromosomes:
            if len(chromosome.kinetochores) != sampling.sides:
                raise InputError("A callback must not add or remove a kinetochore.")
            if not (sampling.record_tips or any(sampling.fibres + sampling.wrong_fibres)):
                continue
            kinds = {"microtubules": sampling.fibres, "wrong_microtubules": sampling.wrong_fibres}
            for kind, wanted in kinds.items():
                counts = [len(getattr(x, kind)) for x in chromosome.kinetochores]
                if counts != list(wanted):
                    raise InputError(
                        f"A recorded run must keep its {list(wanted)} {kind}, and at "
                        f"{self.time:g} s it has {counts}. To cut a fibre, set its "
                        "linker.attached = False."
                    )

    def _not_past(self, time: str | float) -> float:
        moment = self._sampling.snapped(seconds(time))
        if moment < self.time:
            raise InputError(f"{time!r} is in the past: the spindle is at {self.time:g} s.")
        return moment
