"""A comparison as one figure."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from kinetochore_abm import plots
from kinetochore_abm.analysis import antipoleward_velocity, distribution, spectrum
from kinetochore_abm.analysis.series import centred
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.fitting.comparison.result import Comparison
from kinetochore_abm.plots import style
from kinetochore_abm.plots.comparison import DATA, MODEL, plot_autocorrelations, plot_differences

# A track is drawn for this many of the autocorrelation's longest lags, some ten periods.
_LAGS_SHOWN = 7
_WIDTH, _HEIGHT = 13, 11  # inches


def draw_comparison(comparison: Comparison | Mapping[str, Comparison]) -> Figure:
    """Draw the data and the model over each other.

    Parameters
    ----------
    comparison : Comparison, or dict of str to Comparison
        The result of `compare`, or a fit's `comparison`.

    Returns
    -------
    matplotlib.figure.Figure
        The statistics' relative differences. For tracks, it also shows a sample pair of each
        side, the autocorrelations, spectra and histograms. Conditions stand one below another.
    """
    if isinstance(comparison, Comparison) and comparison.data_tracks is None:
        figure, (ax,) = plots.new_figure(size=(6, 1.5 + 0.35 * len(comparison.statistics)))
        _differences(ax, comparison)
        return figure
    conditions = comparison if isinstance(comparison, Mapping) else {"": comparison}
    figure = Figure(figsize=(_WIDTH, _HEIGHT * len(conditions)), layout="constrained")
    places = figure.subfigures(len(conditions), squeeze=False).flat
    for place, (name, found) in zip(places, conditions.items(), strict=True):
        means = f"means over {found.cells} cells; the spectrum and histograms pool their pairs"
        if title := ": ".join(filter(None, [name, means if found.cells > 1 else ""])):
            place.suptitle(style.plain(title), fontweight="bold")
        _panels(place, found)
    return figure


def _panels(figure: SubFigure, comparison: Comparison) -> None:
    data, model = comparison.data_tracks, comparison.model_tracks
    assert data is not None
    assert model is not None
    axes = style.new_axes(figure, 4, 3)
    # The first column is one tall panel, with the statistics.
    grid = axes[0].get_gridspec()
    assert grid is not None
    for ax in axes[::3]:
        ax.remove()
    tall = figure.add_subplot(grid[:, 0])
    tall.spines[["top", "right"]].set_visible(False)
    tall.tick_params(labelsize=9)
    _differences(tall, comparison)
    panels = [ax for index, ax in enumerate(axes) if index % 3]

    longest = max(curves.lag[-1] for curves in comparison.autocorrelations.values())
    _sample_tracks(panels[:2], data, model, _LAGS_SHOWN * longest)
    for ax, (name, curves) in zip(panels[2:4], comparison.autocorrelations.items(), strict=False):
        plot_autocorrelations(ax, curves.lag, curves.data, curves.model, curves.band)
        subject = "separation" if name.startswith("breathing") else "position"
        ax.set_title(f"change of {subject} over {curves.step:.3g} s: {curves.verdict}", fontsize=10)
    segment = min(data.frames * data.interval, max(4 * longest, 16 * data.interval))
    for tracks, label, color in ((model, "model", MODEL), (data, "data", DATA)):
        power = spectrum(tracks.position, tracks.interval, segment)
        plots.plot_spectrum(panels[4], power, label=label, color=color, max_frequency=12 / longest)
        velocity = antipoleward_velocity(tracks, comparison.window)
        histograms = [
            (panels[5], centred(tracks.position), "position about the track's mean", "um"),
            (panels[6], velocity, "anti-poleward velocity", "um/s"),
        ]
        if tracks.sides == 2:
            histograms.append((panels[7], tracks.separation, "separation", "um"))
        for ax, values, name, unit in histograms:
            if np.isfinite(values).any():
                found = distribution(values)
                plots.plot_distribution(ax, found, name, unit, label=label, color=color)
    for ax in panels:
        ax.set_visible(ax.has_data())


def _differences(ax: Axes, comparison: Comparison) -> None:
    shown = {
        name: (row.data, row.model)
        for name, row in comparison.statistics.items()
        if row.is_clear_of_zero
    }
    plot_differences(ax, shown, marked=[name for name in shown if name in comparison.mismatches])


def _sample_tracks(axes: list[Axes], data: SisterTracks, model: SisterTracks, span: float) -> None:
    seen = np.isfinite(data.centre)
    pair = int(seen.sum(axis=1).argmax())
    start = float(data.time[seen[pair].argmax()])
    axes[1].sharey(axes[0])
    for ax, tracks, title in zip(axes, (data, model), ("data", "model"), strict=True):
        plots.plot_tracks(ax, tracks.between(start, start + span), pair)
        ax.set_title(f"a pair of the {title}", fontsize=10, loc="right")
