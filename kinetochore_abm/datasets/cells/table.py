"""Estimates cell by cell, each condition's means, and the differences between conditions."""

import csv
import functools
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import optional_import
from kinetochore_abm.core.files.output import StrPath, csv_text, prepare_output, write_whole
from kinetochore_abm.core.results.estimate import Estimate, EstimateTable, as_shown
from kinetochore_abm.core.results.notes import Note, left_out, left_out_json, left_out_sentence
from kinetochore_abm.core.results.rendering import html_table, text_table
from kinetochore_abm.core.results.row_result import Rows, column_heading, with_interval
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.core.results.wording import brief, one_line, titled
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.contrasts import differences_between, known_values
from kinetochore_abm.datasets.cells.differences import SIGNIFICANT, Difference, smallest_p
from kinetochore_abm.datasets.cells.means import cell_mean
from kinetochore_abm.datasets.dataset import protect

if TYPE_CHECKING:
    import pandas

_TEXT_COLUMNS = ("file", "cell", "condition", "flags")
_ENDS = ("", "_low", "_high")


class CellTable:
    """Cells whose `statistics` are measured or fitted, with the cell as the replicate."""

    cells: tuple[Cell, ...]
    skipped: dict[str, str]
    notes: tuple[Note, ...]
    chosen: tuple[str, ...]

    @property
    def units(self) -> dict[str, str]:
        """The unit of each statistic that any cell lists."""
        return {name: x.unit for cell in self.cells for name, x in cell.statistics.items()}

    @property
    def groups(self) -> dict[str, list[Cell]]:
        """The cells of each condition, in the order given."""
        groups: dict[str, list[Cell]] = {}
        for cell in self.cells:
            groups.setdefault(cell.condition, []).append(cell)
        return groups

    @functools.cached_property
    def conditions(self) -> dict[str, EstimateTable]:
        """Each condition's means over its cells, with Student's 95 % intervals."""
        units = self.units.items()
        return {
            condition: EstimateTable(
                {name: cell_mean(self.values(name, condition), unit) for name, unit in units}
            )
            for condition in self.groups
        }

    @functools.cached_property
    def differences(self) -> dict[str, dict[str, Difference]]:
        """Each later condition's means less the first one's, with intervals and p-values."""
        return differences_between(self.cells, self.units, self.chosen)

    @property
    def tests(self) -> int:
        """The number of differences that were tested, for which the adjusted p allows."""
        return sum(x.p is not None for found in self.differences.values() for x in found.values())

    def values(self, statistic: str, condition: str) -> list[float]:
        """One statistic in the cells of one condition that have it.

        Parameters
        ----------
        statistic, condition : str
            Their names.

        Returns
        -------
        list of float
            In µm, s and pN.
        """
        return known_values(self.groups[condition], statistic)

    def _by_cell(self) -> dict[str, Any]:
        cells = [
            dict(zip(_TEXT_COLUMNS, (x.file, x.name, x.condition, list(x.flags)), strict=True))
            | plain(x.statistics)
            for x in self.cells
        ]
        conditions = {condition: plain(means) for condition, means in self.conditions.items()}
        for condition, means in conditions.items():
            for name, mean in means.items():
                mean["cells"] = len(self.values(name, condition))
        differences = {condition: plain(found) for condition, found in self.differences.items()}
        return {
            "cells": cells,
            "conditions": conditions,
            "differences": differences,
        } | left_out_json(self.notes)

    def to_pandas(self) -> "pandas.DataFrame":
        """The table of cells as a data frame. Needs the extra `pandas`.

        Returns
        -------
        pandas.DataFrame
            A row for each cell, with `file`, `cell`, `condition`, `flags`, each statistic in µm,
            s and pN with its `_low` and `_high`, and `notes`. A missing number is NaN.
        """
        return self._frame(_TEXT_COLUMNS, self._number_units, self._records())

    def write_csv(self, output: StrPath, *, overwrite: bool = False) -> Path:
        """Write the table of cells. Its columns are those of `to_pandas`, with their units.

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
        return self._write_table(path, _TEXT_COLUMNS, self._number_units, self._records())

    def protect(self, output: Path) -> None:
        """Refuse to write over a file that was read or skipped, even where `overwrite` is set.

        Parameters
        ----------
        output : pathlib.Path
            The file about to be written. `InputError` is raised if it is one of those.
        """
        unused = [*self.skipped, *(note.source for note in left_out(self.notes))]
        protect([*(cell.source.path for cell in self.cells), *map(Path, unused)], output)

    @property
    def _number_units(self) -> dict[str, str]:
        return {name + end: unit for name, unit in self.units.items() for end in _ENDS}

    def _frame(
        self, texts: Sequence[str], units: Mapping[str, str], rows: Rows
    ) -> "pandas.DataFrame":
        """Each row has these texts, these numbers, and notes."""
        with optional_import("to_pandas", "pandas"):
            import pandas
        frame = pandas.DataFrame(rows, columns=[*texts, *units, "notes"])
        return frame.astype(dict.fromkeys(units, float))

    def _write_table(
        self, path: Path, texts: Sequence[str], units: Mapping[str, str], rows: Rows
    ) -> Path:
        self.protect(path)
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([*texts, *(column_heading(*column) for column in units.items()), "notes"])
        for row in rows:
            writer.writerow(csv_text(one_line(x)) if isinstance(x, str) else x for x in row)
        write_whole(path, text.getvalue().encode(errors="replace"))
        return path

    def _records(self) -> list[list[Any]]:
        names, absent = list(self.units), Estimate(None, "")
        unused = left_out_sentence(self.notes)
        return [
            [
                *(cell.file, cell.name, cell.condition, " ".join(cell.flags)),
                *(x for name in names for x in with_interval(cell.statistics.get(name, absent))),
                " ".join([*cell.source.notes, unused]).strip(),
            ]
            for cell in self.cells
        ]

    def _findings(self) -> list[Note]:
        """A sentence for each later condition, and one on the tests."""
        notes = [Note(self._finding(condition)) for condition in self.differences]
        if (tests := self.tests) > 1:
            notes.append(
                Note(
                    f"The adjusted p allows for all {tests} tests, and the intervals do not. "
                    f"{argument('statistics')} tests only what you chose beforehand."
                )
            )
        return notes

    def _finding(self, condition: str) -> str:
        first = next(iter(self.groups))
        tested = {name: x for name, x in self.differences[condition].items() if x.p is not None}
        if not tested:
            return f"'{condition}' and '{first}' have too few cells that vary to be compared."
        if found := [f"{name} by {x}" for name, x in tested.items() if x.is_significant]:
            return f"'{condition}' differs from '{first}' in {'; '.join(found)}."
        nearest = min(tested, key=lambda name: (tested[name].p_adjusted, tested[name].p))
        sentence = (
            f"Between '{condition}' and '{first}' no difference was detected. The nearest is "
            f"{nearest}, with {tested[nearest]}."
        )
        own, reference = len(self.groups[condition]), len(self.groups[first])
        if (least := smallest_p(own, reference, len(self.cells) - own - reference)) > SIGNIFICANT:
            sentence += (
                f" With {own} against {reference} cells no p can be below {least:.2g}, however "
                "large the difference. Four cells of each are the least."
            )
        return sentence

    @property
    def _shown(self) -> Sequence[str]:
        """The statistics that the printed table of cells has room for."""
        return ()

    def _tables(self) -> dict[str, Sequence[Sequence[str]]]:
        groups = self.groups
        titles = {name: titled(name, shown_unit(unit).unit) for name, unit in self.units.items()}
        cells = [["cell", "condition", *(titles[name] for name in self._shown), "flags"]]
        for cell in self.cells:
            values = (as_shown(cell.statistics[name]).value for name in self._shown)
            numbers = ("none" if value is None else f"{value:.4g}" for value in values)
            cells.append([cell.label, cell.condition, *numbers, " ".join(cell.flags)])
        conditions, differences = self.conditions, self.differences
        means = [["statistic", *(f"{name}, n = {len(group)}" for name, group in groups.items())]]
        for name in differences:
            means[0] += [f"{name} - {next(iter(groups))}", "p", "adjusted"]
        for name, title in titles.items():
            row = [title]
            for condition, found in conditions.items():
                count = len(self.values(name, condition))
                fewer = f", n = {count}" if 0 < count < len(groups[condition]) else ""
                row.append(brief(found[name]) + fewer)
            means.append(row + [x for found in differences.values() for x in _tested(found[name])])
        star = f"; * marks an adjusted p of {SIGNIFICANT} or less" if differences else ""
        return {"Cells": cells, f"Means over cells, with 95 % intervals{star}": means}

    def __repr__(self) -> str:
        tables = [
            f"{title}\n{text_table([list(map(one_line, row)) for row in rows])}"
            for title, rows in self._tables().items()
        ]
        return "\n\n".join(filter(None, [*tables, one_line(left_out_sentence(self.notes))]))

    def _repr_html_(self) -> str:
        tables = [html_table(rows, title) for title, rows in self._tables().items()]
        return "".join([*tables, html_table([("notes",), *((note,) for note in self.notes)])])


def _tested(difference: Difference) -> list[str]:
    if difference.p is None:
        return [brief(difference), "", ""]
    star = " *" if difference.is_significant else ""
    return [brief(difference), f"{difference.p:.2g}", f"{difference.p_adjusted:.2g}{star}"]


def plain(table: Mapping[str, Estimate]) -> dict[str, Any]:
    return {name: estimate.to_json() for name, estimate in table.items()}
