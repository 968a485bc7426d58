"""Reading files, folders and conditions into cells, each taken once."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.workers import Failure
from kinetochore_abm.datasets.dataset import Dataset, Source
from kinetochore_abm.datasets.folders import data_files, is_folder
from kinetochore_abm.datasets.replicates import is_copy, refuse_shared_seed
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
        words = (note.flag or "warning" * (note.level == "warning") for note in self.source.notes)
        return tuple(dict.fromkeys(filter(None, words)))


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
    entries = _entries(sources, notes)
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
    # Going on without a condition could change which one the others are set against.
    if empty := [entry.condition for entry in entries if entry.condition not in read]:
        whose = "" if empty[0] == _UNNAMED else f" of '{empty[0]}'"
        problems = [f"{file}: {problem}" for file, problem in skipped.items()]
        raise InputError(*problems, f"No file{whose} could be read.")
    return cells, skipped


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
    if len(replicas := source.simulated_cells()) > 1:
        names = [f"replica {replica.place(0)[0]}" for replica in replicas]
        return [
            Cell(
                source.label,
                name,
                entry.condition,
                attrs.evolve(one, label=f"{source.label} ({name})"),
                one.tracks,
            )
            for name, one in zip(names, replicas, strict=True)
        ]
    if not source.cells:
        return [Cell(source.label, "", entry.condition, source, source.tracks)]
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
    for cell in source.cells:
        condition = entry.condition if entry.is_named else cell.condition or entry.condition
        parts = (cell.condition if len(own) > 1 else "", cell.name if len(source.cells) > 1 else "")
        label = f"{source.label} ({' '.join(filter(None, parts))})" if any(parts) else source.label
        alone = Source(label, cell.tracks, cell.notes, source.path)
        cells.append(Cell(source.label, parts[1], condition, alone, cell.uncut))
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
