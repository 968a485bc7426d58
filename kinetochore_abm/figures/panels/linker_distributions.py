"""Distributions of what only a run records: linker extensions and attached microtubules."""

import math

import numpy as np
from matplotlib.axes import Axes

from kinetochore_abm import analysis, plots
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.plots import style

# A histogram does not get smoother to the eye with more values than this.
_MOST_VALUES = 2_000_000
_SHOWN_QUANTILES = (0.002, 0.998)


def draw_linker_distributions(extensions: Axes, counts: Axes, dataset: Dataset) -> None:
    """Extensions, of single linkers if tips were recorded, and the number that is attached."""
    means = dataset.recorded("mean_extension")
    curves = [("mean of a side", style.ORANGE, means)]
    if dataset.has_tips:
        tips = max(source.run("tips").microtubules for source in dataset.sources)
        step = math.ceil(means.size * tips / _MOST_VALUES)
        pieces = [s.extensions(*piece).ravel() for s in dataset.sources for piece in s.pieces(step)]
        curves.insert(0, ("single linkers", style.PURPLE, np.concatenate(pieces)))
    for label, color, values in curves:
        if np.isfinite(values).any():
            histogram = analysis.distribution(values * style.NM_PER_UM, 120)
            plots.plot_distribution(
                extensions, histogram, "extension", "nm", label=label, color=color
            )
    # A few linkers stretch very far, and would leave no room for the rest.
    widest = curves[0][2]
    if np.isfinite(widest).any():
        low, high = np.nanquantile(widest, _SHOWN_QUANTILES) * style.NM_PER_UM
        margin = 0.05 * (high - low) or 1.0
        extensions.set_xlim(low - margin, high + margin)

    attached, name = dataset.recorded("attached_count"), "attached microtubules"
    if np.nanmin(attached) == np.nanmax(attached):
        # With permanent linkers only the share that grows has a distribution.
        attached, name = dataset.recorded("attached_growing_count"), "growing microtubules"
    plots.plot_distribution(counts, analysis.distribution(attached), name, "1", color=style.GREY)
    counts.locator_params("x", integer=True)
