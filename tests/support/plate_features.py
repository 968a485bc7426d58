"""18 features of a human cell's plate and anaphase, worked out apart from the package.

Time 0 is when the median distance between sisters passes 2 µm, and metaphase ends at -60 s. A
spread is a robust SD. A move is a centre's displacement over 8.3 s less the mean of all pairs.
"""

import warnings

import numpy as np

PLATE_NAMES = (
    *(f"distance_{time}s" for time in (-20, 30, 60, 120, 180)),
    *("crossing_spread", "side_spread_60s", "side_spread_120s", "early_width", "late_width"),
    *(f"correlation_{limit}" for limit in ("1", "1.5", "2.5", "4", "beyond")),
    *("move", "move_cv", "outer_to_inner"),
)
_APART = 2.0


def plate_features(position, place, interval):
    """From the whole movie (pair, time, side), and each pair's y and z from the axis."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Frames without any pair.
        distance = position[:, :, 1] - position[:, :, 0]
        median = np.nanmedian(distance, axis=0)
        time = interval * np.arange(median.size)
        time -= _crossing(time, median)
        sides, widths = _spread(position).mean(axis=1), _spread(position.mean(axis=2))
        return np.array(
            [
                *np.interp((-20, 30, 60, 120, 180), time, median, right=np.nan),
                _spread(np.array([_crossing(time, pair) for pair in distance])),
                *np.interp((60, 120), time, sides, right=np.nan),
                np.nanmean(widths[(time >= -300) & (time <= -200)]),
                np.nanmean(widths[(time >= -90) & (time <= -40)]),
                *_of_moves(position[:, time <= -60].mean(axis=2), place, interval),
            ]
        )


def _spread(values):
    return 1.4826 * np.nanmedian(np.abs(values - np.nanmedian(values, axis=0)), axis=0)


def _crossing(time, distance):
    """When the distance passes 2 µm on its way to 3 µm."""
    time, distance = time[~np.isnan(distance)], distance[~np.isnan(distance)]
    far = np.flatnonzero(distance > 1.5 * _APART)
    together = np.flatnonzero(distance[: far[0] if far.size else 0] < _APART)
    if together.size == 0:
        return np.nan
    step = slice(together[-1], together[-1] + 2)
    return np.interp(_APART, distance[step], time[step])


def _of_moves(centre, place, interval):
    kept = (np.mean(~np.isnan(centre), axis=1) >= 0.8) & ~np.isnan(place).any(axis=1)
    centre, place, lag = centre[kept], place[kept], round(8.3 / interval)
    moves = centre[:, lag:] - centre[:, :-lag]
    moves = (moves - np.nanmean(moves, axis=0)) * 8.3 / (lag * interval)
    size = np.sqrt(np.nanmean(moves**2, axis=1))
    scores = (moves - np.nanmean(moves, axis=1)[:, None]) / np.nanstd(moves, axis=1)[:, None]
    seen, scores = (~np.isnan(scores)).astype(float), np.nan_to_num(scores)
    one, other = np.triu_indices(len(place), 1)
    correlation = (scores @ scores.T / (seen @ seen.T))[one, other]
    bins = np.digitize(np.linalg.norm(place[one] - place[other], axis=1), (1, 1.5, 2.5, 4))
    radius = np.linalg.norm(place, axis=1)
    is_outer = radius > np.median(radius)
    return (
        *(correlation[bins == number].mean() for number in range(5)),
        size.mean(),
        size.std() / size.mean(),
        size[is_outer].mean() / size[~is_outer].mean(),
    )
