"""Which rows of a table are its header, its units, other text and data."""

import re
from collections import Counter
from collections.abc import Collection

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.formats import numbers
from kinetochore_abm.io.tracks.formats.column_units import split_title, unit_named

Row = tuple[int, list[str]]  # its line in the file, and its cells

_SUMMARIES = {
    "total",
    "sum",
    "mean",
    "average",
    "median",
    "sd",
    "std",
    "stdev",
    "sem",
    "min",
    "max",
}


def name_key(name: str) -> str:
    """A column's name without its unit, case and punctuation: "Position X (µm)" is positionx."""
    # The sign in "Track n°" arrives garbled in many ways.
    name = re.sub(r"(?i)(?<=[ _.])n[^\x00-\x7f]{1,3}$", "no", split_title(name)[0])
    return re.sub(r"[\W_]+", "", name.casefold())


def numeric_columns(rows: list[Row]) -> list[int]:
    # The top of a short file can be mostly titles, so the lower half decides.
    balance: Counter[int] = Counter()
    for _, cells in rows[len(rows) // 2 :]:
        for column, cell in enumerate(cells):
            if not numbers.is_blank(cell):
                balance[column] += 1 if numbers.is_number(cell) else -1
    return [column for column, lead in balance.items() if lead > 0]


def _words(cells: list[str], numeric: list[int]) -> list[str]:
    """The cells that hold text where numbers belong."""
    present = (cells[column] for column in numeric if column < len(cells))
    return [cell for cell in present if not (numbers.is_blank(cell) or numbers.is_number(cell))]


def is_text(cells: list[str], numeric: list[int]) -> bool:
    # Trackers put whole numbers last and gaps first, so this order soon finds a number.
    for column in reversed(numeric):
        if column < len(cells) and (cells[column].isdecimal() or numbers.is_number(cells[column])):
            return False
    return not all(map(numbers.is_blank, cells))


def _is_heading(cells: list[str], numeric: list[int]) -> bool:
    """Whether a row among the data is text. A time such as 01:30 without positions is a gap."""
    return is_text(cells, numeric) and not re.fullmatch(r"[\d:.,]+", "".join(cells))


def is_units(cells: list[str], numeric: list[int]) -> bool:
    words = _words(cells, numeric)
    # A lone "Frame" is a column's second name, not a unit.
    units = [word for word in words if unit_named(word) or word.startswith(("(", "["))]
    return bool(words) and 2 * len(units) > len(words)


def header_index(rows: list[Row], numeric: list[int], expected: Collection[str]) -> int | None:
    def likeness(index: int) -> tuple[bool, int, int]:
        cells = rows[index][1]
        known = sum(name_key(cell) in expected for cell in cells if not numbers.is_number(cell))
        return len(cells) > max(numeric), known, sum(map(bool, cells))

    last_data = max((i for i, row in enumerate(rows) if not is_text(row[1], numeric)), default=0)
    candidates = [
        index
        for index, (_, cells) in enumerate(rows[:last_data])
        if (words := _words(cells, numeric))
        # A wide table may number its columns, but then it still names the time.
        and (2 * len(words) > len(numeric) or index == 0 or name_key(words[0]) in expected)
    ]
    return max(candidates, key=likeness, default=None)


def _end_of_data(rows: list[Row]) -> int:
    """Where the totals and means begin that people put below a table, each in one row."""
    words = [next(filter(None, cells)).lower().rstrip(":") for _, cells in rows[-10:]]
    end = len(rows)
    while words and (word := words.pop()) in _SUMMARIES and word not in words:
        end -= 1
    return end


def data_rows(
    rows: list[Row], width: int, numeric: list[int], aligned_by_spaces: bool
) -> tuple[list[Row], list[int]]:
    """The rows that hold data, each as wide as the header, and the lines of those that do not."""
    kept, skipped = [], []
    end = _end_of_data(rows)
    for index, row in enumerate(rows):
        line, cells = row
        cut_off = index == len(rows) - 1 and len(cells) < min(
            len(c) for _, c in rows[-9:-1] or rows
        )
        if cut_off or index >= end or cells[0].startswith("# ") or _is_heading(cells, numeric):
            skipped.append(line)
        elif len(cells) == width:
            kept.append(row)
        elif any(cells[width:]) or (aligned_by_spaces and len(cells) < width):
            raise InputError(
                f"line {line} has {len(cells)} cells and the header has {width}, so the columns "
                "cannot be told apart. Give every column a title, and quote cells that hold "
                "the delimiter."
            )
        else:
            kept.append((line, cells + [""] * (width - len(cells))))
    if not kept:
        raise InputError("has a header but no rows of data.")
    return kept, skipped
