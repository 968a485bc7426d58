"""What a fit found, and its files."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.core.results.estimate import Estimate, as_shown, pretty_unit
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.rendering import text_table
from kinetochore_abm.core.results.row_result import Rows, Tabular, as_csv, as_notes, with_interval
from kinetochore_abm.core.results.wording import brief
from kinetochore_abm.fitting.comparison.figure import draw_comparison
from kinetochore_abm.fitting.comparison.result import Comparison
from kinetochore_abm.fitting.results.figures import draw_posterior, draw_predictions
from kinetochore_abm.fitting.results.posterior import Posterior, write_posteriors
from kinetochore_abm.fitting.results.predictions import Predictions
from kinetochore_abm.plots import save_figure
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.ranges import Range

POSTERIOR, SUMMARY = "posterior.nc", "summary.txt"
FULL_DPI = 200
_TABLES = ("fitted.toml", "parameters.csv", "comparison.csv")
_FIGURES = ("posterior.png", "predictions.png", "comparison.png")
FILES = (POSTERIOR, SUMMARY, *_TABLES, *_FIGURES)

# An interval that ends within this share of a bound was ended by the bound, not by the data.
_NEAR_BOUND = 0.05
_LOOSE = 0.6  # An interval over more of the range than this pins nothing down.


@attrs.frozen
class FittedParameter:
    """One parameter of a fit.

    Attributes
    ----------
    estimate : Estimate
        The best value with its 95 % interval, in µm, s and pN.
    bounds : tuple of float
        The range that was searched, in the same unit.
    doubt : str or None
        Why the data do not pin it down, if so.
    """

    estimate: Estimate
    bounds: tuple[float, float]
    doubt: str | None

    @classmethod
    def within(cls, limits: Range, best: float, low: float, high: float) -> "FittedParameter":
        """The parameter at a place in its range.

        Parameters
        ----------
        limits : Range
            The range that was searched.
        best, low, high : float
            The best value and the ends of its interval, as shares of the range from 0 to 1.

        Returns
        -------
        FittedParameter
            With a doubt if the interval is wide, or nears a bound and is thus taken up to it.
        """
        open_below, open_above = low < _NEAR_BOUND, high > 1 - _NEAR_BOUND
        if (open_below and open_above) or high - low > _LOOSE:
            doubt = "most values within its bounds fit as well"
        elif open_below or open_above:
            side = "lower" if open_below else "upper"
            doubt = f"its interval reaches the {side} bound, so the best value may lie beyond"
        else:
            doubt = None
        low, high = 0.0 if open_below else min(low, best), 1.0 if open_above else max(high, best)
        value, least, most = (limits.value(float(share)) for share in (best, low, high))
        return cls(Estimate(value, limits.unit, least, most), (limits.low, limits.high), doubt)


@attrs.frozen(eq=False)
class Fit(Tabular):
    """A scenario fitted to data. `to_pandas()` has a row for each parameter.

    Attributes
    ----------
    scenario : Scenario
        The scenario with the best values, and the fit's seed.
    parameters : mapping of str to FittedParameter
        Each varied key's value and interval.
    comparison : Comparison or None
        The fitted scenario beside the data, on seeds that the fit did not use. A quick fit
        has none.
    runs : int
        How many runs of the model the fit rests on.
    notes : tuple of Note
        The seed, any runs that failed, the posterior's shape, and whether the model can produce
        the data at all.
    posterior : Posterior
        The draws, with their modes, and how far the data narrowed each key.
    predictions : Predictions
        The data's features beside those of fresh runs at such draws.
    """

    scenario: Scenario
    parameters: Mapping[str, FittedParameter]
    comparison: Comparison | None
    runs: int
    notes: tuple[Note, ...] = attrs.field(converter=as_notes)
    posterior: Posterior | None = None
    predictions: Predictions | None = None

    @classmethod
    def _of(
        cls,
        scenario: Scenario,
        posterior: Posterior,
        predictions: Predictions,
        comparison: Comparison | None,
        runs: int,
        notes: Sequence[str],
    ) -> "Fit":
        parameters = {}
        for limits in posterior.ranges:
            found, best = posterior.interval(limits.key), posterior.modes[0].values[limits.key]
            assert found.low is not None
            assert found.high is not None
            shares = map(limits.share, (best, found.low, found.high))
            parameters[limits.key] = FittedParameter.within(limits, *shares)
        said = as_notes([*predictions._remarks(), *notes, *posterior._remarks()])
        return cls(scenario, parameters, comparison, runs, said, posterior, predictions)

    @property
    def unconstrained(self) -> dict[str, str]:
        """The parameters that the data do not pin down, and why."""
        return {key: found.doubt for key, found in self.parameters.items() if found.doubt}

    def figures(self) -> dict[str, Any]:
        """Everything that the fit found, by name.

        Returns
        -------
        dict
            Each key's `Estimate`, `unconstrained` and `runs`; the posterior's `narrowing`, `modes`
            and `trade_offs`; `reproduces_data`, `p_value` and the `misfits` of the predictions;
            and all of `Comparison.figures`.
        """
        values: dict[str, Any] = {key: found.estimate for key, found in self.parameters.items()}
        values |= {"unconstrained": list(self.unconstrained), "runs": Estimate(self.runs, "1")}
        for part in (self.posterior, self.predictions):
            values |= part._figures() if part else {}
        return values | (self.comparison.figures() if self.comparison else {})

    def to_csv(self) -> str:
        """The fitted parameters as CSV.

        Returns
        -------
        str
            The rows and columns of `to_pandas`.
        """
        return as_csv(self._records())

    def table(self) -> list[tuple[str, ...]]:
        """The fitted parameters as texts.

        Returns
        -------
        list of tuple of str
            The column titles, then a row for each parameter.
        """
        narrowing = self.posterior.narrowing if self.posterior else {}
        factors = {key: f"{factor:.1f} times" for key, factor in narrowing.items()}
        rows = [
            (key, brief(x.estimate), pretty_unit(as_shown(x.estimate).unit), factors.get(key, ""))
            for key, x in self.parameters.items()
        ]
        return [("", "fitted (95 %)", "unit", "narrowed"), *rows]

    def _records(self) -> Rows:
        rows = [
            (key, x.estimate.unit, *with_interval(x.estimate), *x.bounds, x.doubt or "")
            for key, x in self.parameters.items()
        ]
        return [
            ("key", "unit", "value", "low", "high", "lower_bound", "upper_bound", "doubt"),
            *rows,
        ]

    def _remarks(self) -> Iterable[str]:
        doubts = [f"  {key}: {doubt}" for key, doubt in self.unconstrained.items()]
        if doubts:
            return [*self.notes, "The data do not pin down:", *doubts]
        if self.predictions and not self.predictions.reproduces_data:
            return self.notes  # A misfit's narrow intervals pin down nothing.
        return [*self.notes, "The data pin down every parameter."]

    def _repr_html_(self) -> str:
        fresh = f"<p>On fresh seeds:</p>{self.comparison._repr_html_()}" if self.comparison else ""
        return super()._repr_html_() + fresh

    def __str__(self) -> str:
        parts = [text_table(self.table()), "", *self._remarks()]
        if self.comparison:
            parts += ["", "On fresh seeds:", str(self.comparison)]
        return "\n".join(parts)

    def write(self, folder: Path, data_notes: tuple[str, ...]) -> None:
        """Write the fitted scenario, the posterior, tables, figures and a summary, replacing any.

        Parameters
        ----------
        folder : Path
            An existing folder.
        data_notes : tuple of str
            Sentences on the data, with which the summary begins.
        """
        self._write_tables(folder, data_notes)
        self._draw(folder, FULL_DPI)

    def _write_tables(self, folder: Path, data_notes: tuple[str, ...]) -> None:
        if self.posterior:
            write_posteriors(folder / POSTERIOR, [self.posterior])
        scenario, parameters, statistics = (folder / name for name in _TABLES)
        write_whole(parameters, self.to_csv())
        if self.comparison:
            write_whole(statistics, self.comparison.to_csv())
        said = "\n".join([*data_notes, "", str(self), ""]).lstrip("\n")
        write_whole(folder / SUMMARY, said.encode(errors="replace"))  # A name need not be valid.
        header = f"# Fitted to data. {SUMMARY} gives the intervals and what is not matched.\n"
        write_whole(scenario, header + self.scenario.to_toml())

    def _draw(self, folder: Path, dpi: int) -> None:
        corner, band, picture = (folder / name for name in _FIGURES)
        if self.posterior and self.predictions:
            save_figure(draw_posterior(self.posterior), corner, overwrite=True, dpi=dpi)
            save_figure(draw_predictions(self.predictions), band, overwrite=True, dpi=dpi)
        if self.comparison:
            save_figure(draw_comparison(self.comparison), picture, overwrite=True, dpi=dpi)
