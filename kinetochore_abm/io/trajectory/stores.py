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
from kinetochore_abm.io.trajectory import layout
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
        self.samples = arrays["kinetochore_position"].shape[-2]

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
        self._sampling = sampling
        self._verified_offsets: dict[str, int] = {}
        self.samples = sampling.count

    def read(self, name: str, index: Any) -> NDArray[Any]:
        (shape, dtype), axis = self._layouts[name], layout.time_axis(name, self._sampling)
        return select(index, shape, axis, dtype, functools.partial(self.pieces, name))

    def whole(self, name: str) -> NDArray[Any]:
        offset = self._verified_offset(name) if self._sampling.arrays[name].per_tip else None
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
                tracks = np.arange(math.prod(self._leading_shape(name)))
                starts = np.arange(0, self.samples, self._piece_length(name))
                for _ in self.pieces(name, tracks, starts):
                    pass
            self._verified_offsets[name] = offset
        return self._verified_offsets[name]

    def pieces(self, name: str, tracks: Numbers, times: Numbers) -> Iterator[Stretch]:
        """The pieces that hold these samples, each verified."""
        self._refuse_if_replaced()
        length = self._piece_length(name)
        per_track, leading = math.ceil(self.samples / length), self._leading_shape(name)
        held = np.diff(times.searchsorted(np.arange(per_track + 1) * length))
        pieces = np.flatnonzero(held).tolist()
        with open_hdf5(self._path) as file:
            dataset = file[name]
            for track, piece in itertools.product(tracks.tolist(), pieces):
                samples = slice(piece * length, (piece + 1) * length)
                rows = dataset[*np.unravel_index(track, leading), samples]
                self._checksums.verify_piece(name, track * per_track + piece, rows)
                yield track, piece * length, rows

    def _leading_shape(self, name: str) -> tuple[int, ...]:
        """The lengths of the axes before that of time."""
        return tuple(self._layouts[name][0][: layout.time_axis(name, self._sampling)])

    def _piece_length(self, name: str) -> int:
        shape, dtype = self._layouts[name]
        sample_bytes = math.prod(shape[len(self._leading_shape(name)) + 1 :]) * dtype.itemsize
        return self._checksums.samples_per_piece(name, sample_bytes)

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
        axis = layout.time_axis(name, self._sampling)
        whole = layout.shape_of(name, self._sampling, len(self._taken))
        shape = (*whole[:axis], self.samples, *whole[axis + 1 :])
        dtype = float if min(self._taken) < self.samples else self._sampling.arrays[name].dtype
        if self._merged is None:
            try:
                part = select(index, shape, axis, dtype, functools.partial(self._from_blocks, name))
                if self._has_its_blocks():
                    return part
            except InputError:
                if self._has_its_blocks():
                    raise
            self._merged = self._open_merged()
        return select(
            index, shape, axis, dtype, functools.partial(self._from_file, self._merged, name)
        )

    def whole(self, name: str) -> NDArray[Any]:
        return self.read(name, ...)

    def _from_blocks(self, name: str, tracks: Numbers, times: Numbers) -> Iterator[Stretch]:
        each = self._tracks_per_replica(name)
        for replica in np.unique(tracks // each).tolist():
            span, reached = range(times[0], min(times[-1] + 1, self._taken[replica])), 0
            for first, samples in self._partial.blocks(replica, [name], span) if span else ():
                reached = first + len(samples[name])
                rows = samples[name][: self._taken[replica] - first]
                for track in tracks[tracks // each == replica].tolist():
                    yield track, first, layout.by_track(name, self._sampling, rows)[track % each]
            if span and reached < span.stop:  # The same run was begun anew, in other blocks.
                raise _replaced(self._partial.folder)

    def _from_file(
        self, merged: FileStore, name: str, tracks: Numbers, times: Numbers
    ) -> Iterator[Stretch]:
        each = self._tracks_per_replica(name)
        for track, first, rows in merged.pieces(name, tracks, times):
            yield track, first, rows[: max(0, self._taken[track // each] - first)]

    def _tracks_per_replica(self, name: str) -> int:
        return math.prod(self._sampling.chromosome_axis(self._sampling.arrays[name]))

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
    """The variables that a scenario records, by name, with the axes that a file gives them."""

    def __init__(self, scenario: Scenario) -> None:
        self._sampling = sampling = scenario.sampling
        for name, array in sampling.arrays.items():
            self[name] = np.zeros(
                layout.shape_of(name, sampling, scenario.run.replicas), array.dtype
            )

    def insert(self, replica: int, first: int, samples: Mapping[str, NDArray[Any]]) -> None:
        """Copy in a replica's rows from sample number `first` on."""
        for name, array in self.items():
            layout.insert(array, name, self._sampling, replica, first, samples[name])
