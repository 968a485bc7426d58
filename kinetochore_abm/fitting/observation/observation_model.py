"""The observation model: a run seen with the data's frames, gaps, noise and ceiling."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import signal

from kinetochore_abm.analysis import sd_estimate, summarize
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.tracking_error import (
    apparent_noise_variance,
    plate_jitter,
    separate_error,
)
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.fitting.observation.distance_ceiling import ceiling_of, under_ceiling
from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.model.laws.variables import TIP_EVENTS, rules_of
from kinetochore_abm.model.samples import SampleBuffer
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.idle_settings import idle_settings
from kinetochore_abm.scenario.plugins.mistakes import laws_of
from kinetochore_abm.simulation import build_scheduler

SET_BY_THE_TRACKS = ("run.duration", "run.sample_interval", "run.replicas", "run.record_tips")
FEWEST_FRAMES = 10

# The time in s that the model gets to forget its start, unless its warm-up is over half as long.
_SETTLING_TIME = 600.0
_NOISE_STREAM = 3


def derived_seed(seed: int, *purpose: int) -> int:
    """A seed that is independent of `seed` and of those for any other purpose."""
    return int(np.random.SeedSequence([seed, *purpose]).generate_state(1, np.uint64)[0] >> 1)


def warn_of_doubtful_settings(scenario: Scenario) -> None:
    """As a run would, but once for all runs, whose length need not be the scenario's."""
    within = tuple(event for event in scenario.events if event.earliest <= scenario.run.duration)
    scenario = attrs.evolve(scenario, events=within)
    for sentence in idle_settings(scenario):
        warnings.warn(sentence, stacklevel=3)


def run_model(
    scenario: Scenario, seed: int, interval: float, frames: int, tracks: int, start: float = 0.0
) -> dict[str, NDArray[Any]]:
    """Each recorded array for `tracks` stretches of `frames` samples, as (track, frame, ...)."""
    warmup = scenario.run.warmup
    settled = warmup if warmup >= _SETTLING_TIME / 2 else _SETTLING_TIME
    replicas, length = math.ceil(tracks / (scenario.spindle.chromosomes or 1)), frames
    is_cell = scenario.spindle.chromosomes or scenario.sampling.poles_move
    if depends_on_time(scenario):  # Each track must meet the events at its own time.
        lead = max(warmup, start)
    elif is_cell or scenario.spread or _keeps_its_start(scenario):  # Each has its own values.
        lead = settled
    else:
        replicas, length, lead = 1, tracks * frames, settled
    first = math.ceil(lead / interval - 1e-9)
    run = attrs.evolve(
        scenario.run,
        seed=seed,
        replicas=replicas,
        sample_interval=interval,
        duration=(first + length) * interval,
        record_tips=False,
    )
    events = tuple(event for event in scenario.events if event.earliest <= run.duration)
    scenario = attrs.evolve(scenario, run=run, events=events)
    # A trajectory's records and checkpoints would cost a short replica half as much again.
    recorded = []
    for replica in range(replicas):
        scheduler = build_scheduler(scenario, replica)
        samples = SampleBuffer(scenario.sampling, 0, first + length)
        while not samples.full:
            scheduler.advance(run.duration, samples)
        recorded.append(samples.arrays)
    found, sampling = {}, scenario.sampling
    for name in sampling.arrays.keys() - {"pole_position"}:
        pairs = np.concatenate([layout.by_track(name, sampling, x[name][first:]) for x in recorded])
        found[name] = pairs.reshape(-1, frames, *pairs.shape[2:])[:tracks]
    return found


def depends_on_time(scenario: Scenario) -> bool:
    laws = (laws_of(type(plugin)) for plugin in scenario.plugins.values())
    return bool(scenario.events) or any("time" in read for law in laws for read in law.values())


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


def summarize_copies(
    tracks: SisterTracks, copies: int, window: float, reversal: float | None = None
) -> dict[str, Estimate]:
    """The statistics that one copy has on average, from several copies one after another."""
    statistics = summarize(tracks, window=window, reversal=reversal)
    if tracks.sides == 2 and copies > 1:
        # The data scatter about their own mean, so differences between copies must not count.
        by_copy = tracks.separation.reshape(copies, -1)
        statistics["separation_sd"] = sd_estimate(by_copy, "um", within_tracks=True)
    return statistics


class TrackingError(NamedTuple):
    """The SDs in µm of each sister's own error, and of the jitter that the whole plate shares.

    `memory` is that jitter's correlation from one frame to the next.
    """

    separate: float
    shared: float
    memory: float

    def drawn(self, shape: tuple[int, ...], seed: int) -> Floats:
        """Errors for one cell's positions, (pair, time, side)."""
        random = np.random.default_rng([seed, _NOISE_STREAM])
        kicks = random.standard_normal(shape[1])
        kicks[1:] *= math.sqrt(1 - self.memory**2)
        jitter = signal.lfilter([1.0], [1.0, -self.memory], kicks)
        return np.asarray(
            self.separate * random.standard_normal(shape) + self.shared * jitter[:, None]
        )


