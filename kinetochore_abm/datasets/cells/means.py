"""Means and differences of a statistic, with the cell as the replicate.

Pairs in one cell share its spindle, its state and its imaging, so they are not independent. Each
cell gives one value and counts once, however many pairs it has.

These intervals are not clipped to a statistic's range, nor adjusted for the number of statistics.
`sister_phase` is an unsigned angle that does not wrap, so it is averaged as any number is.
Differences between days or dishes are not modelled.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from kinetochore_abm.core.results.estimate import Estimate

# Values that scatter by less than this, or this share of their size, differ only by rounding.
_ROUNDING = 1e-12


def cell_mean(values: Sequence[float], unit: str) -> Estimate:
    """The mean over cells, with Student's 95 % interval."""
    if not values:
        return Estimate.missing(unit, "no cell has it")
    return _with_interval(float(np.mean(values)), [values], unit)


def cell_difference(values: Sequence[float], reference: Sequence[float], unit: str) -> Estimate:
    """One condition's mean less another's, with Welch's 95 % interval."""
    if not (values and reference):
        return Estimate.missing(unit, "no cell of one condition has it")
    return _with_interval(float(np.mean(values) - np.mean(reference)), [values, reference], unit)


def _with_interval(value: float, groups: list[Sequence[float]], unit: str) -> Estimate:
    counts = np.array([len(group) for group in groups])
    if counts.min() < 2:
        return Estimate(value, unit, reason="one cell gives no interval")
    variances = np.array([np.var(group, ddof=1) for group in groups]) / counts
    error = math.sqrt(variances.sum())
    if error <= _ROUNDING * max(1, *(abs(x) for group in groups for x in group)):
        return Estimate(value, unit, reason="the cells do not vary")
    # Welch and Satterthwaite's degrees of freedom, which for one group are n - 1.
    freedom = 1 / np.sum((variances / variances.sum()) ** 2 / (counts - 1))
    half = float(special.stdtrit(freedom, 0.975)) * error
    return Estimate(value, unit, value - half, value + half)
