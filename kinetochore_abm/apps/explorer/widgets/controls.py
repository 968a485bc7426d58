"""A control for each of a scenario's parameters: its label, its unit and its slider's range."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.parameters import Parameter
from kinetochore_abm.core.results.estimate import pretty_unit
from kinetochore_abm.core.units import convert, parse_quantity
from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.derived_keys import EVENT_TIMES
from kinetochore_abm.scenario.keys import dotted_parameters
from kinetochore_abm.scenario.ranges import Range

# Parameters are typed as the scenario files write them. Results follow `shown_unit`.
_READABLE_UNITS = {"um/s": "nm/s"}
_NOISE = "spindle.noise_interval"
# A slider reaches this factor either way from the scenario's value.
_REACH = 10
# How far a slider goes whose parameter is zero, by unit.
_TYPICAL_COUNT = 10
_TYPICAL = {"um/s": 0.05, "um": 5.0, "pN": 50.0, "pN/um": 50.0, "pN/s": 0.05, "s": 600.0}


def readable_unit(unit: str) -> tuple[str, float]:
    """The unit in which the page shows a parameter, and the factor that leads there."""
    shown = _READABLE_UNITS.get(unit, unit)
    return pretty_unit(shown).replace("1/", "/"), 1.0 if shown == unit else convert(1, unit, shown)


@attrs.frozen(eq=False)
class Control:
    """One parameter with its first value. Only a single number has `limits`, for a slider."""

    key: str
    parameter: Parameter
    value: Any
    limits: Range | None

    @property
    def table(self) -> str:
        """The table that it stands in, such as "linker", "plugins.flux" or "spread"."""
        first = self.key.partition(".")[0]
        return self.key.rpartition(".")[0] if first == "plugins" else first

    @property
    def unit(self) -> str:
        return readable_unit(self.parameter.unit)[0]

    def text(self, value: Any, digits: int = 6) -> str:
        """A value in the page's unit, without that unit."""
        if value is None:
            return "none"
        if self.parameter.kind is bool:
            return str(value).lower()
        if self.parameter.kind is int:
            return "; ".join(str(round(x)) for x in np.ravel(value))
        factor = readable_unit(self.parameter.unit)[1]
        return "; ".join(f"{float(f'{x * factor:.{digits}g}'):.12g}" for x in np.ravel(value))

    def phrase(self, digits: int = 12) -> str:
        """The parameter and its value, as in "linker stiffness 20 pN/µm"."""
        unit = "" if self.value is None else self.unit
        return f"{label_of(self.key, in_full=True)} {self.text(self.value, digits)} {unit}".strip()

    def written(self, text: str) -> Any:
        """What a user has typed, as a scenario file has it. A bare number is in the page's unit."""
        if self.parameter.kind is np.ndarray or (self.parameter.per_side and ";" in text):
            return [self._with_unit(item) for item in text.split(";")]
        return self._with_unit(text)

    def number(self, text: str) -> float | None:
        """The single number that a text stands for, if the parameter can take it."""
        with contextlib.suppress(InputError):
            number = self.parameter.read(self.written(text))
            return number if isinstance(number, int | float) else None
        return None

    def text_at(self, limits: Range, share: float) -> str:
        """The value under a slider, to three digits where its range is wide enough for that."""
        size = max(abs(limits.low), abs(limits.high)) / (limits.high - limits.low)
        is_end = share in (0, 1)
        return self.text(limits.value(share), 6 if is_end else 3 + math.floor(math.log10(size + 1)))

    def _with_unit(self, text: str) -> str:
        with contextlib.suppress(InputError):
            if not re.search(r"[^\W\deE]", text):
                parse_quantity(text, "1")
                return f"{text.strip()} {self.unit}".strip()
        return text.strip()


def label_of(key: str, *, in_full: bool) -> str:
    """A key in words. In full, it names its table too."""
    if key.startswith("spread."):
        varied, _, width = key.removeprefix("spread.").rpartition(".")
        return f"{width.upper()} of {label_of(varied, in_full=True)}"
    if key.startswith("radial."):
        varied = key.removeprefix("radial.").removesuffix(".edge")
        return f"edge factor of {label_of(varied, in_full=True)}"
    if key.startswith("events."):
        _, event, field = key.split(".", 2)
        changed = field.removeprefix("set.")
        return f"{event} {field if field == changed else label_of(changed, in_full=True)}"
    *_, table, name = key.split(".")
    needs_table = in_full and table not in ("microtubule", "spindle", "run")
    return (f"{table} {name}" if needs_table else name).replace("_", " ")


