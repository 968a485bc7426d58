"""What a comparison found, and its forms as a table, as sentences and as named values."""

import enum
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.results.estimate import Estimate, as_shown, pretty_unit
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.rendering import text_table
from kinetochore_abm.core.results.row_result import Rows, Tabular, as_csv, as_notes, with_interval
from kinetochore_abm.core.results.verdicts import names_with
from kinetochore_abm.core.results.wording import brief


class Verdict(enum.StrEnum):
    """Whether the model matches the data in one statistic. It compares equal to its text.

    Attributes
    ----------
    AGREES : str
        Within errors, and close.
    DIFFERS : str
        Further apart than errors explain.
    UNCLEAR : str
        Within errors, but far off: the data are too few to tell.
    UNTESTED : str
        A value or its error is missing.
    """

    AGREES = "agrees"
    DIFFERS = "differs"
    UNCLEAR = "unclear"
    UNTESTED = "untested"


@attrs.frozen
class ComparedStatistic:
    """One statistic in the data and in the model.

    Attributes
    ----------
    data, model : Estimate
        Its two values in µm and s, with 95 % intervals; for several cells, the means over cells.
    verdict : Verdict
        "agrees", "differs", "unclear" or "untested".
    """

    data: Estimate
    model: Estimate
    verdict: Verdict

    @property
    def difference(self) -> str:
        """Model against data, in words."""
        data, model = as_shown(self.data), as_shown(self.model)
        if data.value is None or model.value is None:
            return f"the model has {model}, the data {data}"
        values = f"{model.value:.3g} against {data.value:.3g} {pretty_unit(data.unit)}"
        if self.relative_difference is None:
            return f"the model has {values.rstrip()}"
        direction = "high" if self.relative_difference > 0 else "low"
        return (
            f"the model is {abs(self.relative_difference):.0%} too {direction} ({values.rstrip()})"
        )

    @property
    def is_clear_of_zero(self) -> bool:
        """Whether the data's value is one that a difference can be a share of."""
        value, low = self.data.value, self.data.low
        return value is not None and value > 0 and (low is None or low > 0)

    @property
    def relative_difference(self) -> float | None:
        """Model over data, minus 1. None unless the data's value is clear of zero."""
        if not (self.is_clear_of_zero and self.data.value) or self.model.value is None:
            return None
        return self.model.value / self.data.value - 1


@attrs.frozen(eq=False)
class ComparedCurves:
    """An autocorrelation of displacements, in the data and in the model.

    Attributes
    ----------
    lag : ndarray, shape (lags,)
        The lags, in s.
    data, model : ndarray, shape (lags,)
        The two correlations.
    band : ndarray, shape (lags,)
        Data that came from the model would lie this close to its curve at 95 % of the lags.
    step : float
        The time that a displacement spans, in s.
    verdict : Verdict
        "agrees", "differs", "unclear" or "untested".
    """

    lag: Floats
    data: Floats
    model: Floats
    band: Floats
    step: float
    verdict: Verdict

    @property
    def largest_difference(self) -> float:
        """The greatest distance between the two correlations."""
        return float(np.nan_to_num(np.abs(self.model - self.data)).max())

    @property
    def difference(self) -> str:
        """Where the curves are furthest apart, in words."""
        at = np.nan_to_num(np.abs(self.model - self.data)).argmax()
        return (
            f"furthest off at a lag of {self.lag[at]:.3g} s, where the model has "
            f"{self.model[at]:.2f} and the data {self.data[at]:.2f}"
        )


