"""Figure 5: the spindle between two poles, with linkers that let go and bind again."""

import numpy as np

from kinetochore_abm import analysis, plots
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import near, oscillates, within
from kinetochore_abm.apps.paper.script_runs import COUNT, Reproduction, ScriptSettings, variant
from kinetochore_abm.plots import style

SECONDS_SHOWN = 10_000
NOTE = "The published rules do not give 75 %, although they give table 6."
FOLLOWS = "Ours move with about a third of the paper's attached microtubules."


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(4, 2)
    position, shares = axes[6:]
    rows = []
    for column, (count, color) in enumerate(((25, style.PURPLE), (100, style.GREEN))):
        run, label = settings.run(variant("confined", {COUNT: count}), 800_000), f"M = {count}"
        shared_panels.tracks(axes[column], run, SECONDS_SHOWN, label)
        shared_panels.separation(axes[2 + column], run, SECONDS_SHOWN, label)
        shared_panels.attached(axes[4 + column], run, SECONDS_SHOWN, label)
        histogram = analysis.distribution(run.tracks.position)
        plots.plot_distribution(position, histogram, "position", "um", label=label, color=color)
        attached = run.dataset.recorded("attached_count")
        histogram = analysis.distribution(attached, bins=count + 1)
        name = "attached microtubules"
        plots.plot_distribution(shares, histogram, name, "1", label=label, color=color)
        share = analysis.mean_estimate(attached / count)
        rows += [
            near(f"share of microtubules attached, {label}", "75 %", share, note=NOTE),
            oscillates(f"breathing, {label}", True, run["breathing_period"], note=FOLLOWS),
        ]
    position.set_title("Both kinetochores")
    shares.set_title("Both sides")

    outer = np.abs(run.tracks.position) > run.scenario.get("spindle.pole_distance") / 2
    quantity = "time nearer to a pole than to the equator, M = 100"
    share = analysis.mean_estimate(outer)
    rows.append(within(quantity, "most of it", share, 50, unit="%", note=FOLLOWS))
    return Reproduction(figure, rows)
