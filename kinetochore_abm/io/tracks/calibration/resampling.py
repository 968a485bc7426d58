"""Interpolating unevenly timed positions, such as clicks on a kymograph, to even frames."""

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.calibration.movies import Movie
from kinetochore_abm.io.tracks.wording import option

# Clicks at random times leave a pause of over ten median steps once in a thousand.
_LONGEST_BRIDGE = 10
_MOST_POSITIONS = 4_000_000
_ROUNDING = 1e-6  # of a frame


def resampled(movie: Movie, notes: list[str]) -> Movie:
    """The movie with a frame every `movie.interval` seconds from its first time.

    Mend the movie first: interpolation spreads a tracker's jump over frames, which disguises it.
    """
    step, (pairs, _, sides, _) = movie.interval, movie.points.shape
    frames = 1 + int(np.ptp(movie.time) / step + _ROUNDING)
    if frames * pairs * sides > _MOST_POSITIONS:
        raise InputError(
            f"{option('resample')} would make over {_MOST_POSITIONS} positions. Give a longer "
            "time, or look for a stray time in the file."
        )
    grid = movie.time[0] + step * np.arange(frames, dtype=np.float64)
    points, pauses = _on_grid(grid, movie, movie.points)
    poles = None if movie.poles is None else _on_grid(grid, movie, movie.poles[None])[0][0]
    if np.isfinite(points).sum(axis=1).max() < 2:
        raise InputError(f"no track lasts the {step:g} s that {option('resample')} gives a frame.")
    text = (
        f"Resampled: positions are interpolated linearly to every {step:g} s, from times "
        f"{min(pauses):.3g} to {max(pauses):.3g} s apart (median {np.median(pauses):.3g} s). "
        "This smooths the tracks, so that noise and brief movements are understated."
    )
    notes.append(Note(text, flag="resampled"))
    return attrs.evolve(movie, points=points, poles=poles, time=grid)


def _on_grid(grid: Floats, movie: Movie, points: Floats) -> tuple[Floats, list[float]]:
    """Points of this movie at the new times, and the pauses that their tracks had."""
    pairs, _, sides, coordinates = points.shape
    even, pauses = np.full((pairs, grid.size, sides, coordinates), np.nan), []
    for pair, side in np.ndindex(pairs, sides):
        seen = np.isfinite(points[pair, :, side]).all(axis=1)
        if seen.sum() > 1:
            times, track = movie.time[seen], points[pair, seen, side]
            even[pair, :, side] = _interpolated(grid, times, track, _ROUNDING * movie.interval)
            pauses += np.diff(times).tolist()
    return even, pauses


def _interpolated(grid: Floats, times: Floats, track: Floats, slack: float) -> Floats:
    """Straight lines between known places, but none beyond the ends or across a long pause."""
    pauses = np.diff(times)
    after = np.clip(np.searchsorted(times, grid), 1, times.size - 1)
    since, until = grid - times[after - 1], times[after] - grid
    bridged = (since > 0) & (until > 0) & (pauses[after - 1] <= _LONGEST_BRIDGE * np.median(pauses))
    measured = np.minimum(np.abs(since), np.abs(until)) <= slack
    lines = np.column_stack([np.interp(grid, times, coordinate) for coordinate in track.T])
    return np.where((bridged | measured)[:, None], lines, np.nan)
