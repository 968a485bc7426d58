"""Analysing many cells, each on its own and in parallel."""

import functools
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.argument_names import Speller, current_speller, spelled_by
from kinetochore_abm.core.errors import DataWarning, InputError, RunError, prefixed
from kinetochore_abm.core.results.estimate import Estimate, EstimateTable
from kinetochore_abm.core.results.notes import Note, as_note
from kinetochore_abm.core.units import in_unit, seconds
from kinetochore_abm.core.workers import Failure, Pool, open_pool
from kinetochore_abm.core.workers.pool import attempt
from kinetochore_abm.datasets.cells.cell import Cell, Conditions, read_cells
from kinetochore_abm.datasets.cells.contrasts import (
    known_values,
    require_testable,
    without_doubted_cells,
)
from kinetochore_abm.datasets.cells.result import CellAnalysis
from kinetochore_abm.datasets.dataset import Dataset
from kinetochore_abm.datasets.folders import is_folder
from kinetochore_abm.datasets.pooled_tracks import pooled_tracks
from kinetochore_abm.datasets.replicates import is_copy, mixes_models
from kinetochore_abm.datasets.sources import (
    Sources,
    Time,
    as_items,
    load_dataset,
    reading_settings,
    refuse_if_read,
    refuse_unused_options,
)
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.io.tracks import TrackOptions

# Starting a worker takes as long as a few cells do.
_FEWEST_TASKS_FOR_WORKERS = 6
# Conditions whose mean frame intervals differ by more than this factor were imaged differently.
_SIMILAR_INTERVALS = 1.1


def analyze_cells(
    sources: Sources | Conditions,
    *,
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    window: str | float = SPEED_WINDOW,
    reversal: str | float | None = None,
    features: bool = False,
    statistics: str | Iterable[str] = (),
    workers: int = 1,
) -> CellAnalysis:
    """Analyse each cell on its own, and compare conditions with the cell as the replicate.

    A condition's mean weighs its cells equally and has Student's interval. A difference has
    Welch's (Biometrika 34:28, 1947), so conditions may differ in their scatter and their number of
    cells. Its p-values come from shuffling the cells among the conditions (Westfall and Young,
    Resampling-Based Multiple Testing, 1993). A run counts as one cell. A file that cannot be read
    is skipped with a `DataWarning`.

    Parameters
    ----------
    sources : mapping, or what `analyze` takes
        Each condition's files, folders, patterns or objects by its name, the control first. Without
        names, a cell's condition comes from its file's condition column, or is its folder's name.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without them, a run's warm-up and a
        cell's anaphase are left out.
    options : TrackOptions, optional
        How to read track files.
    window : str or float
        The time over which speeds are measured, in s or as a text with a unit.
    reversal : str or float, optional
        The smallest distance that counts as a change of direction, in µm or as a text with a
        unit. By default it follows from each cell's tracks.
    features : bool
        Add the plain features of `analysis.track_features` to the statistics.
    statistics : str or list of str
        The statistics that were chosen beforehand. Only these are tested, which needs fewer cells.
        By default all that measure the spindle are.
    workers : int
        The processes that read and analyse track files. Results do not depend on it.

    Returns
    -------
    CellAnalysis
        With `cells`, `conditions` and `differences`. `to_pandas()` gives a row for each cell.

    Examples
    --------
    >>> def cell(separation):
    ...     return kabm.SisterTracks(np.tile([0.0, separation], (1, 60, 1)), "2 s")
    >>> control, taxol = [1.0, 1.1, 1.2, 1.3], [0.65, 0.75, 0.85, 0.95]
    >>> conditions = {"control": map(cell, control), "taxol": map(cell, taxol)}
    >>> print(kabm.analyze_cells(conditions).differences["taxol"]["separation"])
    -0.35 µm (95 %: -0.5734 to -0.1266), adjusted p = 0.029
    """
    found = measured_cells(sources, options, start, end, window, reversal, features, workers)
    analysis = compared(found, (statistics,) if isinstance(statistics, str) else tuple(statistics))
    warn_of(list(analysis.notes))
    return analysis


