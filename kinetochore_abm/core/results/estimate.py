"""A value as it is reported: with its unit, its uncertainty, or the reason it has no value."""

import math
from typing import TYPE_CHECKING, Any, Self

import attrs

from kinetochore_abm.core.errors import optional_import
from kinetochore_abm.core.results.rendering import html_table, text_table
from kinetochore_abm.core.results.shown_units import shown_unit

if TYPE_CHECKING:
    import pandas


@attrs.frozen
class Estimate:
    """A value with its unit and its 95 % interval, or the reason that it has none.

    A speed is held in µm/s, and printed in µm/min.

    Attributes
    ----------
    value : float or None
        In `unit`, or None where the data give no value.
    unit : str
        Made of µm, s and pN, in ASCII, such as "um/s"; "1" for a pure number.
    low, high : float or None
        The ends of the 95 % interval in `unit`, where there is one.
    reason : str or None
        Why the value or the interval is missing.

    Examples
    --------
    >>> print(kabm.Estimate(1.8, "um", 1.7, 1.9))
    1.8 µm (95 %: 1.7 to 1.9)
    >>> print(kabm.Estimate(0.02, "um/s"))
    1.2 µm/min
    """

    value: float | None
    unit: str
    low: float | None = None
    high: float | None = None
    reason: str | None = None

    @classmethod
    def missing(cls, unit: str, reason: str) -> Self:
        """An estimate that has no value.

        Parameters
        ----------
        unit : str
            The unit that the value would have.
        reason : str
            Why there is none.

        Returns
        -------
        Estimate
            With None as its value.
        """
        return cls(None, unit, reason=reason)

    def clipped(self, least: float, most: float = math.inf) -> Self:
        """A copy with the interval cut to the values that the statistic can take.

        Parameters
        ----------
        least, most : float
            The lowest and the highest possible value, in `unit`.

        Returns
        -------
        Estimate
            With the same value.
        """
        if self.low is None or self.high is None:
            return self
        return attrs.evolve(self, low=max(self.low, least), high=min(self.high, most))

    def to_json(self) -> dict[str, Any]:
        """The estimate as plain data.

        Returns
        -------
        dict
            `value`, `unit`, and those of the other fields that are set.
        """
        return attrs.asdict(self, filter=lambda field, x: x is not None or field.name == "value")

    def __str__(self) -> str:
        shown = as_shown(self)
        if shown.value is None:
            return f"none ({self.reason})"
        text = f"{shown.value:.5g} {pretty_unit(shown.unit)}".rstrip()
        if shown.low is None or shown.high is None:
            return f"{text} ({self.reason})" if self.reason else text
        return f"{text} (95 %: {shown.low:.4g} to {shown.high:.4g})"


class EstimateTable(dict[str, Estimate]):
    """A dict of estimates by name, which shows as a table when printed and in a notebook."""

    def to_pandas(self) -> "pandas.DataFrame":
        """The estimates as a data frame. Needs the extra `pandas`.

        Returns
        -------
        pandas.DataFrame
            A row for each statistic, indexed by its name, with the columns `value`, `unit`,
            `low`, `high` and `reason`, and for differences `p` and `p_adjusted`. A missing number
            is NaN.
        """
        with optional_import("to_pandas", "pandas"):
            import pandas
        rows = [attrs.asdict(estimate) for estimate in self.values()]
        frame = pandas.DataFrame(rows, pandas.Index(list(self), name="statistic"))
        return frame.astype({name: float for name in frame if name not in ("unit", "reason")})

    def __repr__(self) -> str:
        return text_table(self.items())

    def _repr_html_(self) -> str:
        return html_table([("statistic", "estimate"), *self.items()])


def as_shown(estimate: Estimate) -> Estimate:
    """A copy in the unit that people read, so that its numbers and its unit change together."""
    unit, factor = shown_unit(estimate.unit)
    numbers = (estimate.value, estimate.low, estimate.high)
    value, low, high = (None if x is None else x * factor for x in numbers)
    return Estimate(value, unit, low, high, estimate.reason)


def pretty_unit(unit: str) -> str:
    """A unit as people read it. Files and JSON keep the ASCII spelling."""
    return "" if unit == "1" else unit.replace("um", "µm")
