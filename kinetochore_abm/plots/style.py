"""One look for every plot: the palette, new figures, and saving them."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, prepare_output, written_whole
from kinetochore_abm.core.results.wording import one_line, titled

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, YELLOW, BLACK = "#E69F00", "#56B4E9", "#F0E442", "#000000"
GREY, LIGHT_GREY = "#8C8C8C", "#BDBDBD"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK, YELLOW)

# What each colour means, in every plot.
LEFT, RIGHT, SEPARATION, THEORY = BLUE, VERMILION, GREEN, BLACK
WRONG = PURPLE
SIDES = (("left", LEFT), ("right", RIGHT))
REGIMES = {"monostable": "#F2F2F2", "bistable": SKY, "oscillatory": ORANGE}

NM_PER_UM = MHZ_PER_HZ = 1000
FIGURE_SUFFIXES = (".png", ".pdf", ".svg")

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "axes.labelsize": 10,
}


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    size: tuple[float, float] | None = None,
    title: str | None = None,
    **subplots: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure in the package's style. It needs no display, and pyplot does not know of it.

    Parameters
    ----------
    rows, columns : int
        The grid of Axes.
    size : tuple of float, optional
        Width and height in inches. By default they follow from the grid.
    title : str, optional
        Plain text above the Axes.
    **subplots : Any
        Further arguments of `Figure.subplots`, such as `sharex`.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure.
    axes : list of matplotlib.axes.Axes
        Its Axes, row by row.
    """
    size = size or (1.2 + 3.6 * columns, 0.7 + 2.7 * rows)
    figure = Figure(figsize=size, layout="constrained")
    if title:
        figure.suptitle(plain(title), fontsize=11, wrap=True)
    return figure, new_axes(figure, rows, columns, **subplots)


def figure_with(
    panels: int, columns: int, size: tuple[float, float], own: Sequence[Axes] | None = None
) -> tuple[Figure, list[Axes]]:
    """So many Axes: a user's `own`, or those of a new figure, row by row."""
    if own is not None:
        if len(own) != panels:
            raise InputError(
                f"This figure has {panels} panels, so it needs {panels} Axes, not {len(own)}."
            )
        figure = own[0].figure.figure  # A subfigure's is the whole one.
        return figure, list(own)
    figure, axes = new_figure(math.ceil(panels / columns), columns, size=size)
    for ax in axes[panels:]:
        ax.remove()
    return figure, axes[:panels]


def add_caption(figure: Figure, text: str) -> None:
    """Put plain text above the figure, below any title."""
    if text:
        title = figure.get_suptitle()
        figure.suptitle(f"{title}\n{plain(text)}".strip(), fontsize=9, wrap=True)


def condition_colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def new_axes(place: Figure | SubFigure, rows: int, columns: int, **subplots: Any) -> list[Axes]:
    with mpl.rc_context(_SETTINGS):
        axes: list[Axes] = list(place.subplots(rows, columns, squeeze=False, **subplots).flat)
    for ax in axes:
        ax.tick_params(labelsize=9)
    return axes


def save_figure(figure: Figure, path: StrPath, *, overwrite: bool = False, dpi: int = 200) -> Path:
    """Write a figure atomically, as PNG, PDF or SVG by the name's ending.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure.
    path : path
        Ends in .png, .pdf or .svg.
    overwrite : bool
        Whether to replace a file that exists.
    dpi : int
        Pixels to the inch.

    Returns
    -------
    pathlib.Path
        The file that was written.
    """
    require_suffix(path, FIGURE_SUFFIXES, "A figure")
    output = prepare_output(path, overwrite)
    # Journals ask for text that can be edited, in TrueType fonts.
    fonts: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "none"}
    with written_whole(output) as temporary, mpl.rc_context(fonts):
        figure.savefig(temporary, dpi=dpi)
    return output


def require_suffix(path: StrPath, suffixes: tuple[str, ...], what: str) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: {what} needs a name that ends in {' or '.join(suffixes)}.")


def plain(text: str) -> str:
    """Users' text for a title or label, so that matplotlib does not read it as mathematics."""
    return one_line(text).replace("$", r"\$")


def axis_label(name: str, unit: str) -> str:
    """A name with its unit, as in "separation (µm)". The unit "1" is left out."""
    return plain(titled(name, unit))


def legend(ax: Axes, *, above: bool = False, **settings: Any) -> None:
    """A legend, if anything has a label. `above` puts it in a row over the Axes, clear of data."""
    labels = ax.get_legend_handles_labels()[1]
    if above:
        row = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 4, "borderaxespad": 0.1}
        settings = row | {"columnspacing": 1.2} | settings
    if labels:
        ax.legend(**{"frameon": False, "fontsize": 9, "handlelength": 1.5} | settings)
