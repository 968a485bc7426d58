"""The plate and anaphase: one cell of each condition, and curves that are means over its cells."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinetochore_abm.analysis.mitosis.anaphase import Anaphase
from kinetochore_abm.analysis.mitosis.plate import Plate
from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.series import Floats, binned_mean, mean_over, median_over
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.wording import shortened
from kinetochore_abm.datasets import Source
from kinetochore_abm.figures.cell_curves import Panel, draw_panel
from kinetochore_abm.plots import style
from kinetochore_abm.plots.mitosis import AROUND_ONSET, plot_anaphase, plot_plate

KINDS = ("plate", "anaphase")

_RINGS, _POINTS = 5, 240

Groups = Mapping[str, Sequence[Source]]


def can_show(cell: Source, kind: str) -> bool:
    """Whether a single cell has what one of `KINDS` draws."""
    (movie,) = cell.movies
    if kind == "plate":
        return not np.isnan(movie.plate.radius + movie.plate.move).all()
    return movie.anaphase is not None and not movie.anaphase.is_lost


def mitosis_figure(
    conditions: Groups, kind: str, pair: int = 0, axes: Sequence[Axes] | None = None
) -> Figure:
    """One of `KINDS`, of single cells. A condition's example is the cell that holds `pair`.

    If that cell lacks what is drawn, the next one that has it stands in.
    """
    groups = {name: [x for x in cells if can_show(x, kind)] for name, cells in conditions.items()}
    if not any(groups.values()):
        raise InputError(
            "No cell has five pairs with their places in the plate, which needs a y or a z."
            if kind == "plate"
            else "No cell shows most of its pairs parting in anaphase."
        )
    shown = {x: _example(conditions[x], kind, pair) for x, cells in groups.items() if cells}
    count = len(shown) + 2
    columns = 2 if count == 4 else 3
    size = (3.7 * columns, 3.1 * math.ceil(count / columns))
    figure, (*examples, first, second) = style.figure_with(count, columns, size, axes)
    movies = {name: [cell.movies[0] for cell in cells] for name, cells in groups.items()}
    if kind == "plate":
        moves = np.concatenate([cell.movies[0].plate.move for cell in shown.values()])
        for ax, cell in zip(examples, shown.values(), strict=True):
            plot_plate(ax, cell.movies[0].plate, (np.nanmin(moves), np.nanmax(moves)))
        plates = {name: [movie.plate for movie in group] for name, group in movies.items()}
        panels = _plate_panels(plates)
        second.axhline(0, color=style.GREY, linewidth=0.8)
    else:
        for ax, (name, cell) in zip(examples, shown.items(), strict=True):
            draw_anaphase(ax, cell.movies[0], style.condition_colour(list(groups).index(name)))
        anaphases = {
            name: [movie.anaphase for movie in group if movie.anaphase]
            for name, group in movies.items()
        }
        panels = _anaphase_panels(anaphases)
    for ax, (name, cell) in zip(examples, shown.items(), strict=True):
        title = ": ".join(filter(None, (shortened(name, 14), cell.short_label)))
        ax.set_title(style.plain(shortened(title, 40)), loc="right", fontsize=9)
    for ax, panel in zip((first, second), panels, strict=True):
        draw_panel(ax, panel)
    labels = [style.plain(f"{shortened(x, 24) or 'cells'}, n = {len(groups[x])}") for x in groups]
    first.legend(first.lines, labels, frameon=False, fontsize=9)
    return figure


def draw_anaphase(ax: Axes, movie: WholeMovie, colour: str) -> None:
    if movie.anaphase:
        plot_anaphase(ax, movie.anaphase, [name.pair for name in movie.names], colour)


def _example(cells: Sequence[Source], kind: str, pair: int) -> Source:
    first = int(np.sum(np.cumsum([cell.tracks.pairs for cell in cells]) <= pair))
    return next(cell for cell in [*cells[first:], *cells] if can_show(cell, kind))


def _plate_panels(plates: Mapping[str, Sequence[Plate]]) -> tuple[Panel, Panel]:
    every = [plate for group in plates.values() for plate in group]
    radii = np.concatenate([plate.radius for plate in every])
    edges = np.nanquantile(radii, np.linspace(0, 1, _RINGS + 1))
    moves = {name: [binned_mean(x.radius, x.move, edges) for x in plates[name]] for name in plates}
    curves = {name: [x.neighbour_curve.correlation for x in plates[name]] for name in plates}
    distance = mean_over(np.array([plate.neighbour_curve.distance for plate in every]), axis=0)[0]
    return (
        Panel(binned_mean(radii, radii, edges), moves, "radius (µm)", "RMS move (µm)"),
        Panel(distance, curves, "distance between pairs (µm)", "correlation of moves"),
    )


def _anaphase_panels(cells: Mapping[str, Sequence[Anaphase]]) -> tuple[Panel, Panel]:
    time = np.linspace(*AROUND_ONSET, _POINTS)
    delays = {name: [x.pair_onset - x.onset for x in group] for name, group in cells.items()}
    every = np.concatenate([delay for group in delays.values() for delay in group])
    reach = max(float(np.quantile(np.abs(every[np.isfinite(every)]), 0.99)), 1.0)
    near = np.linspace(-reach, reach, _POINTS)
    distances = {name: [_distance(x, time) for x in group] for name, group in cells.items()}
    parted = {
        name: [np.mean(delay[~np.isnan(delay), None] <= near, axis=0) for delay in group]
        for name, group in delays.items()
    }
    since = "time from anaphase onset (s)"
    return (
        Panel(time, _while_most_last(distances), since, "median separation (µm)"),
        Panel(near, parted, since, "share of pairs parting"),
    )


def _distance(anaphase: Anaphase, time: Floats) -> Floats:
    """The median over the pairs that part, while a third of them are seen."""
    separation = anaphase.tracks.separation[np.isfinite(anaphase.pair_onset)]
    seen = np.mean(~np.isnan(separation), axis=0) >= 1 / 3
    since, median = anaphase.tracks.time - anaphase.onset, median_over(separation, axis=0)[0]
    return np.asarray(np.interp(time, since[seen], median[seen], left=np.nan, right=np.nan))


def _while_most_last(curves: Mapping[str, Sequence[Floats]]) -> dict[str, list[Floats]]:
    """A mean jumps as movies end, so it stops once a quarter of them have."""
    return {
        name: [np.where(4 * np.isnan(group).sum(axis=0) <= len(group), x, np.nan) for x in group]
        for name, group in curves.items()
    }
