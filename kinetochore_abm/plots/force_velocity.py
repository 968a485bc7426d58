"""The force-velocity plane, the master curve and maps of the mean-field regimes."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import ArrayLike, NDArray

from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.fpe import MeanField
from kinetochore_abm.fpe.stationary.mean_field import BranchName, Point
from kinetochore_abm.plots import style
from kinetochore_abm.plots.map_edges import cell_edges

_FORCE = "force on the kinetochore (pN)"
_VELOCITY = style.axis_label("anti-poleward velocity", SPEED.unit)
_POINTS = 200


def plot_phase_space(
    ax: Axes,
    force: ArrayLike,
    velocity: ArrayLike,
    *,
    label: str | None = "simulation",
    color: str = style.GREEN,
) -> None:
    """Draw samples of force and velocity, as a cloud that is darker where they linger.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    force : array_like
        In pN, of any shape.
    velocity : array_like
        In µm/s, anti-poleward positive, in the same shape. It is drawn in µm/min.
    label : str or None
        Its name in the legend.
    color : str
        A matplotlib colour.
    """
    force, velocity = np.ravel(force), np.ravel(velocity) * SPEED.factor
    alpha = float(np.clip(25 / np.sqrt(force.size + 1), 0.05, 0.8))
    ax.plot(force, velocity, ".", color=color, markersize=3, mew=0, alpha=alpha, rasterized=True)
    if label:
        ax.plot([], [], ".", color=color, label=style.plain(label))
    label_plane(ax)


def plot_force_velocity(
    ax: Axes,
    mean_field: MeanField,
    velocities: tuple[float, float],
    *,
    label: str | None = "mean field",
    color: str = style.THEORY,
    loop: bool = True,
) -> None:
    """Draw the mean-field force-velocity relation: stable branches solid, unstable ones dashed.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    mean_field : MeanField
        The theory for one number of attached microtubules.
    velocities : tuple of float
        The lowest and the highest velocity, in µm/s. They are drawn in µm/min.
    label : str or None
        Its name in the legend.
    color : str
        A matplotlib colour.
    loop : bool
        Whether arrows mark the jumps from each turning point to the other branch.
    """
    turning = mean_field.turning_points
    low, high = velocities
    for index, velocity in enumerate(branch_velocities(mean_field, velocities, _POINTS)):
        ax.plot(
            mean_field.force(velocity),
            velocity * SPEED.factor,
            color=color,
            linewidth=1.0 if index % 2 else 1.6,
            linestyle="--" if index % 2 else "-",
            label=style.plain(label) if label and index == 0 else None,
        )
    if loop and turning:
        arrow: dict[str, Any] = {
            "arrowstyle": "->",
            "color": style.GREY,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        jumps: dict[BranchName, Point] = {"upper": turning[0], "lower": turning[-1]}
        for branch, point in jumps.items():
            landing = mean_field.velocity(point.force, branch)
            jump = np.clip([point.velocity, float(landing)], low, high) * SPEED.factor
            if np.isfinite(jump).all():
                ax.annotate("", (point.force, jump[1]), (point.force, jump[0]), arrowprops=arrow)
    label_plane(ax)


def branch_velocities(
    mean_field: MeanField, velocities: tuple[float, float], points: int
) -> list[NDArray[np.float64]]:
    """Where to draw each branch between two velocities: stable and unstable ones in turn."""
    low, high = velocities
    ends = np.clip([low, *(point.velocity for point in mean_field.turning_points), high], low, high)
    # Points gather at the ends, where the curve turns or has a kink.
    shares = np.sin(np.linspace(0, np.pi / 2, points)) ** 2
    return [start + (end - start) * shares for start, end in itertools.pairwise(ends)]


def plot_master_curve(
    ax: Axes,
    velocity: ArrayLike,
    extension: ArrayLike,
    *,
    label: str | None = None,
    color: str | None = style.THEORY,
) -> None:
    """Draw the mean linker extension against the kinetochore's velocity.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    velocity : array_like
        In µm/s, anti-poleward positive, (point,). It is drawn in µm/min.
    extension : array_like
        In µm, (point,).
    label : str or None
        Its name in the legend.
    color : str or None
        A matplotlib colour.
    """
    velocity = np.asarray(velocity) * SPEED.factor
    extension = np.asarray(extension) * style.NM_PER_UM
    ax.axhline(0, color=style.GREY, linewidth=0.6, zorder=1)
    ax.axvline(0, color=style.GREY, linewidth=0.6, zorder=1)
    ax.plot(velocity, extension, color=color, linewidth=1.6, label=label and style.plain(label))
    ax.set(xlabel=_VELOCITY, ylabel="mean linker extension (nm)")
    style.legend(ax)


def plot_regime_map(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    regimes: ArrayLike,
    *,
    xlabel: str,
    ylabel: str,
    xlog: bool = False,
    ylog: bool = False,
) -> None:
    """Draw the mean-field regimes on a grid of two parameters.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    x, y : array_like
        The ascending values of each parameter, in the units that the labels name.
    regimes : array_like of str
        "monostable", "bistable" or "oscillatory", (y, x). Any other entry is hatched.
    xlabel, ylabel : str
        The labels of the axes.
    xlog, ylog : bool
        Whether that axis is logarithmic.
    """
    names = np.asarray(regimes, dtype=str)
    codes = np.full(names.shape, np.nan)
    for code, (name, color) in enumerate(style.REGIMES.items()):
        codes[names == name] = code
        if (names == name).any():
            ax.fill([], [], facecolor=color, edgecolor=style.GREY, linewidth=0.5, label=name)
    if np.isnan(codes).any():
        ax.patch.set(hatch="////", edgecolor=style.GREY)
        ax.fill([], [], fill=False, hatch="////", color=style.GREY, linewidth=0, label="no theory")
    colors = ListedColormap(list(style.REGIMES.values()))
    edges = cell_edges(x, xlog), cell_edges(y, ylog)
    ax.pcolormesh(*edges, codes, cmap=colors, vmin=-0.5, vmax=colors.N - 0.5, rasterized=True)
    ax.set(xscale="log" if xlog else "linear", yscale="log" if ylog else "linear")
    ax.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]], xlabel=xlabel, ylabel=ylabel)
    style.legend(ax, above=True)


def label_plane(ax: Axes) -> None:
    ax.axhline(0, color=style.GREY, linewidth=0.6, zorder=1)
    ax.set(xlabel=_FORCE, ylabel=_VELOCITY)
    style.legend(ax, above=True)
