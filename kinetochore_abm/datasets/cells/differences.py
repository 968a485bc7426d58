"""Differences between conditions, and which of them are more than chance."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from kinetochore_abm.analysis.series import Floats, mean_over, ratio, zero_gaps
from kinetochore_abm.core.results.estimate import Estimate

SIGNIFICANT = 0.05
SHUFFLES = 9999
# A shuffle that only exchanges two conditions repeats the real result, up to this rounding.
_TIE = 1 + 1e-9


@attrs.frozen
class Difference(Estimate):
    """One condition's mean less the first one's: an `Estimate` with Welch's interval, and its test.

    Attributes
    ----------
    p : float or None
        The chance of so clear a difference if the conditions were alike. None if it was not tested.
    p_adjusted : float or None
        The chance of one so clear among all that were tested.
    """

    p: float | None = None
    p_adjusted: float | None = None

    @property
    def is_significant(self) -> bool:
        """Whether `p_adjusted` is 0.05 or less."""
        return self.p_adjusted is not None and self.p_adjusted <= SIGNIFICANT

    def __str__(self) -> str:
        test = "" if self.p_adjusted is None else f", adjusted p = {self.p_adjusted:.2g}"
        return Estimate.__str__(self) + test


def permutation_test(
    values: Mapping[str, Floats], conditions: Sequence[str], tested: Sequence[tuple[str, str]]
) -> dict[tuple[str, str], tuple[float, float]]:
    """The p-value and the adjusted one of each (condition, statistic), against the first condition.

    `values` has each statistic for each cell, NaN where a cell lacks it, and `conditions` has each
    cell's condition. Whole cells are shuffled among the conditions, always with the same seed. A
    difference's score is the p-value of Welch's test, which gives no advantage to a statistic that
    few cells have. `p` is the share of shuffles that score as well in that difference. The adjusted
    value is the share that do so in it or in any less clear one (Westfall and Young's step-down
    method), so a statistic that repeats another costs nothing.
    """
    names, real = np.unique(conditions, return_inverse=True)
    labels = np.tile(real, (SHUFFLES + 1, 1))
    labels[1:] = np.random.default_rng(0).permuted(labels[1:], axis=1)  # Row 0 stays the real one.
    members = {name: labels == number for number, name in enumerate(names)}
    scores = {
        (condition, name): _welch(values[name], members[condition], members[conditions[0]])
        for condition, name in tested
    }
    clearest_first = sorted(scores, key=lambda key: scores[key][0])
    adjusted, best = {}, np.ones(len(labels))
    for key in reversed(clearest_first):
        best = np.minimum(best, scores[key])
        adjusted[key] = float(np.mean(best <= _TIE * scores[key][0]))
    found, highest = {}, 0.0
    for key in clearest_first:
        highest = max(highest, adjusted[key])
        found[key] = (float(np.mean(scores[key] <= _TIE * scores[key][0])), highest)
    return found


def smallest_p(cells: int, reference: int, others: int) -> float:
    """The share of shuffles that part the cells as they really are: no p-value lies below it.

    With three cells against three it is 0.1, so four of each are the least that can differ.
    """
    splits = math.comb(cells + reference + others, others) * math.comb(cells + reference, cells)
    return (2 if cells == reference else 1) / splits


def _welch(values: Floats, one: NDArray[np.bool_], other: NDArray[np.bool_]) -> Floats:
    """Welch's p-value for each row of two (shuffle, cell) masks, or 1 where it has none."""
    seen, deviations = ~np.isnan(values), zero_gaps(values - mean_over(values))
    counts, means, variances = [], [], []
    for members in (one & seen, other & seen):
        count = members.sum(axis=1)
        mean = ratio(members @ deviations, count)
        squares = np.sum(members * (deviations - mean[:, None]) ** 2, axis=1)
        counts.append(count)
        means.append(mean)
        variances.append(ratio(squares, count * (count - 1)))
    total = variances[0] + variances[1]
    freedom = ratio(total**2, np.sum(ratio(np.square(variances), np.subtract(counts, 1)), axis=0))
    t = ratio(np.abs(means[0] - means[1]), np.sqrt(total))
    return np.asarray(np.nan_to_num(2 * special.stdtr(freedom, -t), nan=1.0))
