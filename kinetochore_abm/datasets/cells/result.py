"""Statistics cell by cell, beside those of all pairs pooled."""

from collections.abc import Sequence
from typing import Any

import attrs

from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.table import CellTable, plain
from kinetochore_abm.datasets.dataset import Dataset

# What the table of cells shows where there is no room for all.
CELL_COLUMNS = ("pairs", "period", "separation", "amplitude", "poleward_speed")


@attrs.frozen(eq=False, repr=False)
class CellAnalysis(CellTable):
    """Each cell's statistics, and conditions compared cell by cell. `analyze_cells` makes one.

    It shows as tables when printed and in a notebook.

    Attributes
    ----------
    cells : tuple of Cell
        Each cell or run, with its `file`, `condition`, `flags` and `statistics`.
    pooled : EstimateTable
        What `analyze` gives for the pairs of all cells together, whatever their condition.
    dataset : Dataset or None
        Those pairs, unless the cells cannot be pooled, as runs and measured tracks cannot.
    skipped : dict of str to str
        Why each file that was skipped could not be read.
    notes : tuple of Note
        Sentences on what was left out, on the intervals, and each cell's warnings.
    chosen : tuple of str
        The only statistics that were tested, if any were chosen beforehand.
    """

    cells: tuple[Cell, ...]
    pooled: EstimateTable
    dataset: Dataset | None
    skipped: dict[str, str]
    notes: tuple[Note, ...]
    chosen: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """The result as plain data, as the command prints it.

        Returns
        -------
        dict
            The pooled statistics, then `cells`, `conditions` and `differences`. Each mean also
            has `cells`, the number of cells behind it.
        """
        return plain(self.pooled) | self._by_cell()

    @property
    def _shown(self) -> Sequence[str]:
        return CELL_COLUMNS

    def __repr__(self) -> str:
        if len(self.groups) > 1:
            return CellTable.__repr__(self)
        title = "All pairs pooled, as if they were independent"
        return f"{CellTable.__repr__(self)}\n\n{title}\n{self.pooled!r}"
