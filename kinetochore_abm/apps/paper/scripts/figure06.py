"""Figure 6: how stiff linkers must be for bistability.

The stiffnesses of the master curves are our choice.
"""

import math

import numpy as np

from kinetochore_abm import load_scenario, master_curve, plots, threshold
from kinetochore_abm.apps.paper.claims import THEORY, near
from kinetochore_abm.apps.paper.regime_borders import stiffness_count_plane
from kinetochore_abm.apps.paper.script_runs import STIFFNESS, Reproduction, ScriptSettings, variant
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.plots import style

STIFFNESSES = (5, 7.737, 10, 20)


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, (curves, plane) = plots.new_figure(1, 2, size=(9, 3.9))
    velocity = np.linspace(-0.16, 0.008, 600)
    for stiffness, color in zip(STIFFNESSES, style.PALETTE, strict=False):
        curve = master_curve(variant("minimal", {STIFFNESS: stiffness}))
        extension = curve.mean_extension(velocity)
        plots.plot_master_curve(curves, velocity, extension, label=f"{stiffness:g}", color=color)
    # The force balance of one microtubule with c = 20 pN/µm under 0.4 pN. It is level for many.
    scenario = load_scenario("minimal")
    balance = (scenario.kinetochore.friction * velocity - 0.4) / scenario.linker.stiffness
    curves.plot(velocity * SPEED.factor, balance * style.NM_PER_UM, "--", color=style.GREY, lw=1)
    curves.set(title="Master curves, and a force balance (dashed)", ylim=(-160, 260))
    style.legend(curves, loc="lower left", title="c (pN/µm)", title_fontsize=9, ncols=2)
    stiffness_count_plane(plane, settings, (7, 9.5))
    plane.set_title("Onset of bistability")

    found = threshold(scenario, STIFFNESS, math.inf, between=(5, 12)).bistable
    return Reproduction(
        figure, [near("stiffness for bistability, many MTs", "7.737 pN/µm", found, THEORY)]
    )
