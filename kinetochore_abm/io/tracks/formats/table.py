"""A delimited text file as columns of cells: finding its delimiter, its header and its units."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from typing import Self

import attrs

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.units import convert
from kinetochore_abm.io.tracks.formats import headers, numbers
from kinetochore_abm.io.tracks.formats.column_units import PIXELS, split_title, unit_named
from kinetochore_abm.io.tracks.formats.headers import Row, name_key
from kinetochore_abm.io.tracks.wording import option

_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 300, 200_000


@attrs.frozen
class Table:
    """The rows below a header. Columns are addressed by their index.

    `text_rows` are all the rows without data, such as headings, and the header itself.
    """

    titles: list[str]
    units: list[str | None]
    rows: list[Row]
    decimal_marks: set[str] = attrs.Factory(set)
    given_mark: str | None = None
    skipped_lines: list[int] = attrs.Factory(list)
    text_rows: list[Row] = attrs.Factory(list)
    header_line: int = 0
    _columns: dict[int, list[str]] = attrs.field(factory=dict, init=False, eq=False, repr=False)
    _numbers: dict[int, Floats] = attrs.field(factory=dict, init=False, eq=False, repr=False)

    def find(self, *keys: str) -> int | None:
        """The first column with one of these `name_key`s, earlier keys first."""
        names = [name_key(title) for title in self.titles]
        return next((names.index(key) for key in keys if key in names), None)

    def column(self, name: str, field: str) -> int:
        """The column that the user means by a name, or by a number from 1, in this option."""
        matches = [i for i, title in enumerate(self.titles) if title == name.strip()] or [
            i for i, title in enumerate(self.titles) if title and name_key(title) == name_key(name)
        ]
        if len({tuple(self.cells(i)) for i in matches}) > 1:
            places = " and ".join(str(i + 1) for i in matches)
            raise InputError(
                f"columns {places} are all '{name}'. Give {option(field)} a column's number."
            )
        if matches:
            return matches[0]
        if name.isdecimal() and 1 <= int(name) <= len(self.titles):
            return int(name) - 1
        known = filter(None, self.titles)
        raise InputError(f"there is no column '{name}' for {option(field)}. {suggest(name, known)}")

    def title(self, column: int) -> str:
        """A column as messages name it."""
        return f"'{self.titles[column]}'" if self.titles[column] else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        if column not in self._columns:
            self._columns[column] = [cells[column] for _, cells in self.rows]
        return self._columns[column]

    def labels(self, column: int) -> list[str]:
        """A column of names, "" where there is none."""
        cells = self.cells(column)
        names = {cell: "" if numbers.is_blank(cell) else label(cell) for cell in set(cells)}
        return [names[cell] for cell in cells]

    def identities(self, *columns: int | None) -> list[tuple[str, ...]]:
        """Each row's names in these columns, "" for a column that is None."""
        names = [[""] * len(self.rows) if c is None else self.labels(c) for c in columns]
        return list(zip(*names, strict=True))

    def numbers(self, column: int) -> Floats:
        """A column of numbers, NaN where there is none."""
        if column not in self._numbers:
            self._numbers[column] = self._parsed(column)
        return self._numbers[column].copy()

    def _parsed(self, column: int) -> Floats:
        cells = self.cells(column)
        try:
            return numbers.parse_numbers(cells, self.decimal_marks, self.given_mark)
        except numbers.NotANumberError as error:
            found = f"line {self.rows[error.index][0]}: '{cells[error.index][:40]}'"
            problem = (
                f"may have decimals or thousands. Give {option('decimal', 'comma')} or "
                f"{option('decimal', 'point')}."
                if error.ambiguous
                else "is not a number. Correct it, or leave the cell empty to mark a gap."
            )
            if cells[error.index].startswith("="):
                problem = (
                    "is a formula without its value. Open the file in a spreadsheet program and "
                    "save it, which stores the values."
                )
            raise InputError(f"{found} in {self.title(column)} {problem}") from None

    def keeping(self, keep: Sequence[bool]) -> Self:
        return attrs.evolve(self, rows=list(itertools.compress(self.rows, keep)))

    def selecting(self, columns: Sequence[int | None]) -> Self:
        """Only these columns, in this order. None makes an empty one."""
        return attrs.evolve(
            self,
            titles=["" if c is None else self.titles[c] for c in columns],
            units=[None if c is None else self.units[c] for c in columns],
            rows=[(n, ["" if c is None else row[c] for c in columns]) for n, row in self.rows],
        )

    def replacing(self, column: int, cells: Sequence[str], unit: str | None = None) -> Self:
        rows = [
            (line, [*row[:column], cell, *row[column + 1 :]])
            for (line, row), cell in zip(self.rows, cells, strict=True)
        ]
        units = [*self.units[:column], unit, *self.units[column + 1 :]]
        return attrs.evolve(self, rows=rows, units=units)

    def converted(self, column: int, unit: str | None, where: str) -> Self:
        """With a column in the unit of the one that it is to continue."""
        if (own := self.units[column]) in (None, unit):
            return self
        try:
            factor = convert(1.0, own, unit) if own and unit and PIXELS not in (own, unit) else None
        except InputError:
            factor = None
        if factor is None:
            raise InputError(
                f"{where} has {self.title(column)} in {own}, unlike the first of its kind. Give "
                "both the same unit."
            )
        cells = [numbers.Number.of(value) for value in factor * self.numbers(column)]
        return self.replacing(column, cells, unit)


def trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff\x1a")


def label(cell: str) -> str:
    """A name in the one spelling that is compared.

    Spreadsheets turn track 7 into 7.0 or 7,00, pasted text has no-break spaces, and macOS writes
    an accent apart from its letter.
    """
    cell = re.sub("[\u00a0\u202f]", " ", unicodedata.normalize("NFC", cell))
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell)


def parse_table(text: str, expected: Collection[str], decimal: str | None = None) -> Table:
    """Split a file's text. `expected` holds `name_key`s that tell a header from a title."""
    head = text[:_SAMPLE_CHARACTERS]
    delimiter = max(_DELIMITERS, key=lambda candidate: _count_numbers(head, candidate))
    try:
        rows = list(_split(text, delimiter))
    except csv.Error as error:
        raise InputError(f"is not a table ({error}). Look for a stray quotation mark.") from None
    return table_from_rows(rows, expected, decimal, aligned_by_spaces=delimiter == " ")


def table_from_rows(
    rows: list[Row], expected: Collection[str], decimal: str | None, aligned_by_spaces: bool = False
) -> Table:
    """Find the header, the units and the data among rows that are not empty."""
    sample = rows[:_SAMPLE_ROWS] + rows[_SAMPLE_ROWS :: len(rows) // _SAMPLE_ROWS + 1]
    numeric = headers.numeric_columns(sample)
    if not numeric:
        raise InputError(
            "holds no table of numbers. Export the tracks as CSV, a row for each time."
        )
    start = headers.header_index(rows[:_SAMPLE_ROWS], numeric, expected)
    if start is None:
        titles, body = [""] * max(len(cells) for _, cells in rows), rows
    else:
        titles, body = rows[start][1], rows[start + 1 :]
    titles = [titles[0].lstrip("#% "), *titles[1:]]
    units = [split_title(title)[1] for title in titles]
    while body and (headers.is_text(body[0][1], numeric) or headers.is_units(body[0][1], numeric)):
        cells = body.pop(0)[1]
        if headers.is_units(cells, numeric):
            for column, cell in enumerate(cells[: len(units)]):
                units[column] = unit_named(cell) or units[column]
    body, skipped = headers.data_rows(body, len(titles), numeric, aligned_by_spaces)
    marks = numbers.decimal_marks(c[i] for _, c in sample for i in numeric if i < len(c))
    mark = {"point": ".", "comma": ","}.get(decimal or "")
    between = set(skipped)
    text_rows = [row for row in rows if row[0] < body[0][0] or row[0] in between]
    header_line = 0 if start is None else rows[start][0]
    return Table(titles, units, body, marks, mark, skipped, text_rows, header_line)


def _split(text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text)
    reader = csv.reader(
        map(str.strip, lines) if delimiter == " " else lines,
        delimiter=delimiter,
        skipinitialspace=True,
    )
    for cells in reader:
        # Most rows need no trimming, which would take most of the time.
        if " " in (joined := "".join(cells)) or not joined.isprintable():
            if any("\n" in cell and cell.count(delimiter) > 20 for cell in cells):
                raise csv.Error(f"a quoted cell swallows the rows before line {reader.line_num}")
            cells = [trimmed(cell) for cell in cells]
        if any(cells):
            yield reader.line_num, cells


def _count_numbers(text: str, delimiter: str) -> int:
    """The right delimiter is the one that frees the most numbers."""
    count = 0
    try:
        for _, cells in itertools.islice(_split(text, delimiter), _SAMPLE_ROWS):
            count += sum(map(numbers.is_number, cells)) if len(cells) > 1 else 0
    except csv.Error:
        pass
    return count
