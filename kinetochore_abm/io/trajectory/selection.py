"""The part of a recorded array that an index picks, put together from stretches of samples."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Numbers = NDArray[np.intp]
# A track is the series of one replica or, if the array has that axis, of one of its chromosomes.
Stretch = tuple[int, int, NDArray[Any]]  # track, first sample number, rows
# Given rising track numbers and sample numbers, the stretches that hold them.
Stretches = Callable[[Numbers, Numbers], Iterable[Stretch]]


def select(
    index: Any, shape: tuple[int, ...], time_axis: int, dtype: DTypeLike, stretches: Stretches
) -> NDArray[Any]:
    """What numpy would pick from the whole array. Samples that no stretch holds are NaN."""
    np.broadcast_to(False, shape)[index]  # numpy refuses a bad index, in its own words.
    wanted, within = _narrowed(index, shape)
    leading, (times, *inner) = wanted[:time_axis], wanted[time_axis:]
    tracks = np.ravel_multi_index(np.ix_(*leading), shape[:time_axis]).ravel()
    block = np.empty([positions.size for positions in (tracks, times, *inner)], dtype)
    if block.dtype.kind == "f":
        block.fill(np.nan)
    for track, first, rows in stretches(tracks, times) if block.size else ():
        start, stop = times.searchsorted([first, first + len(rows)])
        for axis, positions in enumerate([times[start:stop] - first, *inner]):
            if positions.size < rows.shape[axis]:
                rows = rows.take(positions, axis)
        block[tracks.searchsorted(track), start:stop] = rows
    return np.asarray(block.reshape([positions.size for positions in wanted])[within])


def _narrowed(index: Any, shape: tuple[int, ...]) -> tuple[list[Numbers], tuple[Any, ...]]:
    """The rising positions that an index touches on each axis, and the same index among those."""
    parts = list(_parts(index))
    unnamed = len(shape) - sum(isinstance(part, slice | np.ndarray) for part in parts)
    wanted: list[Numbers] = []
    within = []
    for part in parts:
        axis = len(wanted)
        if part is Ellipsis:
            wanted += [np.arange(length) for length in shape[axis : axis + unnamed]]
        elif isinstance(part, slice):
            start, stop, step = part.indices(shape[axis])
            part = slice(None, None, 1 if step > 0 else -1)
            wanted.append(np.arange(start, stop, step)[part])
        elif isinstance(part, np.ndarray):
            positions, places = np.unique(part % shape[axis], return_inverse=True)
            part = places.reshape(part.shape)
            wanted.append(positions)
        within.append(part)
    wanted += [np.arange(length) for length in shape[len(wanted) :]]
    return wanted, tuple(within)


def _parts(index: Any) -> Iterator[Any]:
    """A slice or an array of numbers for each axis that is named, and the rest as it stands."""
    for part in index if isinstance(index, tuple) else (index,):
        if part is None or part is Ellipsis or isinstance(part, slice):
            yield part
        elif (array := np.asarray(part)).dtype != bool:
            yield array.astype(np.intp)
        elif array.ndim:
            yield from array.nonzero()
        else:
            yield bool(array)
