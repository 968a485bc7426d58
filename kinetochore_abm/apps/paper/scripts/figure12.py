"""Figure 12: polar ejection forces give frequency doubling, and strong ones take it away."""

from kinetochore_abm import analysis, plots
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import (
    ROUGH,
    frequency,
    matches,
    measured,
    near,
    oscillates,
    ratio,
)
from kinetochore_abm.apps.paper.script_runs import COUNT, PEF, Reproduction, ScriptSettings, variant
from kinetochore_abm.plots import style

# For each k in pN/µm: the seconds of track, and the highest frequency in Hz.
SHOWN = {1: (12_000, 0.0025), 10: (12_000, 0.0025), 100: (5000, 0.005), 1000: (2000, 0.012)}
DOUBLING = {10: ("2: doubling", 2), 100: ("1: they coincide", 1), 1000: ("1: they coincide", 1)}


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(4, 3)
    many, few = {}, {}
    for row, (k, (seconds, highest)) in enumerate(SHOWN.items()):
        many[k] = settings.run(variant("pef", {PEF: k, COUNT: 100}), 400_000)
        few[k] = settings.run(variant("pef", {PEF: k}), 600_000 if k == 10 else 200_000)
        tracks, spectra, histograms = axes[3 * row : 3 * row + 3]
        shared_panels.tracks(tracks, many[k], seconds, f"k = {k} pN/µm, M = 100")
        shared_panels.spectra(spectra, many[k], highest, f"k = {k} pN/µm, M = 100")
        for values, label, color in (
            (few[k].tracks.position, "position", style.PURPLE),
            (few[k].tracks.separation, "separation", style.SEPARATION),
        ):
            histogram, name = analysis.distribution(values), "position or separation"
            plots.plot_distribution(histograms, histogram, name, "um", label=label, color=color)
        histograms.set_title(f"k = {k} pN/µm, M = 25")

    rows = [oscillates("one kinetochore, k = 1 pN/µm, M = 100", False, many[1]["period"])]
    for k, (paper, expected) in DOUBLING.items():
        single, breathing, where = many[k]["period"], many[k]["breathing_period"], f"k = {k} pN/µm"
        doubling = ratio(single, breathing)
        rows += [
            measured(f"single frequency, {where}, M = 100", frequency(single), "mHz"),
            measured(f"breathing frequency, {where}, M = 100", frequency(breathing), "mHz"),
            matches(f"breathing ÷ single frequency, {where}", paper, doubling, expected, ROUGH),
        ]
    rows += [
        near("mean separation, k = 10 pN/µm, M = 25", "1.2 µm", few[10]["separation"]),
        near("SD of separation, k = 10 pN/µm, M = 25", "0.7 µm", few[10]["separation_sd"]),
        near("SD of position, k = 10 pN/µm, M = 25", "0.88 µm", few[10]["position_sd"]),
    ]
    return Reproduction(figure, rows)
