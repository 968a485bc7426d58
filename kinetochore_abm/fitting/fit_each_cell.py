"""`fit_cells`: a posterior for each of many cells, from one table of runs."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.workers import DaskScheduler, open_pool
from kinetochore_abm.datasets import Dataset, Sources, Time, load_model
from kinetochore_abm.datasets.cells.analysis import cells_from, reading_doubts, warn_of
from kinetochore_abm.datasets.cells.cell import Cell, Conditions
from kinetochore_abm.datasets.cells.contrasts import require_testable
from kinetochore_abm.fitting.parameter_ranges import Bounds, checked_ranges
from kinetochore_abm.fitting.problem import Problem
from kinetochore_abm.fitting.results.cell_fits import CellFits
from kinetochore_abm.fitting.results.folder import CELL_FOLDERS, protect_cell_tables, writing_to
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
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    noise: str | float | None = None,
    window: str | float = SPEED_WINDOW,
    statistics: str | Iterable[str] = (),
    runs: int | None = None,
    workers: int = 1,
    scheduler: "DaskScheduler | None" = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> CellFits:
    """Fit each cell on its own, and compare conditions with the cell as the replicate.

    All cells share one table of runs, and the features that all of them have. A cell that cannot
    be read or fitted is skipped with a `DataWarning`.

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
    ranges = checked_ranges(scenario, vary)  # Before the cells, which take a while to read.
    chosen = (statistics,) if isinstance(statistics, str) else tuple(statistics)
    notes: list[Note] = []
    with open_pool(workers) as pool:
        cells, skipped = cells_from(sources, options, start, end, pool, notes)
    cells = _fittable(cells, scenario, skipped)
    require_testable(chosen, [limits.key for limits in ranges], cells)
    notes += reading_doubts(cells, skipped)
    warn_of(notes)
    problem = Problem.checked(scenario, list(map(_alone, cells)), vary, runs, noise, window)
    if output is not None:
        read = [*(cell.source.path for cell in cells), *map(Path, skipped)]
        protect_cell_tables(Path(output), read, overwrite)
    fits = []
    with problem.opened(output, workers, scheduler, resume, overwrite, progress) as found:
        for number, (cell, fit) in enumerate(zip(cells, found, strict=True), start=1):
            fits.append(fit)
            if output is not None:
                folder = Path(output) / CELL_FOLDERS / _folder_name(cell, number, len(cells))
                with writing_to(folder):
                    folder.mkdir(parents=True, exist_ok=True)
                    fit.write(folder, (f"{cell.label}, of {cell.condition}", *cell.source.notes))
        shared = [*notes, *map(Note, problem.shared_notes)]
        result = CellFits._of(cells, fits, skipped, shared, chosen)
        if output is not None:
            with writing_to(Path(output)):
                result._write(Path(output))
    warn_of(list(result.notes[len(notes) :]))
    return result


def _alone(cell: Cell) -> Dataset:
    return Dataset((cell.source,), cell.source.tracks, ())


def _fittable(cells: list[Cell], scenario: Scenario, skipped: dict[str, str]) -> list[Cell]:
    """The cells that could be fitted alone. Why the others cannot is added to `skipped`."""
    for cell in cells:
        try:
            TrackTarget([_alone(cell)], scenario, None)
        except InputError as error:
            skipped[cell.label] = str(error)
    kept = [cell for cell in cells if cell.label not in skipped]
    # Going on without a condition could change which one the others are set against.
    if lost := [x for x in cells if x.condition not in {cell.condition for cell in kept}]:
        raise InputError(*(f"{cell.label}: {skipped[cell.label]}" for cell in lost))
    return kept


def _folder_name(cell: Cell, number: int, count: int) -> str:
    """Its place in the table of cells, and its names in letters that any file system takes."""
    words = re.findall(r"\w+", f"{cell.condition} {Path(cell.file).stem} {cell.name}", re.ASCII)
    return "-".join([f"{number:0{len(str(count))}}", *words])[:_LONGEST_NAME]
