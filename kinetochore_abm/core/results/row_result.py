"""A result with one row for each quantity: in a notebook, in pandas and as CSV."""

import abc
import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from kinetochore_abm.core.errors import optional_import
from kinetochore_abm.core.files.output import csv_text
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import Note, as_note
from kinetochore_abm.core.results.rendering import html_table

if TYPE_CHECKING:
    import pandas as pd

Rows = Sequence[Sequence[Any]]


class Tabular(abc.ABC):
    """A result that converts to pandas and shows as a table in a notebook."""

    @abc.abstractmethod
    def table(self) -> Sequence[Sequence[str]]:
        """The column titles, then the rows as people read them."""

    @abc.abstractmethod
    def _records(self) -> Rows:
        """The column names, then the rows with numbers as numbers. The first cell names a row."""

    @abc.abstractmethod
    def _remarks(self) -> Iterable[str]:
        """The sentences that stand under the table."""

    def to_pandas(self) -> "pd.DataFrame":
        """The result as a data frame. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            One row for each quantity, indexed by its name. Numbers are in the row's `unit`,
            and NaN where there is none.
        """
        with optional_import("to_pandas", "pandas"):
            import pandas as pd
        columns, *rows = self._records()
        frame = pd.DataFrame(rows, columns=list(columns)).set_index(columns[0])
        # Texts are never None, so a column of None alone is one of missing numbers.
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

    def _repr_html_(self) -> str:
        remarks = [(remark,) for remark in self._remarks()]
        page = html_table(self.table(), type(self).__name__)
        return page + html_table([("notes",), *remarks]) if remarks else page


def with_interval(estimate: Estimate) -> tuple[float | None, float | None, float | None]:
    """The value, and the lower and upper end of its interval."""
    return estimate.value, estimate.low, estimate.high


def as_csv(rows: Rows) -> str:
    """CSV text, in which a spreadsheet takes no row's name for a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows((csv_text(name), *rest) for name, *rest in rows)
    return text.getvalue()


def column_heading(name: str, unit: str) -> str:
    """As in poleward_speed_um_per_s."""
    spelled = unit.removeprefix("1").replace("/", " per ").replace("^", "")
    return "_".join([name, *re.findall(r"[\w.-]+", spelled)])


def as_notes(sentences: Iterable[str]) -> tuple[Note, ...]:
    return tuple(map(as_note, sentences))
