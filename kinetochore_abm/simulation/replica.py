"""One replica of a scenario: built, advanced a block at a time, and rebuilt from a checkpoint."""

import contextlib
import gc
import sys
from collections.abc import Callable, Iterator
from time import monotonic

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.engine.engine import Engine
from kinetochore_abm.io.trajectory.blocks import Block, Checkpoint
from kinetochore_abm.model.samples import SampleBuffer
from kinetochore_abm.model.scheduler import Scheduler
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.scenario.draws import for_spindle, has_draws, has_own_laws
from kinetochore_abm.simulation.checkpoints import checkpoint_of, restore
from kinetochore_abm.simulation.event_schedule import schedule_events
from kinetochore_abm.simulation.new_spindle import new_spindle

Steer = Callable[[Scheduler], object]

# A block ends at whichever comes first. The first bounds memory, the second what a crash loses.
BLOCK_BYTES = 16_000_000
BLOCK_SECONDS = 4.0


def build_scheduler(scenario: Scenario | StrPath, replica: int = 0) -> Scheduler:
    """Build a scenario's spindle at time 0, with its events, to drive by hand.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its TOML file, or the name of a bundled one.
    replica : int
        The replica's number, which with the seed picks the random streams and the values of a
        spread, as in `simulate`.

    Returns
    -------
    Scheduler
        Its `spindle` is the model.

    Examples
    --------
    >>> scenario = kabm.load_scenario("minimal", {"run.engine": "agents"})
    >>> len(kabm.build_scheduler(scenario).spindle.kinetochores)
    2
    """
    return _scheduler(as_scenario(scenario).seeded(), replica, None)


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which otherwise takes a fifth of the time to load numba."""
    if was_enabled := gc.isenabled():  # Else another thread may be about to enable it again.
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@collector_paused()
def _scheduler(scenario: Scenario, replica: int, checkpoint: Checkpoint | None) -> Scheduler:
    shared, count = for_spindle(scenario, replica), scenario.spindle.chromosomes or 1
    own = [shared] * count
    if has_own_laws(scenario):
        own = [scenario.for_replica(replica, chromosome) for chromosome in range(count)]
    spindle = new_spindle(scenario, replica, shared, own)
    engine = Engine(scenario.run.engine, scenario.run.time_step)
    if checkpoint is not None:
        restore(spindle, checkpoint)
    scheduler = Scheduler(spindle, engine, scenario.sampling)
    schedule_events(scheduler, shared, own)
    engine.prepare(spindle)
    return scheduler


def record_replica(scenario: Scenario, replica: int, samples: SampleBuffer) -> None:
    """Fill the samples, without the records and checkpoints that would slow a short run by half."""
    scheduler = _scheduler(scenario, replica, None)
    scheduler._is_prepared = True  # No user's code has had the spindle in between.
    while not samples.full:
        scheduler.advance(scenario.run.duration, samples)


class Replica:
    """A running replica, started from time 0 or from a checkpoint."""

    def __init__(
        self,
        scenario: Scenario,
        index: int,
        checkpoint: Checkpoint | None = None,
        steer: Steer | None = None,
    ) -> None:
        self._index = index
        self._label = f"Replica {index}: " if scenario.run.replicas > 1 else ""
        self._sampling = scenario.sampling
        self._taken = checkpoint.samples_taken if checkpoint else 0
        if has_draws(scenario) and index == 0 and checkpoint is None:
            for other in range(1, scenario.run.replicas):  # Refuse a bad draw before any work.
                for chromosome in range(scenario.spindle.chromosomes or 1):
                    scenario.for_replica(other, chromosome)
        self._scheduler = _scheduler(scenario, index, checkpoint)
        if steer is not None:
            steer(self._scheduler)
            if self._scheduler.time != 0:
                raise InputError(
                    "`steer` must only schedule callbacks: `simulate` does the running."
                )

    def next_block(
        self, keep_going: Callable[[float], bool] = lambda time: True, most: int = sys.maxsize
    ) -> Block:
        """Advance by up to `most` samples. `keep_going` is told the time, and may end the block."""
        sampling, scheduler = self._sampling, self._scheduler
        end = sampling.snapped(sampling.duration)
        capacity = max(1, min(most, BLOCK_BYTES // sampling.bytes_per_sample))
        samples = SampleBuffer(sampling, self._taken, capacity)
        deadline = monotonic() + BLOCK_SECONDS
        at_end = False
        while not (samples.full and samples.next_time <= scheduler.time):
            # The last round, at the end itself, fires what is due then and takes that sample.
            at_end = scheduler.time >= end
            try:
                scheduler.advance(end, samples)
            except RunError as error:
                raise RunError(f"{self._label}{error}") from error
            if not keep_going(scheduler.time) or at_end or monotonic() > deadline:
                break
        self._taken += samples.filled
        rows = {name: array[: samples.filled] for name, array in samples.arrays.items()}
        checkpoint = checkpoint_of(scheduler.spindle, self._taken, finished=at_end)
        return Block(self._index, samples.first, rows, checkpoint)
