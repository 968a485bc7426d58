"""Reading trajectories and tracks, as objects or files, into a dataset, and a scenario too."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import h5py
import numpy as np

from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.summary import crossed_share
from kinetochore_abm.core.errors import DataWarning, InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.notes import Note, as_note, left_out
from kinetochore_abm.core.units import seconds
from kinetochore_abm.datasets.dataset import Dataset, Source
from kinetochore_abm.datasets.folders import TRAJECTORY_SUFFIXES, data_files, is_folder, is_pattern
from kinetochore_abm.datasets.pooled_tracks import pooled_tracks
from kinetochore_abm.datasets.runs import run_source
from kinetochore_abm.datasets.selection import Selection
from kinetochore_abm.datasets.simulated_movies import Window, measured_replicas
from kinetochore_abm.io.tracks import MeasuredTracks, TrackOptions
from kinetochore_abm.io.tracks.options import given_options
from kinetochore_abm.io.tracks.track_file import joined_cells, read_all_cells
from kinetochore_abm.io.trajectory import Trajectory, open_trajectory
from kinetochore_abm.io.trajectory.partial import SUFFIX
from kinetochore_abm.scenario import Scenario, as_scenario, load_scenario

Time = str | float | None
Readable = StrPath | Trajectory | SisterTracks | MeasuredTracks
Sources = Dataset | Readable | Iterable[Readable]

# Sisters that are crossed for a larger share of the time get a warning.
_RARELY_CROSSED = 0.05


def load_dataset(
    sources: Sources, options: TrackOptions | None = None, start: Time = None, end: Time = None
) -> Dataset:
    """Read runs or measured tracks, and pool them.

    Different frame intervals are interpolated to the longest. A doubt about the data gives a
    `DataWarning`.

    Parameters
    ----------
    sources : path, Trajectory, SisterTracks, MeasuredTracks, a list of these, or Dataset
        Runs or measured tracks. A folder or a pattern stands for its files.
    options : TrackOptions, optional
        How to read track files, which cells to leave out, and whether to align them on anaphase.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without them, a run's warm-up and a cell's
        anaphase are left out.

    Returns
    -------
    Dataset
        The pooled tracks, with notes on what was left out.

    Examples
    --------
    >>> tracks = kabm.SisterTracks(np.tile([-0.5, 0.5], (1, 60, 1)), "2 s")
    >>> kabm.load_dataset(tracks, end="1 min").tracks.frames
    31
    """
    first, last = (None if time is None else seconds(time) for time in (start, end))
    refuse_if_read(sources, options, first, last)
    if isinstance(sources, Dataset):
        return sources
    notes: list[Note] = []
    items = [file for item in as_items(sources) for file in _expanded(item, notes)]
    if not items:
        raise InputError("Give at least one trajectory or track file.")
    selection = Selection(options, notes)
    read = [load_source(item, options, first, last) for item in filter(selection.takes_file, items)]
    loaded = tuple(part for source in read for part in _selected(source, selection))
    selection.finish()
    if not loaded:
        raise InputError(*left_out(notes), "No cell is left.")
    refuse_unused_options(options, loaded)
    if len(loaded) == 1:
        tracks = loaded[0].tracks
        notes += loaded[0].notes
    else:
        notes += [as_note(note, source.label) for source in loaded for note in source.notes]
        tracks = pooled_tracks(loaded, notes)
    for note in notes:
        if note.level == "warning":
            warnings.warn(str(Note(note.text, source=note.source)), DataWarning, stacklevel=3)
    return Dataset(loaded, tracks, tuple(notes), reading_settings(options, start, end))


def reading_settings(options: TrackOptions | None, start: Time, end: Time) -> dict[str, object]:
    times = {"start": start, "end": end}
    given = {name: f"{seconds(time):g} s" for name, time in times.items() if time is not None}
    return {**given, **given_options(options or TrackOptions())}


def _selected(source: Source, selection: Selection) -> list[Source]:
    """The source, or those of its cells that are taken if some are not."""
    cells = source.each_cell()
    taken = [cell for name, cell in cells if selection.takes(cell, name)]
    return [source] if len(taken) == len(cells) else taken


def as_items(sources: Readable | Iterable[Readable]) -> list[Readable]:
    """One source or several, as a list."""
    if isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable):
        return [sources]
    return list(sources)


def refuse_if_read(
    sources: object, options: TrackOptions | None, start: float | None, end: float | None
) -> None:
    if isinstance(sources, Dataset) and (options or start is not None or end is not None):
        raise InputError("A dataset is already read: give times and options to load_dataset.")


def refuse_unused_options(options: TrackOptions | None, sources: Iterable[Source]) -> None:
    on_reading = attrs.evolve(options or TrackOptions(), align=None, exclude=(), skip_flags=())
    if on_reading != TrackOptions() and all(source.trajectory for source in sources):
        raise InputError("These track options are for track files, and a trajectory takes none.")


def _expanded(item: Readable, notes: list[Note]) -> Iterable[Readable]:
    if isinstance(item, str | os.PathLike) and (is_folder(item) or is_pattern(item)):
        return data_files(item, notes)
    return [item]


def is_trajectory(path: StrPath) -> bool:
    """Whether a file is, or by its name should be, a trajectory and not a table."""
    file = Path(path)
    # What is not a file may be an unfinished run, which the trajectory's reader looks for.
    if not file.is_file() or file.suffix.lower() in TRAJECTORY_SUFFIXES:
        return True
    if not (os.access(file, os.R_OK) and h5py.is_hdf5(file)):
        return False
    with file.open("rb") as content:  # MATLAB 7.3 saves HDF5 too, behind a header of its own.
        return content.read(6) != b"MATLAB"


def load_source(
    item: Readable, options: TrackOptions | None, start: float | None, end: float | None
) -> Source:
    source = _read(item, options, start, end)
    return attrs.evolve(source, notes=(*source.notes, *_doubts_on_crossing(source.tracks)))


def _read(
    item: Readable, options: TrackOptions | None, start: float | None, end: float | None
) -> Source:
    window = Window(start, end, is_aligned=bool(options and options.align))
    if isinstance(item, Trajectory):
        return run_source(item, window)
    if isinstance(item, SisterTracks):
        ((movie, _, _, notes),) = measured_replicas(item, None, None, window)
        doubts = _doubts_on_order(item)
        return Source("tracks", movie.plate.tracks, (*doubts, *notes), movies=(movie,))
    if isinstance(item, MeasuredTracks):
        if window.is_aligned:
            raise InputError("These tracks are already read: give align to read_tracks.")
        return _measured_source("tracks", _between(item, start, end), None)
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            f"Expected a Trajectory, SisterTracks or a file's name, not {type(item).__name__}. "
            "Wrap an array of (pair, time, side) as SisterTracks(position, interval)."
        )
    if is_trajectory(item):
        return run_source(open_trajectory(item), window)
    return _measured_source(str(item), read_all_cells(item, options, start, end), Path(item))


def _measured_source(label: str, read: MeasuredTracks, path: Path | None) -> Source:
    notes, movies = tuple(map(as_note, read.notes)), tuple(cell.movie for cell in read.cells)
    return Source(label, read.tracks, notes, path, cells=read.cells, movies=movies)


def _between(read: MeasuredTracks, start: float | None, end: float | None) -> MeasuredTracks:
    cells = []
    for cell in read.cells:
        movie = attrs.evolve(cell.movie, plate=cell.movie.plate.between(start, end))
        cells.append(attrs.evolve(cell, tracks=cell.tracks.between(start, end), movie=movie))
    if len({cell.tracks.start for cell in read.cells}) > 1 and (start, end) != (None, None):
        # The joined tracks no longer have each cell's own times.
        tracks = joined_cells([cell.tracks for cell in cells], [])
    else:
        tracks = read.tracks.between(start, end)
    return MeasuredTracks(tracks, read.notes, tuple(cells))


def _doubts_on_order(tracks: SisterTracks) -> tuple[Note, ...]:
    """Sisters given right first would exchange poleward and anti-poleward without a sign of it."""
    swapped = np.count_nonzero(tracks.is_swapped)
    doubt = (
        f"in {swapped} of {tracks.pairs} pairs the first sister lies mostly at the higher "
        "position. Unless they have crossed, put the left one first."
    )
    return (Note(doubt, "warning"),) if swapped else ()


def _doubts_on_crossing(tracks: SisterTracks) -> tuple[Note, ...]:
    share = crossed_share(tracks, None).value if tracks.sides == 2 else None
    if share is None or share <= _RARELY_CROSSED:
        return ()
    doubt = (
        f"the sisters are crossed {share:.0%} of the time (crossed_share). Their separation then "
        f"counts as negative, so its mean of {np.nanmean(tracks.separation):.3g} µm is less than "
        f"their mean distance of {np.nanmean(np.abs(tracks.separation)):.3g} µm."
    )
    return (Note(doubt, "warning", flag="crossing"),)


def load_model(
    source: Scenario | StrPath,
    changes: Mapping[str, Any] | None = None,
    plugin_files: Iterable[StrPath] = (),
) -> Scenario:
    """A scenario: an object, a file, a bundled name, or the one that a trajectory records."""
    if not isinstance(source, str | os.PathLike):
        scenario = as_scenario(source)
    elif (suffix := Path(source).suffix.lower()) in (".csv", ".tsv"):
        raise InputError(f"{source} is not a scenario. Give the scenario first, then any data.")
    elif suffix in (*TRAJECTORY_SUFFIXES, SUFFIX) or (
        Path(source).is_file() and is_trajectory(source)
    ):
        scenario = open_trajectory(source).load_scenario(plugin_files)
    else:
        return load_scenario(source, changes)
    return scenario.replace(changes) if changes else scenario
