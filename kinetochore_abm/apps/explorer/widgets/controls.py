"""A control for each of a scenario's parameters: its label, its unit and its slider's range."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.parameters import Parameter, parameters_of
from kinetochore_abm.core.results.estimate import pretty_unit
from kinetochore_abm.core.units import convert, parse_quantity
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.ranges import Range
from kinetochore_abm.scenario.spread import widths_of

# Parameters are typed as the scenario files write them. Results follow `shown_unit`.
_READABLE_UNITS = {"um/s": "nm/s"}
# A slider reaches this factor either way from the scenario's value.
_REACH = 10
# How far a slider goes whose parameter is zero or unset, by unit.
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
        return "spread" if self.key.startswith("spread.") else self.key.rpartition(".")[0]

    @property
    def unit(self) -> str:
        return readable_unit(self.parameter.unit)[0]

    def text(self, value: Any, digits: int = 12) -> str:
        """A value in the page's unit, without that unit."""
        if value is None:
            return "none"
        if self.parameter.kind in (int, bool):
            return str(value if isinstance(value, bool) else round(value)).lower()
        factor = readable_unit(self.parameter.unit)[1]
        return "; ".join(f"{float(f'{x * factor:.{digits}g}'):.12g}" for x in np.ravel(value))

    def phrase(self, digits: int = 12) -> str:
        """The parameter and its value, as in "linker stiffness 20 pN/µm"."""
        unit = "" if self.value is None else self.unit
        return f"{label_of(self.key, in_full=True)} {self.text(self.value, digits)} {unit}".strip()

    def written(self, text: str) -> Any:
        """What a user has typed, as a scenario file has it. A bare number is in the page's unit."""
        if self.parameter.kind is np.ndarray:
            return [self._with_unit(item) for item in text.split(";")]
        return self._with_unit(text)

    def number(self, text: str) -> float | None:
        """The single number that a text stands for, if the parameter can take it."""
        with contextlib.suppress(InputError):
            number: float = self.parameter.read(self.written(text))
            return number
        return None

    def text_at(self, limits: Range, share: float) -> str:
        """The value under a slider, to three digits where its range is wide enough for that."""
        size = max(abs(limits.low), abs(limits.high)) / (limits.high - limits.low)
        is_end = share in (0, 1)
        return self.text(
            limits.value(share), 12 if is_end else 3 + math.floor(math.log10(size + 1))
        )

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
    *_, table, name = key.split(".")
    needs_table = in_full and table not in ("microtubule", "spindle", "run")
    return (f"{table} {name}" if needs_table else name).replace("_", " ")


def controls_of(scenario: Scenario) -> dict[str, Control]:
    """By dotted key, with those of [ranges] first."""
    found = {}
    for key, parameter, value in _parameters(scenario):
        limits = None
        if parameter.kind in (float, int):
            limits = scenario.ranges.get(key) or _limits(key, parameter, value)
        is_list = parameter.kind is np.ndarray and np.ndim(value) == 1
        if parameter.kind in (float, int, bool) or is_list:
            found[key] = Control(key, parameter, value, limits)
    return {key: found[key] for key in scenario.ranges if key in found} | found


def _parameters(scenario: Scenario) -> Iterator[tuple[str, Parameter, Any]]:
    """Texts get no control, since one might name a file. Nor does the number of sides."""
    owners = {
        "linker": scenario.linker,
        "spindle": scenario.spindle,
        **{f"plugins.{name}": plugin for name, plugin in scenario.plugins.items()},
        "microtubule": scenario.microtubule,
        "kinetochore": scenario.kinetochore,
        "initial": scenario.initial,
    }
    left_out = {"spindle.sides", "spindle.chromosomes", "spindle.plate_radius"}
    if not isinstance(scenario.spindle.microtubules, int):
        left_out.add("spindle.microtubules")
    if scenario.spindle.sides == 2:
        left_out.add("kinetochore.clamp_velocity")
    if not (scenario.sampling.variables or "spindle.noise_interval" in scenario.ranges):
        left_out.add("spindle.noise_interval")
    for table, owner in owners.items():
        for name, parameter in parameters_of(type(owner)).items():
            if (key := f"{table}.{name}") not in left_out:
                yield key, parameter, getattr(owner, parameter.attribute)
            for kind, width in widths_of(parameter).items():
                size = getattr(scenario.spread.get(key), kind, None)
                if size is not None or f"spread.{key}.{kind}" in scenario.ranges:
                    yield f"spread.{key}.{kind}", width, size


def _limits(key: str, parameter: Parameter, value: float | None) -> Range | None:
    """A range about the value, within the parameter's bounds."""
    least, most = _bounds(parameter.bounds, value or 0)
    is_whole = parameter.kind is int
    is_share = parameter.unit == "1" and most - least <= 1
    if value and not is_share and (least >= 0 or most <= 0):
        low, high = sorted((value / _REACH, value * _REACH))
    else:
        size = 3 * abs(value) if value else _TYPICAL.get(parameter.unit, 1.0)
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