def measured_cells(
    sources: Sources | Conditions,
    options: TrackOptions | None,
    start: Time,
    end: Time,
    window: str | float,
    reversal: str | float | None = None,
    features: bool = False,
    workers: int = 1,
) -> CellAnalysis:
    """The first half of `analyze_cells`, which has yet to be `compared`."""
    smallest = None if reversal is None else in_unit(reversal, "um")
    measure = functools.partial(
        analyze, window=seconds(window), reversal=smallest, features=features
    )
    notes: list[Note] = []
    with open_pool(workers) as pool:
        cells, skipped = cells_from(sources, options, start, end, pool, notes)
        dataset = _pooled(cells, notes)
        tasks = [Dataset((cell.source,), cell.source.tracks, ()) for cell in cells]
        if dataset and len(cells) > 1:
            tasks.insert(0, dataset)  # It takes longest.
        can_travel = [not any(x.trajectory for x in task.sources) for task in tasks]
        found = _run(pool, measure, tasks, can_travel)
    cells = [_measured(*pair) for pair in zip(cells, found[-len(cells) :], strict=True)]
    pooled = found[0]
    if isinstance(pooled, Failure):
        notes.append(Note(f"There are no pooled statistics: {pooled.message}"))
    if isinstance(pooled, Failure) or not dataset:
        pooled = EstimateTable(
            (name, Estimate.missing(estimate.unit, "the cells cannot be pooled"))
            for name, estimate in cells[0].statistics.items()
        )
    notes += reading_doubts(cells, skipped)
    settings = reading_settings(options, start, end) | measuring_settings(window, reversal)
    if isinstance(sources, Dataset):
        settings = sources.settings | settings
    return CellAnalysis(tuple(cells), pooled, dataset, skipped, tuple(notes), (), settings)


def compared(measured: CellAnalysis, chosen: tuple[str, ...]) -> CellAnalysis:
    """With the notes on its means and differences, of which only any `chosen` ones are tested."""
    require_testable(chosen, measured.units, measured.cells)
    settings = measured.settings | ({"statistics": list(chosen)} if chosen else {})
    analysis = attrs.evolve(measured, chosen=chosen, settings=settings)
    return attrs.evolve(analysis, notes=(*analysis.notes, *_cautions(analysis)))


def measuring_settings(window: str | float, reversal: str | float | None) -> dict[str, object]:
    """Those that are not at their default."""
    settings: dict[str, object] = {}
    if seconds(window) != SPEED_WINDOW:
        settings["window"] = f"{seconds(window):g} s"
    if reversal is not None:
        settings["reversal"] = f"{in_unit(reversal, 'um'):g} um"
    return settings


def cells_from(
    sources: Sources | Conditions,
    options: TrackOptions | None,
    start: Time,
    end: Time,
    pool: Pool,
    notes: list[Note],
) -> tuple[list[Cell], dict[str, str]]:
    """The cells, and why each skipped file could not be read."""
    first, last = (None if time is None else seconds(time) for time in (start, end))
    for given in sources.values() if isinstance(sources, Mapping) else [sources]:
        refuse_if_read(given, options, first, last)
    cells, skipped = read_cells(sources, options, first, last, functools.partial(_run, pool), notes)
    refuse_unused_options(options, [cell.source for cell in cells])
    return cells, skipped


def reading_doubts(cells: list[Cell], skipped: dict[str, str]) -> list[Note]:
    found = [as_note(x, c.label) for c in cells for x in c.source.notes if x.level == "warning"]
    return found + [Note(f"skipped: {why}", "warning", file) for file, why in skipped.items()]


def warn_of(notes: list[Note]) -> None:
    for note in notes:
        if note.level == "warning":
            warnings.warn(str(Note(note.text, source=note.source)), DataWarning, stacklevel=3)


def cells_or_pool(
    sources: Sources | Conditions,
    options: TrackOptions | None,
    start: Time,
    end: Time,
    **settings: Any,
) -> CellAnalysis | Dataset:
    """Conditions, folders and files with a condition column cell by cell, and all else pooled."""
    if not isinstance(sources, Dataset | Mapping):
        sources = as_items(sources)
    if names_conditions(sources) or settings.get("statistics"):
        return analyze_cells(sources, start=start, end=end, options=options, **settings)
    assert not isinstance(sources, Mapping)
    dataset = load_dataset(sources, options, start, end)
    return analyze_cells(dataset, **settings) if names_conditions(dataset) else dataset


