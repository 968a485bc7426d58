"""Figure 13: tips that cannot push need more catastrophes at the kinetochore."""

import functools
import math

import numpy as np
from matplotlib.axes import Axes

from kinetochore_abm import (
    Scenario,
    fpe,
    load_scenario,
    master_curve,
    mean_field,
    plots,
    regime_map,
    threshold,
)
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import ROUGH, THEORY, near, same
from kinetochore_abm.apps.paper.regime_borders import onset
from kinetochore_abm.apps.paper.script_runs import (
    COUNT,
    ENHANCEMENT,
    PEF,
    STIFFNESS,
    Reproduction,
    ScriptSettings,
    variant,
)
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.plots import style

NOTE = "The paper's one value is for all c from 10 to 200 pN/µm."


def waiting(n: float, stiffness: float = 20) -> Scenario:
    return variant("waiting", {ENHANCEMENT: n, STIFFNESS: stiffness, PEF: 0, COUNT: 100})


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(3, 2, size=(9, 9.6))
    reflecting, velocity = load_scenario("reflecting"), np.linspace(-0.1, 0.009, 400)
    scenarios = {f"{n}": waiting(n) for n in (1, 5, 20, 50, 200)} | {"∞": reflecting}
    for (label, scenario), color in zip(scenarios.items(), style.PALETTE, strict=False):
        extension = master_curve(scenario).mean_extension(velocity)
        plots.plot_master_curve(axes[0], velocity, extension, label=label, color=color)
    style.legend(axes[0], above=True, ncols=6, handlelength=1, columnspacing=0.9)
    axes[0].set_title("Master curves for each n")
    _plane(axes[1], settings)

    for row, n in enumerate((20, 200), 1):
        run = settings.run(waiting(n), 60_000)
        shared_panels.phase_space(axes[2 * row], run, f"n = {n}, M = 100")
        shared_panels.tracks(axes[2 * row + 1], run, 40_000, f"n = {n}, M = 100")
        if drift := mean_field(run.scenario).drifting_fixed_point():
            speeds = np.array([-1, 1]) * drift.speed * SPEED.factor
            axes[2 * row].plot([drift.force] * 2, speeds, "o", color=style.BLUE, ms=4)
            axes[2 * row].set_title(f"n = {n}, M = 100; dots: drifting fixed point")

    slow = threshold(waiting(1), STIFFNESS, math.inf, between=(100, 400))
    prompt = threshold(reflecting, STIFFNESS, math.inf, between=(1, 2))
    least = threshold(waiting(20), ENHANCEMENT, math.inf, between=(10, 50)).oscillatory
    drifts = mean_field(waiting(20)).drifting_fixed_point() is not None
    rows = [
        near("stiffness for bistability, n = 1", "178 pN/µm", slow.bistable, THEORY),
        near("stiffness for oscillation, n = 1", "280 pN/µm", slow.oscillatory, THEORY),
        near("stiffness for bistability, n = ∞", "1.218 pN/µm", prompt.bistable, THEORY),
        near("stiffness for oscillation, n = ∞", "1.237 pN/µm", prompt.oscillatory, THEORY),
        near("mean-field n for oscillation, c = 20 pN/µm", "about 20", least, ROUGH, NOTE),
        same("drifting fixed point, n = 20", "exists", "exists" if drifts else "absent"),
    ]
    return Reproduction(figure, rows)


def _plane(ax: Axes, settings: ScriptSettings) -> None:
    """The regimes for many microtubules, hatched where the drifting fixed point exists."""
    c, n = np.geomspace(1, 500, settings.points(42)), np.geomspace(1, 1000, settings.points(30))
    found = regime_map(waiting(1), STIFFNESS, c, ENHANCEMENT, n, math.inf)
    labels = {"xlabel": shared_panels.STIFFNESS_LABEL, "ylabel": shared_panels.ENHANCEMENT_LABEL}
    plots.plot_regime_map(ax, c, n, found.regime, xlog=True, ylog=True, **labels)
    # The fixed point is costly to find, so its region is bounded by bisection.
    columns, precision = np.geomspace(1.3, 500, settings.points(16)), 1.0 if settings.quick else 0.1
    low, high = np.array([_drifting_range(x, precision) for x in columns.tolist()]).T
    ax.fill_between(columns, low, high, fc="none", ec=style.BLACK, hatch="///", lw=0)
    shared_panels.plain_log(ax, "xy")
    ax.set(xlim=c[[0, -1]], ylim=n[[0, -1]])
    style.legend(ax, above=True, fontsize=8)
    ax.set_title("Regimes; hatched: drifting fixed point")


def _drifting_range(stiffness: float, precision: float) -> tuple[float, float]:
    """The values of n between which the drifting fixed point exists."""

    @functools.cache
    def field(n: float) -> fpe.MeanField:
        return mean_field(waiting(n, stiffness), math.inf)

    def begun(n: float) -> bool:
        return field(n).drifting_fixed_point() is not None or ended(n)

    def ended(n: float) -> bool:
        # Stiff linkers also oscillate without it below its range, but only at n under 60.
        return n > 60 and field(n).regime == "oscillatory" and not field(n).drifting_fixed_point()

    low = onset(begun, 1, 1000, precision)
    return low, onset(ended, low, 1000, precision)
