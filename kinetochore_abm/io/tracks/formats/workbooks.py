"""An Excel workbook's sheets as rows of cells."""

import contextlib
import datetime
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import format_size
from kinetochore_abm.io.tracks.formats.headers import Row
from kinetochore_abm.io.tracks.formats.numbers import Number
from kinetochore_abm.io.tracks.formats.table import trimmed
from kinetochore_abm.io.tracks.formats.xml_elements import refuse_entities
from kinetochore_abm.io.tracks.wording import listed, option

MOST_UNPACKED_BYTES = 200_000_000
MOST_CELLS = 10_000_000
SAVE_AS = "Save it as an Excel workbook (.xlsx) or as CSV."


def read_sheets(path: Path, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the sheet with this name or number, or else of each sheet that is not hidden."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose in writing the file.
            warnings.simplefilter("ignore")
            _check_archive(path)
            return _read_sheets(path, wanted)
    except InputError:
        raise
    except Exception as error:  # a damaged part can raise nearly anything in openpyxl
        raise InputError(f"is a damaged or incomplete workbook ({error}). Save it again.") from None


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        parts, names = archive.infolist(), archive.namelist()
        if "content.xml" in names:
            raise InputError(f"is an OpenDocument file (.ods), which is not read. {SAVE_AS}")
        if "xl/workbook.bin" in names:
            raise InputError(f"is a binary workbook (.xlsb), which is not read. {SAVE_AS}")
        if "[Content_Types].xml" not in names or "word/document.xml" in names:
            raise InputError(
                "is an archive but no Excel workbook. Unpack it, or export the tracks as CSV."
            )
        # zipfile stops at a part's declared size, but only for Excel's own compression.
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in parts):
            raise InputError(f"is not compressed as Excel does it. {SAVE_AS}")
        if (size := sum(part.file_size for part in parts)) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to {format_size(size)}, and the limit is "
                f"{format_size(MOST_UNPACKED_BYTES)}. Save the sheet of tracks as CSV."
            )
        for part in parts:
            with archive.open(part) as file:
                refuse_entities(file)


@contextlib.contextmanager
def _worksheets(path: Path, formulas: bool) -> Iterator[dict[str, Any]]:
    import openpyxl

    # Given a name in place of a file, openpyxl would go by its suffix.
    with path.open("rb") as file:
        book = openpyxl.load_workbook(
            file, read_only=True, data_only=not formulas, keep_links=False
        )
        yield {sheet.title: sheet for sheet in book.worksheets}


def _read_sheets(path: Path, wanted: str | None) -> dict[str, list[Row]]:
    with _worksheets(path, formulas=False) as sheets:
        shown = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
        names = shown if wanted is None else [_sheet_named(wanted, list(sheets), shown)]
        grids, room = {}, MOST_CELLS
        for name in names:
            grids[name] = _cells(sheets[name], room)
            room -= sum(map(len, grids[name]))
    # A formula that was never calculated has no value, and must not pass for a gap.
    if unsure := [name for name in names if any(None in cells for cells in grids[name])]:
        with _worksheets(path, formulas=True) as sheets:
            for name in unsure:
                grids[name] = [
                    [
                        formula if value is None else value
                        for value, formula in zip(*both, strict=True)
                    ]
                    for both in zip(grids[name], _cells(sheets[name], MOST_CELLS), strict=True)
                ]
    return {
        name: [(line, [c or "" for c in cells]) for line, cells in enumerate(grid, 1) if any(cells)]
        for name, grid in grids.items()
    }


def _sheet_named(wanted: str, names: list[str], shown: list[str]) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(shown):
        return shown[int(wanted) - 1]
    raise InputError(f"there is no sheet '{wanted}' for {option('sheet')}. It has {listed(names)}.")


def _cells(sheet: Any, room: int) -> list[list[str | None]]:
    """A sheet's rows, all equally wide. None is a cell that the file lists without a value."""
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # many programs state a wrong size
    rows: list[list[str | None]] = []
    width = 1
    for cells in sheet.iter_rows():
        width = max(width, len(cells))
        if width * (len(rows) + 1) > room:
            raise InputError(
                f"spans over {MOST_CELLS} cells. Delete stray cells far from the table in sheet "
                f"'{sheet.title}', or copy the tracks to a file of their own."
            )
        rows.append(["" if cell is EMPTY_CELL else _text(cell) for cell in cells])
    return [cells + [""] * (width - len(cells)) for cells in rows]


def _text(cell: Any) -> str | None:
    value = cell.value
    if value is None:
        return None if cell.data_type == "n" else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Number.of(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return trimmed(str(getattr(value, "text", value)))  # an array formula has a `text`
