"""Section 7's claim: other profiles of the polar ejection force act like the linear one.

The paper's own profiles are in its supplement. These are ours, and all give 30 pN at 3 µm.
"""

import math

import numpy as np

from kinetochore_abm import load_scenario, plots
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import ROUGH, matches, ratio, within
from kinetochore_abm.apps.paper.script_runs import COUNT, Reproduction, ScriptSettings
from kinetochore_abm.plots import style

PROFILES: dict[str, tuple[str, dict[str, str | float]]] = {
    "linear": ("pef_linear", {"stiffness": "10 pN/um"}),
    "square root": ("pef_power", {"force": "30 pN", "distance": "3 um", "exponent": 0.5}),
    "quadratic": ("pef_power", {"force": "30 pN", "distance": "3 um", "exponent": 2}),
    "exponential": (
        "pef_exponential",
        {"force": f"{15 / math.sinh(1.5)} pN", "decay_length": "2 um"},
    ),
}


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(len(PROFILES), 3)
    position, rows = np.linspace(-5, 5, 201), []
    for row, (name, (plugin, values)) in enumerate(PROFILES.items()):
        changes = {f"plugins.{plugin}.{key}": value for key, value in values.items()}
        run = settings.run(load_scenario("minimal", {COUNT: 100, **changes}), 300_000)
        profile, tracks, spectra = axes[3 * row : 3 * row + 3]
        force = run.scenario.plugins[plugin].kinetochore_force
        profile.plot(position, [force(x) for x in position.tolist()], color=style.THEORY)
        profile.set(xlabel="position (µm)", ylabel="polar ejection force (pN)", ylim=(-90, 90))
        profile.set_title(name.capitalize())
        shared_panels.tracks(tracks, run, 12_000, f"{name.capitalize()}, M = 100")
        shared_panels.spectra(spectra, run, 0.0025, f"{name.capitalize()}, M = 100")
        doubling = ratio(run["period"], run["breathing_period"])
        rows += [
            matches(f"breathing ÷ single frequency, {name}", "2: doubling", doubling, 2, ROUGH),
            # Chance gives a half, so the line is drawn midway between that and always.
            within(f"share of breaths that alternate, {name}", "regular", run["alternation"], 0.75),
        ]
    return Reproduction(figure, rows)
