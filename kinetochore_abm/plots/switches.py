"""Runs and reversals: the aligned separation, the durations of runs, and the waits."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from scipy import stats

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.switching.run_lengths import Reversals, Switches
from kinetochore_abm.plots import style


def plot_aligned_separation(ax: Axes, switches: Switches) -> None:
    """Draw the mean separation around the first sister's switch, with its 95 % interval.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    switches : Switches
        From `analysis.switches`.
    """
    for name, color, found in _orders(switches):
        ax.plot(found.time, found.separation, color=color, label=f"{name} ({found.wait.size})")
        if found.wait.size > 3:  # The interval of fewer would dwarf the curves.
            ax.fill_between(found.time, found.low, found.high, color=color, alpha=0.2, linewidth=0)
    ax.axvline(0, color=style.GREY, linewidth=0.9, linestyle=":")
    ax.set(xlabel="time from the first switch (s)", ylabel="separation (µm)")
    style.legend(ax, above=True, ncols=1)


def plot_run_durations(ax: Axes, switches: Switches) -> None:
    """Draw the share of runs that outlast each time: Kaplan and Meier's estimate.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    switches : Switches
        From `analysis.switches`. Runs that were cut short count for as long as they were seen.
    """
    for name, color, runs in (
        ("poleward", style.BLACK, switches.poleward),
        ("anti-poleward", style.SKY, switches.antipoleward),
    ):
        if runs.duration.size:
            time = np.append(0, np.unique(runs.duration))
            share = share_outlasting(runs.duration, runs.is_censored, time)
            ax.step(time, share, where="post", color=color, label=f"{name} ({runs.duration.size})")
    ax.set(xlabel="run duration (s)", ylabel="share of runs that last longer", ylim=(0, 1.02))
    ax.set_xlim(left=0)
    style.legend(ax, above=True, ncols=1)


def plot_waits(ax: Axes, switches: Switches) -> None:
    """Draw histograms of the wait for the second sister.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    switches : Switches
        From `analysis.switches`.
    """
    orders = _orders(switches)
    longest = max((found.wait.max() for _, _, found in orders if found.wait.size), default=0)
    # Waits are whole frames, so each bin holds a whole number of those.
    frame = switches.frame_interval
    width = frame * max(np.ceil(longest / frame / 25), 1)
    edges = np.arange(frame / 2, longest + width, width)
    for name, color, found in orders:
        ax.stairs(np.histogram(found.wait, edges)[0], edges, color=color, linewidth=1.5, label=name)
    ax.set(xlabel="wait for the second sister (s)", ylabel="reversals")
    ax.set_xlim(left=0)
    style.legend(ax, above=True, ncols=1)


def share_outlasting(duration: Floats, is_censored: NDArray[np.bool_], time: Floats) -> Floats:
    """Kaplan and Meier's estimate at each time, or NaN if there are no durations."""
    if duration.size == 0:
        return np.full(time.shape, np.nan)
    sample = stats.CensoredData.right_censored(duration, is_censored)
    return np.asarray(stats.ecdf(sample).sf.evaluate(time))


def _orders(switches: Switches) -> list[tuple[str, str, Reversals]]:
    both = (
        ("lead first", style.GREEN, switches.lead_first),
        ("trail first", style.PURPLE, switches.trail_first),
    )
    return [order for order in both if order[2].wait.size]
