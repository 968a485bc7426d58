"""One cell's plate, seen from a pole, and its anaphase."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from kinetochore_abm.analysis.mitosis.anaphase import Anaphase
from kinetochore_abm.analysis.mitosis.plate import Plate
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.plots import style
from kinetochore_abm.plots.whole_cell import plot_poles

# The times around the onset that are shown, in s.
AROUND_ONSET = (-120.0, 360.0)


def plot_plate(ax: Axes, plate: Plate, moves: tuple[float, float] | None = None) -> None:
    """Each pair at its place in the plate, coloured by the size of its moves.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    plate : Plate
        A cell's `movie.plate`.
    moves : tuple of float, optional
        The ends of the colour scale in µm, to give several cells the same.
    """
    (y, z), move = plate.place.T, plate.move
    if np.isnan(y + move).all():
        raise InputError("A plate needs five pairs, with a second coordinate or a third.")
    low, high = moves or (None, None)
    dots = ax.scatter(y, np.nan_to_num(z), c=move, s=42, vmin=low, vmax=high, cmap="viridis")
    reach = 1.12 * float(np.nanmax(np.abs(plate.place)))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="y (µm)", ylabel="z (µm)")
    ax.set_aspect("equal")
    ax.figure.colorbar(dots, ax=ax, label="RMS move (µm)", shrink=0.8)


def plot_anaphase(
    ax: Axes, anaphase: Anaphase, names: Sequence[str] | None = None, color: str = style.BLUE
) -> None:
    """All kinetochores from two minutes before the onset to six after it, with laggards in black.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    anaphase : Anaphase
        A cell's `movie.anaphase`.
    names : sequence of str, optional
        Each pair's name, to label the laggards.
    color : str
        That of the other kinetochores.
    """
    since = anaphase.tracks.time - anaphase.onset
    shown = (since >= AROUND_ONSET[0]) & (since <= AROUND_ONSET[1])
    since, position = since[shown], anaphase.tracks.position[:, shown]
    for pair in position[anaphase.followed]:
        ax.plot(since, pair, color=color, linewidth=0.5, alpha=0.6)
    ax.axvline(0, color=style.GREY, linewidth=0.8, linestyle=":")
    for pair, side in np.argwhere(anaphase.lags):
        track = position[pair, :, side]
        ax.plot(since, track, color=style.BLACK, linewidth=1.2)
        if names is not None:
            last = np.flatnonzero(~np.isnan(track))[-1]
            label = style.plain(names[pair])
            ax.text(since[last], track[last], label, size=7, ha="right", va="bottom")
    if anaphase.poles is not None:
        plot_poles(ax, since, anaphase.poles[shown])
    ax.set(xlabel="time from anaphase onset (s)", ylabel="position (µm)")
    ax.margins(x=0)
