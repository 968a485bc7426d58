"""Finding sisters among unpaired tracks.

Sisters keep a steady distance of about a micrometre, lie along the spindle axis, and move along it
together. Each of these adds to the log odds that two neighbours are sisters. The weights are round
figures for the contrast between sisters and other neighbours in human cells. They were chosen on 25
RPE1 cells of C. Koki et al. (University of Warwick).

Only the frames before anaphase count, and only tracks that stay 0.2 to 3.5 µm apart. A pair's
confidence follows from its odds against its rivals, and pairs of 0.5 or less are dropped.
"""

from collections import defaultdict

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.special import expit, logsumexp

from kinetochore_abm.analysis.mitosis.metaphase_end import metaphase_frames
from kinetochore_abm.analysis.series import Floats, centred, increments, mean_over, ratio, zero_gaps
from kinetochore_abm.io.tracks.cleaning.axis import principal_direction

Couple = tuple[int, int]

FEWEST_FRAMES = 12
_NEAREST, _FURTHEST, _USUAL_DISTANCE = 0.2, 3.5, 1.1  # µm
_NEIGHBOURS = 12
# Over this many seconds a kinetochore moves further than the error of tracking it.
_LAG = 10.0
_TRACKS_TO_SEE_THE_PLATE = 10
_PAIRS_TO_LEARN_FROM = 4
_AXES_TRIED = 30
_COUPLES_AT_ONCE = 500


@attrs.frozen(eq=False)
class _Neighbours:
    """What is known of each couple of neighbouring tracks, whichever way the axis lies."""

    couples: NDArray[np.intp]
    plate: Floats  # the covariance of the tracks' positions; isotropic if they are few
    frames: Floats
    distance: Floats
    variation: Floats  # the distance's SD over its mean
    direction: Floats  # the mean outer product of the unit vector between them
    motion: Floats  # (couple, 3, coordinate, coordinate): each one's covariance, and the joint one


def find_sisters(tracks: Floats, interval: float) -> dict[Couple, float]:
    """The likely sisters among (track, frame, coordinate) in µm, with a confidence from 0 to 1."""
    count = np.isfinite(tracks).all(axis=2).sum(axis=0)
    first = int(np.argmax(count >= count.max() / 2))
    # After anaphase it is neighbours that travel together, so early pairs must show where it is.
    for frames in (slice(first, first + 40), slice(first, first + 15), slice(None)):
        if early := _match(tracks[:, frames], interval):
            one, other = np.transpose(list(early))
            distance = np.linalg.norm(tracks[one] - tracks[other], axis=-1)
            end = metaphase_frames(distance, interval).cell
            found = _match(tracks[:, : max(end, first + 15)], interval)
            if sisters := {couple: sure for couple, sure in found.items() if sure > 0.5}:
                return sisters
    return {}


