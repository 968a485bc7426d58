"""Intervals for simulated cells, whose pairs share poles and neighbours."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import attrs
import numpy as np

from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import Estimate, EstimateTable
from kinetochore_abm.datasets.cells.means import cell_mean

_MOST_BATCHES = 16
_PARTS_OF_ONE_CELL = 4
_SIGNED = ("separation", "mean_velocity", "kinetochore_force", "mean_extension", "sister_phase")
_TOO_FEW = "no interval: too few cells give a value, and a cell's pairs are not independent"

# Gives the statistics of some of the pairs in some of the frames.
Measure = Callable[[slice, slice], Mapping[str, Estimate]]


def between_cells(measure: Measure, cells: Sequence[int], frames: int) -> EstimateTable:
    """The statistics of all pairs, with intervals at least as wide as the cells' scatter says.

    Each is widened to Student's interval for the cells' own values, so two or three cells give wide
    ones. `cells` has each one's number of pairs. More than 16 cells are taken in 16 batches. Of a
    single cell the four quarters of its time stand for cells, and its intervals then say nothing
    about how cells differ.
    """
    whole = measure(slice(None), slice(None))
    if max(cells) == 1:
        return EstimateTable(whole)
    if len(cells) > 1:
        batches = np.array_split(np.array(cells), min(len(cells), _MOST_BATCHES))
        ends = np.cumsum([0, *(batch.sum() for batch in batches)])
        parts = [measure(slice(*pairs), slice(None)) for pairs in pairwise(ends)]
    else:
        ends = np.unique(np.linspace(0, frames, _PARTS_OF_ONE_CELL + 1).astype(int))
        parts = [measure(slice(None), slice(*times)) for times in pairwise(ends)]
    return EstimateTable(
        {
            name: _widened(name, found, [part[name] for part in parts])
            for name, found in whole.items()
        }
    )


def _widened(name: str, pooled: Estimate, parts: list[Estimate]) -> Estimate:
    if pooled.value is None or pooled.low is None or pooled.high is None:
        return pooled
    deviations = np.array([part.value - pooled.value for part in parts if part.value is not None])
    if len(deviations) < 2:
        return Estimate(pooled.value, pooled.unit, reason=_TOO_FEW)
    if pooled.unit == "deg":
        deviations = (deviations + 180) % 360 - 180
    # About their own mean, the interval's upper end is its half-width. Equal cells give none.
    half = cell_mean((deviations - deviations.mean()).tolist(), pooled.unit).high or 0.0
    low, high = min(pooled.low, pooled.value - half), max(pooled.high, pooled.value + half)
    widened = attrs.evolve(pooled, low=low, high=high)
    if name.endswith("_share") or name == "alternation":
        return widened.clipped(0.0, 1.0)
    is_size = name in STATISTICS and name not in _SIGNED and pooled.low >= 0
    return widened.clipped(0.0) if is_size else widened
