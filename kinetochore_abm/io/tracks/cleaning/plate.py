"""Subtracting the motion that all pairs of a cell share: drift, and the jitter of the plate."""

import numpy as np

from kinetochore_abm.analysis.series import centred, shared_path
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.wording import counted, option

# With fewer pairs, their mean is too much their own motion: in a typical frame, and in any.
_FEWEST_PAIRS, _FEWEST_IN_A_FRAME = 5, 3


def without_plate_motion(tracks: SisterTracks, notes: list[str]) -> SisterTracks:
    """The tracks less the mean motion of the pairs' centres. Separations stay as they are.

    The mean of n independent pairs holds 1/n of each one's variance. Scaling what remains by
    √(n / (n − 1)) restores the centres' autocovariance at every lag.
    """
    centre = tracks.centre
    count = np.isfinite(centre).sum(axis=0)
    if (typical := np.median(count[count > 0])) < _FEWEST_PAIRS:
        raise InputError(
            f"{option('subtract_plate', True)} needs {_FEWEST_PAIRS} pairs in a frame to tell the "
            f"plate's motion from their own, and this cell has {typical:g}. Leave it out."
        )
    frames = np.flatnonzero(count >= _FEWEST_IN_A_FRAME)
    plate = np.full(tracks.frames, np.nan)
    plate[frames] = shared_path(centre[:, frames])
    pairs = np.mean(count[frames])
    scale = np.sqrt(pairs / (pairs - 1))
    shift = (scale - 1) * centred(centre - plate) - plate
    # A sister that is seen alone has no centre to scale.
    shift = np.where(np.isnan(shift), -plate, shift)
    text = (
        f"Subtracted the plate's motion, which has an SD of {1000 * np.nanstd(plate):.0f} nm, and "
        f"scaled the centres' motion by {scale:.3f} to restore the share of it that went too."
    )
    if sparse := int(np.count_nonzero(count)) - frames.size:
        text += f" Left gaps in {counted(sparse, 'frame')} with under {_FEWEST_IN_A_FRAME} pairs."
    notes.append(Note(text, flag="plate_subtracted"))
    return SisterTracks(tracks.position + shift[..., None], tracks.interval, tracks.start)