@attrs.frozen(eq=False)
class Frames:
    """When each kinetochore of a cell was seen, (pair, time, side), and each pair's ceiling.

    The gaps that a ceiling left in the data count as seen, since a run gets its own.
    """

    seen: NDArray[np.bool_]
    interval: float
    start: float
    ceilings: Floats

    @classmethod
    def of(cls, tracks: SisterTracks, scenario: Scenario, cells: Sequence[int] | None) -> Self:
        if tracks.sides != scenario.spindle.sides:
            raise InputError(
                f"{scenario.name} has {scenario.spindle.sides} side(s) and the tracks have "
                f"{tracks.sides}. Choose a scenario with spindle.sides = {tracks.sides}."
            )
        if is_too_brief(tracks):
            raise InputError(f"No track has {FEWEST_FRAMES} frames: too few to hold a model to.")
        parts = np.split(tracks.position, [] if cells is None else np.cumsum(cells)[:-1])
        found = [ceiling_of(attrs.evolve(tracks, position=part)) for part in parts]
        seen = ~np.isnan(tracks.position) | np.concatenate([x.gaps for x in found])[:, :, None]
        return cls(seen, tracks.interval, tracks.start, np.concatenate([x.heights for x in found]))

    @property
    def pair_frames(self) -> int:
        return int(self.seen.any(axis=2).sum())

    def of_pairs(self, pairs: NDArray[np.intp]) -> Self:
        return attrs.evolve(self, seen=self.seen[pairs], ceilings=self.ceilings[pairs])

    def simulated(self, scenario: Scenario, seed: int) -> SisterTracks:
        """The model's exact positions in these frames."""
        pairs, frames, _ = self.seen.shape
        run = run_model(scenario, seed, self.interval, frames, pairs, self.start)
        position = np.where(self.seen, run["kinetochore_position"], np.nan)
        return SisterTracks(position, self.interval, self.start)

    def tracked(self, exact: SisterTracks, error: TrackingError, seed: int) -> SisterTracks:
        """What the tracker makes of exact positions. Its ceiling acts on the blurred ones."""
        return under_ceiling(blurred(exact, error, seed), self.ceilings)


def is_too_brief(tracks: SisterTracks) -> bool:
    return bool(np.sum(~np.isnan(tracks.position), axis=1).max(initial=0) < FEWEST_FRAMES)


def blurred(exact: SisterTracks, error: TrackingError, seed: int) -> SisterTracks:
    return attrs.evolve(exact, position=exact.position + error.drawn(exact.position.shape, seed))


@attrs.frozen(eq=False)
class ObservationModel:
    """The data's frames, and what they tell of the tracking error.

    `noise` is each sister's own error if it is given, and `measured_noise` what the data show of
    it. `jitter` is the plate's, if there are pairs enough to show it. `apparent` holds the data's
    `_apparent_variances`.
    """

    frames: Frames
    noise: float | None
    measured_noise: Estimate
    jitter: float | None
    memory: float
    apparent: Floats

    @classmethod
    def of(
        cls,
        tracks: SisterTracks,
        scenario: Scenario,
        noise: float | None = None,
        cells: Sequence[int] | None = None,
    ) -> Self:
        frames, (jitter, memory) = Frames.of(tracks, scenario, cells), plate_jitter(tracks, cells)
        measured = _own_error(tracks, jitter.value or 0.0, memory)
        return cls(frames, noise, measured, jitter.value, memory, _apparent_variances(tracks))

    def observe(self, scenario: Scenario, seed: int) -> tuple[SisterTracks, TrackingError]:
        """A simulated version of the data, and the error that was added to it."""
        exact = self.frames.simulated(scenario, seed)
        separate, shared = self.noise, self.jitter
        # Motion within a few frames passes for error, in the model as in the data. Adding all
        # that the data show would count it twice, so only the rest is added.
        if separate is None:
            wanted, present = self.measured_noise.value or 0.0, _own_error(exact).value or 0.0
            separate = math.sqrt(max(wanted**2 - present**2, 0.0))
        if shared is None:
            own, whole = np.maximum(self.apparent - _apparent_variances(exact), 0.0).tolist()
            shared = math.sqrt(max(whole - own, 0.0)) if self.noise is None else 0.0
        error = TrackingError(separate, shared, self.memory)
        return self.frames.tracked(exact, error, seed), error


def _own_error(tracks: SisterTracks, jitter: float = 0.0, memory: float = 0.0) -> Estimate:
    """As `analyze` gives it; for lone kinetochores, the white error that is not the plate's."""
    if tracks.sides == 2:
        return separate_error(tracks)
    variance = apparent_noise_variance(tracks.position) - jitter**2 * (1 - memory) ** 4
    return Estimate(math.sqrt(max(variance, 0.0)), "um")


def _apparent_variances(tracks: SisterTracks) -> Floats:
    """Of a kinetochore's own white error, as its sister shows it, and of all its white error."""
    whole = apparent_noise_variance(tracks.position)
    if tracks.sides == 1:
        return np.array([whole, whole])
    return np.array([apparent_noise_variance(tracks.separation[:, :, None]) / 2, whole])
