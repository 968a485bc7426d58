"""One replica of a scenario: built, advanced a block at a time, and rebuilt from a checkpoint."""

import contextlib
import gc
import sys
from collections.abc import Callable, Iterator
from time import monotonic

import numpy as np

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.engine.engine import Engine
from kinetochore_abm.io.trajectory.blocks import Block, Checkpoint
from kinetochore_abm.model import Chromosome, Kinetochore, Microtubule, Pole, Spindle
from kinetochore_abm.model.laws.variables import KINETOCHORE, MICROTUBULE, PAIR
from kinetochore_abm.model.samples import SampleBuffer
from kinetochore_abm.model.scheduler import Scheduler
from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.simulation.checkpoints import checkpoint_of, restore
from kinetochore_abm.simulation.event_schedule import schedule_events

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
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which otherwise takes a fifth of the time to load numba."""
    if was_enabled := gc.isenabled():  # Else another thread may be about to enable it again.
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def _scheduler(scenario: Scenario, replica: int, checkpoint: Checkpoint | None) -> Scheduler:
    scenario = scenario.for_replica(replica)
    spindle = _spindle(scenario, replica)
    engine = Engine(scenario.run.engine, scenario.run.time_step)
    if checkpoint is not None:
        restore(spindle, checkpoint)
    scheduler = Scheduler(spindle, engine, scenario.sampling)
    schedule_events(scheduler, scenario)
    engine.prepare(spindle)
    return scheduler


def _spindle(scenario: Scenario, replica: int) -> Spindle:
    kinetochores = [_kinetochore(scenario, replica, side) for side in range(scenario.spindle.sides)]
    interval = scenario.spindle.noise_interval or NOISE_INTERVAL
    chromosome = Chromosome(kinetochores=kinetochores, _noise_interval=interval)
    chromosome._control.start()
    spindle = Spindle(
        chromosomes=[chromosome],
        poles=[Pole(), Pole()],
        pole_distance=scenario.spindle.pole_distance,
        laws=scenario.laws(),
        motion=scenario.kinetochore,
    )
    if spindle.laws.has_variables:
        _start_variables(spindle, scenario, replica)
    return spindle


def _kinetochore(scenario: Scenario, replica: int, side: int) -> Kinetochore:
    initial, count = scenario.initial, scenario.spindle.microtubules
    growing = int(initial.growing_fraction * count + 0.5)
    streams = np.random.SeedSequence(scenario.run.seed, spawn_key=(replica, side))
    keys = streams.generate_state(2 * count, np.uint64).reshape(count, 2).tolist()
    microtubules = []
    for index, (switch_key, bond_key) in enumerate(keys):
        tip = Microtubule(position=initial.position(side) + initial.extension)
        tip.growing, tip.linker.attached = index < growing, True
        tip.clock.start(switch_key)
        tip.linker.clock.start(bond_key)
        microtubules.append(tip)
    return Kinetochore(position=initial.position(side), microtubules=microtubules)


def _start_variables(spindle: Spindle, scenario: Scenario, replica: int) -> None:
    """With random streams of their own, so that the tips' events stay as they are without them."""
    laws = spindle.laws
    for side, kinetochore in enumerate(spindle.kinetochores):
        streams = np.random.SeedSequence(scenario.run.seed, spawn_key=(replica, side, 1))
        count = 2 + len(kinetochore.microtubules)
        shared, own, *keys = streams.generate_state(count, np.uint64).tolist()
        if side == 0:
            spindle.variables.start(laws, PAIR, side, shared)
        kinetochore.variables.start(laws, KINETOCHORE, side, own)
        for tip, key in zip(kinetochore.microtubules, keys, strict=True):
            if laws.variable_count(MICROTUBULE):
                tip.variables.start(laws, MICROTUBULE, side, key)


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
        if scenario.spread and index == 0 and checkpoint is None:
            for other in range(scenario.run.replicas):  # Refuse a bad draw before any work.
                scenario.for_replica(other)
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