def _match(tracks: Floats, interval: float) -> dict[Couple, float]:
    seen = np.asarray(np.isfinite(tracks).all(axis=2))
    if seen.sum(axis=1).max() < FEWEST_FRAMES:
        return {}
    tracks = np.where(seen[..., None], tracks, np.nan)
    tracks = tracks[..., np.ptp(tracks[seen], axis=0) > 0]  # the z of a flat movie says nothing
    couples = _nearby(tracks, seen) if tracks.size else []
    if not couples:
        return {}
    lag = int(np.clip(round(_LAG / interval), 1, max(1, tracks.shape[1] // 8)))
    moves = _own_moves(tracks, lag)
    parts = np.array_split(np.array(couples), 1 + len(couples) // _COUPLES_AT_ONCE)
    measures = zip(*(_measure(tracks, moves, part) for part in parts), strict=True)
    near = _Neighbours(np.array(couples), _plate(tracks, seen), *map(np.concatenate, measures))
    odds = _odds_on_best_axis(near, lag, moves)
    for _ in range(3):
        if len(best := _best_first(near.couples, odds)) < _PAIRS_TO_LEARN_FROM:
            break
        axis = principal_direction(near.direction[best].mean(axis=0))
        odds = _log_odds(near, lag, axis, float(np.median(near.distance[best])))
    # Where few spots have a sister, a couple that looks like one is more likely to be chance.
    share = 2 * near.frames[_best_first(near.couples, odds)].sum() / seen.sum()
    odds += 3 * np.log(np.clip(2 * share, 0.15, 1))
    # Sisters are in sight together for most of the time that either is.
    odds += 2 * np.log(near.frames / seen.sum(axis=1)[near.couples].max(axis=1))
    return _confidences(near.couples, odds, seen)


def _nearby(tracks: Floats, seen: NDArray[np.bool_]) -> list[Couple]:
    """The couples that are near in some frame, and seen together for long enough."""
    couples = set()
    for frame in range(0, tracks.shape[1], max(FEWEST_FRAMES // 2, tracks.shape[1] // 20)):
        if (present := np.flatnonzero(seen[:, frame])).size > 1:
            spots = tracks[present, frame]
            nearest = KDTree(spots).query(spots, _NEIGHBOURS + 1, distance_upper_bound=_FURTHEST)
            found = np.asarray(nearest[1])
            row, column = np.nonzero(found < present.size)
            ends = np.sort([present[row], present[found[row, column]]], axis=0)
            couples |= set(zip(*ends.tolist(), strict=True))
    return sorted(
        (a, b) for a, b in couples if a < b and np.count_nonzero(seen[a] & seen[b]) >= FEWEST_FRAMES
    )


def _plate(tracks: Floats, seen: NDArray[np.bool_]) -> Floats:
    places = np.nanmedian(tracks[seen.any(axis=1)], axis=1)
    many = len(places) >= _TRACKS_TO_SEE_THE_PLATE
    # No plate is thinner than its sisters are apart.
    return np.asarray(
        many * np.cov(places.T) + (_USUAL_DISTANCE / 2) ** 2 * np.eye(places.shape[1])
    )


def _own_moves(tracks: Floats, lag: int) -> Floats:
    """Displacements less the plate's, and with a tracker's jumps cut down to size."""
    moves = increments(tracks, lag)
    if np.isnan(moves).all():
        return moves
    limit = 2 * np.nanquantile(np.abs(moves), 0.95)
    moves = np.clip(moves, -limit, limit)
    many = np.isfinite(moves).sum(axis=0) >= _TRACKS_TO_SEE_THE_PLATE
    return centred(moves - np.where(many, mean_over(moves, axis=0), 0.0))


def _measure(tracks: Floats, moves: Floats, couples: NDArray[np.intp]) -> tuple[Floats, ...]:
    """The fields of `_Neighbours` from `frames` to `motion`."""
    one, other = couples.T
    link = tracks[other] - tracks[one]
    length = np.linalg.norm(link, axis=-1)
    frames = np.isfinite(length).sum(axis=1)
    distance = np.nanmedian(length, axis=1)
    # A mean absolute deviation, scaled to an SD, is less swayed by a stray spot.
    deviation = np.minimum(np.abs(length - distance[:, None]), distance[:, None])
    variation = ratio(1.25 * np.nanmean(deviation, axis=1), distance)
    unit = zero_gaps(ratio(link, length[..., None]))
    gap = 0 * (moves[one] + moves[other])  # NaN where either has a gap, and else zero
    a, b = (zero_gaps(centred(moves[track] + gap)) for track in (one, other))
    motion = np.stack([x.mT @ y for x, y in ((a, a), (b, b), (a, b))], axis=1)
    return frames, distance, variation, unit.mT @ unit / frames[:, None, None], motion


def _odds_on_best_axis(near: _Neighbours, lag: int, moves: Floats) -> Floats:
    """Try the main direction of motion as the axis, and that of each of the steadiest couples."""
    steps = zero_gaps(moves).reshape(-1, moves.shape[-1])
    motion = steps.T @ steps + 1e-12 * np.eye(steps.shape[1])
    steadiness = np.linalg.eigvalsh(near.direction)[:, -1] * near.frames / (near.frames + 6 * lag)
    axes = [principal_direction(near.direction[i]) for i in np.argsort(-steadiness)[:_AXES_TRIED]]
    main = principal_direction(motion)
    trials = []
    for axis in (main, *axes):
        odds = _log_odds(near, lag, axis, None)
        best = _best_first(near.couples, odds)
        # Kinetochores move mostly along the axis, so only several pairs can vouch for another.
        doubt = 0 if axis is main else 1 + 5 * np.log(main @ motion @ main / (axis @ motion @ axis))
        trials.append((odds[best].sum() - doubt, odds - doubt / max(len(best), 1)))
    return max(trials, key=lambda trial: trial[0])[1]


def _log_odds(near: _Neighbours, lag: int, axis: Floats, usual: float | None) -> Floats:
    """The evidence for each couple, given the axis and, if known, the cell's usual distance."""
    first, second, joint = (near.motion @ axis @ axis).T
    correlation = zero_gaps(ratio(joint, np.sqrt(np.abs(first * second))))
    # Fisher's z is near 1 for sisters and near 0 for others. A brief record says little of it.
    trust = near.frames / (near.frames + 6 * lag)
    z = trust * np.arctanh(np.clip(correlation, -0.95, 0.95))
    odds = 7 * (z - 0.5)
    if axis.size > 1:
        angle = np.degrees(np.arccos(np.sqrt(np.clip(near.direction @ axis @ axis, 0, 1))))
        # Motion that mere neighbours share too, as in a plate that turns, is no evidence.
        across = (angle > 45) & (near.distance < 2 * (usual or _USUAL_DISTANCE))
        if across.sum() >= _TRACKS_TO_SEE_THE_PLATE:
            odds -= 7 * max(float(np.median(z[across])), 0)
        # The plate is thinnest along the axis.
        odds -= min(2 * np.log(axis @ near.plate @ axis / np.linalg.eigvalsh(near.plate)[0]), 3)
        odds += np.minimum((30 - angle) / 4, 2 if usual is None else 3)
    size = np.log(np.maximum(near.distance, _NEAREST) / (usual or _USUAL_DISTANCE))
    odds += -0.5 * (size / 0.5) ** 2 if usual is None else 1.5 - 3 * np.log1p((size / 0.3) ** 2)
    odds -= 20 * np.maximum(near.variation - 0.2, 0)
    return np.where((near.distance > _NEAREST) & (near.distance < _FURTHEST), odds, -np.inf)


def _best_first(couples: NDArray[np.intp], odds: Floats) -> list[int]:
    """The couples with odds in their favour, the best first, each track in one at most."""
    taken: set[int] = set()
    chosen = []
    for index in np.argsort(-odds)[: np.sum(odds > 0)]:
        if taken.isdisjoint(couples[index]):
            taken.update(couples[index])
            chosen.append(int(index))
    return chosen


def _confidences(
    couples: NDArray[np.intp], odds: Floats, seen: NDArray[np.bool_]
) -> dict[Couple, float]:
    """Each chosen pair's odds against having no sister, or another at the same time."""
    of: dict[int, dict[int, float]] = defaultdict(dict)
    for (a, b), value in zip(couples.tolist(), odds, strict=True):
        of[a][b] = of[b][a] = value
    chosen = [(a, b) for a, b in couples[_best_first(couples, odds)].tolist()]
    sister = dict(chosen) | {b: a for a, b in chosen}
    confidence = {}
    for pair in chosen:
        others = [0.0]
        for track, own in (pair, pair[::-1]):
            for rival, value in of[track].items():
                if rival == own or not (seen[rival] & seen[own]).any():
                    continue
                if (left := sister.get(rival)) is not None:
                    # The rival would leave its own sister, which could pair with this track's.
                    value += np.logaddexp(0, of[own].get(left, -np.inf)) - of[rival][left]
                others.append(value)
        confidence[pair] = float(expit(of[pair[0]][pair[1]] - logsumexp(others)))
    return confidence
