"""What `theory` returns."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from kinetochore_abm import fpe
from kinetochore_abm.core.results.estimate import Estimate, pretty_unit
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.row_result import Rows, Tabular, as_notes
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.fpe.stationary.oscillation import Oscillation
from kinetochore_abm.validation.dynamic import DynamicTheory
from kinetochore_abm.validation.regimes import Thresholds

_MANY = "infinite with infinitely many microtubules"


@attrs.frozen
class Values:
    """A quantity at each of several kinetochore velocities.

    Attributes
    ----------
    value : tuple of (float or None)
        One value for each velocity.
    unit : str
        Their unit, made of µm, s and pN.
    reason : str or None
        Why some are None.
    """

    value: tuple[float | None, ...]
    unit: str
    reason: str | None = None

    def to_json(self) -> dict[str, Any]:
        """The fields as plain values.

        Returns
        -------
        dict
            `value`, `unit` and, if there is one, `reason`.
        """
        return attrs.asdict(self, filter=lambda _, item: item is not None)

    def __str__(self) -> str:
        unit, factor = shown_unit(self.unit)
        numbers = ", ".join("none" if x is None else f"{x * factor:.6g}" for x in self.value)
        text = f"{numbers} {pretty_unit(unit)}".rstrip()
        return f"{text} ({self.reason})" if self.reason else text


@attrs.frozen
class Theory(Tabular):
    """All that the mean-field theory says of a scenario. `theory["force_max"]` reads one value.

    In `to_pandas()` a quantity that depends on the velocity has a row for each `velocity`, in
    µm/s. The column `text` holds a finding that is no number, or the reason that one is missing.

    Attributes
    ----------
    figures : dict
        Each quantity by name: an `Estimate` in µm, s and pN, `Values` at the velocities asked
        for, a word or a bool.
    assumptions : tuple of Note
        What of the scenario was left out or supposed.
    mean_field : fpe.MeanField or None
        The force-velocity relation behind the values. None if only the dynamic theory applies, or
        that of a merotelic kinetochore.
    oscillation : Oscillation or None
        The sisters' idealised cycle, if they have one.
    thresholds : Thresholds or None
        The changes of regime along the key that was asked for.
    dynamic : DynamicTheory or None
        The time-dependent theory, if it was asked for.
    """

    figures: dict[str, Any]
    assumptions: tuple[Note, ...] = attrs.field(converter=as_notes)
    mean_field: fpe.MeanField | None
    oscillation: Oscillation | None
    thresholds: Thresholds | None
    dynamic: DynamicTheory | None = None

    def __getitem__(self, name: str) -> Any:
        return self.figures[name]

    def table(self) -> list[tuple[str, ...]]:
        """The theory as texts.

        Returns
        -------
        list of tuple of str
            The column titles, then each quantity's name and value.
        """
        return [("quantity", "value"), *((name, str(x)) for name, x in self.figures.items())]

    def _records(self) -> Rows:
        rows: list[tuple[Any, ...]] = [("quantity", "value", "unit", "velocity", "text")]
        for name, x in self.figures.items():
            if isinstance(x, Values):
                pairs = zip(x.value, self["velocity"].value, strict=True)
                rows += [(name, y, x.unit, v, x.reason if y is None else "") for y, v in pairs]
            elif isinstance(x, Estimate):
                rows.append((name, x.value, x.unit, None, x.reason or ""))
            else:
                rows.append((name, None, "", None, str(x)))
        return rows

    def _remarks(self) -> Iterable[str]:
        return self.assumptions


def estimate_of(unit: str, value: Callable[[], float], otherwise: str = _MANY) -> Estimate:
    """The value, or else the reason that the theory has none."""
    try:
        number = value()
    except fpe.AssumptionError as error:
        return Estimate.missing(unit, str(error))
    return Estimate(number, unit) if math.isfinite(number) else Estimate.missing(unit, otherwise)
