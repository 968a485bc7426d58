"""One self-contained HTML page on a run or on measured tracks."""

import contextlib
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from kinetochore_abm.analysis.series import mean_over
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, prepare_output, write_whole
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import abridged
from kinetochore_abm.datasets import Dataset, Source, Sources, Time
from kinetochore_abm.datasets.cells.analysis import cells_or_pool, measuring_settings
from kinetochore_abm.datasets.cells.cell import Conditions
from kinetochore_abm.datasets.cells.result import CellAnalysis
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.figures.dataset_figures import DatasetFigures
from kinetochore_abm.figures.html_report.captions import CAPTIONS, HEADLINES
from kinetochore_abm.figures.html_report.cell_sections import cell_sections
from kinetochore_abm.figures.html_report.methods import methods
from kinetochore_abm.figures.html_report.parts import embedded, table_row
from kinetochore_abm.figures.mitosis_figures import KINDS, can_show
from kinetochore_abm.figures.panels.phase_space import run_scenario
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.io.trajectory.layout import declared_variables
from kinetochore_abm.plots.style import require_suffix
from kinetochore_abm.validation.checks import check
from kinetochore_abm.validation.checks.check_result import Check
from kinetochore_abm.validation.theory_summary import theory


def report(
    sources: Sources | Conditions | CellAnalysis,
    output: StrPath,
    *,
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    pair: int = 0,
    window: str | float = SPEED_WINDOW,
    reversal: str | float | None = None,
    plugin_files: Iterable[StrPath] = (),
    overwrite: bool = False,
) -> Path:
    """Write the figures, statistics, theory check and scenario as a page that needs no other file.

    It ends with a paragraph of methods, which names the version, the options and what to cite.

    Parameters
    ----------
    sources : path, Trajectory, SisterTracks, MeasuredTracks, a list of these, or Dataset
        Runs or measured tracks. Folders, conditions as `analyze_cells` takes them, and its result
        add a dot for each cell, the differences between conditions, and a contact sheet. That
        result keeps its statistics, whatever `window` and `reversal` are.
    output : path
        The page to write, ending in .html.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without them, a run's warm-up and a cell's
        anaphase are left out.
    options : TrackOptions, optional
        How to read track files.
    pair : int
        The pair or replica to show against time, counted from 0.
    window : str or float
        The time over which velocities are measured, in s or as a text with a unit.
    reversal : str or float, optional
        The smallest distance that counts as a change of direction, in µm or as a text with a unit.
        By default it follows from the oscillation.
    plugin_files : iterable of paths
        The plugin files that a run's scenario names, and that may be run for its mean field.
    overwrite : bool
        Whether to replace a file that exists.

    Returns
    -------
    pathlib.Path
        The file that was written.
    """
    path = prepare_page(output, overwrite)
    if isinstance(sources, CellAnalysis):
        if options or start is not None or end is not None:
            raise InputError(
                "The cells are already analysed: give times and options to analyze_cells."
            )
        found: CellAnalysis | Dataset = sources
    else:
        found = cells_or_pool(sources, options, start, end, window=window, reversal=reversal)
    found.protect(path)
    files = (plugin_files,) if isinstance(plugin_files, str | Path) else tuple(plugin_files)
    if isinstance(found, CellAnalysis):
        cells, title, statistics = cell_sections(found), _title(found), found.pooled
        read, settings = tuple(cell.source for cell in found.cells), found.settings
        # Figures and statistics of all pairs would mix the conditions.
        dataset = found.dataset if len(found.groups) == 1 else None
    else:
        cells, title, read, dataset = None, found.title, found.sources, found
        statistics = analyze(found, window=window, reversal=reversal)
        settings = found.settings | measuring_settings(window, reversal)
    rows = {name: table_row(name, estimate) for name, estimate in statistics.items()}
    for name in ("poleward_speed", "antipoleward_speed"):
        rows[name]["label"] += f", over {rows['speed_window']['value']}"
    drawn, theories = [], []
    if dataset:
        figures = DatasetFigures(
            dataset, pair, window=window, plugin_files=files, titled=False, reversal=reversal
        )
        drawn = [_figure(figures, kind) for kind in CAPTIONS if _applies(kind, figures)]
        theories = _theories(figures, rows) if dataset.is_simulated else []
    runs = [source for source in read if source.trajectory]
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html.j2").render(
        title=title,
        methods=methods(found, settings, statistics["speed_window"]),
        sources=read,
        notes=abridged(found.notes) if runs and not cells else found.notes,
        cells=cells,
        headlines=[] if cells else [rows[name] for name in HEADLINES[read[0].tracks.sides]],
        rows=rows.values() if dataset else [],
        figures=drawn,
        checks=[(source.label, _check(source, files)) for source in runs],
        theories=theories,
        runs=runs,
    )
    write_whole(path, page.encode(errors="replace"))
    return path


def prepare_page(output: StrPath, overwrite: bool) -> Path:
    require_suffix(output, (".html", ".htm"), "A report")
    return prepare_output(output, overwrite)


def _title(analysis: CellAnalysis) -> str:
    first, *later = analysis.groups
    return f"{', '.join(later)} against {first}" if later else f"Cells: {first}"


def _template(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _applies(kind: str, figures: DatasetFigures) -> bool:
    dataset = figures.dataset
    if kind in KINDS:
        return any(can_show(cell, kind) for cell in dataset.cells)
    shown = dataset.locate(figures.pair)[0].trajectory
    return {
        "variables": shown is not None and bool(declared_variables(shown.attributes)),
        "kymograph": dataset.has_tips,
        "phase-space": dataset.is_simulated and not dataset.is_clamped,
        "dynamic": dataset.is_simulated,
        "spectra": not dataset.is_clamped,
        "switches": dataset.tracks.sides == 2,
    }.get(kind, True)


def _figure(figures: DatasetFigures, kind: str) -> dict[str, Any]:
    """A figure as text for an <img>, or the reason that the data do not give it."""
    heading, caption = CAPTIONS[kind]
    figures.notes.clear()
    try:
        figure = figures.figure(kind)
    except InputError as error:
        return {"heading": heading, "caption": f"Not drawn. {error}", "png": None}
    return embedded(figure, heading, " ".join([caption, *figures.notes]))


def _theories(figures: DatasetFigures, rows: dict[str, dict[str, str]]) -> list[list[str]]:
    """For each statistic its description, the run's value, and those of the two theories."""
    try:
        dynamic = figures.dynamic_theory.statistics
    except InputError:  # Its figure's caption says why.
        return []
    stationary = {}
    with contextlib.suppress(InputError):
        attached = mean_over(figures.dataset.recorded("attached_count")).item()
        scenario = run_scenario(figures.dataset, figures.plugin_files)
        stationary = theory(scenario, attached=attached).figures
    return [
        [
            rows[name]["label"],
            rows[name]["value"],
            table_row(name, estimate)["value"],
            table_row(name, other)["value"]
            if isinstance(other := stationary.get(name), Estimate)
            else "",
        ]
        for name, estimate in dynamic.items()
        if name in rows
    ]


def _check(source: Source, plugin_files: Iterable[StrPath]) -> Check:
    try:
        return check(source.run("the theory check"), plugin_files=plugin_files)
    except InputError as error:
        return Check((), error.problems)
