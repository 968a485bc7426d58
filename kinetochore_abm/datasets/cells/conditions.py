"""Reading files, folders and conditions into a dataset for each condition."""

from collections.abc import Mapping

from kinetochore_abm.core.results.notes import Note, as_note, left_out
from kinetochore_abm.core.workers import open_pool
from kinetochore_abm.datasets.cells.analysis import (
    cells_from,
    names_conditions,
    reading_doubts,
    warn_of,
)
from kinetochore_abm.datasets.cells.cell import Conditions
from kinetochore_abm.datasets.dataset import Dataset
from kinetochore_abm.datasets.pooled_tracks import pooled_tracks
from kinetochore_abm.datasets.sources import Sources, Time, as_items, load_dataset
from kinetochore_abm.io.tracks import TrackOptions


def load_conditions(
    sources: Sources | Conditions, options: TrackOptions | None, start: Time, end: Time
) -> tuple[dict[str, Dataset], list[Note]]:
    """Each condition's cells as `analyze_cells` chooses them, and the notes on reading them.

    Plain files are one condition, whose name is empty.
    """
    if not isinstance(sources, Dataset | Mapping):
        sources = as_items(sources)
    if not (isinstance(sources, Mapping) or names_conditions(sources)):
        sources = load_dataset(sources, options, start, end)
        if not names_conditions(sources):
            return {"": sources}, list(sources.notes)
        options = start = end = None  # They have been applied.
    notes: list[Note] = []
    with open_pool(1) as pool:
        cells, skipped = cells_from(sources, options, start, end, pool, notes)
    notes += [as_note(x, c.label) for c in cells for x in c.source.notes if x.level == "info"]
    notes += reading_doubts(cells, skipped)
    conditions = {}
    for name in dict.fromkeys(cell.condition for cell in cells):
        group = tuple(cell.source for cell in cells if cell.condition == name)
        on_pooling: list[Note] = []
        conditions[name] = Dataset(group, pooled_tracks(group, on_pooling), tuple(left_out(notes)))
        notes += [as_note(note, name) for note in on_pooling if note.level == "warning"]
    if not isinstance(sources, Dataset):  # That gave its warnings when it was read.
        warn_of(notes)
    return conditions, notes
