"""Figures of many cells: a dot for each, and a contact sheet of how each was read."""

import math
import os
import textwrap
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.results.wording import shortened
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.result import CellAnalysis
from kinetochore_abm.figures.mitosis_figures import draw_anaphase
from kinetochore_abm.plots import style
from kinetochore_abm.plots.conditions import plot_conditions

_DOTTED = (
    *("period", "regularity", "breathing_period", "separation", "separation_sd", "amplitude"),
    *("position_sd", "poleward_speed", "antipoleward_speed", "switch_rate", "lead_switch_share"),
    *("plate_width", "radial_slope", "neighbour_correlation", "spindle_length"),
    *("anaphase_asynchrony", "anaphase_speed", "anaphase_a_speed", "anaphase_b_speed", "laggards"),
    "pairs",
)
_SHEET_COLUMNS, _CELLS_PER_SHEET = 4, 32  # More columns would shrink to fit a report.
# More than these cannot be told apart in a small panel.
_MOST_FRAMES, _MOST_PAIRS = 1000, 100


def cell_dots(
    analysis: CellAnalysis, statistics: Sequence[str] = (), axes: Sequence[Axes] | None = None
) -> Figure:
    """For these statistics or the main ones, a dot for each cell beside its condition's mean."""
    groups = analysis.groups
    names = statistics or [x for x in _DOTTED if any(analysis.values(x, name) for name in groups)]
    columns = min(len(names), 4 if len(groups) <= 3 else 2)
    width = 2.3 if len(groups) <= 3 else 4.6
    is_crowded = len(groups) * min(max(map(len, groups)), 24) > 8 * width
    height = (2.2 + 0.6 * is_crowded) * math.ceil(len(names) / columns) + 0.4
    figure, panels = style.figure_with(
        len(names), columns, (width * max(columns, 1.5), height), axes
    )
    for ax, name in zip(panels, names, strict=True):
        plot_conditions(ax, analysis, name)
        if is_crowded:
            for label in ax.get_xticklabels():
                label.set(rotation=30, ha="right")
    return figure


def anaphase_sheets(analysis: CellAnalysis) -> list[Figure]:
    """Each cell's kinetochores around its anaphase onset."""
    labels, conditions = short_labels(analysis.cells), list(analysis.groups)

    def draw(ax: Axes, cell: Cell) -> None:
        draw_anaphase(ax, cell.movie, style.condition_colour(conditions.index(cell.condition)))
        ax.set(xlabel="", ylabel="")
        if legend := ax.get_legend():
            legend.remove()
        flags = [x for x in cell.flags if x in ("laggard", "anaphase_lost", "anaphase_brief")]
        _title(ax, cell, labels[cell], shortened(cell.condition, 28), flags)

    cells = [cell for group in analysis.groups.values() for cell in group if cell.movie.anaphase]
    return _sheets(cells, draw, "time from anaphase onset (s)", "position (µm)")


def contact_sheets(analysis: CellAnalysis) -> list[Figure]:
    """Each cell's separation over its whole movie, with what was kept and where it was cut."""
    cells = [cell for group in analysis.groups.values() for cell in group]
    labels = short_labels(cells)
    # One scale for all makes an odd cell stand out.
    typical = [np.nanmedian(_traces(x.source.tracks)[1]) for x in cells if x.uncut.sides == 2]
    top = 3 * float(np.nanmedian(typical)) if typical else 0.0
    y_label = "separation (µm)" if typical else "position (µm)"
    return _sheets(cells, lambda ax, x: _draw_cell(ax, x, labels[x], top), "time (s)", y_label)


def _sheets(
    cells: Sequence[Cell], draw: Callable[[Axes, Cell], None], x_label: str, y_label: str
) -> list[Figure]:
    sheets = []
    for first in range(0, len(cells), _CELLS_PER_SHEET):
        part = cells[first : first + _CELLS_PER_SHEET]
        columns = min(_SHEET_COLUMNS, len(part))
        size = (max(2.15 * columns + 0.3, 4.0), 2.0 * math.ceil(len(part) / columns) + 0.3)
        figure, axes = style.figure_with(len(part), columns, size)
        for ax, cell in zip(axes, part, strict=True):
            draw(ax, cell)
            ax.tick_params(labelsize=9, length=2, pad=1.5)
        figure.supxlabel(x_label, fontsize=10)
        figure.supylabel(y_label, fontsize=10)
        sheets.append(figure)
    return sheets


def short_labels(cells: Sequence[Cell]) -> dict[Cell, str]:
    """The cells' labels without the folders that they all share."""
    folders = (f"{folder}{os.sep}" for folder in Path(cells[0].file).parents)
    shared = next((x for x in folders if all(cell.file.startswith(x) for cell in cells)), "")
    return {cell: cell.label.removeprefix(shared) for cell in cells}


def _draw_cell(ax: Axes, cell: Cell, label: str, top: float) -> None:
    kept, whole = cell.source.tracks, cell.uncut
    ax.plot(*_traces(whole), color=style.LIGHT_GREY, lw=0.4)
    time, values = _traces(kept)
    ax.plot(time, values, color=style.SEPARATION, lw=0.4, alpha=0.6)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # A frame may show no pair.
        all_times, all_values = _traces(whole)
        ax.plot(all_times, np.nanmedian(all_values, axis=1), color=style.BLACK, lw=0.8)
        low, high = np.nan_to_num(np.nanpercentile(values, [0.1, 99.9]))
    for cut, limit in zip(kept.time[[0, -1]], whole.time[[0, -1]], strict=True):
        if abs(cut - limit) > whole.interval / 2:
            ax.axvline(cut, color=style.VERMILION, lw=1.2)
    if kept.sides == 2 and max(top, high) > min(0, low):
        ax.set_ylim(min(0, 1.1 * low), max(top, 1.1 * high))
    if kept.sides == 1 and top:
        ax.set_ylabel("position (µm)", fontsize=9)
    ax.margins(x=0.01)
    facts = f"{shortened(cell.condition, 9)}, {kept.pairs} of {whole.pairs} pairs"
    _title(ax, cell, label, facts, cell.flags)


def _title(ax: Axes, cell: Cell, label: str, facts: str, flags: Sequence[str]) -> None:
    lines = (
        shortened(label, 24),
        facts,
        *textwrap.wrap(" ".join(flags), 26, max_lines=2, placeholder=" …"),
    )
    colour = style.VERMILION if cell.has_warning else "k"
    ax.set_title("\n".join(map(style.plain, lines)), fontsize=9.5, pad=3, color=colour)


def _traces(tracks: SisterTracks) -> tuple[Floats, Floats]:
    """The times, and the separation or a lone kinetochore's position as (time, pair)."""
    step = math.ceil(tracks.frames / _MOST_FRAMES)
    values = tracks.separation if tracks.sides == 2 else tracks.position[..., 0]
    return tracks.time[::step], values[:: math.ceil(tracks.pairs / _MOST_PAIRS), ::step].T
