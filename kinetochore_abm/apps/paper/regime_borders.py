"""The borders between the mean field's regimes, as curves to draw."""

import functools
import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import bisect

from kinetochore_abm import mean_field
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.script_runs import STIFFNESS, ScriptSettings, variant
from kinetochore_abm.plots import style


def onset(holds: Callable[[float], bool], low: float, high: float, precision: float) -> float:
    """The value above which something holds, to a relative precision; or else the range's end."""
    sign = functools.cache(lambda log: 1.0 if holds(math.exp(log)) else -1.0)
    ends = math.log(low), math.log(high)
    if sign(ends[0]) > 0:
        return low
    return math.exp(bisect(sign, *ends, xtol=precision)) if sign(ends[1]) > 0 else high


def stiffness_count_plane(ax: Axes, settings: ScriptSettings, limits: tuple[float, float]) -> None:
    """The minimal model's regimes over the linker's stiffness and the number of microtubules."""
    # The borders bend only at small numbers, so points gather there.
    counts = 1000 ** (np.linspace(0, 1, settings.points(14)) ** 2)
    precision = 1e-2 if settings.quick else 4e-4
    borders = np.array([_stiffness_borders(count, precision) for count in counts.tolist()])
    edges = [limits[0], *borders.T, limits[1]]  # of the three regimes, from left to right
    for (name, color), left, right in zip(style.REGIMES.items(), edges, edges[1:], strict=False):
        if np.min(left) < limits[1]:
            ax.fill_betweenx(counts, left, right, fc=color, ec=style.GREY, lw=0.5, label=name)
    ax.set(xlim=limits, ylim=counts[[0, -1]], xlabel=shared_panels.STIFFNESS_LABEL)
    style.legend(ax, above=True, fontsize=8, columnspacing=0.8)
    shared_panels.plain_log(ax, "y")
    ax.set_ylabel(shared_panels.COUNT_LABEL)


@functools.cache  # Three figures show this plane.
def _stiffness_borders(count: float, precision: float) -> tuple[float, float]:
    def regime(stiffness: float) -> str:
        return mean_field(variant("minimal", {STIFFNESS: stiffness}), count).regime

    bistable = onset(lambda c: regime(c) != "monostable", 5, 40, precision)
    return bistable, onset(lambda c: regime(c) == "oscillatory", bistable, 40, precision)
