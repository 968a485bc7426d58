"""Numbers in cells, as trackers and spreadsheets write them."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from kinetochore_abm.analysis.series import Floats

_BLANKS = frozenset(
    ("", "nan", "-nan", "nan+nani", "na", "n/a", "n.a.", "<na>", "nd", "n.d.", "null", "none")
) | {"missing", "-", "--", ".", "?", "inf", "-inf", "#n/a", "#nv", "#value!", "#div/0!", "#num!"}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | {"’": "'"})
_EXPONENT = r"(?:e[-+]?\d+)?"
_WRITTEN_WITH = {
    ".": re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[, ']\d{{3}})+|\d+)(?:\.\d*)?|\.\d+){_EXPONENT}"
    ),
    ",": re.compile(rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[. ']\d{{3}})+|\d+)(?:,\d+)?|,\d+){_EXPONENT}"),
}


class NotANumberError(ValueError):
    """The cell at `index` is text or, if `ambiguous`, reads as two different numbers."""

    def __init__(self, index: int, ambiguous: bool = False) -> None:
        super().__init__(index, ambiguous)
        self.index, self.ambiguous = index, ambiguous


def _plain(cell: str) -> str:
    # A leading apostrophe is how a spreadsheet keeps a number as text.
    return unicodedata.normalize("NFKC", cell).translate(_DASHES).lower().removeprefix("'")


def is_blank(cell: str) -> bool:
    """Whether a cell is one of the usual ways to write "no value"."""
    return _plain(cell) in _BLANKS


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it can be read with."""
    text = _plain(cell)
    return {
        mark: float(re.sub(rf"[^-+e\d{mark}]", "", text).replace(",", "."))
        for mark, pattern in _WRITTEN_WITH.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: str) -> bool:
    return bool(_readings(cell))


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
