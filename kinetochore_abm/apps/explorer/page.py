"""One visit's page: it turns the widgets' changes into requests, and results into drawings."""

import random
import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import attrs
from bokeh.document import Document
from bokeh.models import CustomJS, InlineStyleSheet
from bokeh.models.widgets import Div

from kinetochore_abm.apps.explorer.measured import Measured
from kinetochore_abm.apps.explorer.picture import first_span, spans_of
from kinetochore_abm.apps.explorer.runner import Results, Runner
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.widgets import texts
from kinetochore_abm.apps.explorer.widgets.charts import Charts
from kinetochore_abm.apps.explorer.widgets.frames import measured_columns
from kinetochore_abm.apps.explorer.widgets.look import (
    COLORS,
    LEFT_BORDER,
    RIGHT_BORDER,
    asset,
    time_text,
)
from kinetochore_abm.apps.explorer.widgets.sidebar import Sidebar
from kinetochore_abm.apps.explorer.widgets.toolbar import Toolbar
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.scenario import Scenario, bundled_scenarios, load_scenario

_TEXTS = ("title", "status", "regime", "legend", "statistics", "notes")
_MILLISECONDS_BETWEEN_STATUSES = 250


class Page:
    """Fills a document. Only the runners work outside the document's own callbacks.

    What the browser sends is looked up among the page's own choices, or read as a number.
    """

    def __init__(
        self,
        document: Document,
        scenario: Scenario,
        measured: Measured | None,
        on_drawn: Callable[[Scenario], None],
    ) -> None:
        self._document, self._measured, self._on_drawn = document, measured, on_drawn
        self._own, self._own_name = scenario, PurePath(scenario.name).name
        self._runner, self._pin_runner = Runner(self._wake), Runner(self._wake)
        self._pinned: Setting | None = None
        self._shown = self._shown_pin = Results()
        self._is_awake = self._is_loading = self._is_closed = False
        self._saves, self._saved = 0, ""

        sheet = InlineStyleSheet(css=asset("widgets.css") + asset("keys.css"))
        self._choices = list(dict.fromkeys([self._own_name, *bundled_scenarios()]))
        self._bar = Toolbar(sheet, self._choices, measured)
        self._sidebar = Sidebar(sheet, self._set_value, self._switch)
        self._charts = Charts()
        look: dict[str, Any] = {"stylesheets": [sheet], "margin": 0, "disable_math": True}
        self._texts = {name: Div(name=name, css_classes=["text"], **look) for name in _TEXTS}
        self._bar.save.js_on_change("tags", CustomJS(code=asset("download.js")))
        document.js_on_event("document_ready", self._charts.film)
        lost = CustomJS(code='document.getElementById("lost").hidden = false')
        document.js_on_event("connection_lost", lost)
        self._connect()
        self._load(scenario)

        document.template = asset("page.html.j2")  # type: ignore[assignment]
        document.template_variables.update(
            css=asset("page.css") + asset("keys.css"),
            colors=COLORS,
            borders=(LEFT_BORDER, RIGHT_BORDER),
        )
        for root in (*self._bar.rows, *self._charts.plots, *self._texts.values()):
            document.add_root(root)
        document.add_root(self._sidebar.column)
        document.add_periodic_callback(self._show_status, _MILLISECONDS_BETWEEN_STATUSES)
        document.on_session_destroyed(lambda session_context: self.close())

    def _connect(self) -> None:
        bar = self._bar
        effects: list[tuple[Any, str, Callable[[], None]]] = [
            (bar.scenario, "value", self._load_chosen),
            (bar.seed, "value", lambda: self._set_value("run.seed", bar.seed.value)),
            (bar.pin, "active", self._pin),
            (bar.pair, "value", self._show_measured),
            *((x, "active", self._intervene) for x in (bar.cut, bar.ablate)),
            *((x, "value", self._intervene) for x in (bar.cut_at, bar.ablate_at)),
            *((x, "value", self._change_view) for x in (bar.span, bar.replica)),
        ]
        for widget, name, effect in effects:
            widget.on_change(name, self._unless_loading(effect))
        bar.new_seed.on_click(lambda: bar.seed.update(value=str(random.randrange(10**6))))
        bar.reset.on_click(lambda: self._load(self._setting.base))
        bar.save.on_click(self._save)

    def _unless_loading(self, effect: Callable[[], None]) -> Callable[[str, Any, Any], None]:
        return lambda attr, old, new: None if self._is_loading else effect()

    def _load_chosen(self) -> None:
        if (name := self._bar.scenario.value) == self._own_name:
            self._load(self._own)
        elif name in self._choices:
            self._load(load_scenario(name).seeded())

    def _load(self, scenario: Scenario) -> None:
        self._span = first_span(scenario, self._measured.duration if self._measured else None)
        self._is_loading = True
        self._bar.reset_to(scenario, self._span)
        self._is_loading = False
        self._sidebar.build(scenario)
        title = scenario.title or PurePath(scenario.name).name
        self._document.title, self._texts["title"].text = title, texts.part("title", title)
        self._setting = Setting(scenario)
        self._change_view()

    def _change_view(self) -> None:
        spans = {time_text(span): span for span in spans_of(self._setting.base)}
        self._span = spans.get(self._bar.span.value, self._span)
        self._show_measured()
        self._request(self._setting)
        if self._pinned:
            self._pin_runner.request(self._pinned, _index(self._bar.replica), self._span)

    def _set_value(self, key: str, value: Any) -> None:
        self._request(self._setting.with_value(key, value))

    def _switch(self, plugin: str, is_on: bool) -> None:
        self._request(self._setting.with_switch(plugin, is_on))

    def _intervene(self) -> None:
        bar, setting = self._bar, self._setting
        cut_at = bar.cut_at.value if bar.cut.active else None
        ablate_at = bar.ablate_at.value if bar.ablate.active else None
        if (cut_at, ablate_at) != (setting.cut_at, setting.ablate_at):
            self._request(attrs.evolve(setting, cut_at=cut_at, ablate_at=ablate_at))

    def _request(self, setting: Setting) -> None:
        self._setting, self._saved = setting, ""
        self._runner.request(setting, _index(self._bar.replica), self._span)
        self._sidebar.hide_idle(setting)

    def _pin(self) -> None:
        bar, results = self._bar, self._runner.results
        self._pin_runner.cancel()
        self._pin_runner, self._pinned = Runner(self._wake), None
        if bar.pin.active and results.picture:
            self._pinned = results.picture.setting
            self._pin_runner.adopt(results)
        bar.pin.update(
            label="Unpin" if self._pinned else "Pin to compare", active=bool(self._pinned)
        )
        self._refresh()

    def _save(self) -> None:
        try:
            scenario = self._setting.scenario()
        except InputError:  # The runner reports it.
            return
        name = re.sub(r"[^\w-]", "_", PurePath(scenario.name).stem) + "_explored.toml"
        self._saves += 1  # The same file again must count as a change.
        self._bar.save.tags = [name, scenario.to_toml(), self._saves]
        self._saved = f"Sent to your downloads. To repeat this run: kinetochore-abm run {name}"
        for plugin, source in scenario.sources.items():
            if source.kind == "object":
                self._saved += f'. First give {plugin} a file, with use = "FILE.py:CLASS"'
        self._show_status()

    def _wake(self) -> None:
        """Called from the runners' threads. Several calls lead to one refresh."""
        if not (self._is_awake or self._is_closed):
            self._is_awake = True
            self._document.add_next_tick_callback(self._refresh)

    def _refresh(self) -> None:
        self._is_awake = False
        now, pin, charts = self._runner.results, self._pin_runner.results, self._charts
        if now.picture and now.picture is not self._shown.picture:
            charts.show_run(now.picture)
            self._on_drawn(now.picture.scenario)
            if now.picture.setting.base is self._setting.base:
                self._sidebar.add_new_controls(now.picture.scenario)
        if now.curve is not self._shown.curve:
            charts.show_curve(now.curve)
        if pin.picture is not self._shown_pin.picture:
            charts.show_pinned(pin.picture)
        if pin.curve is not self._shown_pin.curve:
            charts.show_curve(pin.curve, pinned=True)
        self._shown, self._shown_pin = now, pin
        charts.fade_curve(not now.has_own_curve)
        charts.fit_axes()
        measured, parts = self._measured, self._texts
        parts["statistics"].text = texts.statistics_table(
            now, pin if self._pinned else None, measured
        )
        parts["regime"].text = texts.regime(now)
        parts["notes"].text = texts.part("notes", list(texts.notes(now, pin.picture, measured)))
        if now.picture:
            parts["legend"].text = texts.legend(now.picture, bool(pin.picture), bool(measured))
        self._bar.save.disabled = bool(now.problem)
        self._show_status()

    def _show_measured(self) -> None:
        if measured := self._measured:
            pair = min(_index(self._bar.pair), measured.tracks.pairs - 1)
            self._charts.show_measured(measured_columns(measured, pair, self._span))
            self._charts.fit_axes()

    def _show_status(self) -> None:
        results, activity = self._runner.results, self._runner.activity()
        self._texts["status"].text = texts.part(
            "status", activity, results.problem.splitlines(), bool(results.picture), self._saved
        )

    def close(self) -> None:
        """Drop the work in the background."""
        self._is_closed = True
        self._runner.cancel()
        self._pin_runner.cancel()


def _index(spinner: Any) -> int:
    """A spinner may be empty."""
    return max(0, int(spinner.value or 0))
