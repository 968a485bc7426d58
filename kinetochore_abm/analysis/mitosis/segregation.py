"""Which pairs of a simulated cell send both their sisters to one pole."""

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.mitosis.anaphase import find_anaphase
from kinetochore_abm.analysis.mitosis.anaphase_statistics import TIME_TO_LAG
from kinetochore_abm.analysis.series import Floats, last_seen
from kinetochore_abm.analysis.sisters import SisterTracks


def missegregated_pairs(tracks: SisterTracks, poles: Floats | None) -> NDArray[np.bool_] | None:
    """Those whose sisters end on one side, with one of them half as far out as is usual.

    Such sisters hardly part, and a cell with many of them has no anaphase by `find_anaphase`. So it
    is looked for anew, in the other pairs alone. Unless that began 90 s or more before the end,
    there is no answer. `poles` is (time, side), in µm.
    """
    if tracks.sides == 1:
        return None
    equator = 0.0 if poles is None else poles.mean(axis=1, keepdims=True)
    ends = last_seen(tracks.position - equator)
    are_apart = ends.prod(axis=1) < 0
    if not are_apart.any():
        return None
    anaphase = find_anaphase(attrs.evolve(tracks, position=tracks.position[are_apart]), poles)
    last_time = tracks.time[~np.isnan(tracks.position).all(axis=(0, 2))][-1]
    if anaphase is None or last_time - anaphase.onset < TIME_TO_LAG:
        return None
    has_left = np.abs(ends).max(axis=1) > np.median(np.abs(ends[are_apart])) / 2
    return np.asarray(~are_apart & has_left)
