"""One statistic in each cell of each condition."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes

from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.results.estimate import EstimateTable, as_shown
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.core.results.wording import shortened
from kinetochore_abm.plots import style


class Cells(Protocol):
    """What `analyze_cells` and `fit_cells` return."""

    @property
    def units(self) -> Mapping[str, str]: ...
    @property
    def groups(self) -> Mapping[str, Sequence[Any]]: ...
    @property
    def conditions(self) -> Mapping[str, EstimateTable]: ...
    @property
    def differences(self) -> Mapping[str, Mapping[str, Any]]: ...


def plot_conditions(ax: Axes, cells: Cells, statistic: str) -> None:
    """A dot for each cell, beside its condition's mean with the 95 % interval.

    A cell with a warning has an open dot. Above each later condition stands the adjusted p of its
    difference from the first.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    cells : CellAnalysis or CellFits
        What `analyze_cells` or `fit_cells` returned.
    statistic : str
        Its name, such as "anaphase_speed". Speeds are shown in µm/min.
    """
    if statistic not in cells.units:
        raise InputError(f"There is no '{statistic}' to draw. {suggest(statistic, cells.units)}")
    means, differences = cells.conditions, cells.differences
    for place, (condition, group) in enumerate(cells.groups.items()):
        colour = style.condition_colour(place)
        # Dots stand from left to right in the order of the table.
        for cell, offset in zip(group, np.linspace(-0.35, 0.1, len(group) + 2)[1:-1], strict=True):
            own = cell.statistics.get(statistic)
            if own and (value := as_shown(own).value) is not None:
                fill = "none" if cell.has_warning else colour
                ax.plot(place + offset, value, "o", color=colour, mfc=fill, ms=4)
        mean = as_shown(means[condition][statistic])
        if mean.value is not None:
            ax.plot(place + 0.25, mean.value, "_", color=style.BLACK, ms=9, mew=1.8)
        if mean.low is not None and mean.high is not None:
            ax.vlines(place + 0.25, mean.low, mean.high, style.BLACK, lw=1.2)
        if condition in differences and (p := differences[condition][statistic].p_adjusted):
            above = ax.get_xaxis_transform()
            ax.text(place, 1, f"p = {p:.2g}", transform=above, ha="center", va="bottom", size=8)
    ax.set_xticks(range(len(cells.groups)), [style.plain(shortened(x, 24)) for x in cells.groups])
    ax.set_xlim(-0.6, len(cells.groups) - 0.4)
    name = STATISTICS[statistic].description if statistic in STATISTICS else statistic
    ax.set_ylabel(
        textwrap.fill(style.axis_label(name, shown_unit(cells.units[statistic]).unit), 26)
    )