def names_conditions(sources: Sources | Conditions) -> bool:
    """Whether these are conditions, folders, or cells that were read with a condition column."""
    if isinstance(sources, Dataset):
        return any(cell.condition for source in sources.sources for cell in source.cells)
    return isinstance(sources, Mapping) or any(map(is_folder, as_items(sources)))


def _run(
    pool: Pool, function: Callable[[Any], Any], tasks: list[Any], can_travel: list[bool]
) -> list[Any]:
    """Each task's result or `Failure`, in order. An open trajectory cannot go to a worker."""
    sent = [index for index, travels in enumerate(can_travel) if travels]
    sent = sent if len(sent) >= _FEWEST_TASKS_FOR_WORKERS else []
    speller = current_speller()
    done = pool.run(functools.partial(_spelled, speller, function), (tasks[i] for i in sent))
    results = {sent[index]: result for index, result in done}
    return [results[i] if i in results else attempt(function, x) for i, x in enumerate(tasks)]


def _spelled(speller: Speller, function: Callable[[Any], Any], task: Any) -> Any:
    """A worker's messages name arguments as its parent's do."""
    with spelled_by(speller):
        return function(task)


def _pooled(cells: list[Cell], notes: list[Note]) -> Dataset | None:
    """The pairs of all cells together, if they can be pooled."""
    sources = tuple(
        cell.source
        for index, cell in enumerate(cells)
        if not ("copy" in cell.flags and any(is_copy(cell.source, x.source) for x in cells[:index]))
    )
    on_pooling: list[Note] = []
    try:
        tracks = pooled_tracks(sources, on_pooling)
    except InputError as error:
        notes.append(Note(f"There are no pooled statistics: {error}"))
        return None
    if any(note.source for note in on_pooling):
        longest = f"{tracks.interval:g} s, the longest frame interval"
        notes.append(Note(f"The pooled statistics are of tracks interpolated to {longest}."))
    return Dataset(sources, tracks, ())


def _measured(cell: Cell, statistics: EstimateTable | Failure) -> Cell:
    if isinstance(statistics, Failure):
        with prefixed(cell.label):
            if isinstance(statistics.error, InputError):
                raise statistics.error
        raise RunError(f"{cell.label} could not be analysed: {statistics.message}")
    return attrs.evolve(cell, statistics=statistics)


def _doubt_short_records(analysis: CellAnalysis) -> list[Note]:
    """A short window, as before anaphase, would pass for a loss of oscillations."""
    periods = known_values(analysis.cells, "period")
    usual = float(np.median(periods)) if periods else 0.0
    records = (cell.movie.plate.tracks for cell in analysis.cells)
    short = sum(tracks.frames * tracks.interval < 2 * usual for tracks in records)
    doubt = (
        f"{short} of {len(analysis.cells)} records span under two periods of {usual:.0f} s. That "
        "is too short to show a period, and makes their regularity too low."
    )
    return [Note(doubt, "warning" if 4 * short > len(analysis.cells) else "info")] if short else []


def _cautions(analysis: CellAnalysis) -> list[Note]:
    """What a reader must know to judge the means and differences."""
    groups = analysis.groups
    notes = [Note("Means and differences take each cell or run as one replicate.")]
    for name, cells in groups.items():
        if len(cells) == 1:
            notes.append(Note(f"'{name}' has one cell or run, which gives no interval."))
        if mixes_models(cell.source for cell in cells):
            notes.append(Note(f"the runs of '{name}' have different parameters.", "warning"))
    if any(
        0 < len(analysis.values(statistic, name)) < len(cells)
        for statistic in analysis.units
        for name, cells in groups.items()
    ):
        notes.append(
            Note(
                "A cell that lacks a statistic is left out of that mean, so a mean period "
                "describes only the cells that have one. Every cell has a regularity."
            )
        )
    notes += _doubt_short_records(analysis)
    intervals = [means["frame_interval"].value or 0 for means in analysis.conditions.values()]
    if max(intervals) > _SIMILAR_INTERVALS * min(intervals):
        doubt = (
            f"the conditions' mean frame intervals run from {min(intervals):.3g} s to "
            f"{max(intervals):.3g} s, which alone can change speeds and switching."
        )
        notes.append(Note(doubt, "warning"))
    notes += analysis._findings()
    return notes + without_doubted_cells(
        analysis.cells, analysis.units, analysis.chosen, analysis.differences
    )
