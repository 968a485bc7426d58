"""Figure 11: polar ejection forces make the sisters take turns, in the mean field."""

from kinetochore_abm import theory
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import THEORY, matches, measured, ratio, same
from kinetochore_abm.apps.paper.script_runs import PEF, Reproduction, ScriptSettings, variant


def reproduce(settings: ScriptSettings) -> Reproduction:
    found = theory(variant("pef", {PEF: 10}))
    doubling = ratio(found["period"], found["breathing_period"])
    rows = [
        same("mean-field order of the sisters, k = 10 pN/µm", "alternating", found["pattern"]),
        matches("mean-field breathing ÷ single frequency", "2", doubling, 2, THEORY),
        measured("mean-field breathing period, M = 25", found["breathing_period"]),
    ]
    return Reproduction(shared_panels.idealised_cycle(found), rows)
