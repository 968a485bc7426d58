"""Reading files, folders and conditions into cells, each taken once."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.core.results.notes import Note, left_out
from kinetochore_abm.core.workers import Failure
from kinetochore_abm.datasets.dataset import Dataset, Source
from kinetochore_abm.datasets.folders import data_files, is_folder
from kinetochore_abm.datasets.replicates import is_copy, refuse_shared_seed
from kinetochore_abm.datasets.selection import Selection
from kinetochore_abm.datasets.sources import Readable, Sources, as_items, is_trajectory, load_source
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.io.trajectory.partial import SUFFIX

Conditions = Mapping[str, Sources]
# Gives each task's result or `Failure`, in order. The tasks marked True may go to a worker.
Runner = Callable[[Callable[[Any], Any], list[Any], list[bool]], list[Any]]

_UNNAMED = "all"


@attrs.frozen(eq=False)
class Cell:
    """One measured or simulated cell, or one run of lone pairs, as `CellAnalysis.cells` lists them.

    Attributes
    ----------
    file : str
        The file that holds it.
    name : str
        What that file calls it, if the file holds several cells; else empty.
    condition : str
        The name of its condition.
    source : Source
        Its `tracks` as they were analysed, and the `notes` on how they were read.
    uncut : SisterTracks
        Its pairs over the whole movie, before anaphase was cut and pairs were dropped.
    statistics : EstimateTable
        What `analyze` gives for this cell alone.
    """

    file: str
    name: str
    condition: str
    source: Source = attrs.field(repr=False)
    uncut: SisterTracks = attrs.field(repr=False)
    statistics: EstimateTable = attrs.field(factory=EstimateTable, repr=False)

    @property
    def label(self) -> str:
        """Its file and its name there."""
        return self.source.label

    @property
    def flags(self) -> tuple[str, ...]:
        """A fixed word for each thing found in it; "warning" for a doubt that has no word."""
        return self.source.flags

    @property
    def has_warning(self) -> bool:
        """Whether a note doubts it."""
        return self.source.has_warning

    @property
    def movie(self) -> WholeMovie:
        """Its pairs' `names`, its `plate` and its `anaphase`."""
        return self.source.movies[0]


@attrs.frozen
class _Entry:
    """A file or object, with the condition that it was given or else the one to fall back on."""

    item: Readable | Source
    condition: str
    is_named: bool


def read_cells(
    sources: Sources | Conditions,
    options: TrackOptions | None,
    start: float | None,
    end: float | None,
    run: Runner,
    notes: list[Note],
) -> tuple[list[Cell], dict[str, str]]:
    """The cells, and why each skipped file could not be read."""
    given, selection = _entries(sources, notes), Selection(options, notes)
    entries = [entry for entry in given if selection.takes_file(entry.item)]
    items = [entry.item for entry in entries]
    is_table = [isinstance(item, Path) and not is_trajectory(item) for item in items]
    loaded = run(_read, [(item, options, start, end) for item in items], is_table)
    cells: list[Cell] = []
    skipped, read = {}, set()
    for number, (entry, source) in enumerate(zip(entries, loaded, strict=True), start=1):
        if isinstance(source, Failure):
            label = str(entry.item) if isinstance(entry.item, Path) else f"item {number}"
            skipped[label] = " ".join(source.message.removeprefix(f"{label}: ").splitlines())
            continue
        if source.path is None:
            source = attrs.evolve(source, label=f"{source.label} {number}")
        read.add(entry.condition)
        for cell in _cells_of(source, entry, notes):
            _add_once(cell, cells, notes)
    taken = [cell for cell in cells if selection.takes(cell.source, cell.name)]
    # Going on without a condition could change which one the others are set against.
    if empty := [entry.condition for entry in entries if entry.condition not in read]:
        problems = [f"{file}: {problem}" for file, problem in skipped.items()]
        raise InputError(*problems, f"No file{_of(empty[0])} could be read.")
    selection.finish()
    wanted = [x.condition for x in given if x.condition not in read] + [x.condition for x in cells]
    if emptied := [name for name in wanted if name not in {cell.condition for cell in taken}]:
        raise InputError(*left_out(notes), f"No cell{_of(emptied[0])} is left.")
    # Whichever cells are left out, the first condition stays the one to set the others against.
    order = list(dict.fromkeys(cell.condition for cell in cells))
    if list(dict.fromkeys(cell.condition for cell in taken)) != order:
        taken.sort(key=lambda cell: order.index(cell.condition))
    return taken, skipped


