"""Numbers such as 0 or -999 that a tracker writes for a spot that it has lost."""

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.calibration.pairing import Rows
from kinetochore_abm.io.tracks.wording import counted

Mask = NDArray[np.bool_]

_LARGE = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 65535, 32767]
_LARGE += [32768, 100, 1000, 10_000, 100_000]
_USUAL = np.array([0, -1, -9, *_LARGE, *(-value for value in _LARGE)])
_HUGE = 999_999
# A track must leap to a placeholder by at least this much, in µm. A lone z may move by a slice.
_LEAST_LEAP, _LEAST_LEAP_IN_Z = 0.25, 1.5
# The leap in µm for tracks that are too short to show their usual step.
_LEAP_OF_SHORT_TRACKS = 5.0


def lost_spots(written: Floats, position: Floats, tracks: list[Rows], notes: list[str]) -> Mask:
    """Which rows hold a placeholder, given their (row, coordinate) as written and in µm.

    Each track lists its rows in order of time. A usual placeholder is one only where tracks leap to
    it and back: a track that passes through 0 is left alone.
    """
    lost = np.zeros(len(written), dtype=bool)
    suspect = np.isin(written, _USUAL) | (np.abs(written) >= _HUGE)
    seen = np.asarray(np.isfinite(position).all(axis=1))
    varying = [c for c in range(written.shape[1]) if np.unique(position[seen, c]).size > 1]
    if not varying or not suspect[:, varying].any():
        return lost
    tracks = [rows[seen[rows]] for rows in tracks]
    leap = np.array([_least_leap(position[:, c], suspect[:, c], tracks) for c in varying])
    written, position, suspect = written[:, varying], position[:, varying], suspect[:, varying]
    for value in np.unique(written[suspect]):
        equal = (written == value) & seen[:, None]
        found = _leapt_to(equal.all(axis=1), position, leap, tracks)
        for index, coordinate in enumerate(varying if len(varying) > 1 else []):
            alone = equal[:, index] & ~found
            # What most rows hold is the spots' place, as the one slice that they mostly lie in.
            if alone.sum() < seen.sum() / 2:
                least = np.maximum(leap[[index]], _LEAST_LEAP_IN_Z if coordinate == 2 else 0)
                found |= _leapt_to(alone, position[:, [index]], least, tracks)
        if count := int((found & ~lost).sum()):
            text = f"Read {value:g} as a lost spot in {counted(count, 'row')}, and left gaps there."
            notes.append(Note(text, flag="placeholder"))
            lost |= found
    return lost


def _least_leap(position: Floats, suspect: Mask, tracks: list[Rows]) -> float:
    steps = np.concatenate([np.abs(np.diff(position[rows[~suspect[rows]]])) for rows in tracks])
    if steps.size < 5:
        return _LEAP_OF_SHORT_TRACKS
    # Positions in whole pixels may stand still for long, and then move by one.
    pixel = steps[steps > 0].min() if steps.any() else 0.0
    return float(max(_LEAST_LEAP, 3 * np.quantile(steps, 0.9), 2.5 * pixel))


def _leapt_to(marked: Mask, position: Floats, leap: Floats, tracks: list[Rows]) -> Mask:
    """The runs of marked rows that lie far from the rows on either side; all, if many runs do."""
    far, runs, leaps = np.zeros_like(marked), 0, 0
    for rows in tracks if marked.any() else []:
        edges = np.flatnonzero(np.diff(marked[rows], prepend=False, append=False))
        for first, after in edges.reshape(-1, 2):
            beside = rows[[i for i in (first - 1, after) if 0 <= i < rows.size]]
            if beside.size:
                runs += 1
                if (np.abs(position[beside] - position[rows[first]]) > leap).any(axis=1).all():
                    far[rows[first:after]] = True
                    leaps += 1
    # A placeholder that happens to lie near the track is still one.
    return marked.copy() if leaps >= max(2, runs / 3) else far
