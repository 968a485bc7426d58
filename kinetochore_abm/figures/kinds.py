"""The kinds of plot. This imports no matplotlib, because the command line's help lists them."""

from typing import NamedTuple


class Kind(NamedTuple):
    """The public function that draws a kind, and the arguments that have an effect on it."""

    function: str
    arguments: tuple[str, ...]


KINDS = {
    "tracks": Kind("plot", ("start", "end", "pair")),
    "kymograph": Kind("plot", ("start", "end", "pair")),
    "variables": Kind("plot", ("start", "end", "pair")),
    "phase-space": Kind("plot", ("start", "end", "window", "plugin_files")),
    "dynamic": Kind("plot", ("start", "end", "window", "plugin_files")),
    "spectra": Kind("plot", ("start", "end")),
    "distributions": Kind("plot", ("start", "end", "window")),
    "switches": Kind("plot", ("start", "end")),
    "conditions": Kind("plot", ("start", "end", "window", "statistics", "axes")),
    "plate": Kind("plot", ("start", "end", "pair", "axes")),
    "anaphase": Kind("plot", ("start", "end", "pair", "axes")),
    "animation": Kind("animate", ("start", "end", "pair", "window", "plugin_files")),
    "master-curve": Kind("master_curve_figure", ("changes", "plugin_files", "attached")),
    "regime-map": Kind("regime_map_figure", ("changes", "plugin_files", "x", "y", "points")),
}
# The still figures of a dataset.
PLOT_KINDS = tuple(name for name, kind in KINDS.items() if kind.function == "plot")


def kinds_taking(argument: str) -> list[str]:
    return [name for name, kind in KINDS.items() if argument in kind.arguments]
