"""What a check finds: one comparison for each quantity, and how a verdict is reached."""

from collections.abc import Iterable
from typing import Any, Literal

import attrs
from numpy.typing import ArrayLike

from kinetochore_abm.analysis import mean_estimate
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.rendering import text_table
from kinetochore_abm.core.results.row_result import Rows, Tabular, as_notes, with_interval
from kinetochore_abm.core.results.verdicts import Accepted, describe_range, names_with
from kinetochore_abm.core.results.wording import brief

Verdict = Literal["agrees", "disagrees", "no verdict"]

# For each verdict of the stationary theory, which gives at most five, and for those on the tips'
# balance together. All are then right on over 99 % of runs.
FALSE_ALARM = 1e-3
# This row holds whatever the tips do, so it can refute the theory but not confirm it.
FORCE_BALANCE = "linker_force"
COLUMNS = ("quantity", "theory", "measured (95 %)", "ratio", "accepted", "verdict", "note")
_RECORD = "quantity unit prediction measured low high ratio accepted_low accepted_high verdict note"


@attrs.frozen
class CheckRow:
    """One quantity of a check. Its numbers are in the unit of `measured`.

    Attributes
    ----------
    name : str
        The quantity.
    prediction : float or None
        The theory's value.
    measured : Estimate
        The run's value, with its 95 % interval.
    accepted : tuple of float, or None
        The range of measured values that would agree: the prediction, widened by the allowance
        that `note` states and by the sampling error. Without it there is no verdict.
    note : str
        What was allowed for, or why there is no verdict.
    """

    name: str
    prediction: float | None
    measured: Estimate
    accepted: Accepted | None = None
    note: str = ""

    @property
    def ratio(self) -> float | None:
        """Measured over predicted, unless the prediction is zero to within the error."""
        found = self.measured
        if self.prediction is None or found.value is None:
            return None
        error = 0.0 if found.high is None else found.high - found.value
        return found.value / self.prediction if abs(self.prediction) > error else None

    @property
    def verdict(self) -> Verdict:
        """One of "agrees", "disagrees" and "no verdict"."""
        if self.accepted is None or self.measured.value is None:
            return "no verdict"
        low, high = self.accepted
        return "agrees" if low <= self.measured.value <= high else "disagrees"

    def withheld(self, reason: str) -> "CheckRow":
        """The same row without a verdict.

        Parameters
        ----------
        reason : str
            Why there is none. It replaces the note.

        Returns
        -------
        CheckRow
            A copy with no accepted range.
        """
        return attrs.evolve(self, accepted=None, note=reason)

    def cells(self) -> tuple[str, ...]:
        """The row as people read it.

        Returns
        -------
        tuple of str
            One text for each column of `Check.table`.
        """
        found = self.measured
        return (
            self.name,
            brief(Estimate(self.prediction, found.unit), with_unit=True),
            brief(found, with_unit=True),
            "" if self.ratio is None else f"{self.ratio:.3g}",
            describe_range(self.accepted, found.unit),
            self.verdict,
            "; ".join(filter(None, [self.note, found.reason if found.value is None else ""])),
        )

    def to_json(self) -> dict[str, Any]:
        """The row as plain values.

        Returns
        -------
        dict
            The measurement's fields, with the prediction, ratio, range, verdict and note.
        """
        return self.measured.to_json() | {
            "prediction": self.prediction,
            "ratio": self.ratio,
            "accepted": self.accepted,
            "verdict": self.verdict,
            "note": self.note,
        }


