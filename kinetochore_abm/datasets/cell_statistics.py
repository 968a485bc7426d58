"""The statistics of the plate and of anaphase, over one cell or several."""

from collections.abc import Sequence

import attrs
import numpy as np

from kinetochore_abm.analysis.mitosis.segregation import missegregated_pairs
from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.series import Floats, mean_over
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.datasets.cells.means import cell_mean

_SIZES = ("plate_width", "spindle_length", "anaphase_asynchrony", "laggards")


def over_cells(movies: Sequence[WholeMovie]) -> dict[str, Estimate]:
    """One cell's own, or else the means over the cells that have each, with Student's intervals."""
    found = {}
    for name, statistic in STATISTICS.items():
        each = [movie.statistics[name] for movie in movies if name in movie.statistics]
        values = [estimate.value for estimate in each if estimate.value is not None]
        if len(movies) > 1 and values:
            mean = cell_mean(values, statistic.unit)
            found[name] = mean.clipped(0.0) if name in _SIZES else mean
        elif each:
            found[name] = each[0]
    return found


def missegregated_counts(record: SisterTracks, poles: Floats | None, size: int | None) -> list[int]:
    """For each cell of `size` pairs that divides. A lone pair is a cell of its own.

    `record` goes on to the run's end, and `poles` is (replica, time, side).
    """
    if size is None:
        found = missegregated_pairs(record, None if poles is None else mean_over(poles, 0)[0])
        return [] if found is None else found.astype(int).tolist()
    counts = []
    for number, position in enumerate(np.split(record.position, record.pairs // size)):
        cell = attrs.evolve(record, position=position)
        found = missegregated_pairs(cell, None if poles is None else poles[number])
        if found is not None:
            counts.append(int(found.sum()))
    return counts


def missegregated(counts: Sequence[int]) -> Estimate:
    if not counts:
        return STATISTICS["missegregated"].missing("no anaphase was seen, or too little of it")
    return cell_mean(counts, "1").clipped(0.0) if len(counts) > 1 else Estimate(counts[0], "1")
