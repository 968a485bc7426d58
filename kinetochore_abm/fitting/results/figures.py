"""A posterior as a corner plot, and the data over its predictions."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from kinetochore_abm import plots
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.fitting.results.posterior import Posterior
from kinetochore_abm.fitting.results.predictions import Predictions
from kinetochore_abm.plots import style
from kinetochore_abm.plots.comparison import DATA, MODEL
from kinetochore_abm.scenario.ranges import Range

_BINS = 36
_TILE = 0.9  # The share of a cell of the grid that its panel fills.
_SHADES = LinearSegmentedColormap.from_list("posterior", ["#F7F7F7", MODEL, "#4A1535"])
_MOVES = {"centre_move_": "RMS move of the centre", "separation_move_": "RMS change of separation"}
_SHOWN_SDS = 6


def draw_posterior(posterior: Posterior) -> Figure:
    """Each parameter's distribution, and each pair's below, over the whole of their ranges.

    The panels are tiles of one Axes, since a hundred Axes would take longer than the sampling.
    """
    count, shares = len(posterior.ranges), np.concatenate(posterior.shares)
    side = max(4.5, 2.2 + 0.8 * count)
    figure, (ax,) = plots.new_figure(size=(side, side), title="Posterior, with the fitted values")
    best = np.array([x.share(posterior.modes[0].values[x.key]) for x in posterior.ranges])
    edges = np.linspace(0, 1, _BINS + 1)
    # One image for all pairs, in which the rest is left clear.
    pitch = round(_BINS / _TILE)
    image = np.full((count * pitch, count * pitch), np.nan)
    for column, row in itertools.combinations(range(count), 2):
        counts = np.histogram2d(shares[:, row], shares[:, column], [edges, edges])[0]
        bottom, left = (count - 1 - row) * pitch, column * pitch
        image[bottom : bottom + _BINS, left : left + _BINS] = counts / counts.max()
    ax.imshow(image, _SHADES, origin="lower", extent=(0, count, 0, count), interpolation="nearest")
    columns, rows = np.triu_indices(count, 1)
    marks = columns + _TILE * best[columns], count - 1 - rows + _TILE * best[rows]
    ax.plot(*marks, "+", color=DATA, markersize=5)
    for column in range(count):
        counts, bottom = np.histogram(shares[:, column], edges)[0], count - 1 - column
        tops = bottom + _TILE * counts / counts.max()
        ax.stairs(tops, column + _TILE * edges, baseline=bottom, fill=True, color=MODEL)
        ax.vlines(column + _TILE * best[column], bottom, bottom + _TILE, color=DATA, linewidth=0.8)
    labels = [_range_label(limits) for limits in posterior.ranges]
    middles = np.arange(count) + _TILE / 2
    ax.set_xticks(middles, labels, rotation=90 if count > 2 else 0, fontsize=8)
    ax.set_yticks(middles[:-1], labels[:0:-1], fontsize=8)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.set(xlim=(0, count - 1 + _TILE), ylim=(0, count - 1 + _TILE), aspect="equal")
    return figure


def _range_label(limits: Range) -> str:
    unit, factor = shown_unit(limits.unit)
    name = style.axis_label(limits.key.removeprefix("plugins."), unit).replace(" (", "\n(")
    span = f"{limits.low * factor:.3g} to {limits.high * factor:.3g}"
    return f"{name}\n{span}{', log' * limits.logarithmic}"


def draw_predictions(predictions: Predictions) -> Figure:
    """Every feature against the band of the runs, and the moves also against their lag."""
    names = predictions.names
    curves = {x: [i for i, name in enumerate(names) if _lag(name, x)] for x in _MOVES}
    curves = {prefix: indices for prefix, indices in curves.items() if indices}
    can = "can" if predictions.reproduces_data else "cannot"
    figure, axes = plots.new_figure(
        1,
        1 + len(curves),
        size=(5.5 + 3.2 * len(curves), max(3, 1.3 + 0.17 * len(names))),
        title=f"The model {can} produce these data",
        width_ratios=[1.1, *[1] * len(curves)],
    )
    _deviations(axes[0], predictions)
    for ax, (prefix, indices) in zip(axes[1:], curves.items(), strict=True):
        lags, runs = [_lag(names[i], prefix) for i in indices], predictions.runs[:, indices]
        if (runs := runs[np.isfinite(runs).all(axis=1)]).size:
            low, high = np.quantile(runs, [0.025, 0.975], axis=0)
            band = {"color": MODEL, "alpha": 0.4, "linewidth": 0, "label": "95 % of fresh runs"}
            ax.fill_between(lags, low, high, **band)  # type: ignore[arg-type]
        ax.plot(lags, predictions.data[indices], "o-", color=DATA, markersize=4, label="data")
        ax.set(xlabel="lag (s)", ylabel=style.axis_label(_MOVES[prefix], "um"), ylim=(0, None))
        style.legend(ax, loc="lower right")
    return figure


def _lag(name: str, prefix: str) -> float:
    """The lag in s of a move of this kind, and 0 for any other feature."""
    is_move = name.startswith(prefix) and not name.endswith("_sd")
    return float(name.removeprefix(prefix).removesuffix("s")) if is_move else 0.0


def _deviations(ax: Axes, predictions: Predictions) -> None:
    deviations = np.array(list(predictions.deviations.values()))
    shown, rows = np.clip(deviations, -_SHOWN_SDS, _SHOWN_SDS), np.arange(deviations.size)
    ax.axvspan(-2, 2, color=MODEL, alpha=0.4, linewidth=0)
    ax.hlines(rows, 0, shown, color=style.GREY, linewidth=0.6)
    ax.plot(shown, rows, "o", color=DATA, markersize=4)
    for row in np.flatnonzero(shown != deviations).tolist():
        text = "no value" if np.isnan(deviations[row]) else f"{deviations[row]:+.0f}"
        ax.text(0, row, text, ha="center", va="center", fontsize=7, backgroundcolor="white")
    ax.set_yticks(rows, predictions.names, fontsize=8)
    ax.set(xlim=(-_SHOWN_SDS - 0.3, _SHOWN_SDS + 0.3), ylim=(rows.size - 0.5, -0.5))
    ax.set_xlabel("data less fresh runs, in SDs of the runs")
