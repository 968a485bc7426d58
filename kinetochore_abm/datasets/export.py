"""Tidy CSV: one row for each kinetochore, or each tip, at each time."""

import csv
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.attachment_kinds import ATTACHMENTS
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, csv_text, prepare_output, written_whole
from kinetochore_abm.core.results.row_result import column_heading
from kinetochore_abm.core.units import seconds
from kinetochore_abm.datasets import Source, Sources, Time, load_dataset
from kinetochore_abm.datasets.recorded_variables import recorded_variables
from kinetochore_abm.io.tracks import TrackOptions

# Each column, and the trajectory's array that fills it.
_KINETOCHORE_COLUMNS = {
    "position_um": "kinetochore_position",
    "force_pN": "kinetochore_force",
    "attached_count": "attached_count",
    "attached_growing_count": "attached_growing_count",
    "mean_extension_um": "mean_extension",
}
_WRONG_COLUMNS = {"wrong_count": "wrong_count", "wrong_extension_um": "wrong_extension"}
_TIP_COLUMNS = {
    "tip_position_um": "tip_position",
    "growing": "tip_growing",
    "attached": "tip_attached",
}
_ROWS_PER_WRITE = 1 << 14
_SIDES = np.array(["left", "right"])

Columns = dict[str, NDArray[Any]]


