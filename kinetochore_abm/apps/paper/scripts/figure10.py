"""Figure 10: poleward flux suppresses oscillations."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from kinetochore_abm import Estimate, mean_field, plots
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import ROUGH, THEORY, measured, near, oscillates
from kinetochore_abm.apps.paper.script_runs import (
    FLUX,
    STIFFNESS,
    Reproduction,
    ScriptSettings,
    variant,
)
from kinetochore_abm.plots import style

NM = style.NM_PER_UM


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(3, 2)
    shifted, plane = axes[:2]
    for flux, color in ((0, style.THEORY), (2, style.BLUE), (4, style.VERMILION)):
        field, label = mean_field(variant("flux", {FLUX: flux / NM})), f"{flux} nm/s"
        plots.plot_force_velocity(
            shifted, field, (-0.008, (5.6 - flux) / NM), label=label, color=color, loop=False
        )
    shifted.set_title("Upper branch for each flux")

    stiffness = 10 + np.geomspace(5, 190, settings.points(60))
    limit = np.array([_largest_flux(c) for c in stiffness.tolist()]) * NM
    for name, low, high in (("bistable", -1, 5), ("oscillatory", -1, limit)):
        plane.fill_between(stiffness, low, high, color=style.REGIMES[name], lw=0, label=name)
    plane.set(
        xlim=(15, 200), ylim=(0, 5), xlabel=shared_panels.STIFFNESS_LABEL, ylabel="flux (nm/s)"
    )
    plane.set_title("Regimes for many microtubules")
    style.legend(plane, above=True)

    best = minimize_scalar(lambda c: -_largest_flux(c), bounds=(20, 200), options={"xatol": 0.05})
    largest, where = Estimate(-best.fun, "um/s"), Estimate(best.x, "pN/um")
    rows = [
        near("largest flux that allows oscillation", "3.11 nm/s", largest, THEORY),
        near("stiffness at that flux", "about 50 pN/µm", where, ROUGH),
    ]
    for row, (flux, paper) in enumerate(((2, True), (4, False)), 1):
        run, title = settings.run(variant("flux", {FLUX: flux / NM}), 600_000), f"flux {flux} nm/s"
        shared_panels.phase_space(axes[2 * row], run, f"M = 100, {title}")
        shared_panels.tracks(axes[2 * row + 1], run, 20_000, f"M = 100, {title}")
        rows += [
            oscillates(f"breathing, {title}", paper, run["breathing_period"]),
            measured(f"SD of separation, {title}", run["separation_sd"]),
        ]
    return Reproduction(figure, rows)


def _largest_flux(stiffness: float) -> float:
    """Flux shifts every velocity, so the limit is the velocity at the upper branch's end."""
    field = mean_field(variant("minimal", {STIFFNESS: stiffness}), math.inf)
    return field.turning_points[-1].velocity
