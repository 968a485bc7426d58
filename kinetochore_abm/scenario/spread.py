"""The [spread] table: parameters of which each chromosome draws its own value."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import attrs

from kinetochore_abm.core.parameters import Form, Parameter
from kinetochore_abm.scenario.keys import dotted_parameters

WIDTHS = ("sd", "cv")
_NORMAL = NormalDist()


@attrs.frozen
class Spread:
    """How a parameter varies between chromosomes: by `sd`, in the parameter's unit, or by `cv`.

    With `sd` it is normal. With `cv` it is log-normal, with the parameter's value as its mean, and
    with its sign. Both are cut off at the parameter's bounds, which shifts their mean.
    """

    sd: float | None = None
    cv: float | None = None

    def written(self, parameter: Parameter, form: Form) -> dict[str, Any]:
        """The entry of a scenario file."""
        return {
            name: width.write(value, form)
            for name, width in widths_of(parameter).items()
            if (value := getattr(self, name)) is not None
        }

    def quantile(self, share: float, mean: float, parameter: Parameter) -> float:
        """The value with this share of the draws below it (with `cv`: nearer to zero)."""
        bounds = parameter.bounds
        low = max(bounds.get(name, -math.inf) for name in ("above", "at least"))
        high = min(bounds.get(name, math.inf) for name in ("below", "at most"))
        value = mean
        if self.sd:
            value += self.sd * _truncated(share, (low - mean) / self.sd, (high - mean) / self.sd)
        elif mean and (sigma := math.sqrt(math.log1p((self.cv or 0.0) ** 2))):
            ratios = sorted((low / mean, high / mean))
            ends = (math.log(x) / sigma + sigma / 2 if x > 0 else -math.inf for x in ratios)
            value *= math.exp(sigma * _truncated(share, *ends) - sigma**2 / 2)
        return min(max(value, low), high)


def _truncated(share: float, low: float, high: float) -> float:
    """A quantile of the standard normal distribution, cut off at `low` and `high`."""
    below, up_to = _NORMAL.cdf(low), _NORMAL.cdf(high)
    return _NORMAL.inv_cdf(min(max(below + share * (up_to - below), 1e-300), 1 - 2**-53))


def widths_of(parameter: Parameter) -> dict[str, Parameter]:
    """The keys that a parameter's entry in [spread] may have."""
    return {
        "sd": Parameter("sd", "sd", float, parameter.unit, None, {"at least": 0}),
        "cv": Parameter("cv", "cv", float, "1", None, {"at least": 0, "at most": 100}),
    }


def spreadable(owners: Mapping[str, Any]) -> dict[str, Parameter]:
    """The model's single real numbers by dotted key, from the objects of a scenario's tables."""
    return {
        key: parameter
        for key, (owner, parameter) in dotted_parameters(owners).items()
        if not key.startswith("run.")
        if parameter.kind is float and isinstance(getattr(owner, parameter.attribute), int | float)
    }


def is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def spread_entries(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Each parameter's entry by its dotted key, however that was quoted or nested."""
    entries: dict[str, Any] = {}
    for name, value in table.items():
        parts = [part.strip("\"' ") for part in f"{prefix}{name}".split(".")]
        length = 3 if parts[0] == "plugins" else 2
        key, width = ".".join(parts[:length]), ".".join(parts[length:])
        if len(parts) < length and isinstance(value, dict) and value:
            found = spread_entries(value, f"{key}.")
        else:
            found = {key: {width: value} if width else value}
        for key, entry in found.items():
            both = isinstance(entry, dict) and isinstance(entries.get(key), dict)
            entries[key] = entries[key] | entry if both else entry
    return entries
