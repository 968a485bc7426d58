"""Writing HDF5 files that are whole or absent, and reading ones that may be damaged."""

import contextlib
import io
import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import written_whole
from kinetochore_abm.io.trajectory.checksums import ChecksumError

# The format of HDF5 1.8 is the oldest whose headers and indices have checksums of their own.
_FORMAT = ("v108", "v108")
# h5py raises any of these on a damaged file.
_DAMAGE = (OSError, KeyError, RuntimeError, ValueError, TypeError, OverflowError, MemoryError)
_HEAP_SIGNATURE = b"GCOL\x01"
_HEAP_ENTRY = struct.Struct("<H6xQ")  # an object's number and size


@contextlib.contextmanager
def open_hdf5(path: Path, advice: str = "Copy or make it again.") -> Iterator[Any]:
    """Open a file for reading. Any damage that shows while it is open becomes an InputError.

    Reading through Python takes no lock, which some cluster file systems refuse, and cannot clash
    with the user's own h5py handle on the file.
    """
    try:
        raw = _GuardedFile(io.FileIO(path))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {str(error.strerror).lower()}.") from None
    try:
        with raw, h5py.File(raw, "r") as file:
            yield file
    except InputError:
        raise
    except ChecksumError as error:
        raise InputError(
            f"{path}: is damaged or was edited: {error} does not match its checksum. {advice}"
        ) from None
    except _DAMAGE as error:
        kind = "not an HDF5 file, or is" if "signature not found" in str(error) else "truncated or"
        raise InputError(f"{path}: is {kind} damaged. {advice}") from None


class _GuardedFile(io.BufferedReader):
    """Checks each heap of texts as HDF5 reads it: on a zeroed one the library loops for ever."""

    def readinto(self, buffer: Any, /) -> int:
        start, count = self.tell(), super().readinto(buffer)
        if bytes(memoryview(buffer)[: len(_HEAP_SIGNATURE)]) == _HEAP_SIGNATURE:
            self._walk_heap(start)
            self.seek(start + count)
        return count

    def _walk_heap(self, start: int) -> None:
        end = start + self._entry(start)[1]
        at = start + _HEAP_ENTRY.size
        while at + _HEAP_ENTRY.size <= end:
            number, size = self._entry(at)
            # Object 0 is the free space, whose size includes its entry. Others are padded to 8.
            step = _HEAP_ENTRY.size + size + -size % 8 if number else size
            if not 0 < step <= end - at:
                raise OSError("A heap of texts is damaged.")
            at += step

    def _entry(self, at: int) -> tuple[int, int]:
        self.seek(at)
        return _HEAP_ENTRY.unpack(self.read(_HEAP_ENTRY.size).ljust(_HEAP_ENTRY.size, b"\0"))


@contextlib.contextmanager
def whole_hdf5(path: Path, scratch: Path | None = None) -> Iterator[tuple[Any, Callable[[], None]]]:
    """Yield an open h5py file, and a function that raises any write error so far."""
    with written_whole(path, scratch) as temporary, _ForgivingFile(temporary, "w+") as raw:
        try:
            with h5py.File(raw, "w", libver=_FORMAT) as file:
                yield file, raw.raise_if_failed
        finally:
            raw.raise_if_failed()


class _ForgivingFile(io.FileIO):
    """Keeps write errors from the HDF5 library, which crashes the process after meeting one."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and self.error is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return size

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return 0

    def raise_if_failed(self) -> None:
        if self.error is not None:
            raise self.error
