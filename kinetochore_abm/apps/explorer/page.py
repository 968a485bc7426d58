"""One visit's page: it turns the widgets' changes into requests, and results into drawings."""

import math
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
from kinetochore_abm.apps.explorer.picture import Picture, View, first_span, spans_of
from kinetochore_abm.apps.explorer.runner import Results, Runner
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.widgets import texts
from kinetochore_abm.apps.explorer.widgets.charts import Charts
from kinetochore_abm.apps.explorer.widgets.look import BORDERS, COLORS, asset, time_text
from kinetochore_abm.apps.explorer.widgets.sidebar import Sidebar
from kinetochore_abm.apps.explorer.widgets.toolbar import Toolbar
from kinetochore_abm.apps.explorer.workspace import Workspace
from kinetochore_abm.core.errors import InputError

_TEXTS = ("title", "activity", "status", "regime", "legend", "statistics", "notes", "alignment")
_MILLISECONDS_BETWEEN_LOOKS = 250


class Page:
    """Fills a document. Only the runners work outside the document's own callbacks.

    What the browser sends is looked up among the page's own choices, or read as a number.
    """

    def __init__(self, document: Document, workspace: Workspace, measured: Measured | None) -> None:
        self._document, self._workspace, self._measured = document, workspace, measured
        self._runner, self._pin_runner = Runner(self._wake), Runner(self._wake)
        self._pinned = workspace.pinned
        self._shown = self._shown_pin = Results()
        self._is_awake = self._is_loading = self._is_closed = False
        self._saves, self._saved = 0, ""

        sheet = InlineStyleSheet(css=asset("widgets.css") + asset("keys.css"))
        self._bar = Toolbar(sheet, workspace.choices, workspace.chosen, measured)
        self._bar.show_pin(bool(self._pinned))
        self._sidebar = Sidebar(sheet, self._set_value, self._switch)
        self._charts = Charts(self._bar.chromosome)
        look: dict[str, Any] = {"stylesheets": [sheet], "margin": 0, "disable_math": True}
        self._texts = {name: Div(name=name, css_classes=["text"], **look) for name in _TEXTS}
        self._bar.save.js_on_change("tags", CustomJS(code=asset("download.js")))
        document.js_on_event("document_ready", self._charts.film)
        lost = CustomJS(code='document.getElementById("lost").hidden = false')
        document.js_on_event("connection_lost", lost)
        self._connect()
        workspace.follow_files()
        self._load_chosen()

        document.template = asset("page.html.j2")  # type: ignore[assignment]
        css = asset("page.css") + asset("keys.css")
        document.template_variables.update(css=css, colors=COLORS, borders=BORDERS)
        for root in (*self._bar.rows, *self._charts.plots, *self._texts.values()):
            document.add_root(root)
        document.add_root(self._sidebar.column)
        document.add_periodic_callback(self._look_around, _MILLISECONDS_BETWEEN_LOOKS)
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
            *((x, "value", self._change_view) for x in (bar.span, bar.replica, bar.chromosome)),
        ]
        for widget, name, effect in effects:
            widget.on_change(name, self._unless_loading(effect))
        bar.new_seed.on_click(lambda: bar.seed.update(value=str(random.randrange(10**6))))
        bar.reset.on_click(self._reset)
        bar.save.on_click(self._save)

    def _unless_loading(self, effect: Callable[[], None]) -> Callable[[str, Any, Any], None]:
        return lambda attr, old, new: None if self._is_loading else effect()

    def _load_chosen(self) -> None:
        if (name := self._bar.scenario.value) in self._workspace.choices:
            self._name = name
            self._load(self._workspace.choose(name), self._workspace.views.get(name))

    def _reset(self) -> None:
        self._workspace.reload()
        latest = self._workspace.settings[self._name]
        self._workspace.settings[self._name] = fresh = Setting(latest.base, problem=latest.problem)
        self._load(fresh, None)

    def _load(self, setting: Setting, view: View | None) -> None:
        scenario = setting.base
        if view is None or view.span not in spans_of(scenario):
            view = View(first_span(scenario, self._measured.duration if self._measured else None))
        self._setting, self._view, self._is_loading = setting, view, True
        self._bar.show(setting, view)
        self._is_loading = False
        self._sidebar.build(setting)
        title = scenario.title or PurePath(scenario.name).name
        self._document.title, self._texts["title"].text = title, texts.part("title", title)
        self._change_view()

    def _look_around(self) -> None:
        self._workspace.follow_files()
        self._follow_workspace()
        self._show_status()

    def _follow_workspace(self) -> bool:
        """Whether the scenario's files had changed."""
        latest, own = self._workspace.settings[self._name], self._setting
        followed = attrs.evolve(own, base=latest.base, problem=latest.problem)
        if latest.base is not own.base:
            self._load(followed, self._view)
        elif latest.problem != own.problem:
            self._request(followed)
        return self._setting is not own

    def _change_view(self) -> None:
        bar = self._bar
        spans = {time_text(span): span for span in spans_of(self._setting.base)}
        span = spans.get(bar.span.value, self._view.span)
        self._view = View(span, _index(bar.replica), _index(bar.chromosome))
        self._workspace.views[self._name] = self._view
        self._request(self._setting)
        if self._pinned:
            self._pin_runner.request(self._pinned, self._view)

    def _show_index(self, spinner: Any, index: int) -> None:
        """A spinner may be empty, or beyond its ends. It then shows what was taken instead."""
        self._is_loading = True
        spinner.value = index
        self._is_loading = False

    def _set_value(self, key: str, value: Any) -> None:
        self._change(lambda setting: setting.with_value(key, value))

    def _switch(self, plugin: str, is_on: bool) -> None:
        self._change(lambda setting: setting.with_switch(plugin, is_on))

    def _intervene(self) -> None:
        bar = self._bar
        cut_at = bar.cut_at.value if bar.cut.active else None
        ablate_at = bar.ablate_at.value if bar.ablate.active else None
        if (cut_at, ablate_at) != (self._setting.cut_at, self._setting.ablate_at):
            self._change(lambda setting: attrs.evolve(setting, cut_at=cut_at, ablate_at=ablate_at))

    def _change(self, change: Callable[[Setting], Setting]) -> None:
        """The workspace takes this change alone, and so keeps those of another tab."""
        kept = self._workspace.settings
        kept[self._name] = change(kept[self._name])
        self._request(change(self._setting))

    def _request(self, setting: Setting) -> None:
        self._setting, self._saved = setting, ""
        self._runner.request(setting, self._view)
        self._charts.hold_film(True)
        self._sidebar.hide_idle(setting)

    def _pin(self) -> None:
        results = self._runner.results
        self._pin_runner.cancel()
        self._pin_runner, self._pinned = Runner(self._wake), None
        if self._bar.pin.active and results.picture:
            self._pinned = results.picture.setting
            self._pin_runner.adopt(results)
        self._workspace.pinned = self._pinned
        self._bar.show_pin(bool(self._pinned))
        self._refresh()

    def _save(self) -> None:
        self._workspace.reload()
        if self._follow_workspace():
            self._saved = "Not saved: the scenario's files have changed. Look, and save again."
            return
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
        shown, shown_pin, self._shown, self._shown_pin = self._shown, self._shown_pin, now, pin
        if now.problem or now.picture is not shown.picture:
            charts.hold_film(False)
        if now.picture and now.picture is not shown.picture:
            self._show_picture(now.picture)
        if math.isfinite(now.clamp_force):
            charts.show_clamp_force(now.clamp_force)
        if now.curve is not shown.curve:
            charts.show_curve(now.curve)
        if pin is not shown_pin:
            charts.show_pinned(pin.picture, pin.clamp_force)
        if pin.curve is not shown_pin.curve:
            charts.show_curve(pin.curve, pinned=True)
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

    def _show_picture(self, picture: Picture) -> None:
        self._charts.show_run(picture)
        self._show_measured()
        self._workspace.drawn = picture.scenario
        if picture.setting is self._setting and picture.view == self._view:
            self._show_index(self._bar.replica, picture.replica)
            self._show_index(self._bar.chromosome, picture.pair)
            self._view = picture.view._replace(replica=picture.replica, pair=picture.pair)
            self._workspace.views[self._name] = self._view
        if picture.setting.base is self._setting.base:
            self._sidebar.add_new_controls(picture.scenario, self._setting.values)

    def _show_measured(self) -> None:
        if (measured := self._measured) and (picture := self._shown.picture):
            pair = min(_index(self._bar.pair), measured.tracks.pairs - 1)
            self._show_index(self._bar.pair, pair)
            if picture.scenario.spindle.chromosomes:
                cell = measured.cell_with(pair)
                self._charts.show_filmed_cell(cell, picture)
                self._texts["alignment"].text = texts.alignment(cell, picture)
            else:
                self._charts.show_measured_pair(measured, pair, picture)
            self._charts.fit_axes()

    def _show_status(self) -> None:
        results = self._runner.results
        is_good = bool(results.picture) and not results.has_failed
        problems = results.problem.splitlines()
        self._texts["status"].text = texts.part("status", problems, is_good, self._saved)
        self._texts["activity"].text = texts.part("activity", self._runner.activity())

    def close(self) -> None:
        """Drop the work in the background."""
        self._is_closed = True
        self._runner.cancel()
        self._pin_runner.cancel()

    def wait(self) -> None:
        """For the work that `close` has dropped to end."""
        self._runner.wait()
        self._pin_runner.wait()


def _index(spinner: Any) -> int:
    return max(0, int(spinner.value or 0))
