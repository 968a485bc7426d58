"""One replica of a scenario: built, advanced a block at a time, and rebuilt from a checkpoint."""

import contextlib
import gc
import sys
from collections.abc import Callable, Iterator
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.engine.methods import new_engine
from kinetochore_abm.io.trajectory.blocks import Block, Checkpoint
from kinetochore_abm.model import Kinetochore, Linker, Microtubule, Spindle
from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.samples import SampleBuffer
from kinetochore_abm.model.scheduler import Scheduler
from kinetochore_abm.model.state import read_tips, read_variables, write_tips, write_variables
from kinetochore_abm.model.variable_values import NO_VARIABLES, NOISE_INTERVAL, Variables
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.simulation.event_schedule import schedule_events

Steer = Callable[[Scheduler], object]

# A block ends at whichever comes first. The first bounds memory, the second what a crash loses.
BLOCK_BYTES = 16_000_000
BLOCK_SECONDS = 4.0
_KINETOCHORE_STATE = ("position", "velocity", "total_tension")
_FORMER_NAMES = {"recent_miss": "recent_error"}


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
    engine = new_engine(scenario.run.engine, spindle.laws, scenario.run.time_step)
    if checkpoint is not None:
        _restore(spindle, engine.memory, checkpoint)
    scheduler = Scheduler(spindle, engine, scenario.sampling)
    schedule_events(scheduler, scenario)
    engine.prepare(spindle)
    return scheduler


def _restore(spindle: Spindle, memory: NDArray[Any], checkpoint: Checkpoint) -> None:
    """What an earlier release did not save stays as it is at the start of a run."""
    spindle.time = checkpoint.time
    for name in checkpoint.engine_memory.dtype.names or ():
        memory[_FORMER_NAMES.get(name, name)] = checkpoint.engine_memory[name]
    for side, kinetochore in enumerate(spindle.kinetochores):
        for name, value in zip(
            _KINETOCHORE_STATE, checkpoint.kinetochores[side].tolist(), strict=False
        ):
            setattr(kinetochore, name, value)
        write_tips(kinetochore, checkpoint.tips[side])
    write_variables(spindle, checkpoint.variables)


def _spindle(scenario: Scenario, replica: int) -> Spindle:
    initial, count = scenario.initial, scenario.spindle.microtubules
    growing = int(initial.growing_fraction * count + 0.5)
    kinetochores = []
    for side in range(scenario.spindle.sides):
        streams = np.random.SeedSequence(scenario.run.seed, spawn_key=(replica, side))
        keys = streams.generate_state(2 * count, np.uint64).reshape(count, 2).tolist()
        microtubules = [
            Microtubule(
                position=initial.position(side) + initial.extension,
                growing=index < growing,
                linker=Linker(attached=True, clock=EventClock.start(bond_key)),
                clock=EventClock.start(switch_key),
            )
            for index, (switch_key, bond_key) in enumerate(keys)
        ]
        kinetochores.append(Kinetochore(initial.position(side), microtubules))
    spindle = Spindle(
        kinetochores, scenario.laws(), scenario.kinetochore, scenario.spindle.pole_distance
    )
    if spindle.laws.sums.variables:
        _start_variables(spindle, scenario, replica)
    return spindle


def _start_variables(spindle: Spindle, scenario: Scenario, replica: int) -> None:
    """With random streams of their own, so that the tips' events stay as they are without them."""
    laws, scopes = spindle.laws, {known.variable.per for known in spindle.laws.sums.variables}
    interval = scenario.spindle.noise_interval or NOISE_INTERVAL

    def start(scope: str, side: int, key: int) -> Variables:
        if scope not in scopes:
            return NO_VARIABLES
        return Variables._at_start(laws, scope, side, key, interval)

    for side, kinetochore in enumerate(spindle.kinetochores):
        streams = np.random.SeedSequence(scenario.run.seed, spawn_key=(replica, side, 1))
        shared, own, *keys = streams.generate_state(
            2 + len(kinetochore.microtubules), np.uint64
        ).tolist()
        if side == 0:
            spindle.variables = start("pair", side, shared)
        kinetochore.variables = start("kinetochore", side, own)
        for tip, key in zip(kinetochore.microtubules, keys, strict=True):
            tip.variables = start("microtubule", side, key)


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
        return Block(self._index, samples.first, rows, self._checkpoint(finished=at_end))

    def _checkpoint(self, finished: bool) -> Checkpoint:
        kinetochores = self._scheduler.spindle.kinetochores
        return Checkpoint(
            time=self._scheduler.time,
            samples_taken=self._taken,
            finished=finished,
            kinetochores=np.array(
                [[getattr(k, name) for name in _KINETOCHORE_STATE] for k in kinetochores]
            ),
            tips=np.stack([read_tips(kinetochore) for kinetochore in kinetochores]),
            engine_memory=self._scheduler.engine.memory.copy(),
            variables=read_variables(self._scheduler.spindle),
        )
