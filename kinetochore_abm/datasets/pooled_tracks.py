"""Several sources' tracks as one set, if they may be pooled."""

import itertools

import attrs

from kinetochore_abm.analysis.side_by_side import is_interpolated, side_by_side
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.datasets.dataset import Source
from kinetochore_abm.datasets.replicates import is_copy, mixes_models, refuse_shared_seed


def pooled_tracks(sources: tuple[Source, ...], notes: list[Note]) -> SisterTracks:
    """All pairs side by side, each from its own first frame, at the longest frame interval."""
    for one, other in itertools.combinations(sources, 2):
        refuse_shared_seed(one, other)
        if problem := _obstacle(one, other):
            raise InputError(f"{one.label} and {other.label} cannot be pooled: {problem}")
    pooled = attrs.evolve(side_by_side([x.tracks for x in sources]), start=sources[0].tracks.start)
    for source in sources:
        if is_interpolated(source.tracks, pooled.interval):
            change = (
                f"Interpolated from {source.tracks.interval:g} s to {pooled.interval:g} s frames"
            )
            notes.append(
                Note(f"{change}, the longest interval among the files.", source=source.label)
            )
    count = f"Pooled {pooled.pairs} pairs from {len(sources)} sources."
    is_by_cell = any(source.simulated_cells() for source in sources)
    notes.append(Note(count if is_by_cell else f"{count} Intervals take the pairs as independent."))
    if mixes_models(sources):
        notes.append(
            Note("these runs have different parameters, and the statistics mix them.", "warning")
        )
    return pooled


def _obstacle(one: Source, other: Source) -> str | None:
    if one.tracks.sides != other.tracks.sides:
        return "one has two sisters and the other a single kinetochore."
    if (one.trajectory is None) != (other.trajectory is None):
        return "one is a run and the other tracks. `compare` sets them side by side."
    if is_copy(one, other):
        return "they hold the same tracks, which would count twice. Give each cell once."
    return None
