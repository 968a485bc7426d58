"""`plot` and `animate`: whole figures from trajectories or measured tracks."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import DataWarning, InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.datasets import Sources, Time
from kinetochore_abm.datasets.cells.analysis import compared, measured_cells, warn_of
from kinetochore_abm.datasets.cells.cell import Conditions
from kinetochore_abm.datasets.cells.conditions import load_conditions
from kinetochore_abm.datasets.cells.contrasts import testable
from kinetochore_abm.datasets.cells.result import CellAnalysis
from kinetochore_abm.figures.cell_figures import cell_dots
from kinetochore_abm.figures.condition_figures import ConditionFigures, add_left_out
from kinetochore_abm.figures.kinds import KINDS, PLOT_KINDS, kinds_taking
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.plots.animation import Animation
from kinetochore_abm.plots.style import add_caption


def plot(
    sources: Sources | Conditions,
    kind: str = "tracks",
    *,
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    pair: int | None = None,
    window: str | float | None = None,
    plugin_files: Iterable[StrPath] = (),
    statistics: str | Iterable[str] | None = None,
    axes: Axes | Iterable[Axes] | None = None,
) -> Figure:
    """Draw runs or measured tracks.

    Time courses show one pair, and only its first few periods unless `end` is given. The other
    kinds use all pairs. With several cells or conditions, spectra, distributions and switches have
    a curve for each condition: the mean over its cells, with a 95 % interval.

    Parameters
    ----------
    sources : path, Trajectory, SisterTracks, MeasuredTracks, a list of these, Dataset, or mapping
        Runs or measured tracks, or conditions as `analyze_cells` takes them.
    kind : str
        "tracks", "spectra", "distributions", "switches", "plate", "anaphase", or "conditions" for a
        dot for each cell. A run also has "phase-space", "kymograph" if it recorded its tips,
        "variables" for those of its plugins, and "dynamic", which sets it beside the time-dependent
        theory.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without them, a run's warm-up and a cell's
        anaphase are left out.
    options : TrackOptions, optional
        How to read track files.
    pair : int, optional
        For time courses: the pair or replica, counted from 0. By default the first. The plate and
        anaphase show the cell that holds it.
    window : str or float, optional
        For phase spaces, distributions and conditions: the time over which velocities are measured,
        in s or as a text with a unit. By default 10 s.
    plugin_files : iterable of paths
        The plugin files that a run's scenario names, and that may be run for its mean field.
    statistics : str or list of str, optional
        For conditions: the only statistics to draw and to test, as in `analyze_cells`.
    axes : matplotlib.axes.Axes or a sequence of them, optional
        For conditions, the plate and anaphase: your own Axes, one for each panel. The last two
        kinds have a panel for each condition and two more.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which `plots.save_figure` writes to a file.
    """
    if kind in KINDS and kind not in PLOT_KINDS:
        raise InputError(f"In Python, '{kind}' has a function of its own: {KINDS[kind].function}.")
    given = {"pair": pair, "window": window, "statistics": statistics, "axes": axes}
    for name, value in given.items():
        if value is not None and kind in KINDS and name not in KINDS[kind].arguments:
            takers = ", ".join(other for other in kinds_taking(name) if other in PLOT_KINDS)
            raise InputError(f"`{name}` has no effect on '{kind}'. It is for: {takers}.")
    window = SPEED_WINDOW if window is None else window
    own = None if axes is None else list(np.array(axes, dtype=object).flat)
    if kind == "conditions":
        names = (statistics,) if isinstance(statistics, str) else tuple(statistics or ())
        analysis = cells_to_draw(measured_cells(sources, options, start, end, window), names)
        warn_of(list(analysis.notes))
        return conditions_figure(analysis, names, own)
    conditions, _ = load_conditions(sources, options, start, end)
    figures = ConditionFigures(conditions, pair or 0, end is not None, window, plugin_files)
    figure = figures.figure(kind, own)
    _warn_of_omissions(figures)
    return figure


def cells_to_draw(measured: CellAnalysis, statistics: tuple[str, ...]) -> CellAnalysis:
    """The statistics that are drawn are those that are tested, if there is anything to test."""
    tested = testable(statistics) if len(measured.groups) > 1 else []
    return compared(measured, tuple(tested))


def conditions_figure(
    analysis: CellAnalysis, statistics: Sequence[str], axes: Sequence[Axes] | None = None
) -> Figure:
    figure = cell_dots(analysis, statistics, axes)
    if axes is None:
        adjusted = f" Each p is adjusted for {analysis.tests} tests." if analysis.tests > 1 else ""
        add_caption(figure, f"Cells, and their means with 95 % intervals.{adjusted}")
        if any(cell.has_warning for cell in analysis.cells):
            add_caption(figure, "Open dots have a warning.")
        add_left_out(figure, analysis.notes)
    return figure


def animate(
    sources: Sources,
    *,
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    pair: int = 0,
    window: str | float = SPEED_WINDOW,
    plugin_files: Iterable[StrPath] = (),
) -> Animation:
    """The spindle in motion and, for a run, its path through the force-velocity plane.

    Cohesin is drawn until a run's events have cut it, or else until the pair's anaphase onset.

    Parameters
    ----------
    sources : path, Trajectory, SisterTracks, MeasuredTracks, a list of these, or Dataset
        Runs or measured tracks.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without `end`, the first few periods are
        shown.
    options : TrackOptions, optional
        How to read track files.
    pair : int
        The pair or replica to show against time, counted from 0.
    window : str or float
        The time over which velocities are measured, in s or as a text with a unit.
    plugin_files : iterable of paths
        The plugin files that a run's scenario names, and that may be run for its mean field.

    Returns
    -------
    Animation
        Its `save` writes a GIF or an MP4.
    """
    conditions, _ = load_conditions(sources, options, start, end)
    figures = ConditionFigures(conditions, pair, end is not None, window, plugin_files)
    animation = figures.animation()
    _warn_of_omissions(figures)
    return animation


def _warn_of_omissions(figures: ConditionFigures) -> None:
    for sentence in figures.omissions:
        warnings.warn(sentence, DataWarning, stacklevel=3)
