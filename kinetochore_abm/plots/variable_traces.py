"""A plugin's variable against time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.plots import style


def plot_variable(ax: Axes, time: ArrayLike, values: ArrayLike, name: str, unit: str = "1") -> None:
    """Draw one replica's values of a plugin's variable against time.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    time : array_like
        In s, (time,).
    values : array_like
        In `unit`: (time,) for a pair, (time, side), or (time, side, microtubule). Microtubules
        are drawn faintly, under each side's mean over all of them, attached or not.
    name : str
        Plain text for the axis.
    unit : str
        The values' unit. "1" is a pure number. Speeds in "um/s" are drawn in µm/min.
    """
    unit, factor = shown_unit(unit)
    time, values = np.asarray(time, dtype=float), np.asarray(values, dtype=float) * factor
    if values.shape[:1] != time.shape or values.ndim > 3 or values.shape[1:2] > (2,):
        raise InputError(
            f"The values have the shape {values.shape}, for {time.size} times. Give one replica's: "
            "(time,), (time, side) or (time, side, microtubule)."
        )
    if values.ndim == 1:
        ax.plot(time, values, color=style.GREEN, linewidth=1.1)
    else:
        sides = values.swapaxes(0, 1)
        for own, (side, color) in zip(sides, style.SIDES, strict=False):
            words = [side] if len(sides) == 2 else []
            if own.ndim == 2:
                lines = [np.column_stack((time, tip)) for tip in own.T]
                alpha = min(0.4, 5 / len(lines) + 0.01)
                ax.add_collection(
                    LineCollection(lines, colors=color, linewidths=0.5, alpha=alpha, zorder=1)
                )
                words.append("mean over microtubules")
            mean = own.mean(axis=1) if own.ndim == 2 else own
            ax.plot(time, mean, color=color, linewidth=1.1, label=", ".join(words) or None)
    ax.set(xlabel="time (s)", ylabel=style.axis_label(name, unit))
    ax.margins(x=0)
    style.legend(ax, above=True)
