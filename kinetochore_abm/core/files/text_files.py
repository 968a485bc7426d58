"""From a file's bytes to its text."""

from pathlib import Path
from typing import NamedTuple

import charset_normalizer

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, format_size

_USUAL_ENCODINGS = ["utf_8", "utf_16", "cp1252"]


class Decoded(NamedTuple):
    text: str
    encoding: str


def read_text(path: StrPath, max_bytes: int | None = None) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with "\\n" for line ends."""
    return decode_file(path, max_bytes).text


def decode_file(
    path: StrPath,
    max_bytes: int | None = None,
    encoding: str | None = None,
    advice: str = "Save it as UTF-8.",
) -> Decoded:
    """A file's text, in the given encoding or a usual one. `advice` is for when it is in none."""
    data = _read_bytes(path, max_bytes)
    if encoding is None:
        # These settings take the first encoding that decodes it. Judged as prose, a short text
        # with a "µm" is taken for another script, and UTF-8 with a "−" for Windows-1252.
        match = charset_normalizer.from_bytes(
            data, steps=1, chunk_size=1, threshold=10, cp_isolation=_USUAL_ENCODINGS
        ).best()
        if match is None:
            raise InputError(f"{path}: is not a text file, or its encoding is unclear. {advice}")
        encoding = match.encoding
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise InputError(f"{path}: is not a text file in {encoding}. {advice}") from None
    if "\0" in text:
        raise InputError(f"{path}: is not a text file. {advice}")
    return Decoded(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding)


def _read_bytes(path: StrPath, max_bytes: int | None) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(-1 if max_bytes is None else max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if max_bytes is not None and len(data) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {format_size(max_bytes)}.")
    return data
