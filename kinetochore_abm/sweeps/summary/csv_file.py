"""summary.csv: one row a point, with each column's unit in its name."""

import csv
import math
from pathlib import Path
from typing import Any

from kinetochore_abm.core.files.output import csv_text, written_whole
from kinetochore_abm.core.results.row_result import column_heading
from kinetochore_abm.sweeps.grid import Grid
from kinetochore_abm.sweeps.summary.sweep_summary import SweepSummary


def write_table(path: Path, summary: SweepSummary) -> None:
    grid = Grid(summary.axes)
    # Numbers first and long texts last, for those who read it in a spreadsheet.
    numbers = [name + end for name in summary.statistics for end in ("", "_low", "_high")]
    reasons = [f"{name}_reason" for name in ("regime", *summary.statistics)]
    names = ["status", "regime", *numbers, "error", *reasons]
    columns = [summary[name].ravel() for name in names]
    with (
        written_whole(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        swept = [column_heading(axis.key, axis.unit) for axis in grid.keys]
        headings = [column_heading(name, summary.descriptions[name]["units"]) for name in names]
        writer.writerow(["point", *swept, *headings, "rerun"])
        for point in range(grid.size):
            cells = [*grid.values(point).values(), *(column[point] for column in columns)]
            writer.writerow([point, *map(_cell, cells), grid.rerun_command(point)])


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return csv_text(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return str(value).lower()
