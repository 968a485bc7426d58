"""Finding the tracks and runs that a folder or a pattern stands for."""

import contextlib
import glob
import os
import re
from pathlib import Path

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.wording import listed
from kinetochore_abm.io.trajectory.partial import SUFFIX
from kinetochore_abm.io.trajectory.side_files import is_side_file

TRAJECTORY_SUFFIXES = (".h5", ".hdf5", ".hdf", ".nc")
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xml", ".mdf", ".xlsx", ".xlsm")
# The last three cannot be read, but the reader says how to export them.
_DATA_SUFFIXES = (*TRAJECTORY_SUFFIXES, *_TABLE_SUFFIXES, ".xls", ".ods", ".mat")
# How our tables of cells, comparisons, fitted parameters, sweeps and tips begin.
_OUR_RESULTS = re.compile(
    rb"file,cell,condition,(flags|pair),|statistic,unit,|key,unit,value,|point,.*,status,regime,"
    rb"|replica,(chromosome,)?time_s,side,microtubule,"
)
_OUR_EXPORT = re.compile(rb"(replica|replica,chromosome|pair),time_s,side,position_um")


def is_folder(source: object) -> bool:
    """Whether this names a folder of files. An unfinished run's folder is one run."""
    if not isinstance(source, str | os.PathLike):
        return False
    return Path(source).is_dir() and not _is_unfinished_run(Path(source))


def is_pattern(source: StrPath) -> bool:
    """Whether this holds wildcards, and is not the very name of a file or run."""
    return bool(re.search(r"[*?[]", str(source))) and not _exists(Path(source))


def is_there(source: str) -> bool:
    """Whether this names a file, a folder or a run, or is a pattern that matches one."""
    return bool(_matches(_at_home(source))) or _exists(_at_home(source))


def data_files(source: StrPath, notes: list[Note]) -> list[Path]:
    """The tracks and runs in a folder, in a pattern's matches or in one file, in order of name."""
    path = _at_home(source)
    if is_pattern(path):
        files = _among(_matches(path), source, notes)
    elif is_folder(path):
        files = _among(list(path.iterdir()), source, notes)
    elif not _exists(path):
        raise InputError(f"{source}: there is no such file or folder.")
    elif is_side_file(path) or _OUR_RESULTS.match(_first_line(path)):
        notes.append(Note(f"Passed over {path}, which holds no tracks."))
        return []
    else:
        return [path]
    if not files:
        raise InputError(f"{source}: found no track file or trajectory there.")
    return files


def _among(entries: list[Path], source: StrPath, notes: list[Note]) -> list[Path]:
    shown = [x for x in entries if not (is_side_file(x) or x.name.startswith("."))]
    shown.sort(key=_natural_order)
    files = [path for path in shown if _holds_data(path, shown)]
    others = [path for path in shown if path not in files]
    # Beside data, a subfolder is more often "excluded" or "fit" than more of the same.
    if not files:
        folders = [path for path in others if is_folder(path) and not path.is_symlink()]
        found = {path: _among(list(path.iterdir()), path, notes) for path in folders}
        files = [file for inside in found.values() for file in inside]
        others = [path for path in others if not found.get(path)]
        if len(taken := [path.name for path in found if found[path]]) > 1:
            notes.append(Note(f"{source}: took its folders together: {listed(taken)}."))
    if others:
        names = [path.name + "/" * path.is_dir() for path in others]
        notes.append(Note(f"{source}: passed over {listed(names)}."))
    return files


def _holds_data(path: Path, beside: list[Path]) -> bool:
    if path.is_dir():
        return _is_unfinished_run(path) and path.with_suffix("") not in beside
    if path.suffix.lower() not in _DATA_SUFFIXES or _is_summary(path):
        return False
    header = _first_line(path)
    if _OUR_EXPORT.match(header):  # It is a cell, unless what it was made from is here too.
        made_from = path.with_name(path.stem.removesuffix("-tidy"))
        return not any(
            other != path
            and other.suffix.lower() in (*_DATA_SUFFIXES, SUFFIX)
            and other.with_name(Path(other.name.removesuffix(SUFFIX)).stem) == made_from
            for other in beside
        )
    return not _OUR_RESULTS.match(header)


def _is_summary(path: Path) -> bool:
    """Whether this is what a sweep or a fit wrote beside its own record."""
    records = ("sweep.json", "fitted.toml", "runs.json")
    return path.stem in ("summary", "posterior") and any(
        map(Path.exists, map(path.with_name, records))
    )


def _is_unfinished_run(folder: Path) -> bool:
    return folder.name.endswith(SUFFIX)


def _at_home(source: StrPath) -> Path:
    """A shell does not expand the ~ in NAME=~/cells. Path's own method refuses "~$cells.xlsx"."""
    return Path(os.path.expanduser(source))  # noqa: PTH111


def _matches(pattern: Path) -> list[Path]:
    return [Path(name) for name in glob.glob(str(pattern), recursive=True)]  # noqa: PTH207


def _exists(path: Path) -> bool:
    return os.path.lexists(path) or Path(f"{path}{SUFFIX}").is_dir()


def _first_line(path: Path) -> bytes:
    if path.is_file():
        with contextlib.suppress(OSError), path.open("rb") as file:  # The reader will say why.
            # A spreadsheet may have saved it again, in its own way.
            line = file.readline(4096).removeprefix(b"\xef\xbb\xbf")
            return re.sub(rb"[;\t]", b",", line).replace(b'"', b"")
    return b""


def _natural_order(path: Path) -> list[str | int]:
    """So that cell_2 comes before cell_10."""
    parts = re.split(r"([0-9]+)", str(path))
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]
