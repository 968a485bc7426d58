"""Reading trajectories and tracks, as objects or files, into a dataset, and a scenario too."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import h5py
import numpy as np

from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.analysis.summary import crossed_share
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import DataWarning, InputError, prefixed
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.notes import Note, as_note
from kinetochore_abm.core.units import seconds
from kinetochore_abm.datasets.dataset import Dataset, Source, event_spans
from kinetochore_abm.datasets.folders import TRAJECTORY_SUFFIXES, data_files, is_folder, is_pattern
from kinetochore_abm.datasets.pooled_tracks import pooled_tracks
from kinetochore_abm.datasets.timed_plugins import timed_plugins
from kinetochore_abm.io.tracks import MeasuredTracks, TrackOptions, read_tracks
from kinetochore_abm.io.tracks.track_file import joined_cells
from kinetochore_abm.io.trajectory import Trajectory, open_trajectory
from kinetochore_abm.io.trajectory.partial import SUFFIX
from kinetochore_abm.scenario import Scenario, as_scenario, load_scenario

Time = str | float | None
Readable = StrPath | Trajectory | SisterTracks | MeasuredTracks
Sources = Dataset | Readable | Iterable[Readable]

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
        How to read track files.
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
    loaded = tuple(load_source(item, options, first, last) for item in items)
    if not loaded:
        raise InputError("Give at least one trajectory or track file.")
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
    return Dataset(loaded, tracks, tuple(notes))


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
    if options not in (None, TrackOptions()) and all(source.trajectory for source in sources):
        raise InputError("The track options are for track files, and a trajectory takes none.")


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
    if isinstance(item, Trajectory):
        return _from_trajectory(item, start, end)
    if isinstance(item, SisterTracks):
        return Source("tracks", item.between(start, end), _doubts_on_order(item))
    if isinstance(item, MeasuredTracks):
        cells = tuple(attrs.evolve(x, tracks=x.tracks.between(start, end)) for x in item.cells)
        if len({cell.tracks.start for cell in item.cells}) > 1 and (start, end) != (None, None):
            # The joined tracks no longer have each cell's own times.
            tracks = joined_cells([cell.tracks for cell in cells], [])
        else:
            tracks = item.tracks.between(start, end)
        return Source("tracks", tracks, tuple(map(as_note, item.notes)), cells=cells)
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            f"Expected a Trajectory, SisterTracks or a file's name, not {type(item).__name__}. "
            "Wrap an array of (pair, time, side) as SisterTracks(position, interval)."
        )
    if is_trajectory(item):
        return _from_trajectory(open_trajectory(item), start, end)
    measured = read_tracks(item, options, start, end)
    return Source(str(item), measured.tracks, measured.notes, Path(item), cells=measured.cells)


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


def _from_trajectory(run: Trajectory, start: float | None, end: float | None) -> Source:
    label, time, notes = str(run.path or run.title), run.time, []
    if start is None and run.warmup > 0:
        if run.warmup > min(time[-1], np.inf if end is None else end):
            raise InputError(
                f"{label}: all of that lies in the warm-up of {run.warmup:g} s. "
                f"To include it, give {argument('start', '0 s')}."
            )
        start = run.warmup
        notes.append(
            f"Left out the warm-up: the first {run.warmup:g} s. {argument('start')} overrides this."
        )
    with prefixed(label):
        frames = frames_between(time, start, end)
    first, last = time[frames][[0, -1]]
    if not run.finished:
        notes.append(f"The run is unfinished: its furthest replica has reached {time[-1]:g} s.")
    if run.steered:
        notes.append("Python callbacks steered this run, so its conditions may have changed.")
    spans = [(at, done) for at, done in event_spans(run) if first < done and at < last]
    if inside := [f"{at:g} s" + f" to {done:g} s" * (done > at) for at, done in spans]:
        notes.append(
            f"Events change the parameters at {', '.join(inside)}, so averages mix before and "
            f"after. {argument('start')} and {argument('end')} choose one part."
        )
    notes += [
        f"The laws of plugins.{name} read the time, so averages may mix different conditions. "
        f"{argument('start')} and {argument('end')} choose one part."
        for name in timed_plugins(run)
    ]
    if (run.chromosomes or 1) > 1:
        parts = "cells" if run.replicas > 1 else "the quarters of this cell's time"
        notes.append(
            f"A cell's pairs are not independent, so intervals cover the scatter between {parts}."
        )
    position = run.read_pairs("kinetochore_position", samples=frames)
    tracks = SisterTracks(position, run.sample_interval, first)
    return Source(label, tracks, tuple(map(Note, notes)), run.path, run, frames.start)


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
