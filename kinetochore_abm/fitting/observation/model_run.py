"""Running a scenario for as many tracks and frames as some data have."""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.mitosis.anaphase import Anaphase, find_anaphase
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.model.laws.variables import TIP_EVENTS, rules_of
from kinetochore_abm.model.samples import SampleBuffer
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.draws import plate_of
from kinetochore_abm.scenario.plugins.mistakes import laws_of
from kinetochore_abm.simulation.replica import collector_paused, record_replica

Arrays = dict[str, NDArray[Any]]

# The time in s that the model gets to forget its start, unless its warm-up is over half as long.
_SETTLING_TIME = 600.0
# A cell is followed for so many seconds after its last event, which may begin its anaphase.
_AFTER_EVENTS = 300.0


class Movie(NamedTuple):
    """The frames to record, `interval` seconds apart.

    They begin at `start`, or end `metaphase_left` seconds before metaphase does, if that is known.
    """

    interval: float
    frames: int
    start: float = 0.0
    metaphase_left: float | None = None


class SimulatedCell(NamedTuple):
    """Some pairs of one cell: their `arrays` (pair, frame, ...), `places` and `anaphase`."""

    arrays: Arrays
    places: Floats
    anaphase: Anaphase | None


def derived_seed(seed: int, *purpose: int) -> int:
    """A seed that is independent of `seed` and of those for any other purpose."""
    return int(np.random.SeedSequence([seed, *purpose]).generate_state(1, np.uint64)[0] >> 1)


def depends_on_time(scenario: Scenario) -> bool:
    laws = (laws_of(type(plugin)) for plugin in scenario.plugins.values())
    return bool(scenario.events) or any("time" in read for law in laws for read in law.values())


@collector_paused()
def run_model(scenario: Scenario, seed: int, movie: Movie, tracks: int) -> Arrays:
    """Each recorded array for so many tracks, as (track, frame, ...).

    Lone pairs are cut from one run, after its warm-up, or after ten minutes if that is under five.
    Each is a run of its own where one run would not be typical: with free poles, a spread, or a
    variable that nothing pulls back. So it is with events or laws that read the time, and then its
    first frame is at the data's first time, or at the end of the warm-up if that is later.
    """
    if scenario.spindle.chromosomes:
        return joined([cell.arrays for cell in run_cells(scenario, seed, movie, tracks)])
    first = _first_frame(scenario, movie)
    differ = scenario.sampling.poles_move or scenario.spread or _keeps_its_start(scenario)
    replicas = tracks if differ or depends_on_time(scenario) else 1
    samples = first + movie.frames * tracks // replicas
    scenario = _lasting(scenario, seed, movie.interval, samples)
    found = joined([_recorded(scenario, replica, samples) for replica in range(replicas)])
    return {
        name: values[:, first:].reshape(tracks, movie.frames, *values.shape[2:])
        for name, values in found.items()
    }


def run_cells(scenario: Scenario, seed: int, movie: Movie, pairs: int) -> list[SimulatedCell]:
    """As many whole cells as hold so many pairs.

    A cell runs until five minutes after its last event, unless its duration ends sooner. If an
    event waits for biorientation, it runs for the whole duration.

    If a cell reaches anaphase, its frames are counted back from the end of its metaphase, since
    the data's were cut there too. Any that then fall into the warm-up are gaps. So the time of a
    scenario's anaphase cannot be fitted.
    """
    size, interval = scenario.spindle.chromosomes or 1, movie.interval
    first, settled = _first_frame(scenario, movie), _frame_at(scenario.run.warmup, interval)
    samples = max(first + movie.frames, _frame_at(_end_of_anaphase(scenario), interval))
    is_timed = depends_on_time(scenario)
    scenario = _lasting(scenario, seed, interval, samples)
    cells = []
    for replica, taken in enumerate(range(0, pairs, size)):
        recorded = _recorded(scenario, replica, samples)
        arrays = {name: values[: pairs - taken] for name, values in recorded.items()}
        tracks = SisterTracks(arrays["kinetochore_position"][:, settled:], interval)
        anaphase = find_anaphase(tracks) if is_timed else None
        frames = np.arange(first, first + movie.frames)
        if anaphase:
            end = anaphase.metaphase_end - (movie.metaphase_left or 0)
            last = settled + round(end / interval)
            if movie.metaphase_left is not None or last < frames[-1]:
                frames += last - frames[-1]
        arrays = {name: _at_frames(values, frames, settled) for name, values in arrays.items()}
        _, places = plate_of(scenario, replica)
        cells.append(SimulatedCell(arrays, places[: tracks.pairs], anaphase))
    return cells


def _frame_at(time: float, interval: float) -> int:
    return math.ceil(time / interval - 1e-9)


def _first_frame(scenario: Scenario, movie: Movie) -> int:
    warmup = scenario.run.warmup
    if depends_on_time(scenario):  # Each track must meet the events at its own time.
        return _frame_at(max(warmup, movie.start), movie.interval)
    return _frame_at(warmup if warmup >= _SETTLING_TIME / 2 else _SETTLING_TIME, movie.interval)


def _end_of_anaphase(scenario: Scenario) -> float:
    """The time in s by which a cell has shown whatever anaphase it has."""
    if not depends_on_time(scenario):
        return 0.0
    if scenario.sampling.awaits_biorientation:
        return scenario.run.duration
    ends = (event.at + (event.over or 0) + _AFTER_EVENTS for event in scenario.events)
    return min(max(ends, default=math.inf), scenario.run.duration)


def _keeps_its_start(scenario: Scenario) -> bool:
    """Whether a variable has nothing to pull it back, so that one long run is not typical."""
    for cls in map(type, scenario.plugins.values()):
        read, rules = laws_of(cls), rules_of(cls)
        pulled_back = {
            rule.variable
            for rule in rules
            if rule.to is not None
            or rule.role in TIP_EVENTS
            or (rule.role in ("drift", "jump") and rule.variable.name in read[rule.method])
        }
        if {rule.variable for rule in rules} - pulled_back:
            return True
    return False


def _lasting(scenario: Scenario, seed: int, interval: float, samples: int) -> Scenario:
    duration = samples * interval
    run = attrs.evolve(
        scenario.run, seed=seed, sample_interval=interval, duration=duration, record_tips=False
    )
    events = tuple(event for event in scenario.events if event.earliest <= duration)
    return attrs.evolve(scenario, run=run, events=events)


def _recorded(scenario: Scenario, replica: int, samples: int) -> Arrays:
    sampling = scenario.sampling
    buffer = SampleBuffer(sampling, 0, samples)
    record_replica(scenario, replica, buffer)
    names = [name for name, array in sampling.arrays.items() if not array.per_cell]
    return {name: layout.by_track(name, sampling, buffer.arrays[name]) for name in names}


def joined(replicas: list[Arrays]) -> Arrays:
    return {name: np.concatenate([arrays[name] for arrays in replicas]) for name in replicas[0]}


def _at_frames(values: NDArray[Any], frames: NDArray[np.intp], settled: int) -> Floats:
    found = values.take(frames, axis=1, mode="clip").astype(np.float64)
    found[:, (frames < settled) | (frames >= values.shape[1])] = np.nan
    return found
