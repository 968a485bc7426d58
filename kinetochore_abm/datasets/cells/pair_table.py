"""A row for each sister pair: its names, its place, its statistics and its anaphase."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.analysis import SisterTracks, antipoleward_velocity, summarize
from kinetochore_abm.analysis.mitosis.anaphase import Anaphase
from kinetochore_abm.analysis.series import Floats, centred, mean_over
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.datasets.cells.cell import Cell

PAIR_TEXTS = ("file", "cell", "condition", "pair", "left_track", "right_track", "flags")

_OF_TRACKS = (
    *("period", "separation", "separation_sd", "position_sd"),
    *("poleward_speed", "antipoleward_speed"),
)
PAIR_UNITS = {
    **dict.fromkeys(("radius", "y", "z", "move"), "um"),
    **{name: STATISTICS[name].unit for name in ("observed_time", *_OF_TRACKS)},
    "position_sd_difference": "um",
    "poleward_speed_difference": "um/s",
    "antipoleward_speed_difference": "um/s",
    "anaphase_onset": "s",
    "anaphase_speed": "um/s",
    "left_anaphase_speed": "um/s",
    "right_anaphase_speed": "um/s",
    "anaphase_speed_difference": "um/s",
    **dict.fromkeys(("laziness", "left_laziness", "right_laziness"), "1"),
}


def pair_rows(cell: Cell) -> Iterator[list[Any]]:
    """`PAIR_TEXTS`, then `PAIR_UNITS`' numbers, for each pair that metaphase or anaphase counts."""
    movie, tracks = cell.movie, cell.source.tracks
    window = cell.statistics["speed_window"].value or tracks.interval
    radius, (y, z), move = movie.plate.radius, movie.plate.place.T, movie.plate.move
    of_metaphase = {
        pair: {"radius": radius[index], "y": y[index], "z": z[index], "move": move[index]}
        | _of_tracks(attrs.evolve(tracks, position=tracks.position[[index]]), window)
        for index, pair in enumerate(movie.kept)
    }
    for pair, name in enumerate(movie.names):
        numbers, flags = _of_anaphase(movie.anaphase, pair) if movie.anaphase else ({}, [])
        if pair in of_metaphase:
            numbers |= of_metaphase[pair]
        elif np.isfinite(list(numbers.values())).any():
            flags.append("anaphase_only")
        else:
            continue
        values = (float(numbers.get(column, np.nan)) for column in PAIR_UNITS)
        texts = (cell.file, cell.name, cell.condition, *name, " ".join(flags))
        yield [*texts, *(value if np.isfinite(value) else None for value in values)]


def _of_tracks(pair: SisterTracks, window: float) -> dict[str, float]:
    estimates = summarize(pair, window=window, quick=True)
    found = {name: x.value for name, x in estimates.items() if x.value is not None}
    found["observed_time"] = pair.interval * np.sum(~np.isnan(pair.position)) / pair.sides
    if pair.sides == 2:
        velocity = antipoleward_velocity(pair, window)
        for name, speed in (("poleward_speed", -velocity), ("antipoleward_speed", velocity)):
            of_sisters = mean_over(np.where(speed > 0, speed, np.nan), axis=1)
            found[f"{name}_difference"] = _difference(of_sisters)
        spread = np.sqrt(mean_over(centred(pair.position) ** 2, axis=1))
        found["position_sd_difference"] = _difference(spread)
    return found


def _of_anaphase(anaphase: Anaphase, pair: int) -> tuple[dict[str, float], list[str]]:
    speed, laziness = anaphase.speed[pair], anaphase.laziness[pair]
    found = {
        "anaphase_onset": anaphase.pair_onset[pair],
        "anaphase_speed": speed.mean(),
        "anaphase_speed_difference": _difference(speed),
        "laziness": np.fmax.reduce(laziness),
    }
    flags = ["not_parted"] if np.isinf(anaphase.pair_onset[pair]) else []
    for side, word in enumerate(("left", "right")):
        found |= {f"{word}_anaphase_speed": speed[side], f"{word}_laziness": laziness[side]}
        if anaphase.lags[pair, side]:
            flags.append(f"{word}_laggard")
    return found, flags


def _difference(sisters: Floats) -> float:
    left, right = sisters.ravel()
    return float(right - left)