def controls_of(scenario: Scenario) -> dict[str, Control]:
    """By dotted key, with those of [ranges] first."""
    found = {}
    for key, parameter, value in _parameters(scenario):
        is_number = parameter.kind in (float, int) and not isinstance(value, tuple)
        limits = scenario.ranges.get(key) if is_number else None
        if is_number and limits is None and value is not None:
            limits = _limits(key, parameter, value)
        is_list = parameter.kind is np.ndarray and np.ndim(value) == 1
        if parameter.kind in (float, int, bool) or is_list:
            found[key] = Control(key, parameter, value, limits)
    return {key: found[key] for key in scenario.ranges if key in found} | found


def _parameters(scenario: Scenario) -> Iterator[tuple[str, Parameter, Any]]:
    """Texts get no control, since one might name a file."""
    idle = _idle_keys(scenario) - scenario.ranges.keys()
    for key, (owner, parameter) in dotted_parameters(scenario._owners()).items():
        if key not in idle and not key.startswith("run."):
            value = getattr(owner, parameter.attribute)
            yield key, parameter, NOISE_INTERVAL if key == _NOISE and value is None else value
    varied = [
        f"spread.{key}.{'sd' if x.cv is None else 'cv'}" for key, x in scenario.spread.items()
    ]
    varied += [f"radial.{key}.edge" for key in scenario.radial]
    for event in scenario.events:
        varied += [
            f"events.{event.name}.{x}" for x in EVENT_TIMES if event.name and getattr(event, x)
        ]
    varied += [key for key in scenario.ranges if key.startswith(("spread.", "radial.", "events."))]
    for key in dict.fromkeys(varied):
        value, parameter = scenario._find(key)
        yield key, parameter, value


def _idle_keys(scenario: Scenario) -> set[str]:
    """Those that this kind of spindle has no use for."""
    spindle = scenario.spindle
    is_needed = {
        ("spindle.sides",): False,
        ("kinetochore.clamp_velocity",): spindle.sides == 1,
        (_NOISE,): scenario.sampling.variables,
        ("poles.friction",): scenario.poles.friction,
        ("linker.wrong_attach_factor", "initial.wrong_attached"): any(spindle.wrong_fibres),
        ("spindle.chromosomes", "spindle.plate_radius"): spindle.chromosomes,
        ("initial.chromosomes", "initial.mirrored"): spindle.chromosomes,
    }
    return {key for keys, needed in is_needed.items() if not needed for key in keys}


def _limits(key: str, parameter: Parameter, value: float) -> Range | None:
    """A range about the value, within the parameter's bounds."""
    least, most = _bounds(parameter.bounds, value)
    is_whole = parameter.kind is int
    is_share = parameter.unit == "1" and most - least <= 1
    if value and not is_share and (least >= 0 or most <= 0):
        low, high = sorted((value / _REACH, value * _REACH))
    else:
        size = 3 * abs(value) or (_TYPICAL_COUNT if is_whole else _TYPICAL.get(parameter.unit, 1.0))
        low, high = min(-size, most - size), max(size, least + size)
    low, high = max(low, least), min(high, most)
    if is_whole:
        low, high = math.ceil(low), math.floor(high)
    # A bound that is itself refused, as with "above 0", stays just beyond the slider's end.
    refused = [parameter.bounds.get(name) for name in ("above", "below", "other than")]
    step = 1 if is_whole else (high - low) / 100
    low, high = low + step * (low in refused), high - step * (high in refused)
    return Range(key, low, high, parameter.unit, is_whole) if low < high else None


def _bounds(bounds: Mapping[str, float], value: float) -> tuple[float, float]:
    least = max(bounds.get(name, -math.inf) for name in ("above", "at least"))
    most = min(bounds.get(name, math.inf) for name in ("below", "at most"))
    if (gap := bounds.get("other than")) is not None:
        return (max(least, gap), most) if value > gap else (least, min(most, gap))
    return least, most


def widened(limits: Range, value: float) -> Range:
    """A range that holds a value which was typed."""
    return attrs.evolve(limits, low=min(limits.low, value), high=max(limits.high, value))
