"""The time and distance that tell a change of direction from jitter, even without a period."""

import numpy as np

from kinetochore_abm.analysis.oscillation import recurrence
from kinetochore_abm.analysis.series import rounding_error
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.switching.states import smallest_reversal
from kinetochore_abm.core.results.estimate import Estimate

# Fewer frames in a period give its length, but not the shape of its cycles. With 10 to 20,
# amplitude, phase and states are off by up to about 3 %.
_FEWEST_FRAMES = 10
NO_PERIOD = f"needs a period of {_FEWEST_FRAMES} frames or more"

# Successive displacements lose half of their correlation at about a fifth of a cycle, be the runs
# regular or of random length.
_CYCLE_IN_LAGS = 5
# The frames of a cycle where the motion keeps no direction, as in a random walk.
USUAL_CYCLE = 24


def resolved(period: Estimate, tracks: SisterTracks) -> float | None:
    """The period, if the frames show the shape of its cycles."""
    is_resolved = period.value is not None and period.value >= _FEWEST_FRAMES * tracks.interval
    return period.value if is_resolved else None


def switching_scales(
    tracks: SisterTracks, single: Estimate, breathing: Estimate, reversal: float | None
) -> tuple[float | None, Estimate]:
    """The time in s of a run out and back, and the smallest reversal, unless that is given.

    That time is the single period, or else the breathing period. Without either, it is five times
    the lag at which successive displacements have lost half of their correlation, or 24 frames if
    they have none.
    """
    cycle = resolved(single, tracks) or resolved(breathing, tracks)
    if cycle is None and single.value is None:
        cycle = _persistence_cycle(tracks)
    if reversal is not None:
        return cycle, Estimate(reversal, "um")
    if cycle is None:
        return None, Estimate.missing("um", f"{NO_PERIOD}, or a given smallest reversal")
    reversal = smallest_reversal(tracks, cycle)
    if not reversal > rounding_error(tracks.position):
        return cycle, Estimate.missing("um", "too little data, or no motion but drift")
    return cycle, Estimate(reversal, "um")


def _persistence_cycle(tracks: SisterTracks) -> float:
    """What stands in for a period: it follows from how long a kinetochore keeps its direction."""
    highest, frames = 0.0, float(USUAL_CYCLE)
    for found in recurrence.search(tracks.position):
        # The correlation of successive displacements, each over half of the lag.
        correlation = found.return_ratio / 2 - 1
        if correlation < highest / 2 and highest > 0:
            frames = _CYCLE_IN_LAGS * found.lag / 2
            break
        if correlation > 0.1 + 3 / np.sqrt(found.cycles):
            highest = max(highest, correlation)
    # A quarter of a cycle is lost at either end of a track.
    return max(min(frames, tracks.frames / 2), _FEWEST_FRAMES) * tracks.interval