@attrs.frozen
class Check(Tabular):
    """A trajectory against the theory. `check["mean_extension"]` reads one row.

    It is false if any quantity disagrees.

    Attributes
    ----------
    comparisons : tuple of CheckRow
        One row for each quantity.
    notes : tuple of Note
        What was compared, and which assumption fails where there is no verdict.
    regime : str or None
        The theory's regime, for kinetochores that move freely.
    """

    comparisons: tuple[CheckRow, ...]
    notes: tuple[Note, ...] = attrs.field(converter=as_notes)
    regime: str | None = None

    @property
    def verdict(self) -> Verdict:
        """Disagrees if any quantity does; else agrees if any but the force balance does."""
        if names_with(self._rows, "disagrees"):
            return "disagrees"
        return "agrees" if set(self.tested) - {FORCE_BALANCE} else "no verdict"

    @property
    def tested(self) -> list[str]:
        """The quantities that `verdict` rests on. It says nothing of the others."""
        return names_with(self._rows, "agrees", "disagrees")

    def table(self) -> list[tuple[str, ...]]:
        """The check as texts.

        Returns
        -------
        list of tuple of str
            The column titles, then a row for each quantity.
        """
        return [COLUMNS, *(comparison.cells() for comparison in self.comparisons)]

    def figures(self) -> dict[str, Any]:
        """Everything that the check found, by name.

        Returns
        -------
        dict
            `verdict`, `tested`, `regime`, each quantity's `CheckRow`, and `notes`.
        """
        summary = {"verdict": self.verdict, "tested": self.tested, "regime": self.regime}
        return {**summary, **self._rows, "notes": self.notes}

    @property
    def _rows(self) -> dict[str, CheckRow]:
        return {row.name: row for row in self.comparisons}

    def _records(self) -> Rows:
        rows: list[Any] = [_RECORD.split()]
        for row in self.comparisons:
            numbers = (*with_interval(row.measured), row.ratio, *(row.accepted or (None, None)))
            rows.append((row.name, row.measured.unit, row.prediction, *numbers, *row.cells()[-2:]))
        return rows

    def _remarks(self) -> Iterable[str]:
        regime = [f"The theory's regime is {self.regime}."] if self.regime else []
        is_partial = 0 < len(self.tested) < len(self.comparisons)
        scope = f" (tested: {', '.join(self.tested)})" if is_partial else ""
        return [*regime, *self.notes, f"Verdict: {self.verdict}{scope}"]

    def __str__(self) -> str:
        lines = [text_table([row[:-1] for row in self.table()]), ""] if self.comparisons else []
        lines += [f"{row[0]}: {row[-1]}" for row in self.table()[1:] if row[-1]]
        return "\n".join([*lines, *self._remarks()])

    def __bool__(self) -> bool:
        """False if anything disagrees, like the command's exit status."""
        return self.verdict != "disagrees"

    def __getitem__(self, name: str) -> CheckRow:
        return self._rows[name]


def sampling_error(series: ArrayLike, false_alarm: float = FALSE_ALARM) -> float | None:
    """How far chance moves a series' mean, but for `false_alarm`. None if it is too short."""
    estimate = mean_estimate(series, confidence=1 - false_alarm)
    if estimate.high is None or estimate.value is None:
        return None
    return estimate.high - estimate.value


def without_verdicts(rows: Iterable[CheckRow], reason: str) -> list[CheckRow]:
    """The rows with their verdicts withheld. One that had none keeps its own note."""
    return [row.withheld(reason) if row.accepted else row for row in rows]


def range_used(row: CheckRow) -> float:
    """How much of its accepted range a measurement uses: above 1 it disagrees. -1 without one."""
    if row.accepted is None or row.measured.value is None:
        return -1.0
    low, high = row.accepted
    return abs(2 * row.measured.value - low - high) / (high - low)


def against_band(
    name: str, prediction: float, series: ArrayLike, unit: str, band: tuple[float, float], note: str
) -> CheckRow:
    """A series' mean against the band in which theory puts it."""
    found = CheckRow(name, prediction, mean_estimate(series, unit), note=note)
    if (error := sampling_error(series)) is None:
        return found.withheld("the run is too short for a sampling error")
    return attrs.evolve(found, accepted=(band[0] - error, band[1] + error))
