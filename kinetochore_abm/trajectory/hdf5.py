"""Writing an HDF5 file that is whole or absent, even when the disk fills up."""

import contextlib
import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py

from kinetochore_abm.files import written_whole


@contextlib.contextmanager
def whole_hdf5(path: Path, scratch: Path | None = None) -> Iterator[tuple[Any, Callable[[], None]]]:
    """Yield an open h5py file, and a function that raises any write error so far."""
    with written_whole(path, scratch) as temporary, _ForgivingFile(temporary, "w+") as raw:
        try:
            with h5py.File(raw, "w") as file:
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
