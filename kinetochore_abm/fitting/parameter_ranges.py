"""The parameters that a fit varies, and their map to the unit cube in which it samples."""

from collections.abc import Mapping, Sequence

import numpy as np

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, collected, prefixed
from kinetochore_abm.core.units import in_unit
from kinetochore_abm.io.tracks.wording import listed
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.idle_settings import idle_bond_key
from kinetochore_abm.scenario.ranges import Range, variable_parameters

Bounds = tuple[str | float, str | float]


class _ExampleBounds(tuple[str, str]):
    """A pair in Python, and LOW:HIGH on the command line."""

    def __str__(self) -> str:
        return ":".join(self)


def fit_ranges(
    scenario: Scenario, vary: Mapping[str, Bounds] | None, keep: bool = False
) -> list[Range]:
    """Those of `vary`, and the scenario's own if it is to `keep` them or there are no others."""
    if not (vary or scenario.ranges):
        example = {"microtubule.growth_velocity": _ExampleBounds(("10 nm/s", "60 nm/s"))}
        raise InputError(
            f"{scenario.name} has no [ranges] to fit. Name a parameter to vary, as in "
            f"{argument('vary', example)}."
        )
    return checked_ranges(scenario, vary or {}, keep or not vary)


def checked_ranges(scenario: Scenario, vary: Mapping[str, Bounds], keep: bool) -> list[Range]:
    own = {key: (limits.low, limits.high) for key, limits in scenario.ranges.items() if keep}
    ranges: list[Range] = []
    problems: list[str] = []
    for key, bounds in {**own, **vary}.items():
        with collected(problems), prefixed(argument("vary", key)):
            ranges.append(_checked(scenario, key, bounds))
    if problems:
        raise InputError(*problems)
    return ranges


def force_scale_notes(scenario: Scenario, ranges: Sequence[Range]) -> list[str]:
    """That tracks cannot tell forces, if any are varied, and which held values set their scale."""
    varied = {limits.key for limits in ranges if "pN" in limits.unit}
    if not varied:
        return []
    held = [
        key
        for key, parameter in variable_parameters(scenario._owners(), scenario.events).items()
        if "pN" in parameter.unit and key not in varied and scenario.get(key)
        if not idle_bond_key(scenario, key)
    ]
    rule = "No track changes if every force, stiffness and friction is multiplied by one factor."
    if not held:
        return [f"{rule} So only their ratios are fitted, and their bounds set the scale."]
    return [f"{rule} So those fitted are relative to those held: {listed(held)}."]


def _checked(scenario: Scenario, key: str, bounds: Bounds) -> Range:
    current, unit = scenario.get(key), scenario.unit(key)
    if key.startswith("run.") or key == "spindle.sides":
        raise InputError("this is a setting of the run, not a parameter of the model.")
    if idle := idle_bond_key(scenario, key):
        raise InputError(idle)
    if isinstance(current, bool) or not isinstance(current, int | float | None):
        raise InputError("only a single number can be varied.")
    if np.shape(bounds) != (2,):
        raise InputError(f'found {bounds!r}. Give two bounds, as in ("10 nm/s", "60 nm/s").')
    low, high = sorted(in_unit(x, unit) for x in bounds)
    for value in (low, high, *([0.0] if low < 0 < high else [])):
        trial = scenario.replace_numbers({key: value})
    if low == high:
        raise InputError(
            "the bounds are equal. To hold a parameter at a value, "
            f"use {argument('changes')} when loading the scenario."
        )
    return Range(key, low, high, unit, whole=isinstance(trial.get(key), int))
