"""Setting each later condition against the first, with all cells and without the doubted ones."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.differences import Difference, permutation_test
from kinetochore_abm.datasets.cells.means import cell_difference
from kinetochore_abm.io.tracks.wording import counted, option

Differences = dict[str, dict[str, Difference]]


def differences_between(
    cells: Sequence[Cell], units: Mapping[str, str], chosen: Sequence[str]
) -> Differences:
    """In each statistic that `units` has. The `chosen` ones are tested, or else the usual ones."""
    conditions = [cell.condition for cell in cells]
    groups = {name: [x for x in cells if x.condition == name] for name in conditions}
    first, *later = groups
    found = {
        (condition, name): cell_difference(
            known_values(groups[condition], name), known_values(groups[first], name), unit
        )
        for condition in later
        for name, unit in units.items()
    }
    on_request = [name for name, statistic in STATISTICS.items() if statistic.on_request]
    names = chosen or [name for name in testable(units) if name not in on_request]
    tested = [key for key, x in found.items() if key[1] in names and x.low is not None]
    tests = permutation_test({name: _column(cells, name) for name in names}, conditions, tested)
    tables: dict[str, Any] = {condition: EstimateTable() for condition in later}
    for key, estimate in found.items():
        condition, name = key
        tables[condition][name] = Difference(*attrs.astuple(estimate), *tests.get(key, ()))
    return tables


def without_doubted_cells(
    cells: Sequence[Cell], units: Mapping[str, str], chosen: Sequence[str], found: Differences
) -> list[Note]:
    """A warning of each difference that comes or goes without the cells that have a warning."""
    first = cells[0].condition
    sound = sorted((x for x in cells if not x.has_warning), key=lambda x: x.condition != first)
    if not found or len(sound) == len(cells):
        return []
    again: Differences = {}
    if sound and sound[0].condition == first:
        again = differences_between(sound, units, chosen)
    changes = []
    for condition, differences in found.items():
        for name, before in differences.items():
            after = again.get(condition, {}).get(name, Difference.missing("1", "too few cells"))
            if after.is_significant != before.is_significant:
                verb = "differs" if after.is_significant else "no longer differs"
                changes.append(f"'{condition}' {verb} in {name}, with {after}")
    if not changes:
        return []
    doubt = (
        f"the conclusion depends on {counted(len(cells) - len(sound), 'cell')} with a warning. "
        f"Without those, {'; '.join(changes)}. {option('skip_flags', ['warning'])} leaves them out."
    )
    return [Note(doubt, "warning")]


def known_values(cells: Iterable[Cell], name: str) -> list[float]:
    column = _column(cells, name)
    return list(column[~np.isnan(column)].tolist())


def testable(names: Iterable[str]) -> list[str]:
    """Those that measure the spindle, as every feature and every fitted parameter does."""
    return [name for name in names if name not in STATISTICS or STATISTICS[name].describes_spindle]


def require_testable(chosen: Iterable[str], names: Iterable[str], cells: Sequence[Cell]) -> None:
    """Refuse a choice of statistics that is not among `names`, or that has nothing to compare."""
    known = testable(names)
    for name in chosen:
        if len({cell.condition for cell in cells}) < 2:
            raise InputError(
                f"{argument('statistics')} names what to test between conditions, and there is "
                "only one condition. Give a folder or a condition for each."
            )
        if name in STATISTICS and not STATISTICS[name].describes_spindle:
            raise InputError(f"{name} describes the record and not the spindle, so it has no test.")
        if name not in known:
            raise InputError(f"There is no '{name}' to test. {suggest(name, known)}")


def _column(cells: Iterable[Cell], name: str) -> Floats:
    """Each cell's value, or NaN."""
    found = (cell.statistics.get(name) for cell in cells)
    return np.array([None if x is None else x.value for x in found], dtype=np.float64)
