"""Figure 7: below the threshold of oscillation, sisters fluctuate about a fixed point."""

from kinetochore_abm import plots, theory
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import matches, oscillates
from kinetochore_abm.apps.paper.script_runs import (
    COUNT,
    STIFFNESS,
    Reproduction,
    ScriptSettings,
    variant,
)
from kinetochore_abm.plots import style

NOTE = "The paper calls the passes through the loop random; ours keep a rough rhythm."


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(2, 3)
    runs, theories = {}, {}
    for row, stiffness in enumerate((10, 14)):
        scenario = variant("minimal", {STIFFNESS: stiffness, COUNT: 100})
        runs[stiffness], theories[stiffness] = settings.run(scenario, 400_000), theory(scenario)
        sketch, plane, tracks = axes[3 * row : 3 * row + 3]
        field, title = theories[stiffness].mean_field, f"c = {stiffness} pN/µm"
        assert field is not None
        plots.plot_force_velocity(sketch, field, (-0.1, 0.0045), label=None)
        sketch.plot(field.stall.force, 0, "o", color=style.PURPLE, label="fixed point")
        style.legend(sketch, above=True)
        sketch.set_title(f"{title}: mean field")
        shared_panels.phase_space(plane, runs[stiffness], title)
        shared_panels.tracks(tracks, runs[stiffness], 15_000, title)

    fixed = theories[10]["separation"].value
    paper = f"the fixed point, {fixed:.3g} µm"
    rows = [
        matches("mean separation, c = 10 pN/µm", paper, runs[10]["separation"], fixed),
        oscillates("breathing, c = 10 pN/µm", False, runs[10]["breathing_period"]),
        oscillates("breathing, c = 14 pN/µm", False, runs[14]["breathing_period"], note=NOTE),
    ]
    return Reproduction(figure, rows)