@attrs.frozen(eq=False)
class Comparison(Tabular):
    """Data beside model. With a summary table there are no curves, noise or tracks.

    Attributes
    ----------
    statistics : mapping of str to ComparedStatistic
        Each statistic by name.
    autocorrelations : mapping of str to ComparedCurves
        Those of single kinetochores' displacements and, with two sisters, of their separation's.
    notes : tuple of Note
        How the model was observed.
    noise : Estimate or None
        The SD of the data's localisation noise in µm: as `analyze` gives it, or as it was given.
    data_tracks, model_tracks : SisterTracks or None
        The data, and the model's simulated copies of them, one after another.
    window : float
        The time over which the tracks' speeds were measured, in s.
    added_noise : Estimate or None
        The SD of the noise that was added to the model so that it shows as much, in µm.
    cells : int
        The number of cells or runs in the data; 0 for a summary table.
    """

    statistics: Mapping[str, ComparedStatistic]
    autocorrelations: Mapping[str, ComparedCurves]
    notes: tuple[Note, ...] = attrs.field(converter=as_notes)
    noise: Estimate | None = None
    data_tracks: SisterTracks | None = None
    model_tracks: SisterTracks | None = None
    window: float = SPEED_WINDOW
    added_noise: Estimate | None = None
    cells: int = 0

    @property
    def mismatches(self) -> dict[str, str]:
        """What the model fails to match, and how."""
        return {
            name: self._rows[name].difference for name in names_with(self._rows, Verdict.DIFFERS)
        }

    def figures(self) -> dict[str, Any]:
        """Everything that the comparison found, by name.

        Returns
        -------
        dict
            The estimates `data_NAME`, `model_NAME`, `localisation_noise`, `added_noise` and, for
            each autocorrelation, `NAME_difference`; and the names of the `mismatches`.
        """
        found: dict[str, Any] = {}
        for name, row in self.statistics.items():
            found |= {f"data_{name}": row.data, f"model_{name}": row.model}
        for name, curves in self.autocorrelations.items():
            found[f"{name}_difference"] = Estimate(curves.largest_difference, "1")
        if self.noise is not None:
            found |= {"localisation_noise": self.noise, "added_noise": self.added_noise}
        return found | {"mismatches": list(self.mismatches)}

    def to_csv(self) -> str:
        """The comparison as CSV.

        Returns
        -------
        str
            The rows and columns of `to_pandas`.
        """
        return as_csv(self._records())

    def table(self) -> list[tuple[str, ...]]:
        """The comparison as texts.

        Returns
        -------
        list of tuple of str
            The column titles, then a row for each statistic and autocorrelation.
        """
        rows: list[tuple[str, ...]] = [("", "data (95 %)", "model (95 %)", "unit", "", "")]
        for name, row in self.statistics.items():
            share = "" if row.relative_difference is None else f"{row.relative_difference:+.0%}"
            unit = pretty_unit(as_shown(row.data).unit)
            rows.append((name, brief(row.data), brief(row.model), unit, share, row.verdict))
        return rows + [
            (name, "", "", "", "", x.verdict) for name, x in self.autocorrelations.items()
        ]

    @property
    def _rows(self) -> dict[str, ComparedStatistic | ComparedCurves]:
        return {**self.statistics, **self.autocorrelations}

    def _records(self) -> Rows:
        ends = [f"{side}{end}" for side in ("data", "model") for end in ("", "_low", "_high")]
        rows: list[tuple[Any, ...]] = [("statistic", "unit", *ends, "verdict")]
        for name, row in self.statistics.items():
            numbers = (*with_interval(row.data), *with_interval(row.model))
            rows.append((name, row.data.unit, *numbers, str(row.verdict)))
        for name, curves in self.autocorrelations.items():
            rows.append((name, "1", *[None] * len(ends), str(curves.verdict)))
        return rows

    def _remarks(self) -> Iterable[str]:
        yield from self.notes
        if self.mismatches:
            yield "The model fails to match, by over three standard errors:"
            yield from (f"  {name}: {how}" for name, how in self.mismatches.items())
        else:
            yield "Nothing differs by over three standard errors."
        if unclear := names_with(self._rows, Verdict.UNCLEAR):
            yield f"Far off, but the data are too few to tell: {', '.join(unclear)}."

    def __str__(self) -> str:
        return "\n".join([text_table(self.table()), "", *self._remarks()])
