"""One cell's anaphase: when each pair parts, how fast its sisters go, and which of them lag."""

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from kinetochore_abm.analysis.mitosis.laziness import laziness
from kinetochore_abm.analysis.mitosis.metaphase_end import cell_metaphase
from kinetochore_abm.analysis.mitosis.onsets import pair_onsets
from kinetochore_abm.analysis.mitosis.speeds import minute_speed
from kinetochore_abm.analysis.series import Floats, last_seen, mean_over, shared_path, with_gaps
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError

# Turns the lab frame into each side's own, in which poleward is positive.
POLEWARD = np.array([-1.0, 1.0])

_RECENT = 120.0  # s
_FEWEST_FRAMES = 3
_PAIRS_TO_SEE_DRIFT = 5


@attrs.frozen(eq=False)
class Anaphase:
    """One cell's anaphase, as `find_anaphase` gives it. What could not be measured is NaN.

    Attributes
    ----------
    onset : float
        The median of the pairs' onsets, in s.
    metaphase_end : float
        The time in s of the last frame before the sisters begin to creep apart.
    tracks : SisterTracks
        The whole movie in µm from the spindle's equator, without its drift. A pair that was not
        seen at the end of metaphase is all gaps.
    poles : numpy.ndarray or None
        The poles in the same frame, (time, side).
    pair_onset : numpy.ndarray
        When each pair begins to part, in s; infinite if it is seen to stay together.
    speed : numpy.ndarray
        Each kinetochore's poleward speed in the minute after its pair's onset, in µm/s,
        (pair, side).
    laziness : numpy.ndarray
        The furthest that each trails its side, in that side's pooled SDs, (pair, side).
    lags : numpy.ndarray of bool
        Which kinetochores are laggards, (pair, side).
    watched : float
        How long after the onset laggards could be looked for, in s.
    """

    onset: float
    metaphase_end: float
    tracks: SisterTracks
    poles: Floats | None
    pair_onset: Floats
    speed: Floats
    laziness: Floats
    lags: NDArray[np.bool_]
    watched: float

    @property
    def followed(self) -> NDArray[np.bool_]:
        """Which pairs were seen at the end of metaphase, (pair,)."""
        return np.asarray(~np.isnan(self.tracks.position).all(axis=(1, 2)))

    @property
    def is_lost(self) -> bool:
        """Whether half of those or more were lost before they parted. Laziness is then NaN."""
        return bool(2 * np.sum(~np.isnan(self.pair_onset)) <= self.followed.sum())


def find_anaphase(tracks: SisterTracks, poles: ArrayLike | None = None) -> Anaphase | None:
    """Measure the anaphase of one cell, pair by pair.

    Only pairs that are seen in three frames of metaphase's last two minutes are followed, since a
    tracker later pairs up mere neighbours. Nor are sisters that end on each other's side. Drift
    is taken from the poles' midpoint, or else from the mean motion of five pairs or more. So
    without poles, a motion that both sides share counts as drift.

    Parameters
    ----------
    tracks : SisterTracks
        The cell's pairs, from metaphase on.
    poles : array_like, optional
        Their poles in µm, (time, side), the left one first.

    Returns
    -------
    Anaphase or None
        None unless most of the pairs are seen to part.

    Examples
    --------
    >>> half = 0.5 + 0.03 * np.maximum(np.arange(0, 400, 2.0) - 300, 0)
    >>> tracks = kabm.SisterTracks(np.stack([-half, half], axis=1)[None], "2 s")
    >>> found = kabm.analysis.find_anaphase(tracks)
    >>> round(found.onset), found.speed.round(3).tolist()
    (300, [[0.03, 0.03]])
    """
    ends = None if poles is None else with_gaps(poles)
    if ends is not None and ends.shape != tracks.position.shape[1:]:
        raise InputError(f"The poles need the shape {tracks.position.shape[1:]}, not {ends.shape}.")
    if tracks.sides == 1:
        return None
    frames, _ = cell_metaphase(np.abs(tracks.separation), tracks.interval)
    if not _FEWEST_FRAMES <= frames < tracks.frames:
        return None
    length = max(round(_RECENT / tracks.interval), 2 * _FEWEST_FRAMES)
    recent = slice(max(frames - length, 0), frames)
    is_followed = np.sum(~np.isnan(tracks.separation[:, recent]), axis=1) >= _FEWEST_FRAMES
    is_followed &= ~(last_seen(tracks.separation) < 0)
    position = np.where(is_followed[:, None, None], tracks.position, np.nan)
    equator = _equator(position.mean(axis=2), ends, recent)[:, None]
    tracks, time = attrs.evolve(tracks, position=position - equator), tracks.time
    onsets = pair_onsets(time, tracks.separation, recent)
    timed = onsets[~np.isnan(onsets)]
    if 2 * np.isfinite(timed).sum() <= timed.size:
        return None
    onset, poleward = float(np.median(timed)), tracks.position * POLEWARD
    found = Anaphase(
        onset,
        float(time[frames - 1]),
        tracks,
        None if ends is None else ends - equator,
        onsets,
        minute_speed(time, poleward, onsets),
        *laziness(time - onset, poleward),
    )
    if found.is_lost:
        unknown = np.full(found.lags.shape, np.nan)
        return attrs.evolve(found, laziness=unknown, lags=np.zeros_like(found.lags), watched=0.0)
    return found


def _equator(centre: Floats, poles: Floats | None, recent: slice) -> Floats:
    """Where it is in each frame, from the pairs' centres (pair, frame) or the poles."""
    if poles is not None and not np.isnan(poles.sum(axis=1)).all():
        middle = poles.mean(axis=1)
        seen = np.flatnonzero(~np.isnan(middle))
        return np.asarray(np.interp(np.arange(middle.size), seen, middle[seen]))
    path = np.zeros(centre.shape[1])
    if np.sum(~np.isnan(centre).all(axis=1)) >= _PAIRS_TO_SEE_DRIFT:
        path = shared_path(centre)
    return path + mean_over((centre - path)[:, recent]).item()
