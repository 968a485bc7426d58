"""The observation model: a run seen with the data's frames, gaps, noise and ceiling."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple, Self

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
from kinetochore_abm.fitting.observation.model_run import Arrays, Movie, run_model
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.idle_settings import idle_settings

SET_BY_THE_TRACKS = ("run.duration", "run.sample_interval", "run.replicas", "run.record_tips")
FEWEST_FRAMES = 10

_NOISE_STREAM = 3


def warn_of_doubtful_settings(scenario: Scenario) -> None:
    """As a run would, but once for all runs, whose length need not be the scenario's."""
    within = tuple(event for event in scenario.events if event.earliest <= scenario.run.duration)
    scenario = attrs.evolve(scenario, events=within)
    for sentence in idle_settings(scenario):
        warnings.warn(sentence, stacklevel=3)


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
    movie: Movie
    ceilings: Floats

    @classmethod
    def of(
        cls,
        tracks: SisterTracks,
        scenario: Scenario,
        cells: Sequence[int] | None,
        metaphase_left: float | None,
    ) -> Self:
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
        movie = Movie(tracks.interval, tracks.frames, tracks.start, metaphase_left)
        return cls(seen, movie, np.concatenate([x.heights for x in found]))

    @property
    def pair_frames(self) -> int:
        return int(self.seen.any(axis=2).sum())

    def of_pairs(self, pairs: NDArray[np.intp]) -> Self:
        return attrs.evolve(self, seen=self.seen[pairs], ceilings=self.ceilings[pairs])

    def simulated(self, scenario: Scenario, seed: int) -> SisterTracks:
        """The model's exact positions in these frames."""
        return self.with_gaps(run_model(scenario, seed, self.movie, len(self.seen)))

    def with_gaps(self, run: Arrays) -> SisterTracks:
        position = np.where(self.seen, run["kinetochore_position"], np.nan)
        return SisterTracks(position, self.movie.interval, self.movie.start)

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
        metaphase_left: float | None = None,
    ) -> Self:
        frames = Frames.of(tracks, scenario, cells, metaphase_left)
        jitter, memory = plate_jitter(tracks, cells)
        measured = _own_error(tracks, jitter.value or 0.0, memory)
        return cls(frames, noise, measured, jitter.value, memory, _apparent_variances(tracks))

    def observe(self, scenario: Scenario, seed: int) -> tuple[SisterTracks, TrackingError]:
        """A simulated version of the data, and the error that was added to it.

        A `noise` that was given is added in full.
        """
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
