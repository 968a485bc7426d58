"""The buttons and selectors above the plots."""

from typing import Any

from bokeh.models import InlineStyleSheet, Row
from bokeh.models.widgets import Button, Select, Spinner, TextInput, Toggle

from kinetochore_abm.apps.explorer.measured import Measured
from kinetochore_abm.apps.explorer.picture import spans_of
from kinetochore_abm.apps.explorer.setting import built_in
from kinetochore_abm.apps.explorer.widgets.look import time_text
from kinetochore_abm.scenario import Scenario


class Toolbar:
    """The widgets, in `rows`. The page gives them their effects."""

    def __init__(
        self, sheet: InlineStyleSheet, scenarios: list[str], measured: Measured | None
    ) -> None:
        def make(kind: Any, name: str, hint: str, **settings: Any) -> Any:
            look = {"stylesheets": [sheet], "margin": 0, "css_classes": ["bar"], "align": "center"}
            return kind(name=name, html_attributes={"title": hint}, **look, **settings)

        self.scenario = make(
            Select,
            "scenario",
            "Start from another bundled scenario.",
            title="Scenario",
            options=scenarios,
            value=scenarios[0],
            width=220,
        )
        fixed = "The same random numbers are used while a slider moves."
        self.seed = make(TextInput, "seed", fixed, title="Seed", width=110)
        self.new_seed = make(Button, "new_seed", "Draw other random numbers.", label="New seed")
        self.reset = make(Button, "reset", "Go back to the scenario's own values.", label="Reset")
        self.pin = make(
            Toggle,
            "pin",
            "Keep this setting in grey, to compare others with.",
            label="Pin to compare",
        )
        self.save = make(
            Button,
            "save",
            "Download this setting as a file for `kinetochore-abm run`.",
            label="Save scenario",
            button_type="primary",
        )
        undo = "Press again to undo it."
        self.cut = make(
            Toggle, "cut", f"Cut the bond between the sisters. {undo}", label="Cut cohesin"
        )
        self.ablate = make(
            Toggle, "ablate", f"The left tips let go and shrink. {undo}", label="Ablate left fibre"
        )
        self.cut_at, self.ablate_at = (
            make(TextInput, name, 'A time, such as "90 s".', title="at", width=92)
            for name in ("cut_at", "ablate_at")
        )
        self.cut_at.margin = self.ablate_at.margin = (0, 10, 0, 0)
        self.span = make(Select, "span", "How much of the run is drawn.", title="Show", width=126)
        counter = {"low": 0, "value": 0, "step": 1, "mode": "int"}
        self.replica = make(
            Spinner, "replica", "The replica that is drawn.", title="Replica", width=114, **counter
        )
        self.pair = make(
            Spinner,
            "pair",
            "The measured pair that is drawn.",
            title="Measured pair",
            width=156,
            high=measured.tracks.pairs - 1 if measured else 0,
            visible=measured is not None,
            **counter,
        )
        self.pair.value = measured.fullest_pair if measured else 0
        session = [self.scenario, self.seed, self.new_seed, self.reset, self.pin, self.save]
        experiment = [self.cut, self.cut_at, self.ablate, self.ablate_at]
        self.rows = [
            Row(name="session", children=session, spacing=8),
            Row(name="experiment", children=experiment, spacing=6),
            Row(name="view", children=[self.pair, self.replica, self.span], spacing=12),
        ]

    def reset_to(self, scenario: Scenario, span: float) -> None:
        self.seed.value = str(scenario.run.seed)
        self.cut.active = self.ablate.active = False
        self.cut.disabled = not (built_in(scenario, "cohesin") or "cohesin" in scenario.disabled)
        self.cut_at.value = self.ablate_at.value = time_text(span / 2)
        self.span.update(options=[time_text(x) for x in spans_of(scenario)], value=time_text(span))
        replicas = scenario.run.replicas
        self.replica.update(value=0, high=replicas - 1, visible=replicas > 1)
