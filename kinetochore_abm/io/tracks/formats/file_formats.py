"""From a file of any format to one table. The format is told by the content, not by the name."""

import contextlib
import re
from pathlib import Path

from kinetochore_abm.core.errors import InputError, prefixed
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.io.tracks.formats import blocks, tracker_files, workbooks
from kinetochore_abm.io.tracks.formats.encoding import table_text
from kinetochore_abm.io.tracks.formats.headers import Row
from kinetochore_abm.io.tracks.formats.layouts import expected_names, has_layout
from kinetochore_abm.io.tracks.formats.table import Table, parse_table, table_from_rows
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import listed, option

# Files that are not read, by their first bytes.
_ADVICE = {
    rb"MATLAB \d\.\d MAT-file": (
        "is a MATLAB file, which is not read. In MATLAB, put the tracks in a table with a row for "
        "each kinetochore and time, and save it with writetable(tracks, 'tracks.csv')."
    ),
    rb"\x89HDF": (
        "is an HDF5 file, and no table of text. If it holds tracks, save them as CSV: for a file "
        "from pandas, with pandas.read_hdf(FILE).to_csv('tracks.csv')."
    ),
    rb"\xd0\xcf\x11\xe0": (
        "is an old Excel workbook (.xls) or one with a password, and neither is read. "
        f"{workbooks.SAVE_AS}"
    ),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf": "is compressed. Unpack it first.",
    rb"II[*+]\0|MM\0[*+]": "is an image. Track its kinetochores first, and give the tracks.",
}


def read_table(path: StrPath, options: TrackOptions, notes: list[str]) -> Table:
    """The table in a text file, a workbook, or a file of TrackMate or MTrackJ."""
    head = b""
    with contextlib.suppress(OSError):  # table_text names the cause
        if Path(path).is_file():  # a pipe can be read only once
            with Path(path).open("rb") as file:
                head = file.read(32)
    with prefixed(path):
        for start, advice in _ADVICE.items():
            if re.match(start, head):
                raise InputError(advice)
        if head.startswith(b"PK\3\4"):
            return _workbook_table(Path(path), options, notes)
    text = table_text(path, options.encoding, notes)
    with prefixed(path):
        if options.sheet is not None:
            notes.append(f"Ignored {option('sheet')}, since this is no workbook.")
        if re.match(r"\s*<(\?xml|!DOCTYPE|!--|TrackMate|Tracks)", text):
            return tracker_files.trackmate_table(text, notes)
        if re.match(r"\s*MTrackJ \S+ Data File", text):
            return tracker_files.mtrackj_table(text)
        table = parse_table(text, expected_names(options), options.decimal)
        return blocks.unfolded(table, options, notes)


def _workbook_table(path: Path, options: TrackOptions, notes: list[str]) -> Table:
    sheets = {name: r for name, r in workbooks.read_sheets(path, options.sheet).items() if r}
    if not sheets:
        raise InputError(
            "is empty." if options.sheet is None else f"sheet {options.sheet} is empty."
        )
    found: dict[str, Table] = {}
    said: dict[str, list[str]] = {name: [] for name in sheets}
    unread = []
    for name, rows in sheets.items():
        try:
            with prefixed(f"sheet '{name}'"):
                table = _sheet_table(rows, options, said[name])
        except InputError:
            if len(sheets) == 1 or blocks.names_a_cell(name):
                raise
        else:
            if len(sheets) == 1 or has_layout(table, options):
                found[name] = table
        if name not in found:
            unread.append(name)
    if not found:
        raise InputError(
            f"none of its sheets ({listed(sheets)}) has the usual columns of tracks. Choose one "
            f"with {option('sheet')}, to see what it lacks."
        )
    # Other sheets may as well hold the same tracks again, smoothed or in other units.
    if len(found) > 1 and not all(map(blocks.names_a_cell, found)):
        raise InputError(
            f"several sheets hold tracks ({listed(found)}). Choose one, as in "
            f"{option('sheet', next(iter(found)))}, or name them Cell 1, Cell 2 and so on to read "
            "them all."
        )
    left_out = f" Found no tracks in {listed(unread)}." if unread else ""
    notes.append(f"Sheet: {listed(found)}.{left_out}")
    notes += [note for name in found for note in said[name]]
    return blocks.sheets_as_cells(found) if len(found) > 1 else next(iter(found.values()))


def _sheet_table(rows: list[Row], options: TrackOptions, notes: list[str]) -> Table:
    expected = expected_names(options)
    if any(any(cells[1:]) for _, cells in rows):
        table = table_from_rows(rows, expected, options.decimal)
    else:
        # Excel puts each line of a CSV file in one cell if it expects another delimiter.
        lines = {line: cells[0] for line, cells in rows}
        text = "\n".join(lines.get(line, "") for line in range(1, max(lines) + 1))
        table = parse_table(text, expected, options.decimal)
    return blocks.unfolded(table, options, notes)
