"""Reading text as people save it, and writing files that are whole or absent."""

import codecs
import contextlib
import os
import re
import shutil
import uuid
import warnings
from collections.abc import Iterator
from pathlib import Path

from kinetochore_abm.errors import InputError

StrPath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_path(value: object, expected: str) -> None:
    """Refuse another kind of object where a file's name, or `expected`, belongs."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"Expected {expected}, not {type(value).__name__}.")


def read_text(path: StrPath, max_bytes: int | None = None) -> str:
    """The text of a UTF-8, UTF-16, UTF-32 or Windows-1252 file, with "\\n" for line ends."""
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
        text = "\0" if _wide_encoding(data) else _as_windows_text(data, path)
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


def _as_windows_text(data: bytes, path: StrPath) -> str:
    """Windows-1252 for what is not UTF-8: a file that two editors touched has some of each."""
    text = data.decode(errors="surrogateescape")
    if re.search("[\udcc0-\udcff]{3}", text) and "\0" not in text:
        warnings.warn(
            f"{path} is not UTF-8, and was read as Windows-1252, which its words do not look like. "
            "If names come out wrong, save it as UTF-8.",
            stacklevel=3,
        )
    return re.sub(
        "[\udc80-\udcff]+",
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
        text,
    )


@contextlib.contextmanager
def written_whole(path: StrPath, scratch: Path | None = None) -> Iterator[Path]:
    """Yield a temporary path, which takes the final name only once it is safely on disk.

    It lies beside the final one, or in `scratch`, a folder on the same file system.
    """
    final = Path(path)
    temporary = (scratch or final.parent) / f".{uuid.uuid4().hex[:12]}.tmp{final.suffix}"
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(final)
        _sync_folder(final.parent)
    finally:
        temporary.unlink(missing_ok=True)


def write_whole(path: StrPath, content: str | bytes) -> None:
    """Write a file so that a crash leaves either all of it or none."""
    with written_whole(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def _sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot sync a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def prepare_output(path: StrPath, overwrite: bool) -> Path:
    """Make the folder of a file about to be written, and refuse to replace one unasked."""
    output = Path(path)
    try:
        if output.is_dir():
            raise InputError(f"{output} is a folder. Give the name of a file to write.")
        if output.exists() and not output.is_file():
            raise InputError(f"{output} is not an ordinary file. Give another name.")
        if output.exists() and not overwrite:
            raise InputError(f"{output} exists. Give another name, or --overwrite to replace it.")
        output.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output} cannot be written: {error.strerror}.") from None
    return output


@contextlib.contextmanager
def sole_writer(output: Path) -> Iterator[None]:
    """Hold a lock on an output. The system drops it when the process ends, however it ends."""
    import filelock

    path = output.with_name(f".{output.name}.lock")
    lock = filelock.FileLock(path)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            f"Another process is writing {output}. Wait, or give another name."
        ) from None
    except OSError as error:
        raise InputError(f"{output} cannot be written: {error.strerror}.") from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            path.unlink()
        lock.release()


def refuse_if_beyond_disk(folder: Path, size: int, needed: int, what: str) -> None:
    """Refuse an output of `size` bytes, which takes `needed` more to make, if it cannot fit."""
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise InputError(
            f"{what} gives an output of {format_size(size)} and needs {format_size(needed)} while "
            f"it is written, but {folder.absolute()} has {format_size(free)} free. Write a shorter "
            "run.duration or a longer run.sample_interval, record less, or use another disk."
        )


def memory_size() -> float:
    """This machine's memory in bytes, which bounds what may be kept out of a file."""
    if not hasattr(os, "sysconf"):  # Windows refuses an allocation that is too large by itself.
        return float("inf")
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def csv_text(text: str) -> str:
    """Users' text for a CSV cell, marked so that a spreadsheet does not run it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def format_size(size: float) -> str:
    """A number of bytes as people read it."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"
