"""A ranking in one figure: the order, what the data can tell, and where the models fail."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinetochore_abm.core.results.wording import one_line, shortened
from kinetochore_abm.fitting.ranking.result import Ranking
from kinetochore_abm.plots import style

_FEATURES, _LONGEST_NAME = 16, 28


def draw_ranking(ranking: Ranking) -> Figure:
    names = [style.plain(shortened(one_line(x.scenario), _LONGEST_NAME)) for x in ranking.models]
    figure = Figure(figsize=(11, max(5.5, 2.5 + 0.7 * len(names))), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=[1, 1.2])
    left, right = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    order, recovery = style.new_axes(left, 2, 1)
    _order(order, ranking, names)
    _recovery(recovery, ranking, names)
    _failures(style.new_axes(right, 1, 1)[0], ranking, names)
    return figure


def _order(ax: Axes, ranking: Ranking, names: list[str]) -> None:
    best = ranking.models[0]
    offsets = np.linspace(0.15, 0.35, len(ranking.cells))
    for row, model in enumerate(ranking.models):
        colour, behind = style.condition_colour(row), model.behind
        if model is not best:
            ax.plot(model.scores - best.scores, row + offsets, ".", color=colour, alpha=0.5)
        if behind.low is not None and behind.high is not None:
            ax.hlines(row, behind.low, behind.high, color=colour)
        ax.plot(model.score - best.score, row, "o", color=colour)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    labels = [f"{name}\nscore {x.score:.2f}" for name, x in zip(names, ranking.models, strict=True)]
    ax.set_yticks(range(len(names)), labels)
    ax.set(xlabel="behind the first: each cell, and the mean (95 %)", ylim=(len(names) - 0.4, -0.5))


def _recovery(ax: Axes, ranking: Ranking, names: list[str]) -> None:
    filled = np.zeros(len(names))
    for number, winner in enumerate(ranking.models):
        shares = np.array([100 * model.recovery[winner.scenario] for model in ranking.models])
        ax.barh(range(len(names)), shares, left=filled, color=style.condition_colour(number))
        filled += shares
    ax.set_yticks(range(len(names)), [f"cells of\n{name}" for name in names])
    ax.set(xlabel="which model comes first on simulated cells (%)", xlim=(0, 100))
    ax.invert_yaxis()


def _failures(ax: Axes, ranking: Ranking, names: list[str]) -> None:
    models = ranking.models
    sizes = {name: max(abs(x.deviations[name]) for x in models) for name in models[0].deviations}
    worst = sorted(sizes, key=lambda name: -sizes[name])[:_FEATURES]
    shifts = np.linspace(-0.2, 0.2, len(models))
    for number, model in enumerate(models):
        colour, rows = style.condition_colour(number), np.arange(len(worst)) + shifts[number]
        faces = [colour if name in model.fails_on else "white" for name in worst]
        ax.scatter([model.deviations[x] for x in worst], rows, 22, faces, edgecolors=colour)
        ax.plot([], [], "o", color=colour, label=names[number])
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    ax.set_yticks(range(len(worst)), worst, fontsize=8)
    ax.set_xlabel("data less model, in errors of half a cell\n(filled where the model fails)")
    ax.invert_yaxis()
    style.legend(ax, loc="best")
