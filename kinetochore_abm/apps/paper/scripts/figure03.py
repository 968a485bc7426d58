"""Figure 3: two sisters go round the hysteresis loop in turn."""

from kinetochore_abm import theory
from kinetochore_abm.apps.paper import shared_panels
from kinetochore_abm.apps.paper.claims import THEORY, near
from kinetochore_abm.apps.paper.script_runs import COUNT, Reproduction, ScriptSettings, variant

# For M microtubules: one kinetochore's period, the breathing period, and its part in state 0.
PAPER = {20: ("206 s", "103 s", "96 s"), 25: ("258 s", "129 s", "119 s")}
NAMES = {
    "period": "period",
    "breathing_period": "breathing period",
    "antipoleward_time": "time with both sisters moving AP",
}


def reproduce(settings: ScriptSettings) -> Reproduction:
    theories = {count: theory(variant("minimal", {COUNT: count})) for count in PAPER}
    rows = [
        near(f"mean-field {label}, M = {count}", paper, theories[count][name], THEORY)
        for count, printed in PAPER.items()
        for (name, label), paper in zip(NAMES.items(), printed, strict=True)
    ]
    return Reproduction(shared_panels.idealised_cycle(theories[25]), rows)
