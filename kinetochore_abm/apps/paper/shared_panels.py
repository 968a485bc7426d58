"""Panels that several of the paper's figures share."""

import string

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from kinetochore_abm import Estimate, analysis, mean_field, plots
from kinetochore_abm.apps.paper.script_runs import Run
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.figures.panels.phase_space import draw_phase_space
from kinetochore_abm.plots import style
from kinetochore_abm.validation.theory_result import Theory

STIFFNESS_LABEL = "linker stiffness c (pN/µm)"
COUNT_LABEL = "microtubules M"
ENHANCEMENT_LABEL = "catastrophe enhancement n"

_VELOCITY_WINDOW = 10.0


def tracks(ax: Axes, run: Run, seconds: float, title: str) -> None:
    plots.plot_tracks(ax, run.tracks.between(end=run.tracks.start + seconds))
    ax.locator_params("x", nbins=5)
    ax.set_title(title)


def separation(ax: Axes, run: Run, seconds: float, title: str) -> None:
    plots.plot_separation(ax, run.tracks.between(end=run.tracks.start + seconds))
    ax.locator_params("x", nbins=5)
    ax.set_title(title)


def attached(ax: Axes, run: Run, seconds: float, title: str) -> None:
    time = run.tracks.between(end=run.tracks.start + seconds).time
    plots.plot_attached(ax, time, run.dataset.recorded("attached_count")[0, : time.size])
    ax.locator_params("x", nbins=5)
    ax.set_title(title)


def phase_space(ax: Axes, run: Run, title: str) -> None:
    """The run over the mean field of its mean number of attached microtubules."""
    field = mean_field(run.scenario, run["attached_count"].value)
    draw_phase_space(ax, run.dataset, _VELOCITY_WINDOW, field)
    style.legend(ax, above=True, fontsize=8, columnspacing=0.6, handletextpad=0.3)
    ax.set_title(title)


def spectra(ax: Axes, run: Run, highest: float, title: str) -> None:
    """One kinetochore's and the separation's spectra up to `highest` Hz, with their periods."""
    for series, label, color, period in (
        (run.tracks.position[:, :, 1], "right kinetochore", style.RIGHT, "period"),
        (run.tracks.separation, "separation", style.SEPARATION, "breathing_period"),
    ):
        spectrum = analysis.spectrum(series, run.tracks.interval, segment=60 / highest)
        plots.plot_spectrum(
            ax, spectrum, label=label, color=color, period=run[period].value, max_frequency=highest
        )
    ax.yaxis.set_minor_formatter("")
    style.legend(ax, above=True)
    ax.set_title(title)


def points(ax: Axes, x: list[float], y: list[Estimate], label: str, color: str, mark: str) -> None:
    """Estimates with their 95 % intervals. Those that have no value leave a gap."""
    value, low, high = np.array([(e.value, e.low, e.high) for e in y], dtype=float).T
    ax.vlines(x, low, high, color, lw=1)
    ax.plot(x, value, mark, color=color, markersize=4, lw=1, label=label)


def plain_log(ax: Axes, axes: str) -> None:
    """Logarithmic "x", "y" or "xy" axes, with ordinary numbers."""
    for name in axes:
        ax.set(**{f"{name}scale": "log"})
        axis = ax.xaxis if name == "x" else ax.yaxis
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter("")


def idealised_cycle(theory: Theory) -> Figure:
    """The hysteresis loop, and the sisters' deterministic motion around it."""
    figure, (loop, force, position, distance) = plots.new_figure(2, 2)
    cycle = theory.oscillation
    assert cycle is not None, theory["period"].reason
    path = cycle.trajectory(np.linspace(0, 2 * cycle.period, 1500))
    assert theory.mean_field is not None
    plots.plot_force_velocity(loop, theory.mean_field, (-0.17, 0.0056), label=None)
    # A moment in each state of one breath.
    both, breath = cycle.antipoleward_time, cycle.breathing_period
    moments = cycle.trajectory([0.7 * both, 0.3 * both + 0.7 * breath])
    for side, (name, color) in enumerate(style.SIDES):
        for state, (label, mark) in enumerate((("both AP", "o"), ("one P", "s"))):
            at = moments.force[state, side], moments.velocity[state, side] * SPEED.factor
            loop.plot(*at, mark, color=color, ms=9 - 4 * side, label=f"{label}: {name}")
        force.plot(path.time, path.force[:, side], color=color, lw=2.2 - 1.2 * side, label=name)
    style.legend(loop, loc="lower right", fontsize=8, labelspacing=0.3, borderpad=0)
    loop.set_xlim(right=36)
    for name, limit in (("min", theory["force_min"].value), ("max", theory["force_max"].value)):
        force.axhline(limit, color=style.GREY, lw=0.8, ls=":")
        force.text(1.01, limit, f"$F_\\mathrm{{{name}}}$", transform=force.get_yaxis_transform())
    force.set(xlabel="time (s)", ylabel="force (pN)", xlim=path.time[[0, -1]])
    style.legend(force, above=True)
    ideal = analysis.SisterTracks(path.position[None], path.time[1])
    plots.plot_tracks(position, ideal)
    plots.plot_separation(distance, ideal)
    loop.set_title("States on the loop")
    force.set_title("Force between the turning points")
    position.set_title(f"One kinetochore: period {cycle.period:.0f} s")
    distance.set_title(f"Breathing: period {breath:.0f} s")
    return figure


def finish(figure: Figure, title: str) -> None:
    """Give a figure its title, and letter its panels clear of the legends above them."""
    figure.set_layout_engine("constrained", h_pad=0.07, w_pad=0.07)
    figure.suptitle(title, fontsize=11)
    letters = string.ascii_lowercase if len(figure.axes) > 1 else ""
    for letter, ax in zip(letters, figure.axes, strict=False):
        text = ax.get_title()
        ax.set_title("")
        ax.set_title(f"({letter}) {text}", loc="left", fontsize=10, pad=22)
