"""Leaving out the files and cells that the user excludes by name or by flag."""

import os
from pathlib import Path

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import LEFT_OUT, Note
from kinetochore_abm.datasets.dataset import Source
from kinetochore_abm.datasets.simulated_movies import UNALIGNED
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.io.tracks.wording import option


class Selection:
    """Each file or cell that it does not take gets one of the `notes`, flagged `LEFT_OUT`."""

    def __init__(self, options: TrackOptions | None, notes: list[Note]) -> None:
        self._options, self._notes = options or TrackOptions(), notes
        self._matched: set[str] = set()

    def takes_file(self, file: object) -> bool:
        """A file is asked about before it is read, so an excluded one may be unreadable."""
        if not isinstance(file, str | os.PathLike):
            return True
        return not self._is_excluded(str(file), _spellings(Path(file)))

    def takes(self, cell: Source, name: str) -> bool:
        """`name` is what its file calls it, if that holds several cells."""
        own = cell.label.removeprefix(str(cell.path or ""))
        in_file = [Path(f"{file}{own}") for file in _spellings(cell.path)] if cell.path else []
        if self._is_excluded(cell.label, [Path(cell.label), Path(name), *in_file]):
            return False
        for flag in self._options.skip_flags:
            if flag in cell.flags or (flag == "warning" and cell.has_warning):
                self._leave_out(cell.label, f"by {option('skip_flags', [flag])}")
                return False
        for note in cell.notes:
            if note.flag == UNALIGNED:
                self._leave_out(cell.label, f"since {note.text.removesuffix('.')}")
                return False
        return True

    def finish(self) -> None:
        """A name that matched nothing is a slip, which would silently keep a cell."""
        for pattern in self._options.exclude:
            if pattern not in self._matched:
                raise InputError(
                    f"{option('exclude', [pattern])} matches no file or cell. Give a name as the "
                    "table of cells has it, or its ending; * stands for any part of a name."
                )

    def _is_excluded(self, label: str, names: list[Path]) -> bool:
        found = [x for x in self._options.exclude if any(_matches(name, x) for name in names)]
        self._matched.update(found)
        if found:
            self._leave_out(label, f"by {option('exclude', found[:1])}")
        return bool(found)

    def _leave_out(self, label: str, why: str) -> None:
        self._notes.append(Note(f"Left out {why}.", source=label, flag=LEFT_OUT))


def _spellings(file: Path) -> list[Path]:
    return [file.absolute(), file.absolute().parent / file.stem]


def _matches(name: Path, pattern: str) -> bool:
    """From the end of the path, folder by folder. A name may itself hold brackets or a star."""
    parts = Path(pattern).parts
    is_literal = name.parts[-len(parts) :] == parts or name == Path(pattern).absolute()
    return bool(parts) and (is_literal or name.match(pattern))
