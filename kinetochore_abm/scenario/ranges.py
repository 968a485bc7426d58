"""The [ranges] table: the values that a parameter may take, in a fit or under a slider."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.parameters import Form, Parameter
from kinetochore_abm.core.units import format_quantity
from kinetochore_abm.scenario.derived_keys import derived_parameters
from kinetochore_abm.scenario.keys import Event, dotted_parameters

_DIGITS = 5  # More are beyond any fit, and make a scenario file hard to read.


@attrs.frozen
class Range:
    """A key's bounds. The scale is logarithmic unless they reach zero.

    Attributes
    ----------
    key : str
        The dotted key.
    low, high : float
        The bounds, in `unit`.
    unit : str
        The key's unit, built from µm, s and pN.
    whole : bool
        Whether the key is a count.
    """

    key: str
    low: float
    high: float
    unit: str
    whole: bool

    @property
    def logarithmic(self) -> bool:
        """Whether equal shares of the range are equal factors."""
        return self.low * self.high > 0

    def value(self, share: float) -> float:
        """The value some of the way from `low` to `high`, to five digits.

        Parameters
        ----------
        share : float
            How far, from 0 to 1.

        Returns
        -------
        float
            The value, in `unit`.
        """
        if self.logarithmic:
            value = self.low * (self.high / self.low) ** share
        else:
            value = self.low + (self.high - self.low) * share
        value = round(value) if self.whole else float(f"{value:.{_DIGITS}g}")
        return min(max(value, self.low), self.high)

    def share(self, value: float) -> float:
        """The inverse of `value`, for the nearest value within the bounds.

        Parameters
        ----------
        value : float
            A value, in `unit`.

        Returns
        -------
        float
            How far it is from `low` to `high`, from 0 to 1.
        """
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def __str__(self) -> str:
        return f"{format_quantity(self.low, self.unit)}:{format_quantity(self.high, self.unit)}"


def variable_parameters(owners: Mapping[str, Any], events: Iterable[Event]) -> dict[str, Parameter]:
    """The numbers that may have a range, by dotted key, from a scenario's tables and events."""
    every = {key: parameter for key, (_, parameter) in dotted_parameters(owners).items()}
    return {
        key: parameter
        for key, parameter in (every | derived_parameters(owners, events)).items()
        if parameter.kind in (int, float) and not key.startswith("run.") and key != "spindle.sides"
    }


def read_range(key: str, parameter: Parameter, entry: Any) -> Range:
    """An entry of a scenario file, with its two values in either order."""
    if not (isinstance(entry, list | tuple) and len(entry) == 2):
        form = f"[{parameter.example}, ...]"
        raise InputError(f"found {entry!r:.80}. Write the lowest and highest value, as in {form}.")
    strict = attrs.evolve(parameter, default=attrs.NOTHING, per_side=False)
    low, high = sorted(strict.read(end) for end in entry)
    if low == high:
        raise InputError('the bounds are equal. To hold a parameter, write "none" for its range.')
    if low < (excluded := parameter.bounds.get("other than", low)) < high:
        raise InputError(f"it passes through {excluded}, which this parameter cannot be.")
    return Range(key, low, high, parameter.unit, whole=parameter.kind is int)


def written_range(limits: Range, parameter: Parameter, form: Form) -> list[Any]:
    """The entry of a scenario file."""
    return [parameter.write(end, form) for end in (limits.low, limits.high)]
