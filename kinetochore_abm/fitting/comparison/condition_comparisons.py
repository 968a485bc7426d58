"""A comparison for each of several conditions."""

from collections.abc import Iterable
from typing import Any

from kinetochore_abm.core.results.row_result import Rows, Tabular, as_csv
from kinetochore_abm.fitting.comparison.result import Comparison


class ConditionComparisons(dict[str, Comparison], Tabular):
    """A dict of each condition's `Comparison` with one model, in the order given.

    `to_pandas()` has the rows of all, with a last column `condition`.
    """

    def figures(self) -> dict[str, Any]:
        """Everything that the comparisons found, by name.

        Returns
        -------
        dict
            Under `conditions`, each condition's `Comparison.figures`.
        """
        return {"conditions": {name: found.figures() for name, found in self.items()}}

    def to_csv(self) -> str:
        """The comparisons as CSV.

        Returns
        -------
        str
            The rows and columns of `to_pandas`.
        """
        return as_csv(self._records())

    def table(self) -> Rows:
        """The comparisons as texts.

        Returns
        -------
        list of tuple of str
            The column titles, then each condition's rows, which end in its name.
        """
        return _joined({name: found.table() for name, found in self.items()})

    def _records(self) -> Rows:
        return _joined({name: found._records() for name, found in self.items()})

    def _remarks(self) -> Iterable[str]:
        return (f"{name}: {line}" for name, found in self.items() for line in found._remarks())

    def __repr__(self) -> str:
        return "\n\n".join(f"Condition: {name}\n{found}" for name, found in self.items())


def _joined(tables: dict[str, Rows]) -> Rows:
    titles = next(iter(tables.values()))[0]
    rows = [(*row, condition) for condition, table in tables.items() for row in table[1:]]
    return [(*titles, "condition"), *rows]
