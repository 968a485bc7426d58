"""Spectra, distributions and switches as a curve for each condition: the mean over its cells."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinetochore_abm import analysis
from kinetochore_abm.analysis.oscillation.periods import full_cycle, sister_periods
from kinetochore_abm.analysis.series import Floats, logarithm
from kinetochore_abm.analysis.side_by_side import side_by_side
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.switching.run_lengths import Reversals
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.datasets.cells.means import cell_mean
from kinetochore_abm.figures.panels.spectral_ranges import SpectralRanges
from kinetochore_abm.plots import style
from kinetochore_abm.plots.switches import share_outlasting

KINDS = ("spectra", "distributions", "switches")

_POINTS, _BINS, _FEW_POINTS = 200, 40, 10
# The longest runs and waits would leave no room for the rest.
_SHOWN_QUANTILE = 0.99


class Panel(NamedTuple):
    """For each condition, its cells' curves at the points `x`, NaN where a cell has no value.

    Curves that are drawn on a logarithmic scale, as power is, are averaged on that scale too.
    """

    x: Floats
    curves: Mapping[str, Sequence[Floats]]
    x_label: str
    y_label: str
    is_logarithmic: bool = False


def cell_curves(conditions: Mapping[str, Dataset], kind: str, window: float) -> Figure:
    """One of `KINDS`. `window` is the time in s over which velocities are measured."""
    cells = {name: dataset.cell_tracks for name, dataset in conditions.items()}
    if len({dataset.tracks.sides for dataset in conditions.values()}) > 1:
        raise InputError("Some conditions have two sisters and some one. Plot them apart.")
    if kind == "spectra":
        panels = _spectra(cells)
    elif kind == "switches":
        panels = _switches(cells)
    else:
        panels = _distributions(cells, window) + _linker_distributions(conditions)
    rows = len(panels) // 2
    title = "Means over cells, with 95 % intervals"
    figure, axes = style.new_figure(rows, 2, size=(8, 0.8 + 2.6 * rows), title=title)
    for ax, panel in zip(axes, panels, strict=True):
        draw_panel(ax, panel)
    names = [style.plain(f"{name or 'all'}, n = {len(group)}") for name, group in cells.items()]
    figure.legend(axes[0].lines, names, loc="outside lower center", ncols=3, frameon=False)
    return figure


def draw_panel(ax: Axes, panel: Panel) -> None:
    for number, (name, curves) in enumerate(panel.curves.items()):
        values = np.reshape(curves, (-1, panel.x.size))
        if panel.is_logarithmic:
            values = logarithm(values)
        means = [cell_mean(column[~np.isnan(column)].tolist(), "1") for column in values.T]
        band = np.array([(mean.value, mean.low, mean.high) for mean in means], dtype=np.float64)
        mean, low, high = (np.exp(band) if panel.is_logarithmic else band).T
        colour = style.condition_colour(number)
        dots = "o" if panel.x.size < _FEW_POINTS else ""
        ax.plot(panel.x, mean, color=colour, lw=1.3, marker=dots, ms=3, label=style.plain(name))
        ax.fill_between(panel.x, low, high, color=colour, alpha=0.2, linewidth=0)
    ax.set(xlabel=panel.x_label, ylabel=panel.y_label)
    ax.set_yscale("log" if panel.is_logarithmic else "linear")
    ax.margins(x=0.04 if panel.x.size < _FEW_POINTS else 0)


def _each(cells: Mapping[str, Sequence[Any]], measure: Callable[[Any], Any]) -> dict[str, Any]:
    """What each cell gives. One that is too short or too still for it is left out."""
    found: dict[str, list[Any]] = {name: [] for name in cells}
    for name, group in cells.items():
        for cell in group:
            with contextlib.suppress(InputError):
                found[name].append(measure(cell))
    return found


def _at(x: Floats, own_x: Floats, own_y: Floats) -> Floats:
    return np.asarray(np.interp(x, own_x, own_y, left=np.nan, right=np.nan))


def _spectra(cells: Mapping[str, Sequence[SisterTracks]]) -> list[Panel]:
    pooled = side_by_side([cell for group in cells.values() for cell in group])
    ranges = SpectralRanges.of(pooled, full_cycle(*sister_periods(pooled, intervals=False)))
    names = ("position", "separation")[: pooled.sides]
    return [panel(cells, name, ranges) for name in names for panel in (_power, _memory)]


def _power(cells: Mapping[str, Sequence[SisterTracks]], name: str, ranges: SpectralRanges) -> Panel:
    # Below this, some cells' tracks are too short, and the mean would be of the others.
    shortest = min(cell.frames * cell.interval for group in cells.values() for cell in group)
    lowest = min(1 / min(shortest, ranges.segment), ranges.highest_frequency / 6)
    frequency = np.linspace(lowest, ranges.highest_frequency, _POINTS)

    def power(cell: SisterTracks) -> Floats:
        found = analysis.spectrum(getattr(cell, name), cell.interval, ranges.segment)
        return _at(frequency, found.frequency, found.power / style.MHZ_PER_HZ)

    labels = ("frequency (mHz)", f"power of the {name} (µm²/mHz)")
    return Panel(frequency * style.MHZ_PER_HZ, _each(cells, power), *labels, is_logarithmic=True)


def _memory(
    cells: Mapping[str, Sequence[SisterTracks]], name: str, ranges: SpectralRanges
) -> Panel:
    lag = np.linspace(0, ranges.longest_lag, _POINTS)

    def correlation(cell: SisterTracks) -> Floats:
        found = analysis.increment_autocorrelation(
            getattr(cell, name), cell.interval, ranges.step, ranges.longest_lag
        )
        return _at(lag, found.lag, found.correlation)

    label = f"autocorrelation of the\n{name}'s {ranges.step:.3g} s steps"
    return Panel(lag, _each(cells, correlation), "lag (s)", label)


def _distributions(cells: Mapping[str, Sequence[SisterTracks]], window: float) -> list[Panel]:
    positions = _histograms(_each(cells, lambda x: x.position), "position", "um")
    if all(cell.sides == 2 for group in cells.values() for cell in group):
        return [positions, _histograms(_each(cells, lambda x: x.separation), "separation", "um")]
    speeds = _each(cells, lambda x: analysis.antipoleward_velocity(x, window) * SPEED.factor)
    return [positions, _histograms(speeds, "anti-poleward velocity", SPEED.unit)]


def _linker_distributions(conditions: Mapping[str, Dataset]) -> list[Panel]:
    if not all(dataset.is_simulated for dataset in conditions.values()):
        return []
    runs = {name: dataset.sources for name, dataset in conditions.items()}
    extensions = _each(runs, lambda run: run.recorded("mean_extension") * style.NM_PER_UM)
    counts = _each(runs, lambda run: run.recorded("attached_count"))
    return [
        _histograms(extensions, "mean extension of a side", "nm"),
        _histograms(counts, "attached microtubules", "1"),
    ]


def _histograms(values: Mapping[str, Sequence[Floats]], name: str, unit: str) -> Panel:
    everything = np.concatenate([x.ravel() for group in values.values() for x in group])
    edges = analysis.distribution(everything, _BINS).edges

    def density(cell: Floats) -> Floats:
        seen = cell[np.isfinite(cell)]
        return np.asarray(np.histogram(seen, edges)[0] / np.diff(edges) / (seen.size or np.nan))

    middles = (edges[1:] + edges[:-1]) / 2
    return Panel(
        middles, _each(values, density), style.axis_label(name, unit), "probability density"
    )


def _switches(cells: Mapping[str, Sequence[SisterTracks]]) -> list[Panel]:
    if any(cell.sides == 1 for group in cells.values() for cell in group):
        raise InputError("The order of switches needs two sisters, and these tracks have one.")
    found = _each(cells, analysis.switches)
    if not any(found.values()):
        raise InputError("No kinetochore was seen to change its direction.")
    orders = {"lead first": lambda x: x.lead_first, "trail first": lambda x: x.trail_first}
    reversals = {name: _each(found, order) for name, order in orders.items()}
    runs = {"poleward": lambda x: x.poleward, "anti-poleward": lambda x: x.antipoleward}
    panels = [_aligned(reversals[name], name) for name in orders]
    for name, heading in runs.items():
        durations = _each(_each(found, heading), lambda x: (x.duration, x.is_censored))
        panels.append(_outlasting(durations, f"duration of a run, {name} (s)"))
    for name in orders:
        waits = _each(reversals[name], lambda x: (x.wait, np.zeros(x.wait.size, dtype=bool)))
        panels.append(_outlasting(waits, f"wait for the second sister, {name} (s)"))
    return panels


def _aligned(reversals: Mapping[str, Sequence[Reversals]], order: str) -> Panel:
    reach = min(x.time[-1] for group in reversals.values() for x in group)
    time = np.linspace(-reach, reach, _POINTS)
    curves = _each(reversals, lambda x: _at(time, x.time, x.separation))
    return Panel(time, curves, f"time from the first switch, {order} (s)", "separation (µm)")


def _outlasting(cells: Mapping[str, Sequence[tuple[Floats, Any]]], label: str) -> Panel:
    """Each cell has its durations, and which of them were cut short."""
    durations = np.concatenate([cell[0] for group in cells.values() for cell in group])
    longest = np.quantile(durations, _SHOWN_QUANTILE) if durations.size else 1.0
    time = np.linspace(0, longest, _POINTS)
    curves = _each(cells, lambda cell: share_outlasting(cell[0], cell[1], time))
    return Panel(time, curves, label, "share that lasts longer")