def _of(condition: str) -> str:
    return "" if condition == _UNNAMED else f" of '{condition}'"


def _read(
    task: tuple[Readable | Source, TrackOptions | None, float | None, float | None],
) -> Source:
    item, options, start, end = task
    return item if isinstance(item, Source) else load_source(item, options, start, end)


def _entries(sources: Sources | Conditions, notes: list[Note]) -> list[_Entry]:
    groups: Iterable[tuple[str | None, Sources]]
    if isinstance(sources, Mapping):
        groups = [(str(name), given) for name, given in sources.items()]
    else:
        groups = [(None, sources)]
    entries: list[_Entry] = []
    seen: dict[str, _Entry] = {}
    for name, given in groups:
        before = len(entries)
        notes += left_out(given.notes) if isinstance(given, Dataset) else []
        for source in given.sources if isinstance(given, Dataset) else as_items(given):
            fallback = _folder_name(source) if is_folder(source) else _UNNAMED
            found = data_files(source, notes) if isinstance(source, str | os.PathLike) else [source]
            for item in found:
                entry = _Entry(item, fallback if name is None else name, name is not None)
                if not (isinstance(item, Path) and _is_repeated(item, entry, seen, notes)):
                    entries.append(entry)
        if len(entries) == before and name is not None:
            raise InputError(f"The condition '{name}' has no track file or trajectory.")
    if not entries:
        raise InputError("Give at least one trajectory or track file.")
    return entries


def _folder_name(folder: Any) -> str:
    return Path(os.path.abspath(folder)).name or _UNNAMED  # noqa: PTH100 (a link keeps its name)


def _is_repeated(path: Path, entry: _Entry, seen: dict[str, _Entry], notes: list[Note]) -> bool:
    first = seen.setdefault(os.path.realpath(path).removesuffix(SUFFIX), entry)
    if first is entry:
        return False
    if entry.is_named and first.condition != entry.condition:
        raise InputError(
            f"{path} is in both '{first.condition}' and '{entry.condition}'. A cell can belong to "
            "only one condition."
        )
    notes.append(Note(f"{path} was given twice, and counts once."))
    return True


def _cells_of(source: Source, entry: _Entry, notes: list[Note]) -> list[Cell]:
    if not source.cells:
        return [
            Cell(source.label, name, entry.condition, one, (one.through_anaphase or one).tracks)
            for name, one in source.each_cell()
        ]
    # Some notes belong to no cell that was kept, such as why another was dropped.
    told = {note.text for cell in source.cells for note in cell.notes}
    notes += [
        Note(note.text, note.level, ": ".join(filter(None, (source.label, note.source))))
        for note in source.notes
        if note.text not in told and (note.source or note.level == "warning")
    ]
    own = {cell.condition for cell in source.cells}
    if entry.is_named and len(own) > 1:
        doubt = f"its cells have several conditions, and all are taken as '{entry.condition}'."
        notes.append(Note(doubt, "warning", source.label))
    cells = []
    for (name, alone), cell in zip(source.each_cell(), source.cells, strict=True):
        condition = entry.condition if entry.is_named else cell.condition or entry.condition
        cells.append(Cell(source.label, name, condition, attrs.evolve(alone, cells=()), cell.uncut))
    return cells


def _add_once(cell: Cell, cells: list[Cell], notes: list[Note]) -> None:
    """A copy within a condition is left out. Of two in different ones, either may be the wrong."""
    for other in cells:
        refuse_shared_seed(other.source, cell.source)
    twins = [other for other in cells if is_copy(cell.source, other.source)]
    if repeated := [twin for twin in twins if twin.condition == cell.condition]:
        doubt = f"it holds the same tracks as {repeated[0].label}, and is left out."
        notes.append(Note(doubt, "warning", cell.label))
        return
    if twins:
        doubt = f"it holds the same tracks as {twins[0].label} of '{twins[0].condition}'."
        flagged = (*cell.source.notes, Note(doubt, "warning", flag="copy"))
        cell = attrs.evolve(cell, source=attrs.evolve(cell.source, notes=flagged))
    cells.append(cell)
