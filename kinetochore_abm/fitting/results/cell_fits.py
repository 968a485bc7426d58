"""Many cells' fits, and which parameters differ between their conditions."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm.core.files.output import csv_text, write_whole
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.row_result import as_csv, with_interval
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.table import CellTable
from kinetochore_abm.fitting.results.fit import POSTERIOR, SUMMARY, Fit
from kinetochore_abm.fitting.results.folder import CELL_TABLE, DIFFERENCES
from kinetochore_abm.fitting.results.posterior import write_posteriors

MISFIT = "misfit"


@attrs.frozen(eq=False, repr=False)
class CellFits(CellTable):
    """Each cell's fit, and conditions compared cell by cell. `fit_cells` makes one.

    It shows as tables when printed and in a notebook.

    Attributes
    ----------
    cells : tuple of Cell
        Each cell or run. Its `statistics` are each key's posterior median and 95 % interval, and
        its `flags` hold "misfit" if the model cannot produce it.
    fits : tuple of Fit
        The fit of each of `cells`.
    skipped : dict of str to str
        Why each file that was skipped could not be read or fitted.
    notes : tuple of Note
        Sentences on what was left out, and on how far the differences can be trusted.
    chosen : tuple of str
        The only keys that were tested, if any were chosen beforehand.
    """

    cells: tuple[Cell, ...]
    fits: tuple[Fit, ...]
    skipped: dict[str, str]
    notes: tuple[Note, ...]
    chosen: tuple[str, ...] = ()

    @classmethod
    def _of(
        cls,
        cells: Sequence[Cell],
        fits: Sequence[Fit],
        skipped: dict[str, str],
        notes: list[Note],
        chosen: tuple[str, ...],
    ) -> "CellFits":
        found = cls(tuple(map(_with_fit, cells, fits)), tuple(fits), skipped, (), chosen)
        return attrs.evolve(found, notes=(*notes, *found._cautions()))

    def to_json(self) -> dict[str, Any]:
        """The result as plain data, as the command prints it.

        Returns
        -------
        dict
            `cells`, `conditions` and `differences`, as `CellAnalysis.to_json` has them, with a
            varied key in the place of a statistic.
        """
        return self._by_cell()

    def _cautions(self) -> list[Note]:
        notes = []
        if misfits := sum(MISFIT in cell.flags for cell in self.cells):
            doubt = (
                f"the model cannot produce {misfits} of the {len(self.cells)} cells. Their values, "
                "and differences between them, are those of its closest imitation."
            )
            notes.append(Note(doubt, "warning"))
        notes += self._findings()
        if self.differences:
            notes.append(
                Note(
                    "Each cell counts once, with its posterior medians. Where a cell says little "
                    "about a parameter, its median lies near the middle of the range, so a "
                    "difference is understated, and can show in a parameter that trades off."
                )
            )
        return notes

    def _finding(self, condition: str) -> str:
        sentence = CellTable._finding(self, condition)
        if misfits := self._misfits(condition):
            sentence += (
                f" Of the cells compared, {misfits} are misfits, so this is about the model's "
                "closest imitation of them."
            )
        return sentence

    def _misfits(self, condition: str) -> int:
        """The number among the cells of this condition and of the first."""
        first = next(iter(self.groups.values()))
        return sum(MISFIT in cell.flags for cell in (*first, *self.groups[condition]))

    def _write(self, folder: Path) -> None:
        names = {
            "cell": [cell.label for cell in self.cells],
            "condition": [cell.condition for cell in self.cells],
        }
        write_posteriors(folder / POSTERIOR, [x.posterior for x in self.fits if x.posterior], names)
        self.write_csv(folder / CELL_TABLE, overwrite=True)
        if self.differences:
            write_whole(folder / DIFFERENCES, self._differences_csv())
        summary = "\n".join([repr(self), "", *self.notes, ""])
        write_whole(folder / SUMMARY, summary.encode(errors="replace"))

    def _differences_csv(self) -> str:
        titles = ("key", "unit", "value", "low", "high", "condition", "less")
        rows: list[tuple[Any, ...]] = [(*titles, "p", "p_adjusted", "misfits")]
        for condition, found in self.differences.items():
            names = csv_text(condition), csv_text(next(iter(self.groups)))
            for key, x in found.items():
                tests = x.p, x.p_adjusted, self._misfits(condition)
                rows.append((key, x.unit, *with_interval(x), *names, *tests))
        return as_csv(rows)


def _with_fit(cell: Cell, fit: Fit) -> Cell:
    assert fit.posterior is not None
    assert fit.predictions is not None
    notes = cell.source.notes
    if not fit.predictions.reproduces_data:
        notes = (*notes, Note("The model cannot produce it.", flag=MISFIT))
    notes = (*notes, *(note for note in fit.notes if note.level == "warning"))
    medians = EstimateTable({key: fit.posterior.interval(key) for key in fit.parameters})
    return attrs.evolve(cell, source=attrs.evolve(cell.source, notes=notes), statistics=medians)
