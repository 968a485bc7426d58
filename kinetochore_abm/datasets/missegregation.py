"""The statistic `missegregated`, over the cells of one run or several."""

from collections.abc import Sequence

from kinetochore_abm.analysis.mitosis.segregation import missegregated_pairs
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.datasets.cells.means import cell_mean
from kinetochore_abm.datasets.dataset import Source
from kinetochore_abm.datasets.simulated_movies import split_into_cells


def missegregated(counts: Sequence[int]) -> Estimate:
    """The mean of the cells' counts."""
    if not counts:
        return STATISTICS["missegregated"].missing("no anaphase was seen, or too little of it")
    return cell_mean(counts, "1").clipped(0.0) if len(counts) > 1 else Estimate(counts[0], "1")


def missegregated_counts(record: SisterTracks, poles: Floats | None, size: int | None) -> list[int]:
    """For each cell of `size` pairs that divides. A lone pair is a cell of its own.

    `record` goes on to the run's end, and `poles` is (replica, time, side).
    """
    counts: list[int] = []
    for cell, ends in split_into_cells(record, poles, size):
        found = missegregated_pairs(cell, ends)
        if found is not None:
            counts += found.astype(int).tolist() if size is None else [int(found.sum())]
    return counts


def missegregated_in(source: Source) -> list[int]:
    """Those counts for a run. It is read to its end, since the source has only the chosen times."""
    run = source.run("segregation")
    samples = frames_between(run.time, min(run.warmup, run.time[source.first_sample]), None)
    pairs = slice(source.first_pair, source.first_pair + source.tracks.pairs)
    record = SisterTracks(
        run.read_pairs("kinetochore_position", pairs, samples), run.sample_interval
    )
    poles = None
    if run.poles_move:
        poles = run.read_pairs("pole_position", pairs, samples)[:: run.chromosomes or 1]
    return missegregated_counts(record, poles, run.chromosomes)
