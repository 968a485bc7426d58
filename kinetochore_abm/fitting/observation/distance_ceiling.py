"""KiT's ceiling on the distance between sisters: finding it in a cell, and putting it on a run.

KiT's `kitGroupSisters.m` blanks both sisters wherever their distance exceeds the cell's median by
2.5 robust SDs. Such gaps are not random: they cut off the separation's upper tail. KiT measures in
3-D and counts pairs that are dropped later, so the height is taken from the tracks. Pairs that were
added after that step do not have the ceiling, so their share is too.

The ceiling lowers the separation's SD and skewness. It is found in 15 of 25 RPE1 cells tracked with
KiT. In ten pairs over five minutes it is missed a third of the time, and its gaps are then copied
like any others.
"""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from kinetochore_abm.analysis.series import Floats, mean_over, robust_sd, zero_gaps
from kinetochore_abm.analysis.sisters import SisterTracks

# These four are in robust SDs above the median.
_STRETCHED = 1.75
_LOWEST, _HIGHEST, _EDGE_WIDTH = 2.0, 3.3, 0.35
# Of a Gaussian's values within that width of 2.5 SDs, about this share lies above.
_SMOOTH_SHARE = 0.28
_CHANCE = 0.01

CEILING_NOTE = (
    "The data lack the frames above a ceiling on the sisters' distance, as KiT leaves them. The "
    "model was observed through the same ceiling: {}."
)


@attrs.frozen(eq=False)
class Ceiling:
    """Each pair's ceiling, and the gaps (pair, time) that it left in the data.

    `heights` are in robust SDs above the median separation, and infinite for a pair without one.
    """

    heights: Floats
    gaps: NDArray[np.bool_]


def ceiling_of(cell: SisterTracks) -> Ceiling:
    """The ceiling that one cell's tracks show, if any. It takes two signs, each with p < 0.01.

    - Gaps in both sisters lie between frames that average over 1.75 robust SDs above the median
      more often than other frames of the same pairs do.
    - The separations have an edge between 2 and 3.3 robust SDs: of those within 0.35 of it, fewer
      lie above than in a Gaussian's tail.
    """
    none = Ceiling(np.full(cell.pairs, np.inf), np.zeros((cell.pairs, cell.frames), dtype=bool))
    if cell.sides == 1:
        return none
    blank = np.asarray(np.isnan(cell.position).all(axis=2))
    gaps = _stretched_gaps(blank, _stretch(cell.separation))
    if not gaps.any():
        return none
    # The median and its deviations were taken before the gaps were made.
    stretch = _stretch(np.where(gaps, np.inf, cell.separation))
    stretch[gaps] = np.nan
    height = _edge(stretch)
    if height is None:
        return none
    # Only a pair that reaches the ceiling shows whether it has one.
    passes = (stretch > height).any(axis=1)
    gaps[passes] = False
    stopped = np.count_nonzero(gaps.any(axis=1))
    share = stopped / (stopped + np.count_nonzero(passes))
    return Ceiling(np.where(np.arange(cell.pairs) < share * cell.pairs, height, np.inf), gaps)


def under_ceiling(tracks: SisterTracks, heights: Floats) -> SisterTracks:
    """The tracks with both sisters blank above these heights over their own median."""
    if np.isinf(heights).all():
        return tracks
    above = _stretch(tracks.separation) > heights[:, None]
    return attrs.evolve(tracks, position=np.where(above[:, :, None], np.nan, tracks.position))


def describe_ceiling(heights: Floats) -> str | None:
    """Where these pairs' ceilings lie, in words; None if no pair has one."""
    held = heights[np.isfinite(heights)]
    if held.size == 0:
        return None
    return f"{held.mean():.1f} robust SDs over the median, in {held.size} of {heights.size} pairs"


def _stretch(separation: Floats) -> Floats:
    """Separations in robust SDs above their median; NaN if they do not scatter."""
    seen = separation[~np.isnan(separation)]
    median = np.median(seen) if seen.size else np.inf
    sd = robust_sd(seen).item() if np.isfinite(median) else 0.0
    if not 0 < sd < np.inf:
        return np.full(separation.shape, np.nan)
    return np.asarray((separation - median) / sd)


def _stretched_gaps(blank: NDArray[np.bool_], stretch: Floats) -> NDArray[np.bool_]:
    """The gaps beside a stretched frame, unless chance explains those between such frames."""
    neighbours = np.where(blank[:, 1:-1], np.nan, (stretch[:, :-2] + stretch[:, 2:]) / 2)
    is_stretched = np.where(np.isnan(neighbours), np.nan, neighbours > _STRETCHED)
    shares = zero_gaps(mean_over(is_stretched, axis=1)[:, 0])
    stretched, count, chances = np.zeros_like(blank), 0, []
    for pair, frames in enumerate(blank):
        for (gap,) in ndimage.find_objects(ndimage.label(frames)[0]):
            if gap.start == 0 or gap.stop == len(frames):
                continue
            ends = stretch[pair, [gap.start - 1, gap.stop]]
            stretched[pair, gap] = (ends > _STRETCHED).any()
            if not np.isnan(ends).any():
                chances.append(shares[pair])
                count += ends.mean() > _STRETCHED
    if count and special.bdtrc(count - 1, len(chances), np.mean(chances)) < _CHANCE:
        return stretched
    return np.zeros_like(blank)


def _edge(stretch: Floats) -> float | None:
    """The height at which the separations thin out most abruptly, if that is an edge."""
    ordered = np.sort(stretch[~np.isnan(stretch)])
    heights = ordered[(ordered > _LOWEST) & (ordered < _HIGHEST)]
    lower, at, upper = (
        np.searchsorted(ordered, heights + step, side="right")
        for step in (-_EDGE_WIDTH, 0, _EDGE_WIDTH)
    )
    chances = special.bdtr(upper - at, upper - lower, _SMOOTH_SHARE)
    return float(heights[chances.argmin()]) if chances.min(initial=1) < _CHANCE else None
