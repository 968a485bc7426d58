"""`fit_cells`: a posterior for each of many cells, from one table of runs."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.workers import DaskScheduler, Pool, open_pool
from kinetochore_abm.datasets import Dataset, Sources, Time, load_model
from kinetochore_abm.datasets.cells.analysis import cells_from, reading_doubts, warn_of
from kinetochore_abm.datasets.cells.cell import Cell, Conditions
from kinetochore_abm.datasets.cells.contrasts import require_testable
from kinetochore_abm.fitting.each_fit import each_fit, planned_steps, write_each
from kinetochore_abm.fitting.observation.measured_data import noise_and_window
from kinetochore_abm.fitting.observation.observed_cell import ObservedCell
from kinetochore_abm.fitting.parameter_ranges import Bounds, fit_ranges
from kinetochore_abm.fitting.problem import Problem, opened
from kinetochore_abm.fitting.results.cell_fits import CellFits
from kinetochore_abm.fitting.results.fit import Fit
from kinetochore_abm.fitting.results.folder import (
    CELL_FOLDERS,
    fit_results,
    protect_cell_tables,
    protect_inputs,
    writing_to,
)
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import Forecast
from kinetochore_abm.fitting.runs.track_target import TrackTarget
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.progress import Progress

_LONGEST_NAME = 60


def fit_cells(
    scenario: Scenario | StrPath,
    sources: Sources | Conditions,
    vary: Mapping[str, Bounds] | None = None,
    output: StrPath | None = None,
    *,
    keep_ranges: bool = False,
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    noise: str | float | None = None,
    window: str | float = SPEED_WINDOW,
    statistics: str | Iterable[str] = (),
    runs: int | None = None,
    quick: bool = False,
    workers: int = 1,
    scheduler: "DaskScheduler | None" = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> CellFits:
    """Fit each cell on its own, and compare conditions with the cell as the replicate.

    All cells share one table of runs, and the pairs' features that all of them have. A cell that
    cannot be read or fitted is skipped with a `DataWarning`.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    sources : mapping, or what `analyze` takes
        The cells, or each condition's cells by its name, as for `analyze_cells`.
    vary : mapping of str to tuple, optional
        Two bounds for each dotted key, as for `fit`. By default they are the scenario's `ranges`.
    output : str or path, optional
        The folder for the tables, each cell's results, and the runs as they are made.
    keep_ranges : bool
        Whether `vary` adds to the scenario's `ranges`. Otherwise it takes their place.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit.
    options : TrackOptions, optional
        How to read track files.
    noise : str or float, optional
        The SD of each sister's own localisation error, as a text with a unit or in µm. By
        default it is fitted for each cell.
    window : str or float
        The time over which the comparisons measure speeds, as a text with a unit or in s.
    statistics : str or list of str
        The varied keys that were chosen beforehand. Only these are tested between conditions. By
        default all are.
    runs : int, optional
        The number of runs in the table, as for `fit`.
    quick : bool
        Whether to take a first look, as for `fit`. The cells then get no figures.
    workers : int
        The number of local processes.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on, as for `run_sweep`.
    resume : bool
        Whether to go on from the runs saved in `output`. A fit that differs is refused.
    overwrite : bool
        Whether to replace a fit in `output`.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    CellFits
        With `fits`, `conditions` and `differences`. `to_pandas()` gives a row for each cell.
    """
    scenario = load_model(scenario)
    ranges = fit_ranges(scenario, vary, keep_ranges)  # Before the cells, which take long to read.
    effort = Effort.of(len(ranges), runs, quick)
    noise, window = noise_and_window(sources, noise, window)
    chosen = (statistics,) if isinstance(statistics, str) else tuple(statistics)
    folder = None if output is None else Path(output)
    notes: list[Note] = []
    with open_pool(workers, scheduler) as pool:
        local = Pool() if scheduler else pool  # A cluster need not see our files.
        read, skipped = cells_from(sources, options, start, end, local, notes)
        cells, observed = fittable(read, scenario, noise, skipped)
        require_testable(chosen, [limits.key for limits in ranges], cells)
        notes += reading_doubts(cells, skipped)
        warn_of(notes)
        target = TrackTarget(observed, [scenario])
        problem = Problem(scenario, ranges, target, effort, noise, window)
        if folder:
            inputs = [*(cell.source.path for cell in cells), *map(Path, skipped)]
            protect_cell_tables(folder, inputs, overwrite)
            protect_inputs(folder, fit_results(folder), [scenario], inputs)
        forecast = Forecast(planned_steps(problem), workers, progress)
        with opened([problem], [folder], pool, forecast, resume, overwrite) as (made,):
            fits, shared = each_fit(problem, made, list(map(_alone, cells)))
            result = CellFits._of(cells, fits, skipped, [*notes, *map(Note, shared)], chosen)
            if folder:
                write_each(made, local, _with_folders(fits, cells, folder / CELL_FOLDERS))
                with writing_to(folder):
                    result._write(folder)
    warn_of(list(result.notes[len(notes) :]))
    return result


def fittable(
    cells: list[Cell], scenario: Scenario, noise: float | None, skipped: dict[str, str]
) -> tuple[list[Cell], list[ObservedCell]]:
    """The cells that could be fitted alone. Why the others cannot is added to `skipped`."""
    kept, observed = [], []
    for cell in cells:
        try:
            one = ObservedCell.of(_alone(cell), scenario, noise)
            TrackTarget([one], scenarios=[])  # It refuses tracks that do not move.
        except InputError as error:
            skipped[cell.label] = str(error)
        else:
            kept.append(cell)
            observed.append(one)
    # Going on without a condition could change which one the others are set against.
    conditions = {cell.condition for cell in kept}
    if lost := [cell for cell in cells if cell.condition not in conditions]:
        raise InputError(*(f"{cell.label}: {skipped[cell.label]}" for cell in lost))
    return kept, observed


def _alone(cell: Cell) -> Dataset:
    return Dataset((cell.source,), cell.source.tracks, ())


def _with_folders(
    fits: list[Fit], cells: list[Cell], parent: Path
) -> list[tuple[Fit, Path, tuple[str, ...]]]:
    """Each fit with its folder, and the notes with which its summary begins."""
    found = []
    for number, (fit, cell) in enumerate(zip(fits, cells, strict=True), start=1):
        notes = (f"{cell.label}, of {cell.condition}", *cell.source.notes)
        found.append((fit, parent / _folder_name(cell, number, len(cells)), notes))
    return found


def _folder_name(cell: Cell, number: int, count: int) -> str:
    """Its place in the table of cells, and its names in letters that any file system takes."""
    words = re.findall(r"\w+", f"{cell.condition} {Path(cell.file).stem} {cell.name}", re.ASCII)
    return "-".join([f"{number:0{len(str(count))}}", *words])[:_LONGEST_NAME]
