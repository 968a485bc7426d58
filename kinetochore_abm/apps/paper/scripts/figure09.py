"""Figure 9: where the figures so far lie among the regimes."""

from kinetochore_abm import mean_field, plots
from kinetochore_abm.apps.paper.claims import same
from kinetochore_abm.apps.paper.regime_borders import stiffness_count_plane
from kinetochore_abm.apps.paper.script_runs import STIFFNESS, Reproduction, ScriptSettings, variant
from kinetochore_abm.apps.paper.scripts import figure02, figure04, figure06, figure08
from kinetochore_abm.plots import style

# Each figure's marker, its size, and its points (c, M).
PLACES = {
    "2": ("x", 6, [(20, count) for count in figure02.COUNTS]),
    "4": ("D", 8, [(20, count) for count in figure04.COUNTS]),
    "5": ("s", 13, [(20, 25), (20, 100)]),
    "7": ("o", 10, [(10, 100), (14, 100)]),
    "8": (".", 5, [(stiffness, 100) for stiffness in figure08.STIFFNESSES]),
}
PAPER = {(20, 25): "oscillatory", (10, 100): "bistable", (14, 100): "bistable"}


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, (ax,) = plots.new_figure(size=(7.2, 4.4))
    stiffness_count_plane(ax, settings, (2, 30))
    for name, (mark, size, places) in PLACES.items():
        c, m = zip(*places, strict=True)
        ax.plot(c, m, mark, color=style.BLACK, mfc="none", ms=size, mew=0.9, label=f"figure {name}")
    ax.vlines(figure06.STIFFNESSES, 1, 1000, style.BLACK, ":", lw=0.8, label="figure 6")
    style.legend(ax, loc="upper left", bbox_to_anchor=(1.01, 1), labelspacing=0.9)
    rows = [
        same(
            f"mean-field regime, c = {stiffness} pN/µm, M = {count}",
            paper,
            mean_field(variant("minimal", {STIFFNESS: stiffness}), count).regime,
        )
        for (stiffness, count), paper in PAPER.items()
    ]
    return Reproduction(figure, rows)
