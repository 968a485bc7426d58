"""The data of a comparison or a fit, from whatever the user has in hand."""

import math
import os
from collections.abc import Mapping

import attrs

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.units import in_unit, seconds
from kinetochore_abm.datasets import Dataset, Sources, Time, load_dataset
from kinetochore_abm.datasets.cells.cell import Conditions
from kinetochore_abm.datasets.cells.conditions import load_conditions
from kinetochore_abm.datasets.sources import as_items
from kinetochore_abm.fitting.observation.observed_cell import Filmed, filmed
from kinetochore_abm.fitting.observation.summary_table import (
    SummaryTable,
    is_summary_table,
    read_summary_table,
)
from kinetochore_abm.io.tracks import TrackOptions

Data = Sources | SummaryTable


@attrs.frozen(eq=False)
class MeasuredConditions:
    """Each condition's cells once they are read, and what to tell of the reading."""

    cells: Mapping[str, list[Filmed]]
    notes: tuple[Note, ...]


def load_data(
    data: Data, options: TrackOptions | None = None, start: Time = None, end: Time = None
) -> Dataset | SummaryTable:
    """Pooled tracks or trajectories, or else one summary table."""
    if isinstance(data, SummaryTable):
        return data
    if not isinstance(data, Dataset):
        data = as_items(data)
    return _table_among(data, options, start, end) or load_dataset(data, options, start, end)


def load_by_condition(
    data: Data | Conditions | MeasuredConditions,
    options: TrackOptions | None = None,
    start: Time = None,
    end: Time = None,
) -> MeasuredConditions | SummaryTable:
    """Cells by condition, as `analyze_cells` chooses them, or else one summary table."""
    if isinstance(data, SummaryTable | MeasuredConditions):
        return data
    if not isinstance(data, Dataset | Mapping):
        data = as_items(data)
    if table := _table_among(data, options, start, end):
        return table
    conditions, notes = load_conditions(data, options, start, end)
    cells = {name: filmed(dataset) for name, dataset in conditions.items()}
    return MeasuredConditions(cells, tuple(notes))


def _table_among(
    data: object, options: TrackOptions | None, start: Time, end: Time
) -> SummaryTable | None:
    items = data if isinstance(data, list) else []
    options = options or TrackOptions()
    tables = [x for x in items if isinstance(x, str | os.PathLike) and is_summary_table(x, options)]
    if not tables:
        return None
    if len(items) > 1:
        raise InputError(f"{tables[0]} is a summary table, which stands alone. Give one or tracks.")
    if start is not None or end is not None:
        raise InputError(f"{tables[0]} is a summary table: it takes no times.")
    return read_summary_table(tables[0], options)


def noise_and_window(
    data: object, noise: str | float | None, window: str | float
) -> tuple[float | None, float]:
    """The localisation noise in µm, if it is given, and the speeds' window in s."""
    noise, window = None if noise is None else in_unit(noise, "um"), seconds(window)
    if noise is not None and not (math.isfinite(noise) and noise >= 0):
        raise InputError(f"{argument('noise')} is a length of at least 0 nm, not {noise:g} um.")
    if isinstance(data, SummaryTable) and (noise or window not in (SPEED_WINDOW, data.window)):
        raise InputError(
            f"{argument('noise')} and {argument('window')} are for tracks. A summary table gives "
            "its window in a speed_window row."
        )
    return noise, window
