"""A run's cells, or bare tracks, measured and cut as a filmed cell's movie is."""

from typing import NamedTuple

import attrs
import numpy as np

from kinetochore_abm.analysis.mitosis.anaphase import Anaphase, find_anaphase
from kinetochore_abm.analysis.mitosis.anaphase_statistics import anaphase_notes
from kinetochore_abm.analysis.mitosis.plate import Plate
from kinetochore_abm.analysis.mitosis.whole_movie import PairName, WholeMovie
from kinetochore_abm.analysis.series import Floats, mean_over
from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note, as_note
from kinetochore_abm.io.tracks.alignment import aligned_window

# The flag of a replica that has no anaphase to be aligned on. It is left out.
UNALIGNED = "unaligned"


class Window(NamedTuple):
    """The times to keep in s, which may count from each cell's anaphase onset."""

    start: float | None = None
    end: float | None = None
    is_aligned: bool = False


class Replica(NamedTuple):
    """A cell's `frames` that are analysed, and those `shown`, which go on through anaphase."""

    movie: WholeMovie
    frames: slice
    shown: slice
    notes: list[Note]


def measured_replicas(
    record: SisterTracks, lateral: Floats | None, poles: Floats | None, window: Window
) -> list[Replica]:
    """Each cell of a run. `lateral` is (replica, chromosome, 2) and `poles` (replica, time, side).

    Without `lateral` the replicas are lone pairs, which together count as one cell.
    """
    if record.sides == 1:
        poles = None
    if lateral is None:
        ((cell, ends),) = split_into_cells(record, poles, None)
        return [_replica(cell, None, ends, window)]
    replicas, problems = [], []
    cells = split_into_cells(record, poles, lateral.shape[1])
    for (cell, ends), places in zip(cells, lateral, strict=True):
        try:
            replicas.append(_replica(cell, places, ends, window))
        except InputError as error:
            problems.append(error)
            doubt = Note(str(error), "warning", flag=UNALIGNED)
            replicas.append(_replica(cell, places, ends, Window())._replace(notes=[doubt]))
    if len(problems) == len(replicas):
        raise problems[0]
    return replicas


def split_into_cells(
    record: SisterTracks, poles: Floats | None, size: int | None
) -> list[tuple[SisterTracks, Floats | None]]:
    """Each cell of `size` pairs with its poles. Lone pairs stay together, with their mean poles."""
    if size is None:
        return [(record, None if poles is None else mean_over(poles, 0)[0])]
    return [
        (attrs.evolve(record, position=position), None if poles is None else poles[number])
        for number, position in enumerate(np.split(record.position, record.pairs // size))
    ]


def blanked(record: SisterTracks, windows: list[slice]) -> tuple[SisterTracks, slice]:
    """The frames that any cell keeps, with gaps outside each one's own, and which those are."""
    span = slice(min(x.start for x in windows), max(x.stop for x in windows))
    position = record.position[:, span]
    if any(window != span for window in windows):
        position = position.copy()
        for cell, window in zip(np.split(position, len(windows)), windows, strict=True):
            cell[:, : window.start - span.start] = cell[:, window.stop - span.start :] = np.nan
    return SisterTracks(position, record.interval, record.time[span.start]), span


def simulated_movie(
    tracks: SisterTracks, places: Floats | None, anaphase: Anaphase | None, poles: Floats | None
) -> WholeMovie:
    """A cell whose pairs keep their `places` (pair, coordinate) about the spindle axis."""
    plate = Plate(tracks, poles=poles)
    if places is not None:
        lateral = np.broadcast_to(places[:, None, None], (*tracks.position.shape, places.shape[1]))
        plate = Plate(tracks, lateral, poles, np.zeros((tracks.frames, places.shape[1])))
    names = tuple(PairName(str(number)) for number in range(tracks.pairs))
    return WholeMovie(names, tuple(range(tracks.pairs)), plate, anaphase)


def _replica(
    record: SisterTracks, lateral: Floats | None, poles: Floats | None, window: Window
) -> Replica:
    anaphase, time = find_anaphase(record, poles), record.time
    names = [str(number) for number in range(record.pairs)]
    notes: list[str] = []
    zero, (start, end, is_aligned) = 0.0, window
    if is_aligned:
        zero, start, end = aligned_window(anaphase, time, start, end, notes)
    frames = shown = frames_between(time, start, end)
    if anaphase:
        notes += anaphase_notes(anaphase, names)
        is_cut = end is None and time[frames.start] < anaphase.metaphase_end
        # Lone pairs are experiments on one chromosome, such as cutting its cohesin.
        if is_cut and (lateral is not None or is_aligned):
            frames = frames_between(time, start, anaphase.metaphase_end)
            notes.append(Note(f"Metaphase ends at {anaphase.metaphase_end:g} s.", flag="anaphase"))
    tracks = SisterTracks(record.position[:, frames], record.interval, time[frames.start] - zero)
    movie = simulated_movie(tracks, lateral, anaphase, None if poles is None else poles[frames])
    return Replica(attrs.evolve(movie, zero=zero), frames, shown, list(map(as_note, notes)))
