"""All chromosomes of a simulated cell, with its poles."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.plots import style
from kinetochore_abm.plots.animation import ShowFrame, both_poles


def plot_other_pairs(ax: Axes, time: Floats, position: Floats) -> None:
    """Faint tracks in µm, (pair, time, side), behind the one that is shown in full."""
    for side, (_, color) in enumerate(style.SIDES[: position.shape[2]]):
        lines = [np.column_stack((time, track)) for track in position[:, :, side]]
        alpha = min(0.4, 1.5 / np.sqrt(len(lines)))
        ax.add_collection(
            LineCollection(lines, colors=color, linewidths=0.5, alpha=alpha, zorder=1)
        )
    ax.autoscale_view()


def plot_poles(ax: Axes, time: Floats, poles: Floats) -> None:
    """Their positions in µm, (time, side)."""
    ax.plot(time, poles, color=style.BLACK, linewidth=1.1)[0].set_label("poles")
    style.legend(ax, above=True)


def animate_cell(
    ax: Axes,
    position: Floats,
    height: Floats,
    poles: Floats | None,
    marked: int,
    own: Floats,
    wrong: Floats,
) -> ShowFrame:
    """The cell from the side, in µm: `position` is (pair, frame, side) and `poles` (frame, side).

    `height` is each pair's y in the plate, and the pair with the number `marked` has a ring.
    `own` and `wrong` count the microtubules from each pole, in the shape of `position`.
    """
    shown = position if poles is None else np.append(position, poles)
    reach = 1.08 * float(np.nanmax(np.abs(shown))) + 0.1
    top = max(1.15 * float(np.abs(height).max()), reach / 2)
    ax.set(xlim=(-reach, reach), ylim=(-top, top), xlabel="position (µm)", ylabel="y (µm)")
    ax.set_aspect("equal")
    sides = range(position.shape[2])
    fibres = [LineCollection([], colors=style.LIGHT_GREY, linewidths=0.5)]
    fibres.append(LineCollection([], colors=style.WRONG, linewidths=0.9))
    for fibre in fibres:
        ax.add_collection(fibre, autolim=False)
    dots = [ax.plot([], [], "o", color=style.SIDES[side][1], markersize=4)[0] for side in sides]
    (rings,) = ax.plot([], [], "o", color=style.BLACK, fillstyle="none", markersize=8)
    (centrosomes,) = ax.plot([], [], "o", color=style.BLACK, markersize=7)

    def show(frame: int) -> list[Artist]:
        rings.set_data(position[marked, frame], np.full(len(sides), height[marked]))
        for side in sides:
            dots[side].set_data(position[:, frame, side], height)
        if poles is not None:
            centrosomes.set_data(poles[frame], np.zeros(len(sides)))
            far = both_poles(poles)[frame, ::-1]
            for fibre, count, roots in zip(fibres, (own, wrong), (poles[frame], far), strict=True):
                pairs, held = np.nonzero(count[:, frame] > 0)
                ends = zip(roots[held], position[pairs, frame, held], height[pairs], strict=True)
                fibre.set_segments([np.array([(root, 0), (x, y)]) for root, x, y in ends])
        return [*fibres, *dots, rings, centrosomes]

    return show
