"""How far each kinetochore trails the others that go to its pole."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import Floats, last_seen, median_over, ratio, robust_sd

FEWEST_KINETOCHORES = 3
# Times after the onset in s, and the threshold, from Sen, Harrison and colleagues (the R package
# lazychromosomes).
_POOLED_FROM, _POOLED_UNTIL, _LAZY = 24.0, 118.0, 1.93
_LASTING = 10.0  # s


class Laziness(NamedTuple):
    """Each kinetochore's greatest laziness, whether it lags, and the last time that counted."""

    score: Floats
    lags: NDArray[np.bool_]
    watched: float


def laziness(time: Floats, poleward: Floats) -> Laziness:
    """`time` counts from the onset in s, and `poleward` is (pair, frame, side) from the equator.

    Laziness is a kinetochore's distance behind its side's median, over the robust SD of that side's
    positions from 24 to 118 s, all pooled. Frames count from 24 s on, while three kinetochores of
    the side are seen, and a third of those that ever are.

    That SD is mostly the way travelled, so in a slow or wide anaphase many pass 1.93. A laggard
    does so for 10 s and two frames while it also stands out, in one of two ways:

    - It lacks 0.4 of its side's travel since the onset, and 5 robust SDs of that.
    - It lacks a fifth of that travel, half of its side's way from the equator, and 3.2 SDs of that.

    The SDs of n pairs are unsure, so they count 1 + 6/n times, up to 1.6. This rule was chosen on
    synthetic human, PtK1 and fission yeast cells, and on 25 filmed RPE1 cells.
    """
    interval = time[1] - time[0]
    start = last_seen(poleward[:, time <= 0])
    time, poleward = time[time >= _POOLED_FROM], poleward[:, time >= _POOLED_FROM]
    if not (time <= _POOLED_UNTIL).any():
        return Laziness(np.full(start.shape, np.nan), np.zeros(start.shape, dtype=bool), 0.0)
    count = np.sum(~np.isnan(poleward), axis=0)
    enough = count >= np.maximum(FEWEST_KINETOCHORES, count.max(axis=0) / 3)
    poleward = np.where(enough, poleward, np.nan)
    way = median_over(poleward, axis=0)
    # One that went with the other side is behind that side, if at all.
    behind = np.minimum(way - poleward, way[..., ::-1] + poleward)
    score = ratio(behind, robust_sd(poleward[:, time <= _POOLED_UNTIL].reshape(-1, 2)))
    doubt, travel = 1 + 6 / max(count.max(), 10), poleward - start[:, None]
    is_slow = _trails(travel, 0.4, 5.0 * doubt)
    stands_out = is_slow | (_trails(travel, 0.2, 0.0) & _trails(poleward, 0.5, 3.2 * doubt))
    lags = np.sum(stands_out & (score > _LAZY), axis=1) >= max(2, _LASTING / interval)
    watched = float(time[enough.all(axis=1)].max(initial=0))
    return Laziness(np.fmax.reduce(score, axis=1), lags, watched)


def _trails(way: Floats, share: float, deviations: float) -> NDArray[np.bool_]:
    """Where one lacks this share of its side's median way, and so many SDs of both sides'."""
    usual = median_over(way, axis=0)
    lacking = usual - way
    scatter = robust_sd(np.concatenate([lacking[..., 0], lacking[..., 1]]))[..., None]
    return np.asarray(lacking > np.maximum(share * usual, deviations * scatter))
