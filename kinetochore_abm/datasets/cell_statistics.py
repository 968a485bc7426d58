"""The statistics of the plate and of anaphase, over one cell or several."""

from collections.abc import Sequence

from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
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
