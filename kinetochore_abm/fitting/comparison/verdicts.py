"""Whether a statistic or a curve of the model differs from the data's.

A statistic differs if the model is over three standard errors off. The error is the data's own or
the scatter between the copies, whichever is larger, combined with the model's. With several cells
the data's error is that between cells. Student's t then widens the limit to 3.8 errors for 13
cells, 6.6 for five and 19 for three, so two or three cells seldom reject a model.

An autocorrelation differs if its root-mean-square deviation is over 2.2 times the copies' scatter,
and larger than any copy's.

What is within its error but over 20 % off, or 0.2 for a correlation, is unclear.
"""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from kinetochore_abm.analysis.series import Floats, mean_over, ratio, zero_gaps
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.datasets.cells.means import cell_mean
from kinetochore_abm.fitting.comparison.result import ComparedCurves, ComparedStatistic, Verdict
from kinetochore_abm.fitting.observation.correlation_lags import Lags
from kinetochore_abm.fitting.observation.summary_table import Z_95

# Among twenty statistics, one would lie two standard errors off by chance.
_STANDARD_ERRORS = 3.0
# The same for a curve's root-mean-square deviation, which has a few degrees of freedom.
_CURVE_DEVIATION = 2.2
# Further off than this, but within errors, the data are too few to call it agreement.
_CLOSE = 0.2


def compared_statistic(
    data: Estimate, model: Estimate, scatter: float | None = None, in_every_copy: bool = False
) -> ComparedStatistic:
    """`scatter` is the least standard error that the data can have."""
    if data.value is None:
        # The data may be too few to show a period, unless as few always show the model's.
        return ComparedStatistic(
            data, model, Verdict.DIFFERS if in_every_copy else Verdict.UNTESTED
        )
    if model.value is None:
        # What only follows from a missing period is not a failure of its own.
        follows = (model.reason or "").startswith("needs")
        return ComparedStatistic(data, model, Verdict.UNTESTED if follows else Verdict.DIFFERS)
    # Few pairs can understate their own error, and real pairs vary more than the model's.
    errors = [x for x in (error_towards(data, model.value), scatter) if x is not None]
    if not errors:
        return ComparedStatistic(data, model, Verdict.UNTESTED)
    error = math.hypot(max(errors), error_towards(model, data.value) or 0.0)
    if abs(model.value - data.value) > _STANDARD_ERRORS * error:
        return ComparedStatistic(data, model, Verdict.DIFFERS)
    row = ComparedStatistic(data, model, Verdict.AGREES)
    is_close = abs(row.relative_difference or 0) <= _CLOSE
    return row if is_close else attrs.evolve(row, verdict=Verdict.UNCLEAR)


def compared_means(
    name: str,
    cells: Sequence[Mapping[str, Estimate]],
    copies: Sequence[Sequence[Mapping[str, Estimate]]],
) -> ComparedStatistic:
    """A statistic's mean over the cells that have it, against that mean in each copy of them."""
    unit, values = cells[0][name].unit, values_of(name, cells)
    simulated = [values_of(name, copy) for copy in copies]
    means = [float(np.mean(found)) for found in simulated if found]
    data, model = cell_mean(values, unit), cell_mean(means, unit)
    if len(means) < len(copies) / 2:  # Among so many cells, some show a period by chance.
        model = next(x[name] for copy in copies for x in copy if x[name].value is None)
    if not values:
        in_every_copy = all(len(found) == len(cells) for found in simulated)
        return compared_statistic(data, model, in_every_copy=in_every_copy)
    # One cell has no error between cells, and a minority cannot make the model's lack a failure.
    if len(values) < 2 or (model.value is None and len(values) < len(cells) / 2):
        return ComparedStatistic(data, model, Verdict.UNTESTED)
    between_copies = float(np.std(means, ddof=1)) if len(means) > 1 else 0.0
    between_cells = float(_error_of_mean(values, _STANDARD_ERRORS))
    return compared_statistic(data, model, max(between_cells, between_copies))


def values_of(name: str, cells: Sequence[Mapping[str, Estimate]]) -> list[float]:
    return [value for cell in cells if (value := cell[name].value) is not None]


def error_towards(estimate: Estimate, other: float) -> float | None:
    """The standard error on the side of `other`: intervals need not be symmetric."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return None
    return abs((estimate.high if other > estimate.value else estimate.low) - estimate.value) / Z_95


def compared_curves(cells: Floats, copies: Floats, lags: Lags) -> ComparedCurves:
    """The mean of the cells' correlations (cell, lag) against the copies' (copy, cell, lag)."""
    data, correlations = mean_over(cells, axis=0)[0], mean_over(copies, axis=1)[:, 0]
    mean, count = mean_over(correlations, axis=0)[0], len(copies)
    variance = mean_over((correlations - mean) ** 2, axis=0)[0] * count / (count - 1)
    error = np.sqrt(variance)
    if len(cells) > 1:
        error = np.maximum(error, _error_of_mean(cells, _CURVE_DEVIATION))
    # The scatter of the data about the mean of these copies.
    spread = np.sqrt(error**2 + variance / count)
    tested = np.isfinite(data - mean) & (spread > 1e-9)
    verdict = Verdict.UNTESTED
    if tested.any():
        scores = (np.vstack([data, correlations]) - mean)[:, tested] / spread[tested]
        deviation, *of_copies = np.sqrt(mean_over(scores**2, axis=1)[:, 0])
        # Rare events give some models heavier tails than a normal distribution has.
        if deviation > max(_CURVE_DEVIATION, *of_copies):
            verdict = Verdict.DIFFERS
        else:
            is_close = np.abs(data - mean)[tested].max() <= _CLOSE
            verdict = Verdict.AGREES if is_close else Verdict.UNCLEAR
    return ComparedCurves(lags.times, data, mean, Z_95 * spread, lags.step, verdict)


def _error_of_mean(cells: ArrayLike, limit: float) -> Floats:
    """The standard error over the first axis, widened by Student's t for a test at `limit` errors.

    Few cells then pass that limit as rarely as many do. It is NaN where under two have a value.
    """
    values = np.asarray(cells, dtype=np.float64)
    count = np.sum(~np.isnan(values), axis=0)
    squares = np.sum(zero_gaps(values - mean_over(values, axis=0)) ** 2, axis=0)
    widening = special.stdtrit(np.maximum(count - 1, 1), special.ndtr(limit)) / limit
    return np.asarray(widening * np.sqrt(ratio(squares, count * (count - 1))))
