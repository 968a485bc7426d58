"""A run beside the time-dependent theory: its cycle, and its tips' densities."""

import math

import numpy as np
from matplotlib.axes import Axes

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.fpe.dynamic.attractor import Attractor, Densities
from kinetochore_abm.plots import style

_MOST_VALUES = 2_000_000
_BINS = 70
_SHOWN = 0.004  # of the attached tips are left off at either end
_STATES = ((1, "growing", style.BLUE), (0, "shrinking", style.VERMILION))


def draw_attractor(ax: Axes, attractor: Attractor, window: float) -> None:
    """Its path through the force-velocity plane, averaged over the same window as a run's."""
    course = attractor.course
    lag = int(np.clip(window / (course.time[1] - course.time[0]), 1, len(course.time) // 2))
    closed = attractor.motion == "cycle"
    for side in range(course.force.shape[1]):
        force, velocity = (
            np.convolve(np.append(x, x[: lag * closed]), np.ones(lag) / lag, "valid")
            for x in (course.force[:, side], course.velocity[:, side] * SPEED.factor)
        )
        marker = "o" if attractor.motion in ("rest", "drift") else ""
        label = None if side else "dynamic theory"
        ax.plot(force, velocity, color=style.VERMILION, marker=marker, linewidth=1.8, label=label)
        for values, get, put in (
            (force, ax.get_xlim, ax.set_xlim),
            (velocity, ax.get_ylim, ax.set_ylim),
        ):
            put(min(get()[0], values.min()), max(get()[1], values.max()))
    style.legend(ax, above=True, ncols=2)


def draw_densities(ax: Axes, dataset: Dataset, densities: Densities) -> None:
    """The extensions of attached linkers, over all times and sides, and the recorded ones."""
    probability = densities.probability[:, :, 1].mean(axis=(0, 1))
    at_wall = densities.at_kinetochore[:, :, 1].mean(axis=(0, 1))
    attached = probability.sum() + at_wall.sum()
    below = np.pad(probability.cumsum(axis=1), ((0, 0), (1, 0))) / attached
    shown = np.array([_SHOWN, 1 - _SHOWN]) * below[:, -1].sum()
    low, high = np.interp(shown, below.sum(axis=0), densities.edges)
    edges = np.linspace(low, 0.0 if densities.edges[-1] == 0 else max(high, low + 1e-3), _BINS + 1)
    nanometres, width = edges * style.NM_PER_UM, (edges[1] - edges[0]) * style.NM_PER_UM
    recorded = _recorded(dataset) if dataset.has_tips else None
    title = f"at the kinetochore: {at_wall.sum() / attached:.0%} in theory"
    for growing, name, color in _STATES:
        shares = np.diff(np.interp(edges, densities.edges, below[growing]))
        ax.plot(
            (nanometres[1:] + nanometres[:-1]) / 2,
            shares / width,
            color=color,
            label=f"{name}, theory",
        )
        if recorded is not None and recorded.size:
            extension = recorded[0, (recorded[1] == growing) & (recorded[0] != 0)]
            shares = np.histogram(extension, edges)[0] / recorded.shape[1]
            ax.stairs(
                shares / width, nanometres, fill=True, alpha=0.3, color=color, label=f"{name}, run"
            )
    if at_wall.any():
        in_run = f", {np.mean(recorded[0] == 0):.0%} in the run" if recorded is not None else ""
        ax.set_title(title + in_run, fontsize=9)
    ax.set(xlabel="extension of attached linkers (nm)", ylabel="density (1/nm)", ylim=(0, None))
    style.legend(ax)


def _recorded(dataset: Dataset) -> Floats:
    """The extension and the growing flag of attached tips, as two rows."""
    tips = max(source.run("tips").microtubules for source in dataset.sources)
    step = math.ceil(dataset.tracks.position.size * tips / _MOST_VALUES)
    pieces = [
        np.reshape([source.extensions(*piece), source.recorded("tip_growing", *piece)], (2, -1))
        for source in dataset.sources
        for piece in source.pieces(step)
    ]
    values = np.hstack(pieces)
    return values[:, np.isfinite(values[0])]
