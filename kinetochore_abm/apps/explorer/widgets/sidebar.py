"""The sliders and switches, in groups."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
from bokeh.models import Column, InlineStyleSheet, Row
from bokeh.models.widgets import Checkbox, Div, Slider, TextInput

from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.theory_curve import across_the_regimes
from kinetochore_abm.apps.explorer.widgets.controls import Control, controls_of, label_of, widened
from kinetochore_abm.scenario import Scenario

_STEPS = 200
_STIFFNESS = "linker.stiffness"
_HEADINGS = {
    "ranges": "The scenario's ranges",
    "linker": "Linker",
    "spindle": "Spindle",
    "plugins": "Plugins",
    "microtubule": "Microtubule",
    "kinetochore": "Kinetochore",
    "poles": "Poles",
    "events": "Events",
    "spread": "Spread between pairs",
    "radial": "Across the plate",
    "initial": "Start",
}


def _unbroken(unit: str) -> str:
    """A line must not end within it."""
    return unit.replace("/", "/\N{WORD JOINER}").replace(" ", "\N{NO-BREAK SPACE}")


class _Field:
    """A parameter's box for typing and, for a single number, its slider. Each follows the other."""

    def __init__(
        self, control: Control, label: str, change: Callable[[Any], None], look: dict[str, Any]
    ) -> None:
        self._control, self._limits, self._change = control, control.limits, change
        self._is_following = False
        label = f"{label} ({_unbroken(control.unit)})" if control.unit else label
        self._box: Any = TextInput(
            name=f"{control.key} box",
            value=control.text(control.value),
            html_attributes={"title": f"Type a value for {control.key}, in any unit."},
            css_classes=["box"],
            **look,
        )
        self._box.on_change("value", self._typed)
        if self._limits is None:
            self._box.update(title=label, sizing_mode="stretch_width", css_classes=["box", "wide"])
            self.row: Any = self._box
            return
        self._slider: Any = Slider(
            name=control.key,
            title=label,
            start=0,
            end=1,
            value=0,
            step=1 / _STEPS,
            show_value=False,
            tooltips=False,
            bar_color="#CBD2D9",
            css_classes=["slider"],
            sizing_mode="stretch_width",
            **look,
        )
        self._box.update(width=96, align="center")
        self._place_slider(control.value)
        self._slider.on_change("value", self._slid)
        self.row = Row(children=[self._slider, self._box], spacing=12, sizing_mode="stretch_width")

    @contextlib.contextmanager
    def _following(self) -> Iterator[None]:
        self._is_following = True
        try:
            yield
        finally:
            self._is_following = False

    def _place_slider(self, value: float | None) -> None:
        if (limits := self._limits) is None:
            return
        if value:  # Zero would end a logarithmic scale, and is shown at its nearer end.
            self._limits = limits = widened(limits, value)
        self._slider.html_attributes = {
            "title": limits.key,
            "data-low": self._control.text(limits.low, 3),
            "data-high": self._control.text(limits.high, 3),
        }
        if limits.whole:
            self._slider.step = 1 / min(_STEPS, limits.high - limits.low)
        self._slider.value = 0 if value is None else limits.share(value)

    def _slid(self, attr: str, old: float, share: float) -> None:
        if self._limits and not self._is_following:
            text = self._control.text_at(self._limits, min(max(share, 0), 1))
            if text != self._box.value:
                with self._following():
                    self._box.value = text
                self._change(self._control.written(text))

    def _typed(self, attr: str, old: str, text: str) -> None:
        if not self._is_following:
            self.show(text)
            self._change(self._control.written(text))

    def show(self, written: str | list[str]) -> None:
        """A value that the setting has already, as it was typed or as a file has it."""
        text = written if isinstance(written, str) else "; ".join(written)
        with self._following():
            if self._limits and (number := self._control.number(text)) is not None:
                self._place_slider(number)
                text = self._control.text(number, 12)
            self._box.value = text


class Sidebar:
    """`column` holds the controls of the setting that `build` was last given."""

    def __init__(
        self,
        sheet: InlineStyleSheet,
        set_value: Callable[[str, Any], None],
        switch: Callable[[str, bool], None],
    ) -> None:
        self.column: Any = Column(name="sidebar", sizing_mode="stretch_width")
        self._look: dict[str, Any] = {"stylesheets": [sheet], "margin": 0}
        self._set_value, self._switch = set_value, switch
        self._rows: dict[str, Any] = {}
        self._groups: dict[str, list[Any]] = {}

    def build(self, setting: Setting) -> None:
        self._rows, self._groups, scenario = {}, {}, setting.base
        for group, heading in _HEADINGS.items():
            self._groups[group] = [Div(text=heading, css_classes=["heading"], **self._look)]
            if group == "plugins":
                for name in (*scenario.plugins, *scenario.disabled):
                    self._groups[f"plugins.{name}"] = [self._plugin_switch(setting, name)]
        self.add_new_controls(scenario, setting.values, lay_out=True)

    def add_new_controls(
        self, scenario: Scenario, values: Mapping[str, Any], *, lay_out: bool = False
    ) -> None:
        """A plugin that the scenario disables has parameters only once it is switched on."""
        for key, control in controls_of(scenario).items():
            group = "ranges" if key in scenario.ranges else control.table
            if key not in self._rows and group in self._groups:
                if key == _STIFFNESS and control.limits and group != "ranges":
                    limits = across_the_regimes(scenario, control.limits)
                    control = attrs.evolve(control, limits=limits)
                label = label_of(key, in_full=group == "ranges")
                self._rows[key] = self._row(control, label, values.get(key))
                self._groups[group].append(self._rows[key])
                lay_out = True
        if lay_out:
            has_plugins = any(group.startswith("plugins.") for group in self._groups)
            self.column.children = [
                row
                for group, rows in self._groups.items()
                if len(rows) > 1 or (group.startswith("plugins") and has_plugins)
                for row in rows
            ]

    def hide_idle(self, setting: Setting) -> None:
        """Hide the parameters of plugins that are off, and those of bonds that never break."""
        for key, row in self._rows.items():
            row.visible = setting.has_control(key)

    def _row(self, control: Control, label: str, changed: Any) -> Any:
        change = functools.partial(self._set_value, control.key)
        if control.parameter.kind is not bool:
            field = _Field(control, label, change, self._look)
            if changed is not None:
                field.show(changed)
            return field.row
        is_on = bool(control.value if changed is None else changed)
        box = Checkbox(
            name=control.key, label=label, active=is_on, css_classes=["tick"], **self._look
        )
        box.on_change("active", lambda attr, old, is_on: change(is_on))
        return box

    def _plugin_switch(self, setting: Setting, name: str) -> Any:
        source = setting.base.sources.get(name)
        summary = inspect.cleandoc(source.cls.__doc__ or "") if source else ""
        box = Checkbox(
            name=f"plugins.{name}",
            label=name,
            active=setting.is_on(name),
            css_classes=["tick", "plugin"],
            html_attributes={"title": summary},
            **self._look,
        )
        box.on_change("active", lambda attr, old, is_on: self._switch(name, is_on))
        return box
