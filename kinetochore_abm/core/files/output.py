"""Writing files that are whole or absent."""

import contextlib
import errno
import gc
import math
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files import cgroups

if sys.platform != "win32":
    import fcntl
    import resource

StrPath = str | os.PathLike[str]
_RETRY_SECONDS = (0.05, 0.1, 0.25, 0.5, 1.0)


class FileInUseError(PermissionError):
    """A file cannot be replaced or deleted, as on Windows while it is open or mapped."""

    def __str__(self) -> str:
        return f"{self.strerror}."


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
            _sync_file(file.fileno())
        _once_free(final, lambda: temporary.replace(final))
        _sync_folder(final.parent)
    finally:
        temporary.unlink(missing_ok=True)


def write_whole(path: StrPath, content: str | bytes) -> None:
    """Write a file so that a crash leaves either all of it or none."""
    with written_whole(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def remove_file(path: Path) -> None:
    """Delete a file if it is there, with a short wait should another program hold it."""
    _once_free(path, lambda: path.unlink(missing_ok=True))


def _once_free(path: Path, change: Callable[[], object]) -> None:
    """A virus scanner or a sync client lets go of a file within moments. A spreadsheet does not."""
    for pause in (*_RETRY_SECONDS, 0.0):
        try:
            change()
            return
        except OSError as error:
            if not (isinstance(error, PermissionError) or error.errno == errno.EBUSY):
                raise
        gc.collect()  # An array that nobody uses may still map the file.
        time.sleep(pause)
    raise FileInUseError(
        errno.EACCES,
        f"{path} is in use or protected. Close it in any program that has it open, such as a "
        "spreadsheet, or a Python session that holds its arrays",
    )


def _sync_file(descriptor: int) -> None:
    # On macOS, fsync leaves the data in the drive's own cache.
    if sys.platform != "win32" and hasattr(fcntl, "F_FULLFSYNC"):
        with contextlib.suppress(OSError):  # Not every file system has it.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot sync a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync_file(descriptor)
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
    """The bytes that this process may take, which bound what may be kept out of a file."""
    if sys.platform == "win32":  # It refuses an allocation that is too large by itself.
        return math.inf
    page = os.sysconf("SC_PAGE_SIZE")
    sizes = [os.sysconf("SC_PHYS_PAGES") * page, cgroups.memory_limit()]
    # `ulimit -v` and `-d` count the libraries too, so what is mapped already is taken off.
    for kind, column in ((resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            with contextlib.suppress(OSError):
                limit -= page * int(Path("/proc/self/statm").read_bytes().split()[column])
            sizes.append(max(0, limit))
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
