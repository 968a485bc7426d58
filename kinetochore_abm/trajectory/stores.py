"""Where a trajectory's arrays are: in memory, in a file, or in an unfinished run's blocks."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol

import h5py
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.errors import InputError
from kinetochore_abm.samples import VARIABLES, Sampling
from kinetochore_abm.trajectory.partial import PartialRun


class Store(Protocol):
    samples: int

    def read(self, name: str, index: Any) -> NDArray[Any]:
        """Part of a variable, by an index of whole numbers and slices."""

    def whole(self, name: str) -> NDArray[Any]:
        """All of a variable, which may stay on disk until it is indexed."""


class MemoryStore:
    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self._arrays = arrays
        self.samples = arrays["kinetochore_position"].shape[1]

    def read(self, name: str, index: Any) -> NDArray[Any]:
        return np.array(self._arrays[name][index])

    def whole(self, name: str) -> NDArray[Any]:
        return self._arrays[name]


class FileStore:
    """Opens the file for each read, so that nothing is left for the user to close."""

    def __init__(self, path: Path, samples: int) -> None:
        self._path = path.resolve()
        self._identity = self._current_identity()
        self.samples = samples

    def read(self, name: str, index: Any) -> NDArray[Any]:
        with self._dataset(name) as dataset:
            return np.asarray(dataset[index])

    def whole(self, name: str) -> NDArray[Any]:
        with self._dataset(name) as dataset:
            offset = dataset.id.get_offset()
            if offset is None or not VARIABLES[name].per_tip:
                return np.asarray(dataset[()])
            return np.asarray(np.memmap(self._path, dataset.dtype, "r", offset, dataset.shape))

    @contextlib.contextmanager
    def _dataset(self, name: str) -> Iterator[Any]:
        if self._current_identity() != self._identity:
            raise InputError(f"{self._path}: was replaced or removed since it was opened.")
        with open_hdf5(self._path) as file:
            yield file[name]

    def _current_identity(self) -> tuple[int, ...] | None:
        with contextlib.suppress(OSError):
            status = self._path.stat()
            return (status.st_ino, status.st_size, status.st_mtime_ns)
        return None


class BlockStore:
    """As long as the furthest replica. Others end in NaN, which makes counts and flags floats."""

    def __init__(self, partial: PartialRun, sampling: Sampling, replicas: int) -> None:
        self._partial = partial
        self._shapes = sampling.shapes
        self.checkpoints = [partial.checkpoint(replica) for replica in range(replicas)]
        taken = [checkpoint.samples_taken if checkpoint else 0 for checkpoint in self.checkpoints]
        self.samples = max(taken)
        self._ragged = min(taken) < self.samples

    def read(self, name: str, index: Any) -> NDArray[Any]:
        parts = index if isinstance(index, tuple) else (index,)
        rank = 2 + len(self._shapes[name])
        at = next((n for n, part in enumerate(parts) if part is Ellipsis), len(parts))
        given = parts[:at] + parts[at + 1 :]
        parts = parts[:at] + (slice(None),) * (rank - len(given)) + parts[at + 1 :]
        replicas = np.arange(len(self.checkpoints))[parts[0]]
        times = np.arange(self.samples)[parts[1]]
        inner = np.empty(self._shapes[name], bool)[parts[2:]].shape
        dtype = float if self._ragged else VARIABLES[name].dtype
        result = np.full((replicas.size, times.size, *inner), np.nan if self._ragged else 0, dtype)
        for row, replica in enumerate(replicas.flat):
            for first, samples in self._partial.blocks(int(replica)):
                wanted = times.ravel() - first
                inside = (wanted >= 0) & (wanted < len(samples[name]))
                if inside.any():
                    result[row, inside] = samples[name][()][(slice(None), *parts[2:])][
                        wanted[inside]
                    ]
        return result.reshape((*replicas.shape, *times.shape, *inner))

    def whole(self, name: str) -> NDArray[Any]:
        return self.read(name, ...)


def open_hdf5(path: Path) -> Any:
    """Open a file for reading, or say plainly why not."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if isinstance(error, PermissionError):
            raise InputError(f"{path}: cannot be read: permission denied.") from None
        if "locking" in str(error):  # This process has it open already, with HDF5's defaults.
            return h5py.File(path, "r")
        if not h5py.is_hdf5(path):
            raise InputError(f"{path}: is not an HDF5 file, so it is not a trajectory.") from None
        raise InputError(f"{path}: is truncated or damaged. Copy or make it again.") from None
