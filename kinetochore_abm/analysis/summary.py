"""The statistics that experimenters quote, from sister tracks."""

from collections.abc import Sequence

import numpy as np

from kinetochore_abm.analysis.intervals import NO_DATA, mean_estimate, sd_estimate
from kinetochore_abm.analysis.oscillation import cycles
from kinetochore_abm.analysis.oscillation.periods import NEEDS_SISTERS, sister_periods
from kinetochore_abm.analysis.oscillation.regularity import regularity
from kinetochore_abm.analysis.series import Floats, as_series, increments, whole_frames
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.analysis.switching import states
from kinetochore_abm.analysis.switching.run_lengths import mean_runs_and_waits
from kinetochore_abm.analysis.switching.time_scale import NO_PERIOD, resolved, switching_scales
from kinetochore_abm.analysis.tracking_error import separate_error, shared_error
from kinetochore_abm.core.results.estimate import Estimate, EstimateTable
from kinetochore_abm.core.units import in_unit, seconds

SPEED_WINDOW = 10.0

_OF_DIRECTIONS = (
    "switch_rate",
    *states.STATE_SHARES,
    "lead_switch_share",
    "alternation",
    *(name for name in STATISTICS if "_run_" in name or name.endswith("_wait")),
)
_OF_SISTERS = [x for x in STATISTICS.values() if x.needs == "sisters"]


def summarize(
    tracks: SisterTracks,
    *,
    window: str | float = SPEED_WINDOW,
    reversal: str | float | None = None,
    quick: bool = False,
    cells: Sequence[int] | None = None,
) -> EstimateTable:
    """Periods, distances, speeds and switching, pooled over pairs, with 95 % intervals.

    Parameters
    ----------
    tracks : SisterTracks
        Simulated or measured positions.
    window : str or float
        The time over which speeds are measured, in s or as a text with a unit. It is rounded to
        whole frames.
    reversal : str or float, optional
        The smallest distance that counts as a change of direction, in µm or as a text with a
        unit. By default it follows from the motion.
    quick : bool
        Give only the periods, the separation, the SDs and the speeds, without intervals. Their
        values are the same.
    cells : sequence of int, optional
        The number of pairs in each cell, in order, where the tracks pool several. Only the shared
        tracking error needs it. By default all pairs are of one cell.

    Returns
    -------
    EstimateTable
        A dict of an `Estimate` for each statistic, in µm and s.

    Examples
    --------
    >>> centre = np.sin(2 * np.pi * np.arange(0, 1000, 2.0) / 90)
    >>> position = np.stack([centre - 0.5, centre + 0.5], axis=1)[None]
    >>> found = kabm.analysis.summarize(kabm.SisterTracks(position, "2 s"), quick=True)
    >>> round(found["period"].value), round(found["separation"].value, 3)
    (90, 1.0)
    """
    window = seconds(window)
    reversal = None if reversal is None else in_unit(reversal, "um")
    lag = whole_frames(window, tracks.interval)
    confidence = None if quick else 0.95
    single, breathing = sister_periods(tracks, intervals=not quick)
    velocity = antipoleward_velocity(tracks, window)
    found = {
        "period": single,
        "breathing_period": breathing,
        "position_sd": sd_estimate(
            tracks.position, "um", within_tracks=True, confidence=confidence
        ),
        "poleward_speed": _speed(-velocity, "poleward", confidence),
        "antipoleward_speed": _speed(velocity, "anti-poleward", confidence),
        "speed_window": Estimate(lag * tracks.interval, "s"),
    }
    if tracks.sides == 2:
        found["separation"] = mean_estimate(tracks.separation, "um", confidence=confidence)
        found["separation_sd"] = sd_estimate(tracks.separation, "um", confidence=confidence)
    if not quick:
        found["mean_velocity"] = mean_estimate(velocity, "um/s")
        found["regularity"] = regularity(tracks.position)
        found |= _cycles(tracks, single, breathing)
        cycle, found["smallest_reversal"] = switching_scales(tracks, single, breathing, reversal)
        found |= _switches(tracks, cycle, found["smallest_reversal"])
        found["shared_tracking_error"] = shared_error(tracks, cells)
        if tracks.sides == 2:
            found["crossed_share"] = crossed_share(tracks)
            found["breathing_regularity"] = regularity(as_series(tracks.separation))
            found["separate_tracking_error"] = separate_error(tracks)
    if tracks.sides == 1:
        found |= {x.name: x.missing(NEEDS_SISTERS) for x in _OF_SISTERS if x.is_quick or not quick}
    return EstimateTable({name: found[name] for name in STATISTICS if name in found})


def antipoleward_velocity(tracks: SisterTracks, window: str | float = SPEED_WINDOW) -> Floats:
    """Each kinetochore's velocity over the window that follows a frame, anti-poleward positive.

    Parameters
    ----------
    tracks : SisterTracks
        Simulated or measured positions.
    window : str or float
        The time over which velocities are measured, in s or as a text with a unit. It is rounded to
        whole frames.

    Returns
    -------
    numpy.ndarray
        In µm/s, (pair, time, side). The time axis is shorter by the frames of one window.
    """
    lag = whole_frames(seconds(window), tracks.interval)
    return increments(states.antipoleward_position(tracks), lag) / (lag * tracks.interval)


def crossed_share(tracks: SisterTracks, confidence: float | None = 0.95) -> Estimate:
    """The share of frames in which the right sister is at the lower position."""
    crossed = np.where(np.isnan(tracks.separation), np.nan, tracks.separation < 0)
    return mean_estimate(crossed[:, :, None], confidence=confidence).clipped(0.0, 1.0)


def _speed(velocity: Floats, direction: str, confidence: float | None) -> Estimate:
    moving = velocity > 0
    if not moving.any():
        reason = NO_DATA if np.isnan(velocity).all() else f"no {direction} motion"
        return Estimate.missing("um/s", reason)
    speeds = np.where(moving, velocity, np.nan)
    return mean_estimate(speeds, "um/s", confidence=confidence).clipped(0.0)


def _missing(reason: str, *names: str) -> dict[str, Estimate]:
    return {name: STATISTICS[name].missing(reason) for name in names}


def _cycles(tracks: SisterTracks, single: Estimate, breathing: Estimate) -> dict[str, Estimate]:
    found = _missing(NO_PERIOD, "amplitude", "breathing_amplitude", "sister_phase")
    if period := resolved(single, tracks):
        found["amplitude"] = cycles.amplitude(tracks.position, single, tracks.interval)
        if tracks.sides == 2:
            found["sister_phase"] = cycles.sister_phase(tracks, period / tracks.interval)
    if resolved(breathing, tracks):
        separation = as_series(tracks.separation)
        found["breathing_amplitude"] = cycles.amplitude(separation, breathing, tracks.interval)
    return found


def _switches(tracks: SisterTracks, cycle: float | None, reversal: Estimate) -> dict[str, Estimate]:
    if reversal.value is None:
        return _missing(reversal.reason or NO_DATA, *_OF_DIRECTIONS)
    direction = states.directions(tracks, reversal.value, cycle)
    return (
        {"switch_rate": states.switch_rate(direction, tracks.interval)}
        | mean_runs_and_waits(tracks, direction)
        | (states.state_statistics(direction) if tracks.sides == 2 else {})
    )
