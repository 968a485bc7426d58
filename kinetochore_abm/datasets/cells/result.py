"""Statistics cell by cell, beside those of all pairs pooled."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from kinetochore_abm.core.files.output import StrPath, prepare_output
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.core.results.notes import Note, left_out_sentence
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.pair_table import PAIR_TEXTS, PAIR_UNITS, pair_rows
from kinetochore_abm.datasets.cells.table import CellTable, plain
from kinetochore_abm.datasets.dataset import Dataset

if TYPE_CHECKING:
    import pandas

# What the table of cells shows where there is no room for all.
CELL_COLUMNS = ("pairs", "period", "separation", "amplitude", "poleward_speed")


@attrs.frozen(eq=False, repr=False)
class CellAnalysis(CellTable):
    """Each cell's statistics, and conditions compared cell by cell. `analyze_cells` makes one.

    It shows as tables when printed and in a notebook.

    Attributes
    ----------
    cells : tuple of Cell
        Each cell or run, with its `file`, `condition`, `flags`, `statistics` and `movie`.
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
    settings : dict
        The times and options that were given, by name.
    """

    cells: tuple[Cell, ...]
    pooled: EstimateTable
    dataset: Dataset | None
    skipped: dict[str, str]
    notes: tuple[Note, ...]
    chosen: tuple[str, ...] = ()
    settings: dict[str, object] = attrs.Factory(dict)

    def to_json(self) -> dict[str, Any]:
        """The result as plain data, as the command prints it.

        Returns
        -------
        dict
            The pooled statistics, then `cells`, `conditions` and `differences`. Each mean also
            has `cells`, the number of cells behind it.
        """
        return plain(self.pooled) | self._by_cell()

    def pairs_to_pandas(self) -> "pandas.DataFrame":
        """The table of pairs as a data frame. Needs the extra `pandas`.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, with its cell, the tracker's names, its place in the plate, its
            statistics and its anaphase, in µm and s. A missing number is NaN.
        """
        return self._frame(PAIR_TEXTS, PAIR_UNITS, self._pair_records())

    def write_pairs_csv(self, output: StrPath, *, overwrite: bool = False) -> Path:
        """Write the table of pairs. Its columns are those of `pairs_to_pandas`, with their units.

        Parameters
        ----------
        output : path
            The CSV file to write.
        overwrite : bool
            Whether to replace a file that exists. One that was read is never replaced.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        path = prepare_output(output, overwrite)
        return self._write_table(path, PAIR_TEXTS, PAIR_UNITS, self._pair_records())

    def _pair_records(self) -> list[list[Any]]:
        note = left_out_sentence(self.notes)
        return [[*row, note] for cell in self.cells for row in pair_rows(cell)]

    @property
    def _shown(self) -> Sequence[str]:
        return CELL_COLUMNS

    def __repr__(self) -> str:
        if len(self.groups) > 1:
            return CellTable.__repr__(self)
        title = "All pairs pooled, as if they were independent"
        return f"{CellTable.__repr__(self)}\n\n{title}\n{self.pooled!r}"
