"""Whole figures of a scenario's mean-field theory."""

import dataclasses
from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from kinetochore_abm import fpe, plots
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError, prefixed
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.core.units import in_unit
from kinetochore_abm.plots import style
from kinetochore_abm.plots.force_velocity import label_plane
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.validation.mean_field import assumptions_of, mean_field, tips_on_a_side
from kinetochore_abm.validation.merotelic import merotelic_field
from kinetochore_abm.validation.regimes import regime_map

KeyRange = tuple[str, str | float, str | float]

_COUNT = "spindle.microtubules"
_POINTS = 600
# A range whose ends differ by this factor or more gets a logarithmic axis.
_WIDE = 20


def master_curve_figure(scenario: Scenario | StrPath, attached: float | None = None) -> Figure:
    """A scenario's master curve, beside its mean-field force-velocity relation.

    With wrong microtubules, the relation is that of `merotelic_field`.

    Parameters
    ----------
    scenario : Scenario, path or str
        A scenario, its file, or a bundled name.
    attached : float, optional
        The number of attached microtubules on a side. By default all are attached.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which `plots.save_figure` writes to a file.
    """
    scenario = as_scenario(scenario)
    with assumptions_of(scenario):
        if any(scenario.spindle.wrong_fibres) and attached is None:
            return _merotelic_figure(scenario, merotelic_field(scenario))
        return _master_curve_figure(scenario, mean_field(scenario, attached))


def _merotelic_figure(scenario: Scenario, field: fpe.MerotelicField) -> Figure:
    fastest = max(abs(field.curve.laws.tip_velocity(growing, 0.0)) for growing in (False, True))
    velocity = 1.1 * fastest * np.linspace(-1, 1, _POINTS)
    figure, (curve, relation) = plots.new_figure(1, 2, size=(8, 3.6), title=scenario.title)
    plots.plot_master_curve(curve, velocity, field.curve.mean_extension(velocity))
    for wrong, color in ((0, style.THEORY), (field.wrong, style.WRONG)):
        force = dataclasses.replace(field, wrong=wrong).force(velocity)
        label = f"M = {field.attached:.3g} + {wrong:.3g} wrong"
        relation.plot(force, velocity * SPEED.factor, color=color, label=label)
    label_plane(relation)
    return figure


def _master_curve_figure(scenario: Scenario, field: fpe.MeanField) -> Figure:
    if np.isinf(field.attached):
        raise InputError("Forces are infinite with infinitely many microtubules. Give a number.")
    laws = field.curve.laws
    # The kinetochore velocities that force-free tips keep up with, and the loop, set the range.
    marks = [laws.tip_velocity(growing, 0.0) for growing in (False, True)]
    marks += [0.0, *(point.velocity for point in field.turning_points)]
    if scenario.kinetochore.clamp_velocity is not None:
        marks.append(scenario.kinetochore.clamp_velocity)
    loop = [point.force for point in field.turning_points]
    reach = max(loop) + 0.5 * np.ptp(loop) if loop else 2 * field.force(0.0)
    if np.isfinite(at_reach := float(field.velocity(reach, "upper"))):
        marks.append(at_reach)
    span = float(np.ptp(marks)) or 0.01
    low, high = min(marks) - 0.05 * span, max(marks) + 0.002 * span
    velocity = np.union1d(np.linspace(low, high, _POINTS), marks)
    figure, (curve, relation) = plots.new_figure(1, 2, size=(8, 3.6), title=scenario.title)
    plots.plot_master_curve(curve, velocity, field.master_curve(velocity))
    label = f"M = {field.attached:.3g}: {field.regime}"
    plots.plot_force_velocity(relation, field, (low, high), label=label)
    return figure


def regime_map_figure(
    scenario: Scenario | StrPath,
    x: KeyRange | None = None,
    y: KeyRange | None = None,
    *,
    points: int = 30,
    progress: Callable[[float], None] | None = None,
) -> Figure:
    """The mean-field regimes over two scenario keys, with a mark at the scenario.

    Parameters
    ----------
    scenario : Scenario, path or str
        A scenario, its file, or a bundled name.
    x, y : tuple of (key, low, high), optional
        The axes, with limits in µm, s and pN or as texts with a unit. The defaults are the linker's
        stiffness and the number of microtubules.
    points : int
        The number of values along each axis.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which `plots.save_figure` writes to a file.
    """
    scenario = as_scenario(scenario)
    with assumptions_of(scenario):
        stiffness, count = scenario.linker.stiffness, tips_on_a_side(scenario)
    x = x or ("linker.stiffness", stiffness / 10, stiffness * 10)
    y = y or (_COUNT, 1, max(100, 2 * count))
    (x_key, xs, x_log), (y_key, ys, y_log) = (_axis(scenario, axis, points) for axis in (x, y))
    found = regime_map(scenario, x_key, xs, y_key, ys, progress=progress)
    figure, (ax,) = plots.new_figure(size=(5.6, 4.2), title=scenario.title)
    xlabel, ylabel = (style.axis_label(key, scenario.unit(key)) for key in (x_key, y_key))
    plots.plot_regime_map(
        ax, xs, ys, found.regime, xlabel=xlabel, ylabel=ylabel, xlog=x_log, ylog=y_log
    )
    ax.plot(scenario.get(x_key), scenario.get(y_key), "o", color=style.BLACK, label="scenario")
    style.legend(ax, above=True)
    return figure


def _axis(scenario: Scenario, axis: KeyRange, points: int) -> tuple[str, Floats, bool]:
    """The key, its values, and whether they are spaced logarithmically."""
    key, limits = axis[0], axis[1:]
    unit = scenario.unit(key)
    with prefixed(key):
        low, high = (in_unit(x, unit) for x in limits)
    if not low < high:
        raise InputError(
            f"{key}: {limits[0]} to {limits[1]} is an empty range. Give the lower end first."
        )
    log = low > 0 and high >= _WIDE * low
    values = np.geomspace(low, high, points) if log else np.linspace(low, high, points)
    return key, np.unique(values.round()) if isinstance(scenario.get(key), int) else values, log
