"""Numbers in cells, as trackers and spreadsheets write them."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from kinetochore_abm.analysis.series import Floats

_BLANKS = frozenset(
    ("", "nan", "-nan", "nan+nani", "na", "n/a", "n.a.", "<na>", "nd", "n.d.", "null", "none")
) | {
    "missing",
    "-",
    "--",
    ".",
    "?",
    "inf",
    "-inf",
    "#n/a",
    "#nv",
    "#value!",
    "#div/0!",
    "#num!",
    "ø",
}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | {"’": "'"})
_EXPONENT = r"(?:e[-+]?\d+)?"
_PROGRAMS_NUMBER = re.compile(rf"-?\d+(?:\.\d+)?{_EXPONENT}")
_WRITTEN_WITH = {
    ".": re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[, ']\d{{3}})+|\d+)(?:\.\d*)?|\.\d+){_EXPONENT}"
    ),
    ",": re.compile(rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[. ']\d{{3}})+|\d+)(?:,\d+)?|,\d+){_EXPONENT}"),
}


class Number(str):
    """A cell that a program wrote with a decimal point, whatever mark the typed cells have."""

    __slots__ = ()

    @classmethod
    def of(cls, value: float) -> Self:
        return cls(repr(float(value)).removesuffix(".0"))


class NotANumberError(ValueError):
    """The cell at `index` is text or, if `ambiguous`, reads as two different numbers."""

    def __init__(self, index: int, ambiguous: bool = False) -> None:
        super().__init__(index, ambiguous)
        self.index, self.ambiguous = index, ambiguous


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    # A leading apostrophe is how a spreadsheet keeps a number as text.
    return cell.lower().removeprefix("'")


def is_blank(cell: str) -> bool:
    """Whether a cell is one of the usual ways to write "no value"."""
    return _plain(cell) in _BLANKS


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it can be read with."""
    text = _plain(cell)
    if isinstance(cell, Number) and _PROGRAMS_NUMBER.fullmatch(text):
        return dict.fromkeys(_WRITTEN_WITH, float(text))
    return {
        mark: float(re.sub(rf"[^-+e\d{mark}]", "", text).replace(",", "."))
        for mark, pattern in _WRITTEN_WITH.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: str) -> bool:
    return bool(_PROGRAMS_NUMBER.fullmatch(cell) or (not is_blank(cell) and _readings(cell)))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells prove: "0,5" proves the comma, but "1,500" proves nothing."""
    return {next(iter(found)) for found in map(_readings, set(cells)) if len(found) == 1}


def parse_numbers(cells: Sequence[str], marks_elsewhere: set[str], mark: str | None) -> Floats:
    """A column's values, NaN where it has none. `mark` is the decimal mark, if the user gave it."""
    if mark != "," and "," not in marks_elsewhere and "_" not in "".join(cells):
        with contextlib.suppress(ValueError):
            values = np.array([cell or "nan" for cell in cells], dtype=np.float64)
            return np.where(np.isfinite(values), values, np.nan)
    marks = {mark} if mark else decimal_marks(cells) or marks_elsewhere
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        if is_blank(cell):
            continue
        readings = _readings(cell)
        possible = set(readings.values())
        if not possible:
            raise NotANumberError(index)
        if len(possible) > 1:
            # Nobody groups thousands with points unless the decimals have commas.
            likely = marks or ({"."} if "." in cell else set())
            if len(likely) != 1:
                raise NotANumberError(index, ambiguous=True)
            possible = {readings[next(iter(likely))]}
        values[index] = possible.pop()
    return np.where(np.isfinite(values), values, np.nan)
