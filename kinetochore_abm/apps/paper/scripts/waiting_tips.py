"""Section 8's claim: waiting tips give oscillations from n ≈ 5 on, but not at n = 1."""

from kinetochore_abm import plots
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import oscillates
from kinetochore_abm.apps.paper.script_runs import (
    COUNT,
    ENHANCEMENT,
    PEF,
    STIFFNESS,
    Reproduction,
    ScriptSettings,
    variant,
)

# (n, k in pN/µm, c in pN/µm), and whether the paper has oscillations there.
PAPER = {
    (1, 10, 20): False,
    (5, 10, 20): True,
    (10, 10, 20): True,
    (5, 0, 20): False,
    (1, 10, 300): False,
}
NOTE = (
    "At n = 5 kinetochores run back and forth irregularly. Without polar ejection forces the pair "
    "wanders, and only its breathing has a rough period."
)


def reproduce(settings: ScriptSettings) -> Reproduction:
    figure, axes = plots.new_figure(len(PAPER), 2, size=(8.4, 14))
    rows = []
    for row, ((n, k, c), paper) in enumerate(PAPER.items()):
        scenario = variant("waiting", {ENHANCEMENT: n, PEF: k, STIFFNESS: c, COUNT: 100})
        run, title = settings.run(scenario, 400_000), f"n = {n}, k = {k} pN/µm, c = {c} pN/µm"
        shared_panels.tracks(axes[2 * row], run, 15_000, title)
        shared_panels.spectra(axes[2 * row + 1], run, 0.003, title)
        periods = run["period"], run["breathing_period"]
        rows.append(oscillates(f"{title}, M = 100", paper, *periods, note=NOTE * (n == 5)))
    return Reproduction(figure, rows)
