"""Data against the model."""

from collections.abc import Collection, Mapping

from matplotlib.axes import Axes

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.spectra import Autocorrelation
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.plots import style
from kinetochore_abm.plots.spectra import plot_autocorrelation

DATA, MODEL = style.BLACK, style.PURPLE


def plot_autocorrelations(ax: Axes, lag: Floats, data: Floats, model: Floats, band: Floats) -> None:
    """The data's autocorrelation over the model's, with the band in which its repeats fall."""
    ax.fill_between(lag, model - band, model + band, color=MODEL, alpha=0.3, linewidth=0)
    plot_autocorrelation(ax, Autocorrelation(lag, model), label="model, 95 % band", color=MODEL)
    plot_autocorrelation(ax, Autocorrelation(lag, data), label="data", color=DATA)


def plot_differences(
    ax: Axes, statistics: Mapping[str, tuple[Estimate, Estimate]], marked: Collection[str] = ()
) -> None:
    """Each statistic's (data, model) with their intervals, in per cent off the data's value.

    The `marked` ones are named in bold, with a star.
    """
    ax.axvline(0, color=style.GREY, linewidth=0.6)
    for row, (data, model) in enumerate(statistics.values()):
        for estimate, color, label, shift in (
            (data, DATA, "data", -0.15),
            (model, MODEL, "model", 0.15),
        ):
            if estimate.value is None or not data.value:
                ax.text(0, row + shift, " none", color=color, fontsize=8, va="center")
                continue
            low, value, high = (
                100 * ((estimate.value if x is None else x) / data.value - 1)
                for x in (estimate.low, estimate.value, estimate.high)
            )
            ax.plot([low, high], [row + shift] * 2, color=color, linewidth=1.3)
            ax.plot(
                value, row + shift, "o", color=color, markersize=4, label=None if row else label
            )
    names = [style.plain(name.replace("_", " ")) + " *" * (name in marked) for name in statistics]
    ax.set_yticks(range(len(names)), names)
    for name, tick in zip(statistics, ax.get_yticklabels(), strict=True):
        tick.set_fontweight("bold" if name in marked else "normal")
    ax.set_ylim(max(len(names), 1) - 0.5, -0.5)
    ax.set_xlabel("difference from the data (%)" + ("; * beyond error" if marked else ""))
    style.legend(ax, above=True)
