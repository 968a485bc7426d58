"""Reading a track file from end to end, and saying what was kept and dropped."""

from contextlib import nullcontext

import attrs
import numpy as np

from kinetochore_abm.analysis.side_by_side import side_by_side
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError, prefixed
from kinetochore_abm.core.files.output import StrPath, require_path
from kinetochore_abm.core.results.notes import Note, as_note
from kinetochore_abm.core.units import seconds
from kinetochore_abm.io.tracks.calibration.frame_counts import doubt_frame_interval
from kinetochore_abm.io.tracks.calibration.movies import Movie, read_movies, select_rows
from kinetochore_abm.io.tracks.calibration.row_labels import (
    by_condition,
    filled_down,
    with_names_combined,
    with_one_spelling,
    with_pieces_joined,
)
from kinetochore_abm.io.tracks.calibration.time_columns import with_clock_times_read, with_own_times
from kinetochore_abm.io.tracks.calibration.tracker_choices import (
    with_clusters_apart,
    without_hidden_tracks,
)
from kinetochore_abm.io.tracks.calibration.units import with_typed_units
from kinetochore_abm.io.tracks.cleaning.metaphase import measured_cell
from kinetochore_abm.io.tracks.formats.blocks import names_a_cell
from kinetochore_abm.io.tracks.formats.comma_names import with_whole_names
from kinetochore_abm.io.tracks.formats.encoding import doubting_encoding
from kinetochore_abm.io.tracks.formats.file_formats import read_table
from kinetochore_abm.io.tracks.formats.layouts import Layout, Reading, find_layout
from kinetochore_abm.io.tracks.formats.table import Table
from kinetochore_abm.io.tracks.measured_cell import MeasuredCell
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import listed


@attrs.frozen
class MeasuredTracks:
    """A file's tracks, as `read_tracks` gives them.

    Attributes
    ----------
    tracks : SisterTracks
        Positions along the spindle axis in µm, the left sister first.
    notes : tuple of Note
        Sentences on how the file was read and what was left out. Each is a `str` with a `level`.
    cells : tuple of MeasuredCell
        Each cell on its own, with its condition, its flags and its uncut tracks.
    """

    tracks: SisterTracks
    notes: tuple[Note, ...]
    cells: tuple[MeasuredCell, ...]


def read_tracks(
    path: StrPath,
    options: TrackOptions | None = None,
    start: str | float | None = None,
    end: str | float | None = None,
) -> MeasuredTracks:
    """Sister pairs along the spindle axis, from a tracker's file, a table or a workbook.

    Parameters
    ----------
    path : path
        The file.
    options : TrackOptions, optional
        What the file does not say itself, such as its units or its pairs.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without `end`, anaphase is left out.

    Returns
    -------
    MeasuredTracks
        The tracks in µm and s, and notes on how they were read.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("cell.csv").write_text("frame,left,right\\n0,0,1000\\n1,0,1500\\n")
    >>> options = kabm.TrackOptions(length_unit="nm", frame_interval="2 s")
    >>> kabm.read_tracks("cell.csv", options).tracks.separation.round(3).tolist()
    [[1.0, 1.5]]
    """
    if options and (options.exclude or options.skip_flags):
        raise InputError("read_tracks gives every cell. To leave some out, use load_dataset.")
    return read_all_cells(path, options, start, end)


def read_all_cells(
    path: StrPath, options: TrackOptions | None, start: str | float | None, end: str | float | None
) -> MeasuredTracks:
    """The same for a caller that leaves out cells by itself."""
    require_path(path, "a track file's name")
    options = options or TrackOptions()
    first, last = (None if time is None else seconds(time) for time in (start, end))
    notes: list[str] = []
    with doubting_encoding(notes):
        table = read_table(path, options, notes)
    with doubting_encoding(notes), prefixed(path):
        options = with_whole_names(options, table)
        layout = find_layout(table, options)
        notes.insert(0, _describe(table, layout))
        movies = _movies(Reading(table, layout, options), notes)
        cells: list[MeasuredCell] = []
        for condition, movie, shared in movies:
            name = movie.cell if names_a_cell(movie.cell) else movie.cell and f"Cell {movie.cell}"
            source = ", ".join(filter(None, (condition, name))) if len(movies) > 1 else ""
            try:
                cell = measured_cell(movie, layout, options, first, last)
            except InputError as error:
                if len(movies) == 1 or (movie is movies[-1][1] and not cells):
                    raise
                own = [*movie.notes, f"Dropped, since {error}"]
            else:
                own = list(cell.notes)
                all_notes = (*map(as_note, shared), *cell.notes)
                cells.append(attrs.evolve(cell, condition=condition, notes=all_notes))
            notes += [as_note(note, source) for note in own]
        tracks = joined_cells([cell.tracks for cell in cells], notes)
        return MeasuredTracks(tracks, tuple(map(as_note, notes)), tuple(cells))


def _movies(reading: Reading, notes: list[str]) -> list[tuple[str | None, Movie, list[str]]]:
    """Each cell's condition, its movie, and the notes on the file that bear on it."""
    reading = filled_down(reading, notes)
    reading = reading._replace(table=select_rows(reading.table, reading.options, notes))
    for step in (
        with_one_spelling,
        with_names_combined,
        without_hidden_tracks,
        with_clusters_apart,
        with_typed_units,
        with_clock_times_read,
        with_own_times,
        with_pieces_joined,
    ):
        reading = step(reading, notes)
    conditions = by_condition(reading, notes)
    on_file = list(notes)
    movies = []
    for condition, part in conditions.items():
        shared = list(on_file)
        doubt_frame_interval(part, shared)
        with prefixed(f"condition '{condition or ''}'") if len(conditions) > 1 else nullcontext():
            found = read_movies(*part, shared)
        movies += [(condition, movie, shared) for movie in found]
        notes += [note for note in shared if note not in notes]
    return movies


def _describe(table: Table, layout: Layout) -> str:
    names = ("time", "frame", "condition", "cell", "pair", "track")
    roles = {role: " and ".join(map(table.title, layout.naming(role))) for role in names}
    parts = [f"{role} {titles}" for role, titles in roles.items() if titles]
    columns = [table.title(column) for columns in layout.coordinates for column in columns]
    return f"Layout: {layout.name}; {'; '.join(parts)}; position {listed(columns)}."


def have_one_setting(cells: list[SisterTracks]) -> bool:
    """Whether their frame intervals differ no more than with one setting of the microscope."""
    intervals = [cell.interval for cell in cells]
    return max(intervals) <= 1.005 * min(intervals)


def joined_cells(cells: list[SisterTracks], notes: list[str]) -> SisterTracks:
    """One file's cells, each from its own first frame."""
    intervals = [cell.interval for cell in cells]
    if have_one_setting(cells):
        cells = [attrs.evolve(cell, interval=float(np.median(intervals))) for cell in cells]
    else:
        notes.append(
            f"Its cells have frame intervals from {min(intervals):g} s to {max(intervals):g} s. "
            "Taken together, they are interpolated to the longest."
        )
    return side_by_side(cells)
