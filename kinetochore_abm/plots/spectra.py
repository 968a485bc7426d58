"""Spectra, autocorrelations and distributions. Call a function again to overlay another."""

import numpy as np
from matplotlib.axes import Axes

from kinetochore_abm.analysis.spectra import Autocorrelation, Distribution, Spectrum
from kinetochore_abm.core.results.estimate import pretty_unit
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.plots import style


def plot_spectrum(
    ax: Axes,
    spectrum: Spectrum,
    *,
    label: str | None = None,
    color: str | None = None,
    period: float | None = None,
    max_frequency: float | None = None,
) -> None:
    """Draw a spectrum of positions, against frequency in mHz.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    spectrum : Spectrum
        In µm²/Hz, from `analysis.spectrum`.
    label : str or None
        Its name in the legend.
    color : str or None
        A matplotlib colour.
    period : float, optional
        Mark the frequency of this period, in s.
    max_frequency : float, optional
        The highest frequency to show, in Hz.
    """
    shown = (spectrum.frequency <= (max_frequency or np.inf)) & (spectrum.power > 0)
    frequency = spectrum.frequency[shown] * style.MHZ_PER_HZ
    power = spectrum.power[shown] / style.MHZ_PER_HZ
    (line,) = ax.plot(
        frequency, power, color=color, linewidth=1.3, label=label and style.plain(label)
    )
    if period:
        ax.axvline(style.MHZ_PER_HZ / period, color=line.get_color(), linewidth=0.9, linestyle=":")
    if shown.any():
        ax.set_yscale("log")
    ax.set(xlabel="frequency (mHz)", ylabel="power density (µm²/mHz)")
    ax.set_xlim(0, max(ax.dataLim.x1, frequency.max(initial=0)) or None)
    style.legend(ax, loc="upper right")


def plot_autocorrelation(
    ax: Axes,
    autocorrelation: Autocorrelation,
    *,
    label: str | None = None,
    color: str | None = None,
) -> None:
    """Draw an autocorrelation against its lag in s.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    autocorrelation : Autocorrelation
        From `analysis.autocorrelation` or `analysis.increment_autocorrelation`.
    label : str or None
        Its name in the legend.
    color : str or None
        A matplotlib colour.
    """
    ax.axhline(0, color=style.GREY, linewidth=0.6, zorder=1)
    lag, correlation = autocorrelation.lag, autocorrelation.correlation
    ax.plot(lag, correlation, color=color, linewidth=1.3, label=label and style.plain(label))
    ax.set(xlabel="lag (s)", ylabel="autocorrelation")
    ax.margins(x=0)
    style.legend(ax, loc="upper right")


def plot_distribution(
    ax: Axes,
    distribution: Distribution,
    name: str,
    unit: str,
    *,
    label: str | None = None,
    color: str | None = None,
) -> None:
    """Draw a probability density.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    distribution : Distribution
        From `analysis.distribution`.
    name : str
        The quantity, for the label of the axis.
    unit : str
        The unit that its values are in, such as "um"; "1" for a count. Speeds in "um/s" are drawn
        in µm/min.
    label : str or None
        Its name in the legend.
    color : str or None
        A matplotlib colour.
    """
    unit, factor = shown_unit(unit)
    edges, density = distribution.edges * factor, distribution.density / factor
    outline = ax.stairs(
        density, edges, color=color, linewidth=1.2, label=label and style.plain(label)
    )
    ax.stairs(density, edges, color=outline.get_edgecolor(), fill=True, alpha=0.2)
    top, _, bottom = pretty_unit(unit).partition("/")
    ax.set_xlabel(style.axis_label(name, unit))
    ax.set_ylabel("probability" if unit == "1" else f"probability density ({bottom or 1}/{top})")
    style.legend(ax, above=True)
