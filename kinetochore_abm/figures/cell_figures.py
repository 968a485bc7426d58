"""Figures of many cells: a dot for each, and a contact sheet of how each was read."""

import math
import os
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.result import CellAnalysis
from kinetochore_abm.plots import style

_DOTTED = (
    *("period", "regularity", "breathing_period", "separation", "separation_sd", "amplitude"),
    *("position_sd", "poleward_speed", "antipoleward_speed", "switch_rate", "lead_switch_share"),
    "pairs",
)
_SHEET_COLUMNS, _CELLS_PER_SHEET = 5, 30
# More than these cannot be told apart in a small panel.
_MOST_FRAMES, _MOST_PAIRS = 1000, 100


def cell_dots(analysis: CellAnalysis) -> Figure:
    """For each main statistic, a dot for each cell beside its condition's mean and interval."""
    groups, means = analysis.groups, analysis.conditions
    names = [x for x in _DOTTED if any(analysis.values(x, group) for group in groups)]
    columns = min(len(names), 4 if len(groups) <= 3 else 2)
    rows = math.ceil(len(names) / columns)
    labels = [style.plain(_shortened(name, 24)) for name in groups]
    is_crowded = len(groups) * max(map(len, labels)) * columns > 88
    size = (2.2 * max(columns, 2) if len(groups) <= 3 else 8.8, (2.2 + 0.6 * is_crowded) * rows)
    figure, axes = style.new_figure(rows, columns, size=size)
    for ax, name in zip(axes, names, strict=False):
        unit, scale = shown_unit(analysis.units[name])
        for place, (condition, cells) in enumerate(groups.items()):
            colour = style.PALETTE[place % len(style.PALETTE)]
            for cell, offset in zip(cells, _offsets(len(cells)), strict=True):
                if (value := cell.statistics[name].value) is not None:
                    fill = "none" if _is_doubted(cell) else colour
                    ax.plot(place + offset, scale * value, "o", color=colour, mfc=fill, ms=4)
            if (mean := means[condition][name]).value is not None:
                ax.plot(place + 0.25, scale * mean.value, "_", color=style.BLACK, ms=9, mew=1.8)
            if mean.low is not None and mean.high is not None:
                ax.vlines(place + 0.25, scale * mean.low, scale * mean.high, style.BLACK, lw=1.2)
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if is_crowded else {}
        ax.set_xticks(range(len(groups)), labels, **slant)
        ax.set_xlim(-0.6, len(groups) - 0.4)
        title = style.axis_label(STATISTICS[name].description, unit)
        ax.set_title(textwrap.fill(title, 96 // max(columns, 2)), fontsize=9)
    for ax in axes[len(names) :]:
        ax.remove()
    return figure


def contact_sheets(analysis: CellAnalysis) -> list[Figure]:
    """Each cell's separation over its whole movie, with what was kept and where it was cut."""
    cells = [cell for group in analysis.groups.values() for cell in group]
    labels = short_labels(cells)
    # One scale for all makes an odd cell stand out.
    typical = [np.nanmedian(_traces(x.source.tracks)[1]) for x in cells if x.uncut.sides == 2]
    top = 3 * float(np.nanmedian(typical)) if typical else 0.0
    sheets = []
    for first in range(0, len(cells), _CELLS_PER_SHEET):
        part = cells[first : first + _CELLS_PER_SHEET]
        columns = min(_SHEET_COLUMNS, len(part))
        rows = math.ceil(len(part) / columns)
        size = (max(2.0 * columns + 0.3, 4.0), 1.75 * rows + 0.3)
        figure, axes = style.new_figure(rows, columns, size=size)
        for ax, cell in zip(axes, part, strict=False):
            _draw_cell(ax, cell, labels[cell], top)
        for ax in axes[len(part) :]:
            ax.remove()
        figure.supxlabel("time (s)", fontsize=10)
        figure.supylabel("separation (µm)" if typical else "position (µm)", fontsize=10)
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
        ax.set_ylabel("position (µm)", fontsize=7)
    ax.margins(x=0.01)
    ax.tick_params(labelsize=7, length=2, pad=1.5)
    facts = f"{_shortened(cell.condition, 12)}, {kept.pairs} of {whole.pairs} pairs"
    flags = textwrap.shorten(" ".join(cell.flags), 34, placeholder=" …")
    title = "\n".join(map(style.plain, (_shortened(label, 28), facts, flags)))
    ax.set_title(title, fontsize=7.5, pad=2, color=style.VERMILION if _is_doubted(cell) else "k")


def _traces(tracks: SisterTracks) -> tuple[Floats, Floats]:
    """The times, and the separation or a lone kinetochore's position as (time, pair)."""
    step = math.ceil(tracks.frames / _MOST_FRAMES)
    values = tracks.separation if tracks.sides == 2 else tracks.position[..., 0]
    return tracks.time[::step], values[:: math.ceil(tracks.pairs / _MOST_PAIRS), ::step].T


def _offsets(count: int) -> Floats:
    """Dots stand from left to right in the order of the table."""
    return np.linspace(-0.35, 0.1, count + 2)[1:-1]


def _is_doubted(cell: Cell) -> bool:
    return any(note.level == "warning" for note in cell.source.notes)


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 + 1 - most :]}"
