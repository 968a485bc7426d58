"""Figure 8: how stiff linkers must be for oscillations, and the separation on either side.

The stiffnesses of the runs are our choice.
"""

import math

import numpy as np

from kinetochore_abm import Estimate, load_scenario, mean_field, plots, threshold
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import THEORY, matches, near, ratio, within
from kinetochore_abm.apps.paper.regime_borders import stiffness_count_plane
from kinetochore_abm.apps.paper.script_runs import (
    COUNT,
    STIFFNESS,
    Reproduction,
    ScriptSettings,
    variant,
)
from kinetochore_abm.fpe.stationary.oscillation import separation_at
from kinetochore_abm.plots import style

STIFFNESSES = (4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28)
COMPARED = (6, 12, 20)


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, (plane, distance) = plots.new_figure(1, 2, size=(9, 3.9))
    stiffness_count_plane(plane, settings, (5, 22))
    plane.set_title("Regimes")

    onset = threshold(load_scenario("minimal"), STIFFNESS, math.inf, between=(12, 20)).oscillatory
    runs = {
        c: settings.run(variant("minimal", {STIFFNESS: c, COUNT: 100}), 120_000)
        for c in (COMPARED if settings.quick else STIFFNESSES)
    }
    smooth = np.geomspace(3.5, 30, settings.points(50)).tolist()
    distance.plot(
        smooth, [_fixed_point(c) for c in smooth], color=style.THEORY, label="fixed point"
    )
    mean, sd = (
        np.array([run[name].value for run in runs.values()], dtype=float)
        for name in ("separation", "separation_sd")
    )
    label = "simulation, mean ± SD"
    distance.errorbar(list(runs), mean, sd, fmt="o", ms=4, lw=1, color=style.GREEN, label=label)
    distance.axvline(onset.value or math.nan, color=style.GREY, ls="--", lw=1)
    distance.set(xlabel=shared_panels.STIFFNESS_LABEL, ylabel="separation (µm)")
    distance.set_title("M = 100; oscillations begin at the dashed line")
    style.legend(distance, above=True)

    share = {c: ratio(runs[c]["separation"], Estimate(_fixed_point(c), "um")) for c in COMPARED}
    spread = ratio(runs[20]["separation_sd"], runs[12]["separation_sd"])
    rows = [
        near("stiffness for oscillation, many MTs", "15.91 pN/µm", onset, THEORY),
        matches("mean separation ÷ fixed point, c = 6 pN/µm", "1", share[6], 1),
        matches("mean separation ÷ fixed point, c = 12 pN/µm", "1", share[12], 1),
        within("mean separation ÷ fixed point, c = 20 pN/µm", "leaves it", share[20], 1.1),
        within("SD of separation, c = 20 over c = 12 pN/µm", "increases", spread, 1),
    ]
    return Reproduction(figure, rows)


def _fixed_point(stiffness: float) -> float:
    """The separation at which cohesin stalls both kinetochores."""
    scenario = variant("minimal", {STIFFNESS: stiffness, COUNT: 100})
    pull, stall = scenario.plugins["cohesin"].kinetochore_force, mean_field(scenario).stall.force
    return separation_at(lambda position, separation, side: pull(separation), stall)
