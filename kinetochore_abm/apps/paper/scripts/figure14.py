"""Figure 14: kinetochore oscillations with the parameters of PtK1 cells."""

import numpy as np

from kinetochore_abm import analysis, load_scenario, plots, theory
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import THEORY, near, within
from kinetochore_abm.apps.paper.script_runs import Reproduction, ScriptSettings
from kinetochore_abm.plots import style

SECONDS_SHOWN = 1200


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(3, 3)
    run = settings.run(load_scenario("ptk1"), 300_000, interval=1, warmup=1000)
    shared_panels.tracks(axes[0], run, SECONDS_SHOWN, "Kinetochores")
    shared_panels.separation(axes[1], run, SECONDS_SHOWN, "Breathing")
    shared_panels.attached(axes[2], run, SECONDS_SHOWN, "Attachment")
    shared_panels.phase_space(axes[3], run, "Phase space")
    shared_panels.spectra(axes[4], run, 0.02, "Spectra")
    distance = np.abs(run.dataset.recorded("mean_extension")) * style.NM_PER_UM
    histograms = (
        (run.tracks.position, "position", "um", style.PURPLE),
        (run.tracks.separation, "separation", "um", style.SEPARATION),
        (distance, "a side's mean tip distance", "nm", style.ORANGE),
        (run.dataset.recorded("attached_count"), "attached microtubules", "1", style.GREY),
    )
    for ax, (values, name, unit, color) in zip(axes[5:], histograms, strict=True):
        plots.plot_distribution(ax, analysis.distribution(values), name, unit, color=color)
        ax.set_title(name.capitalize())

    slowest = theory(run.scenario, attached=run["attached_count"].value)["velocity_at_force_min"]
    rows = [
        near("mean-field velocity at the upper branch's end", "12 nm/s", slowest, THEORY),
        within("phase between the sisters", "mostly in phase", run["sister_phase"], high=90),
    ]
    return Reproduction(figure, rows)
