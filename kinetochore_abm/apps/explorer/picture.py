"""The start of a scenario's run, as the page draws it. Its samples are those that `run` gives."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis import SisterTracks, find_anaphase
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.apps.explorer.setting import Setting, interventions
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.figures.panels.phase_space import force_and_velocity
from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.io.trajectory.layout import biorientation_times, by_track
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.draws import plate_of
from kinetochore_abm.simulation.replica import Replica, collector_paused
from kinetochore_abm.validation.mean_field import idealised_oscillation

# No more samples than these are held, of one pair and of all: for the picture, or the statistics.
MOST_SAMPLES, MOST_CELL_SAMPLES = 100_000, 1_000_000
MOST_TIPS, MOST_PAIRS = 40, 100  # that are drawn, on a side and in a cell
GROWS, ATTACHED, WRONG = 1, 2, 4  # A tip's state is a sum of these.
_MOST_FRAMES = 1201
_SPANS = (1, 10, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800, 21600, 43200, 86400)  # s
_USUAL_SPAN = 1200.0
_PERIODS_SHOWN = 6

# It is told the share done, and may raise to end the work.
Proceed = Callable[[float], None]
Arrays = Mapping[str, NDArray[Any]]


class View(NamedTuple):
    """What is drawn: the first `span` seconds of a replica, with the tips of one `pair`."""

    span: float
    replica: int = 0
    pair: int = 0


@attrs.frozen(eq=False, slots=False)
class Picture:
    """Frames of a replica, in µm, s and pN, with the axes (pair, frame, side, microtubule).

    The force and the velocity are means over the window of `analyze`'s speeds. `moving_poles` is
    (frame, side), if the poles can move. `height` is each pair's y in the plate.
    """

    setting: Setting
    scenario: Scenario
    view: View
    time: Floats
    position: Floats
    force: Floats
    velocity: Floats
    own_count: Floats
    wrong_count: Floats
    tip_position: NDArray[np.float32]
    tip_state: NDArray[np.uint8]
    moving_poles: Floats | None
    height: Floats
    bioriented_at: float

    @property
    def pair(self) -> int:
        return min(self.view.pair, len(self.position) - 1)

    @property
    def replica(self) -> int:
        return min(self.view.replica, self.scenario.run.replicas - 1)

    @functools.cached_property
    def own_scenario(self) -> Scenario:
        """With the values that the chosen pair has drawn."""
        return self.scenario.for_replica(self.replica, self.pair)

    @property
    def poles(self) -> Floats:
        """(frame, side), and infinite without any."""
        if self.moving_poles is not None:
            return self.moving_poles
        spindle = self.own_scenario.spindle
        distance = spindle.pole_distance or math.inf
        return np.tile([-distance, distance][: spindle.sides], (self.time.size, 1))

    @functools.cached_property
    def anaphase_onset(self) -> float | None:
        """As `analyze` finds it, in s."""
        kept = self.time >= min(self.scenario.run.warmup, self.time[-2])
        tracks = SisterTracks(self.position[:, kept], self.time[1], self.time[kept][0])
        return anaphase.onset if (anaphase := find_anaphase(tracks)) else None


def most_samples(scenario: Scenario) -> int:
    return min(MOST_SAMPLES, MOST_CELL_SAMPLES // (scenario.spindle.chromosomes or 1))


def blocks_of(scenario: Scenario, replica: int, samples: int, proceed: Proceed) -> Iterator[Block]:
    """A replica's first samples. The duration stays as it is, since it shapes the last steps."""
    running, taken = Replica(scenario, replica), 0
    end = samples * scenario.run.sample_interval

    def keep_going(time: float) -> bool:
        proceed(min(time / end, 1.0))
        return True

    proceed(0.0)
    while taken < samples:
        block = running.next_block(keep_going, samples - taken)
        taken = block.checkpoint.samples_taken
        yield block


def with_run(scenario: Scenario, *, replicas: int, record_tips: bool) -> Scenario:
    """A copy that records more or less. Neither setting changes a replica's path."""
    run = attrs.evolve(scenario.run, replicas=replicas, record_tips=record_tips)
    return attrs.evolve(scenario, run=run)


