"""Where a trajectory's arrays are: in memory, in a file, or in an unfinished run's blocks."""

import contextlib
import functools
import itertools
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.trajectory.checksums import ATTRIBUTE, Checksums, root_values
from kinetochore_abm.io.trajectory.hdf5 import open_hdf5
from kinetochore_abm.io.trajectory.partial import PartialRun
from kinetochore_abm.io.trajectory.selection import Numbers, Stretch, select
from kinetochore_abm.model.samples import Sampling
from kinetochore_abm.scenario import Scenario

# Windows cannot replace a mapped file. There a mapping lasts only while the user holds its array.
MAPPING_LOCKS_FILE = os.name == "nt"


class Store(Protocol):
    samples: int

    def read(self, name: str, index: Any) -> NDArray[Any]:
        """Part of a variable, by any index that numpy takes."""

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

    def __init__(self, path: Path, file: Any, sampling: Sampling) -> None:
        """Take the layout and the checksums from `file`, which is `path` opened."""
        self._path = path.resolve()
        self._identity = self._current_identity()
        self.attributes = root_values(file)
        self._checksums = Checksums(self.attributes)
        self._layouts = {name: (file[name].shape, file[name].dtype) for name in sampling.shapes}
        self._verified_offsets: dict[str, int] = {}
        self.samples = sampling.count

    def read(self, name: str, index: Any) -> NDArray[Any]:
        return select(index, *self._layouts[name], functools.partial(self.pieces, name))

    def whole(self, name: str) -> NDArray[Any]:
        offset = self._verified_offset(name) if len(self._layouts[name][0]) == 4 else None
        if offset is None:
            return self.read(name, ...)
        shape, dtype = self._layouts[name]
        return np.asarray(np.memmap(self._path, dtype, "r", offset, shape))

    def is_locked_by(self, name: str) -> bool:
        """Whether holding on to all of a variable keeps the file from being replaced."""
        return MAPPING_LOCKS_FILE and name in self._verified_offsets

    def _verified_offset(self, name: str) -> int | None:
        """Where a dataset can be mapped. Mapped reads cannot be checked, so verify it all now."""
        self._refuse_if_replaced()
        if name not in self._verified_offsets:
            with open_hdf5(self._path) as file:
                if (offset := file[name].id.get_offset()) is None:
                    return None
            if self._checksums.datasets:
                replicas = np.arange(self._layouts[name][0][0])
                starts = np.arange(0, self.samples, self._piece_length(name))
                for _ in self.pieces(name, replicas, starts):
                    pass
            self._verified_offsets[name] = offset
        return self._verified_offsets[name]

    def pieces(self, name: str, replicas: Numbers, times: Numbers) -> Iterator[Stretch]:
        """The pieces that hold these samples, each verified."""
        self._refuse_if_replaced()
        length = self._piece_length(name)
        per_replica = math.ceil(self.samples / length)
        held = np.diff(times.searchsorted(np.arange(per_replica + 1) * length))
        pieces = np.flatnonzero(held).tolist()
        with open_hdf5(self._path) as file:
            dataset = file[name]
            for replica, piece in itertools.product(replicas.tolist(), pieces):
                rows = dataset[replica, piece * length : (piece + 1) * length]
                self._checksums.verify_piece(name, replica * per_replica + piece, rows)
                yield replica, piece * length, rows

    def _piece_length(self, name: str) -> int:
        shape, dtype = self._layouts[name]
        return self._checksums.samples_per_piece(name, math.prod(shape[2:]) * dtype.itemsize)

    def _refuse_if_replaced(self) -> None:
        if (identity := self._current_identity()) == self._identity:
            return
        if identity and self._checksums.datasets:  # The user may only have added to the file.
            with open_hdf5(self._path) as file:
                if root_values(file).get(ATTRIBUTE) == self.attributes[ATTRIBUTE]:
                    self._identity, self._verified_offsets = identity, {}
                    return
        raise _replaced(self._path)

    def _current_identity(self) -> tuple[int, ...] | None:
        with contextlib.suppress(OSError):
            status = self._path.stat()
            return (status.st_ino, status.st_size, status.st_mtime_ns)
        return None


class BlockStore:
    """What a run had saved when it was opened, from its blocks or, once it ends, from its file.

    It is as long as the furthest replica. Others end in NaN, which makes counts and flags floats.
    """

    def __init__(
        self, partial: PartialRun, attributes: Mapping[str, Any], sampling: Sampling, replicas: int
    ) -> None:
        self._partial, self._attributes, self._sampling = partial, dict(attributes), sampling
        self._merged: FileStore | None = None
        self.checkpoints = [partial.checkpoint(replica) for replica in range(replicas)]
        self._taken = [saved.samples_taken if saved else 0 for saved in self.checkpoints]
        self.samples = max(self._taken)

    def read(self, name: str, index: Any) -> NDArray[Any]:
        shape = (len(self._taken), self.samples, *self._sampling.shapes[name])
        dtype = float if min(self._taken) < self.samples else self._sampling.arrays[name].dtype
        if self._merged is None:
            try:
                part = select(index, shape, dtype, functools.partial(self._from_blocks, name))
                if self._has_its_blocks():
                    return part
            except InputError:
                if self._has_its_blocks():
                    raise
            self._merged = self._open_merged()
        return select(index, shape, dtype, functools.partial(self._from_file, self._merged, name))

    def whole(self, name: str) -> NDArray[Any]:
        return self.read(name, ...)

    def _from_blocks(self, name: str, replicas: Numbers, times: Numbers) -> Iterator[Stretch]:
        for replica in replicas.tolist():
            span, reached = range(times[0], min(times[-1] + 1, self._taken[replica])), 0
            for first, samples in self._partial.blocks(replica, [name], span) if span else ():
                reached = first + len(samples[name])
                yield replica, first, samples[name][: self._taken[replica] - first]
            if span and reached < span.stop:  # The same run was begun anew, in other blocks.
                raise _replaced(self._partial.folder)

    def _from_file(
        self, merged: FileStore, name: str, replicas: Numbers, times: Numbers
    ) -> Iterator[Stretch]:
        for replica, first, rows in merged.pieces(name, replicas, times):
            yield replica, first, rows[: max(0, self._taken[replica] - first)]

    def _has_its_blocks(self) -> bool:
        """A folder loses its manifest before any block, when its run ends or another starts."""
        try:
            return self._partial.attributes() == self._attributes
        except InputError:
            if self._partial.exists():
                raise
            return False

    def _open_merged(self) -> FileStore:
        output = self._partial.output
        if output.is_file():
            with open_hdf5(output) as file:
                if all(np.array_equal(file.attrs.get(k), v) for k, v in self._attributes.items()):
                    return FileStore(output, file, self._sampling)
        raise _replaced(output)


def _replaced(path: Path) -> InputError:
    return InputError(f"{path}: was replaced or removed since it was opened.")


class SampleArrays(dict[str, NDArray[Any]]):
    """The variables that a scenario records, by name, each with the axes (replica, time, ...)."""

    def __init__(self, scenario: Scenario) -> None:
        sampling, replicas = scenario.sampling, scenario.run.replicas
        for name, shape in sampling.shapes.items():
            self[name] = np.zeros((replicas, sampling.count, *shape), sampling.arrays[name].dtype)

    def insert(self, replica: int, first: int, samples: Mapping[str, NDArray[Any]]) -> None:
        """Copy in a replica's rows from sample number `first` on."""
        for name, array in self.items():
            array[replica, first : first + len(samples[name])] = samples[name]
