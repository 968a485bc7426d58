"""Choosing what a sweep's plot shows: a statistic along one parameter, or over two."""

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.core.units import parse_quantity
from kinetochore_abm.sweeps.axes import Axis
from kinetochore_abm.sweeps.summary.sweep_summary import BOUNDARIES, SweepSummary, boundary_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_USUAL = ("period", "breathing_period", "separation", "separation_sd", "position_sd")
_USUAL_WITH_ONE_SIDE = ("mean_velocity", "kinetochore_force", "mean_extension")


def usual_statistics(summary: SweepSummary) -> list[str]:
    """Those that are plotted unasked: the main ones, where any point has a value."""
    has_sisters = np.isfinite(summary["separation"]).any()
    names = _USUAL if has_sisters else _USUAL + _USUAL_WITH_ONE_SIDE
    return [name for name in names if np.isfinite(summary[name]).any()]


def check_statistics(names: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    if problems := [
        f"There is no statistic '{n}'. {suggest(n, known)}" for n in names if n not in known
    ]:
        raise InputError(*problems)


def plot_sweep(
    summary: SweepSummary,
    statistic: str,
    over: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
) -> "Figure":
    """Plot a statistic of a sweep, with the mean field's regime boundaries on top.

    Parameters
    ----------
    summary : SweepSummary
        The sweep's results.
    statistic : str
        One of `summary.statistics`, such as "period".
    over : str or sequence of str, optional
        One swept key for a curve, or two for a map. By default they are the first two that vary
        and are not in `at`.
    at : mapping, optional
        The value at which to hold each other key, as a text with a unit or a number in µm, s and
        pN. By default it is the key's first value.

    Returns
    -------
    matplotlib.figure.Figure
        The plot, which is not yet saved.
    """
    # matplotlib is slow to import, and a sweep's workers do not need it.
    from kinetochore_abm.plots import sweep as plots
    from kinetochore_abm.plots.style import new_figure

    check_statistics([statistic], summary.statistics)
    shown, fixed = _view(summary.axes, [over] if isinstance(over, str) else over, at or {})
    index = tuple(fixed.get(axis, slice(None)) for axis in summary.axes)
    remaining = [axis for axis in summary.axes if axis in shown]

    def cut(name: str) -> NDArray[Any]:
        return summary[name][index].transpose([remaining.index(axis) for axis in shown])

    description = summary.descriptions[statistic]
    unit, factor = shown_unit(description["units"])
    value, low, high = (cut(statistic + end) * factor for end in ("", "_low", "_high"))
    drawn = plots.Statistic(
        description["long_name"], unit, value, low, high, cut("status") != "done"
    )
    swept = [plots.Swept(axis.key, axis.unit, axis.values, axis.scale == "log") for axis in shown]
    nowhere = np.full(drawn.value.shape, np.nan)
    crossings = {
        name: [cut(boundary_name(name, a.key)) if a.is_numeric else nowhere for a in shown]
        for name in BOUNDARIES
    }
    held = ", ".join(axis.describe(axis.values[n]) for axis, n in fixed.items())
    title = ", at ".join(filter(None, (summary.title, held)))
    figure, (ax,) = new_figure(size=(6.4, 4.8), title=title)
    if len(shown) == 1:
        along = {name: found for name, (found,) in crossings.items()}
        plots.plot_along(ax, swept[0], drawn, cut("regime"), along)
    else:
        plots.plot_over(ax, swept[0], swept[1], drawn, crossings)
    return figure


def save_plot(summary: SweepSummary, statistic: str, path: Path) -> None:
    from kinetochore_abm.plots.style import save_figure

    save_figure(plot_sweep(summary, statistic), path)


def _view(
    axes: Sequence[Axis], over: Sequence[str] | None, at: Mapping[str, Any]
) -> tuple[list[Axis], dict[Axis, int]]:
    """The axes to show, and the index at which each other one is held."""
    swept = {axis.key: axis for axis in axes}
    for key in (*(over or ()), *at):
        if key not in swept:
            raise InputError(f"'{key}' was not swept. {suggest(key, swept)}")
    if over is None:
        free = [key for key in swept if key not in at]
        over = [key for key in free if len(swept[key].values) > 1][:2] or free[:1]
    if not 1 <= len(over) <= 2 or len({*over, *at}) < len(over) + len(at):
        raise InputError(
            "Plot over one swept key or two different ones, and leave those out of `at`."
        )
    others = [axis for axis in axes if axis.key not in over]
    fixed = {axis: _index_of(axis, at[axis.key]) if axis.key in at else 0 for axis in others}
    return [swept[key] for key in over], fixed


def _index_of(axis: Axis, value: Any) -> int:
    if axis.is_numeric and isinstance(value, str):
        value = parse_quantity(value, axis.unit)
    if value in axis.values:
        return axis.values.index(value)
    if isinstance(axis.values[0], float):
        # As near as the six digits that messages and titles show.
        with contextlib.suppress(TypeError):
            nearest = int(np.argmin([abs(x - value) for x in axis.values]))
            if math.isclose(axis.values[nearest], value, rel_tol=1e-5):
                return nearest
    choices = ", ".join(map(axis.text, axis.values))
    raise InputError(f"{axis.key} was never {value}. Choose from: {choices}.")
