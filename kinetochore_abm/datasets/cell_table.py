"""Estimates cell by cell, each condition's means, and the differences between conditions."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinetochore_abm.datasets.cell_means import cell_difference, cell_mean
from kinetochore_abm.datasets.cell_reading import Cell
from kinetochore_abm.datasets.dataset import protect
from kinetochore_abm.errors import optional_import
from kinetochore_abm.results.estimate import Estimate, EstimateTable
from kinetochore_abm.results.notes import Note
from kinetochore_abm.results.tables import html_table
from kinetochore_abm.results.tabular import column_heading, with_interval
from kinetochore_abm.results.text_table import aligned, brief, one_line, titled
from kinetochore_abm.system.files import StrPath, csv_text, prepare_output, write_whole

if TYPE_CHECKING:
    import pandas

_TEXT_COLUMNS = ("file", "cell", "condition", "flags")
_ENDS = ("", "_low", "_high")


class CellTable:
    """Cells whose `statistics` are measured or fitted, with the cell as the replicate."""

    cells: tuple[Cell, ...]
    skipped: dict[str, str]
    notes: tuple[Note, ...]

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

    @property
    def conditions(self) -> dict[str, EstimateTable]:
        """Each condition's means over its cells, with Student's 95 % intervals."""
        units = self.units.items()
        return {
            condition: EstimateTable(
                {name: cell_mean(self.values(name, condition), unit) for name, unit in units}
            )
            for condition in self.groups
        }

    @property
    def differences(self) -> dict[str, EstimateTable]:
        """Each later condition's means less the first one's, with Welch's 95 % intervals."""
        first, *later = self.groups
        return {
            condition: EstimateTable(
                (
                    name,
                    cell_difference(self.values(name, condition), self.values(name, first), unit),
                )
                for name, unit in self.units.items()
            )
            for condition in later
        }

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
        found = (cell.statistics.get(statistic) for cell in self.groups[condition])
        return [x.value for x in found if x and x.value is not None]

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
        return {"cells": cells, "conditions": conditions, "differences": differences}

    def to_pandas(self) -> "pandas.DataFrame":
        """The table of cells as a data frame. Needs the extra `pandas`.

        Returns
        -------
        pandas.DataFrame
            A row for each cell, with `file`, `cell`, `condition`, `flags`, each statistic in µm,
            s and pN with its `_low` and `_high`, and `notes`. A missing number is NaN.
        """
        with optional_import("to_pandas", "pandas"):
            import pandas
        numbers = [name + end for name in self.units for end in _ENDS]
        frame = pandas.DataFrame(self._records(), columns=[*_TEXT_COLUMNS, *numbers, "notes"])
        return frame.astype(dict.fromkeys(numbers, float))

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
        self.protect(path)
        numbers = [
            column_heading(name + end, unit) for name, unit in self.units.items() for end in _ENDS
        ]
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([*_TEXT_COLUMNS, *numbers, "notes"])
        for row in self._records():
            writer.writerow(csv_text(one_line(x)) if isinstance(x, str) else x for x in row)
        write_whole(path, text.getvalue().encode(errors="replace"))
        return path

    def protect(self, output: Path) -> None:
        """Refuse to write over a file that was read or skipped, even where `overwrite` is set.

        Parameters
        ----------
        output : pathlib.Path
            The file about to be written. `InputError` is raised if it is one of those.
        """
        protect([*(cell.source.path for cell in self.cells), *map(Path, self.skipped)], output)

    def _records(self) -> list[list[Any]]:
        names, absent = list(self.units), Estimate(None, "")
        return [
            [
                *(cell.file, cell.name, cell.condition, " ".join(cell.flags)),
                *(x for name in names for x in with_interval(cell.statistics.get(name, absent))),
                " ".join(cell.source.notes),
            ]
            for cell in self.cells
        ]

    def _chance_notes(self) -> list[Note]:
        differences = (x for found in self.differences.values() for x in found.values())
        if not (compared := [x for x in differences if x.low is not None]):
            return []
        return [
            Note(
                f"Of {len(compared)} differences, {sum(map(excludes_zero, compared))} exclude "
                f"zero. Chance alone gives about {len(compared) / 20:.1f}, since the intervals are "
                "not corrected for the number of comparisons."
            )
        ]

    @property
    def _shown(self) -> Sequence[str]:
        """The statistics that the printed table of cells has room for."""
        return ()

    def _tables(self) -> dict[str, Sequence[Sequence[str]]]:
        units, groups = self.units, self.groups
        cells = [["cell", "condition", *(titled(x, units[x]) for x in self._shown), "flags"]]
        for cell in self.cells:
            values = (cell.statistics[name].value for name in self._shown)
            numbers = ("none" if value is None else f"{value:.4g}" for value in values)
            cells.append([cell.label, cell.condition, *numbers, " ".join(cell.flags)])
        conditions, differences = self.conditions, self.differences
        means = [["statistic", *(f"{name}, n = {len(group)}" for name, group in groups.items())]]
        means[0] += [f"{name} - {next(iter(groups))}" for name in differences]
        for name, unit in units.items():
            row = [titled(name, unit)]
            for condition, found in conditions.items():
                count = len(self.values(name, condition))
                row.append(
                    brief(found[name]) + f", n = {count}" * (0 < count < len(groups[condition]))
                )
            means.append(row + [_starred(found[name]) for found in differences.values()])
        star = "; * excludes zero" if differences else ""
        return {"Cells": cells, f"Means over cells, with 95 % intervals{star}": means}

    def __repr__(self) -> str:
        return "\n\n".join(
            f"{title}\n{aligned([list(map(one_line, row)) for row in rows])}"
            for title, rows in self._tables().items()
        )

    def _repr_html_(self) -> str:
        tables = [html_table(rows, title) for title, rows in self._tables().items()]
        return "".join([*tables, html_table([("notes",), *((note,) for note in self.notes)])])


def excludes_zero(difference: Estimate) -> bool:
    low, high = difference.low, difference.high
    return low is not None and high is not None and not low <= 0 <= high


def _starred(difference: Estimate) -> str:
    return brief(difference) + " *" * excludes_zero(difference)


def plain(table: EstimateTable) -> dict[str, Any]:
    return {name: estimate.to_json() for name, estimate in table.items()}