@collector_paused()
def take_picture(setting: Setting, view: View, proceed: Proceed) -> Picture:
    scenario = setting.scenario()
    replica, interval = min(view.replica, scenario.run.replicas - 1), scenario.run.sample_interval
    samples = math.ceil(view.span / interval - 1e-9) + 1
    samples = min(samples, scenario.sampling.count, most_samples(scenario))
    stride = math.ceil((samples - 1) / (_MOST_FRAMES - 1))
    filmed = with_run(scenario, replicas=replica + 1, record_tips=True)
    blocks = blocks_of(filmed, replica, samples, proceed)
    pieces = [_drawn_part(filmed, block, stride) for block in blocks]
    arrays = {name: np.concatenate([x[name] for x in pieces], axis=1) for name in pieces[0]}
    tracks = SisterTracks(arrays["kinetochore_position"], interval)
    force, velocity = force_and_velocity(tracks, arrays["kinetochore_force"], SPEED_WINDOW)
    if scenario.kinetochore.clamp_velocity is not None:  # The force lacks the clamp's.
        force = np.full(force.shape, np.nan)
    wrong = arrays.get("wrong_count", np.zeros_like(arrays["attached_count"]))
    bioriented_at = math.nan
    if "since_biorientation" in arrays:
        bioriented_at = biorientation_times(tracks.time, arrays["since_biorientation"]).item()
    return Picture(
        setting,
        scenario,
        view,
        time=tracks.time[::stride],
        position=tracks.position[:, ::stride],
        force=force[:, ::stride],
        velocity=velocity[:, ::stride],
        own_count=(arrays["attached_count"] - wrong)[:, ::stride],
        wrong_count=wrong[:, ::stride],
        tip_position=arrays["tip_position"],
        tip_state=arrays["tip_state"],
        moving_poles=arrays["pole_position"][0, ::stride] if "pole_position" in arrays else None,
        height=plate_of(scenario, replica)[1][:MOST_PAIRS, 0],
        bioriented_at=bioriented_at,
    )


def _drawn_part(scenario: Scenario, block: Block, stride: int) -> Arrays:
    """Copies, as (pair, time, ...). Only some tips are kept, and those only at the frames."""
    sampling = scenario.sampling
    arrays = {name: by_track(name, sampling, x)[:MOST_PAIRS] for name, x in block.samples.items()}
    tips = np.unique(np.linspace(0, sampling.microtubules - 1, MOST_TIPS).round().astype(int))
    frames = slice(-block.first % stride, None, stride)
    flags = {"tip_growing": GROWS, "tip_attached": ATTACHED, "tip_wrong": WRONG}
    states = (bit * arrays[name][:, frames] for name, bit in flags.items() if name in arrays)
    return {
        **{name: x.copy() for name, x in arrays.items() if not sampling.arrays[name].per_tip},
        "tip_position": arrays["tip_position"][:, frames, :, tips].astype(np.float32),
        "tip_state": np.asarray(sum(states))[..., tips].astype(np.uint8),
    }


def spans_of(scenario: Scenario) -> list[float]:
    """The lengths of time in s that the page offers to draw."""
    interval = scenario.run.sample_interval
    longest = min(scenario.run.duration, (most_samples(scenario) - 1) * interval)
    return [*(float(span) for span in _SPANS if 30 * interval <= span < longest), longest]


def first_span(scenario: Scenario, measured: float | None) -> float:
    """The span that shows a measured cell or else a few periods, and whatever intervenes."""
    wanted = measured or _USUAL_SPAN
    if not measured:
        with contextlib.suppress(InputError):
            wanted = _PERIODS_SHOWN * idealised_oscillation(scenario).period
    later = [1.5 * at for at, _ in interventions(scenario) if at < scenario.run.duration]
    wanted = max(wanted, 1.5 * scenario.run.warmup, *later)
    spans = spans_of(scenario)
    return next((span for span in spans if span >= wanted), spans[-1])
