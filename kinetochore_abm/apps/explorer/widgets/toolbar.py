"""The buttons and selectors above the plots."""

from typing import Any

from bokeh.models import InlineStyleSheet, Row
from bokeh.models.widgets import Button, Select, Spinner, TextInput, Toggle

from kinetochore_abm.apps.explorer.measured import Measured
from kinetochore_abm.apps.explorer.picture import View, spans_of
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.widgets.look import time_text
from kinetochore_abm.datasets.cohesion import built_in


class Toolbar:
    """The widgets, in `rows`. The page gives them their effects."""

    def __init__(
        self, sheet: InlineStyleSheet, scenarios: list[str], chosen: str, measured: Measured | None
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
            value=chosen,
            width=220,
        )
        fixed = "The same random numbers are used while a slider moves."
        self.seed = make(TextInput, "seed", fixed, title="Seed", width=110)
        self.new_seed = make(Button, "new_seed", "Draw other random numbers.", label="New seed")
        self.reset = make(
            Button,
            "reset",
            "Read the scenario again, and go back to its own values.",
            label="Reset",
        )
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
        # They have no upper bound, since Bokeh takes a number beyond it for none at all.
        self.replica, self.chromosome, self.pair = (
            make(Spinner, name, hint, title=title, width=width, value=0, step=1, mode="int")
            for name, title, width, hint in (
                ("replica", "Replica", 114, "The replica that is drawn."),
                ("chromosome", "Pair", 94, "The pair whose tips are drawn. A click picks it too."),
                ("pair", "Measured pair", 156, "The measured pair that is drawn."),
            )
        )
        self.pair.visible = measured is not None
        self.pair.value = measured.fullest_pair if measured else 0
        session = [self.scenario, self.seed, self.new_seed, self.reset, self.pin, self.save]
        experiment = [self.cut, self.cut_at, self.ablate, self.ablate_at]
        self.rows = [
            Row(name="session", children=session, spacing=8),
            Row(name="experiment", children=experiment, spacing=6),
            Row(
                name="view",
                children=[self.pair, self.chromosome, self.replica, self.span],
                spacing=12,
            ),
        ]

    def show(self, setting: Setting, view: View) -> None:
        scenario = setting.base
        self.seed.value = str(setting.values.get("run.seed", scenario.run.seed))
        self.cut.active = setting.cut_at is not None
        self.ablate.active = setting.ablate_at is not None
        self.cut.disabled = not (built_in(scenario, "cohesin") or "cohesin" in scenario.disabled)
        # A cut has to come before any event that waits.
        halfway = time_text(min([view.span, *(x.at for x in scenario.events if x.after)]) / 2)
        self.cut_at.value = setting.cut_at or halfway
        self.ablate_at.value = setting.ablate_at or halfway
        spans = [time_text(span) for span in spans_of(scenario)]
        self.span.update(options=spans, value=time_text(view.span))
        self.replica.update(value=view.replica, visible=scenario.run.replicas > 1)
        self.chromosome.update(value=view.pair, visible=bool(scenario.spindle.chromosomes))

    def show_pin(self, is_pinned: bool) -> None:
        self.pin.update(label="Unpin" if is_pinned else "Pin to compare", active=is_pinned)
