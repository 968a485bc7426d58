"""Tidy CSV: one row for each kinetochore, or each tip, at each time."""

import csv
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.argument_names import argument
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
_TIP_COLUMNS = {
    "tip_position_um": "tip_position",
    "growing": "tip_growing",
    "attached": "tip_attached",
}
_ROWS_PER_WRITE = 1 << 14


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
        chromosome's number and its y and z, and are then read as filmed cells are.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without them, a run's warm-up and a cell's
        anaphase are left out.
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
    if len(dataset.sources) > 1:
        raise InputError("Export one trajectory or track file at a time.")
    (only,) = dataset.sources
    if tips:
        only.require_tips("a table of tips")
    step = _step(every, only.tracks.interval)
    path = prepare_output(output, overwrite)
    dataset.protect(path)
    pieces = list(only.pieces(step))
    with (
        written_whole(path) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        for done, (replica, frames) in enumerate(pieces):
            columns = _columns(only, replica, frames, tips)
            if done == 0:
                writer.writerow(map(csv_text, columns))
            rows = columns["time_s"].size
            for first in range(0, rows, _ROWS_PER_WRITE):
                part = slice(first, first + _ROWS_PER_WRITE)
                cells = (_cells(name, values[part]) for name, values in columns.items())
                writer.writerows(zip(*cells, strict=True))
                if progress:
                    progress((done + min(part.stop / rows, 1)) / len(pieces))
    return path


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


def _columns(source: Source, replica: int, frames: slice, tips: bool) -> dict[str, Floats]:
    if source.trajectory is None:
        values = {"position_um": source.tracks.position[replica, frames]}
    else:
        names = _TIP_COLUMNS if tips else _KINETOCHORE_COLUMNS
        values = {column: source.recorded(name, replica, frames) for column, name in names.items()}
        if source.trajectory.poles_move and not tips:
            values["pole_position_um"] = source.recorded("pole_position", replica, frames)
    if tips:
        values["extension_um"] = source.extensions(replica, frames)
    position = next(iter(values.values()))
    # A gap, or a time that an unfinished replica has not reached, has no row.
    present = ~np.isnan(position)
    frame, side, *microtubule = np.nonzero(present)
    numbers, places = _identity(source, replica)
    keys = {
        **{column: np.full(frame.size, float(number)) for column, number in numbers.items()},
        "time_s": source.tracks.time[frames][frame],
        "side": side.astype(np.float64),
    }
    if tips:
        keys["microtubule"] = microtubule[0].astype(np.float64)
    first, *others = values
    columns = keys | {first: position[present]}
    columns |= {column: np.full(frame.size, value) for column, value in places.items()}
    columns |= {column: values[column][present] for column in others}
    variables = recorded_variables(source.trajectory) if source.trajectory else {}
    for name, variable in variables.items():
        if variable.per_tip == tips:
            heading = column_heading(name, variable.units)
            while heading in columns:  # Users choose these names, and none may replace a column.
                heading += "_variable"
            array = source.recorded(name, replica, frames)
            columns[heading] = array[frame] if variable.per == "pair" else array[present]
    return columns


def _identity(source: Source, pair: int) -> tuple[dict[str, int], dict[str, float]]:
    """The columns that name a pair, and those of its place in the plate."""
    if (run := source.trajectory) is None:
        return {"pair": pair}, {}
    replica, chromosome = source.place(pair)
    if run.chromosomes is None:
        return {"replica": replica}, {}
    y, z = run.lateral_position[replica, chromosome]
    return {"replica": replica, "chromosome": chromosome}, {"y_um": y, "z_um": z}


def _cells(name: str, values: Floats) -> list[str]:
    if name == "side":
        return ["right" if side else "left" for side in values.tolist()]
    # Twelve digits hide the rounding in times such as 3 × 0.1 s.
    return ["" if math.isnan(value) else f"{value:.12g}" for value in values.tolist()]