def export_csv(
    source: Sources,
    output: StrPath,
    *,
    start: Time = None,
    end: Time = None,
    every: Time = None,
    tips: bool = False,
    options: TrackOptions | None = None,
    overwrite: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Path:
    """Write one trajectory, or one file's tracks as they were read, as a table.

    Parameters
    ----------
    source : path, Trajectory, SisterTracks, MeasuredTracks or Dataset
        One run, or one set of tracks.
    output : path
        The CSV file to write. It has a row for each kinetochore at each time, and a column
        for each variable that a plugin keeps for a kinetochore or a pair. Whole cells also get each
        chromosome's number and its y and z, and are then read as filmed cells are. Filmed cells
        keep their names, their y and z, and their poles.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without them, a run's warm-up and a filmed
        cell's anaphase are left out.
    every : str or float, optional
        Thin the samples to this interval, in s or as a text with a unit. It must be a whole
        multiple of the sample interval.
    tips : bool
        Write the microtubules in place of the kinetochores, with the variables that each has.
    options : TrackOptions, optional
        How to read track files.
    overwrite : bool
        Whether to replace a file that exists.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Examples
    --------
    >>> tracks = kabm.SisterTracks(np.tile([-0.5, 0.5], (1, 60, 1)), "2 s")
    >>> kabm.export_csv(tracks, "tracks.csv").read_text().splitlines()[:2]
    ['pair,time_s,side,position_um', '0,0,left,-0.5']
    """
    dataset = load_dataset(source, options, start, end)
    first = dataset.sources[0]
    # Where cells were left out, those that remain are sources of their own.
    if not all(x is first or _have_one_file(x, first) for x in dataset.sources):
        raise InputError("Export one trajectory or track file at a time.")
    if tips:
        first.require_tips("a table of tips")
    cells = [x.through_anaphase or x for x in dataset.cells]
    pieces = [(x, *piece) for x in cells for piece in x.pieces(_step(every, x.tracks.interval))]
    path = prepare_output(output, overwrite)
    dataset.protect(path)
    with (
        written_whole(path) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        # Of one file's cells, only some may have poles or a condition.
        titles = dict.fromkeys(name for cell in cells for name in _columns(cell, 0, slice(0), tips))
        writer.writerow(map(csv_text, titles))
        for done, (cell, pair, frames) in enumerate(pieces):
            columns = _columns(cell, pair, frames, tips)
            rows = columns["time_s"].size
            for start_row in range(0, rows, _ROWS_PER_WRITE):
                part = slice(start_row, start_row + _ROWS_PER_WRITE)
                texts = (_cells(columns.get(x, np.full(rows, np.nan))[part]) for x in titles)
                writer.writerows(zip(*texts, strict=True))
                if progress:
                    progress((done + min(part.stop / rows, 1)) / len(pieces))
    return path


def _have_one_file(one: Source, other: Source) -> bool:
    if one.trajectory:
        return one.trajectory is other.trajectory
    return one.path is not None and one.path == other.path


def _step(every: Time, interval: float) -> int:
    if every is None:
        return 1
    samples = seconds(every) / interval
    if samples < 0.5 or not math.isclose(samples, round(samples), rel_tol=1e-6):
        raise InputError(
            f"{argument('every')} must be a whole multiple of the sample interval, {interval:g} s, "
            f"not {seconds(every):g} s."
        )
    return round(samples)


def _columns(source: Source, pair: int, frames: slice, tips: bool) -> Columns:
    if source.trajectory is None:
        return _filmed_columns(source, pair, frames)
    names = _TIP_COLUMNS if tips else _KINETOCHORE_COLUMNS
    values = {column: source.recorded(name, pair, frames) for column, name in names.items()}
    if source.trajectory.poles_move and not tips:
        values["pole_position_um"] = source.recorded("pole_position", pair, frames)
    if tips:
        values["extension_um"] = source.extensions(pair, frames)
    if source.trajectory.has_wrong_microtubules:
        names = {"wrong": "tip_wrong"} if tips else _WRONG_COLUMNS
        values |= {column: source.recorded(name, pair, frames) for column, name in names.items()}
    position = next(iter(values.values()))
    # A gap, or a time that an unfinished replica has not reached, has no row.
    present = ~np.isnan(position)
    frame, side, *microtubule = np.nonzero(present)
    numbers, places = _identity(source, pair)
    keys: Columns = {
        **{column: np.full(frame.size, float(number)) for column, number in numbers.items()},
        "time_s": source.tracks.time[frames][frame] - source.movies[0].zero,
        "side": _SIDES[side],
    }
    if tips:
        keys["microtubule"] = microtubule[0].astype(np.float64)
    first, *others = values
    columns = keys | {first: position[present]}
    columns |= {column: np.full(frame.size, value) for column, value in places.items()}
    columns |= {column: values[column][present] for column in others}
    if source.trajectory.has_wrong_microtubules and not tips:
        kinds = source.recorded("attachment", pair, frames)[frame].astype(int)
        columns["attachment"] = np.array(ATTACHMENTS)[kinds]
    for name, variable in recorded_variables(source.trajectory).items():
        if variable.per_tip == tips:
            heading = column_heading(name, variable.units)
            while heading in columns:  # Users choose these names, and none may replace a column.
                heading += "_variable"
            array = source.recorded(name, pair, frames)
            columns[heading] = array[frame] if variable.per == "pair" else array[present]
    return columns


def _filmed_columns(source: Source, pair: int, frames: slice) -> Columns:
    (movie,), position = source.movies, source.tracks.position[pair, frames]
    name, plate = movie.names[movie.kept[pair]], movie.plate
    frame, side = np.nonzero(~np.isnan(position))
    columns: Columns = {
        "pair": np.full(frame.size, name.pair),
        "time_s": source.tracks.time[frames][frame],
        "side": _SIDES[side],
        "position_um": position[frame, side],
    }
    if plate.lateral is not None:
        columns |= zip(("y_um", "z_um"), plate.lateral[pair, frames][frame, side].T, strict=False)
    if plate.poles is not None:
        columns["pole_position_um"] = plate.poles[frames][frame, side]
    if name.left:
        columns["track"] = np.array([name.left, name.right])[side]
    for cell in source.cells:
        labels = {"cell": cell.name, "condition": cell.condition}
        columns |= {title: np.full(frame.size, text) for title, text in labels.items() if text}
    return columns


def _identity(source: Source, pair: int) -> tuple[dict[str, int], dict[str, float]]:
    """The columns that name a pair, and those of its place in the plate."""
    run, (replica, chromosome) = source.run("a table"), source.place(pair)
    if run.chromosomes is None:
        return {"replica": replica}, {}
    y, z = run.lateral_position[replica, chromosome]
    return {"replica": replica, "chromosome": chromosome}, {"y_um": y, "z_um": z}


def _cells(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind == "U":
        return list(map(csv_text, values.tolist()))
    # Twelve digits hide the rounding in times such as 3 × 0.1 s.
    return ["" if math.isnan(value) else f"{value:.12g}" for value in values.tolist()]
