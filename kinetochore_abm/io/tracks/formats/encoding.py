"""A table's text, and what to tell the user whose file may be in another encoding."""

import contextlib
from collections.abc import Iterator

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.files.text_files import decode_file
from kinetochore_abm.io.tracks.wording import option

_GUESS = "The file's encoding was guessed to be"


def table_text(
    path: StrPath, encoding: str | None, notes: list[str], max_bytes: int | None = None
) -> str:
    """A file's text. Other code pages pass for Windows-1252, so a note says what was taken."""
    advice = f"name its encoding (utf-8, cp1252, cp1250, cp850...) with {option('encoding')}."
    decoded = decode_file(path, max_bytes, encoding, f"Save it as UTF-8, or {advice}")
    if encoding is None and decoded.encoding not in ("utf_8", "utf_16"):
        notes.append(f"{_GUESS} {decoded.encoding}. If names or units come out wrong, {advice}")
    return decoded.text


@contextlib.contextmanager
def doubting_encoding(notes: list[str]) -> Iterator[None]:
    """Add the note of `table_text` to an error, which a garbled title or name may have caused."""
    try:
        yield
    except InputError as error:
        doubts = [note for note in notes if note.startswith(_GUESS)]
        raise InputError(*error.problems, *doubts) from None
