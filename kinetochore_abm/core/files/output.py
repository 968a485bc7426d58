"""Writing files that are whole or absent."""

import contextlib
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path

import psutil

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.locks import stop_if_displaced

StrPath = str | os.PathLike[str]


def require_path(value: object, expected: str) -> None:
    """Refuse another kind of object where a file's name, or `expected`, belongs."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"Expected {expected}, not {type(value).__name__}.")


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
        stop_if_displaced()
        temporary.replace(final)
        _sync_folder(final.parent)
    finally:
        temporary.unlink(missing_ok=True)


def write_whole(path: StrPath, content: str | bytes) -> None:
    """Write a file so that a crash leaves either all of it or none."""
    with written_whole(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def remove_file(path: Path) -> None:
    """Delete a file if it is there, unless another writer has taken over."""
    stop_if_displaced()
    path.unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot sync a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextlib.contextmanager
def refused_if_unwritable(path: Path) -> Iterator[None]:
    """Around what comes before any work, when an OSError means that the output was ill chosen."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def prepare_output(path: StrPath, overwrite: bool) -> Path:
    """Make the folder of a file about to be written, and refuse to replace one unasked."""
    output = Path(path)
    with refused_if_unwritable(output):
        if output.is_dir():
            raise InputError(f"{output} is a folder. Give the name of a file to write.")
        if output.exists() and not output.is_file():
            raise InputError(f"{output} is not an ordinary file. Give another name.")
        if output.exists() and not overwrite:
            raise InputError(
                f"{output} exists. Give another name, or "
                f"{argument('overwrite', True)} to replace it."
            )
        output.parent.mkdir(parents=True, exist_ok=True)
    return output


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
    """The bytes that this process may take: the machine's memory, or on Linux its `ulimit`."""
    sizes: list[float] = [psutil.virtual_memory().total]
    if sys.platform == "linux":
        process = psutil.Process()
        # `ulimit -v` and `-d` count the libraries too, so what is mapped already is taken off.
        used = process.memory_info()
        for kind, mapped in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit, _ = process.rlimit(kind)
            if limit != psutil.RLIM_INFINITY:
                sizes.append(max(0, limit - mapped))
    return min(sizes)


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
