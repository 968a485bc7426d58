"""The start of a scenario's run, as the page draws it. Its samples are those that `run` gives."""

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.apps.explorer.setting import Setting, interventions
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.figures.panels.phase_space import force_and_velocity
from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.io.trajectory.layout import by_track
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.replica import Replica
from kinetochore_abm.validation.mean_field import idealised_oscillation

# No more samples than this are held, for the picture or for the statistics.
MOST_SAMPLES = 100_000
MOST_TIPS = 40  # drawn on a side
_MOST_FRAMES = 1201
_SPANS = (1, 10, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800, 21600, 43200, 86400)  # s
_USUAL_SPAN = 1200.0
_PERIODS_SHOWN = 6

# It is told the share done, and may raise to end the work.
Proceed = Callable[[float], None]


@attrs.frozen(eq=False)
class Picture:
    """Frames of a replica's first pair, in µm, s and pN, with the axes (frame, side, microtubule).

    The force and the velocity are means over the window of `analyze`'s speeds. `attached` is the
    mean number on a side, in the later half of the time before anything intervenes.
    """

    setting: Setting
    scenario: Scenario
    replica: int
    time: Floats
    position: Floats
    force: Floats
    velocity: Floats
    tip_position: NDArray[np.float32]
    tip_growing: NDArray[np.bool_]
    tip_attached: NDArray[np.bool_]
    attached: float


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


def take_picture(setting: Setting, replica: int, span: float, proceed: Proceed) -> Picture:
    """Run the first `span` seconds of a replica."""
    scenario = setting.scenario()
    replica, interval = min(replica, scenario.run.replicas - 1), scenario.run.sample_interval
    samples = min(math.ceil(span / interval - 1e-9) + 1, scenario.sampling.count, MOST_SAMPLES)
    stride = math.ceil((samples - 1) / (_MOST_FRAMES - 1))
    pieces: dict[str, list[NDArray[Any]]] = {}
    filmed = with_run(scenario, replicas=replica + 1, record_tips=True)
    sampling = filmed.sampling
    for block in blocks_of(filmed, replica, samples, proceed):
        first_pair = {name: by_track(name, sampling, x)[0] for name, x in block.samples.items()}
        for name in ("kinetochore_position", "kinetochore_force", "attached_count"):
            pieces.setdefault(name, []).append(first_pair[name].copy())
        for name in ("tip_position", "tip_growing", "tip_attached"):
            drawn = first_pair[name][-block.first % stride :: stride, :, :MOST_TIPS]
            pieces.setdefault(name, []).append(drawn.copy())
    arrays = {name: np.concatenate(parts) for name, parts in pieces.items()}
    tracks = SisterTracks(arrays["kinetochore_position"][None], interval)
    force, velocity = force_and_velocity(tracks, arrays["kinetochore_force"][None], SPEED_WINDOW)
    first_change = min((at for at, _ in interventions(scenario) if at > 0), default=math.inf)
    steady = arrays["attached_count"][tracks.time < first_change]
    return Picture(
        setting,
        scenario,
        replica,
        time=tracks.time[::stride],
        position=tracks.position[0, ::stride],
        force=force[0, ::stride],
        velocity=velocity[0, ::stride],
        tip_position=arrays["tip_position"].astype(np.float32),
        tip_growing=arrays["tip_growing"].astype(bool),
        tip_attached=arrays["tip_attached"].astype(bool),
        attached=float(steady[len(steady) // 2 :].mean()),
    )


def spans_of(scenario: Scenario) -> list[float]:
    """The lengths of time in s that the page offers to draw."""
    interval = scenario.run.sample_interval
    longest = min(scenario.run.duration, (MOST_SAMPLES - 1) * interval)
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
