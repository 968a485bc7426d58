"""Kinetochores and microtubule tips against time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.plots import style

_TIME = "time (s)"
_POSITION = "position (µm)"


def plot_tracks(ax: Axes, tracks: SisterTracks, pair: int = 0) -> None:
    """Draw one pair's positions along the spindle axis, in µm against s.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    tracks : SisterTracks
        Simulated or measured positions.
    pair : int
        The pair or replica to show against time, counted from 0.
    """
    _sides(ax, tracks.time, tracks.position[_checked(tracks, pair)])
    ax.set_ylabel(_POSITION)


def plot_separation(ax: Axes, tracks: SisterTracks, pair: int = 0) -> None:
    """Draw the distance between one pair's sisters, in µm against s.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    tracks : SisterTracks
        Simulated or measured positions.
    pair : int
        The pair or replica to show against time, counted from 0.
    """
    separation = tracks.separation[_checked(tracks, pair)]
    ax.plot(tracks.time, separation, color=style.SEPARATION, linewidth=1.1)
    ax.set(xlabel=_TIME, ylabel="separation (µm)")
    ax.margins(x=0)


def plot_attached(
    ax: Axes, time: ArrayLike, count: ArrayLike, wrong: ArrayLike | None = None
) -> None:
    """Draw the number of attached microtubules against time.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    time : array_like
        In s, (time,).
    count : array_like
        The number on each side, (time, side).
    wrong : array_like, optional
        How many of those come from the far pole. Their sum over both sides is shaded.
    """
    _sides(ax, time, count, linewidth=0.8)
    if wrong is not None:
        total = np.sum(wrong, axis=1)
        ax.fill_between(
            np.asarray(time), total, color=style.WRONG, linewidth=0, label="wrong, both"
        )
        style.legend(ax, above=True)
    ax.set_ylabel("attached microtubules")
    ax.yaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True, min_n_ticks=1))


def plot_kymograph(
    ax: Axes,
    time: ArrayLike,
    position: ArrayLike,
    tips: ArrayLike,
    attached: ArrayLike,
    wrong: ArrayLike = False,
) -> None:
    """Draw the kinetochores over their microtubule tips, against time.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    time : array_like
        In s, (time,).
    position : array_like
        The kinetochores in µm in the lab frame, (time, side).
    tips : array_like
        The tips in µm in the lab frame, (time, side, microtubule).
    attached : array_like
        1 where a tip is attached, in the shape of `tips`.
    wrong : array_like, optional
        1 where a tip comes from the pole that its kinetochore does not face.
    """
    time, position, tips = (np.asarray(x, dtype=float) for x in (time, position, tips))
    bound = np.asarray(attached) == 1
    # A step belongs to the state at its start, so each line runs one sample into the next state.
    drawn = {state: bound == state for state in (False, True)}
    for mask in drawn.values():
        mask[1:] |= mask[:-1].copy()
    layers = [("detached tips", style.GREY, np.where(drawn[False], tips, np.nan))]
    held, is_wrong = np.where(drawn[True], tips, np.nan), np.asarray(wrong) == 1
    for side, (name, color) in enumerate(style.SIDES[: tips.shape[1]]):
        layers.append((f"{name} tips", color, np.where(is_wrong, np.nan, held)[:, side]))
    layers.append(("wrong tips", style.WRONG, np.where(is_wrong, held, np.nan)))
    for label, color, values in layers:
        if np.isfinite(values).any():
            lines = [np.column_stack((time, tip)) for tip in values.reshape(time.size, -1).T]
            ax.add_collection(LineCollection(lines, colors=color, linewidths=0.5, alpha=0.45))
            ax.plot([], [], color=color, linewidth=1, label=label)
    ax.plot(time, position, color=style.BLACK, linewidth=1.1)[0].set_label("kinetochores")
    ax.set(xlabel=_TIME, ylabel=_POSITION)
    ax.margins(x=0)
    style.legend(ax, above=True)


def _sides(ax: Axes, time: ArrayLike, values: ArrayLike, linewidth: float = 1.1) -> None:
    columns = np.asarray(values).T
    for column, (name, color) in zip(columns, style.SIDES, strict=False):
        label = name if len(columns) == 2 else None
        ax.plot(time, column, color=color, linewidth=linewidth, label=label)
    ax.set_xlabel(_TIME)
    ax.margins(x=0)
    style.legend(ax, above=True)


def _checked(tracks: SisterTracks, pair: int) -> int:
    if not 0 <= pair < tracks.pairs:
        raise InputError(f"There is no pair {pair}. They are numbered 0 to {tracks.pairs - 1}.")
    return pair
