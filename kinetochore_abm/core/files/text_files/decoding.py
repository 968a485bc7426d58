"""From a file's bytes to its text."""

import codecs
import re
import warnings
from pathlib import Path

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, format_size
from kinetochore_abm.core.files.text_files.code_pages import WESTERN, as_western, likely_code_pages

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: StrPath, max_bytes: int | None = None, guess: bool = True) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a code page, with "\\n" for line ends.

    Without `guess`, the code page is Windows-1252.
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(-1 if max_bytes is None else max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if max_bytes is not None and len(data) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {format_size(max_bytes)}.")
    try:
        text = data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if b"\0" in data or _wide_encoding(data) else _in_code_page(data, path, guess)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file. Save it as UTF-8 text.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, mostly-ASCII UTF-16 shows itself by a zero in every other byte.
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def _in_code_page(data: bytes, path: StrPath, guess: bool) -> str:
    """The likeliest reading of what is not UTF-8. Only a sound Windows-1252 one goes unremarked."""
    if not guess:
        return as_western(data)
    best, *others = likely_code_pages(data)
    text = best.decode(data)
    is_odd = "\ufffd" in text or re.search(
        "[\udcc0-\udcff]{4}", data.decode(errors="surrogateescape")
    )
    if best.name != WESTERN or is_odd:
        word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
        rivals = f" It may also be {' or '.join(page.name for page in others)}." if others else ""
        warnings.warn(
            f"{path} is not UTF-8. Its encoding was guessed to be {best.name}, which gives "
            f"{word[0] if word else ''!r}.{rivals} If words come out wrong, save it as UTF-8.",
            stacklevel=3,
        )
    return text
