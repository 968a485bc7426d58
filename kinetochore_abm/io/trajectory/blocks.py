"""A block: a stretch of one replica's samples, with the state to go on from.

Its HDF5 file holds:

- the group `samples/`, with that stretch of each recorded array. Time is the first axis, and any
  chromosome the second.
- the root attribute `first`, which is the number of the stretch's first sample.
- the group `checkpoint/`, with a dataset for each field of `Checkpoint`.
- the root attribute `checksums`, with one checksum for each dataset, as `checksums.py` describes.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.io.trajectory.checksums import (
    Checksums,
    checksum,
    root_values,
    store_checksums,
)
from kinetochore_abm.io.trajectory.hdf5 import open_hdf5, whole_hdf5

IF_DAMAGED = "To go on from the block before, delete it and its replica's later blocks, and resume."
_OPTIONAL = ("variables", "poles", "meetings", "fibres", "cell")


@attrs.frozen(eq=False)
class Checkpoint:
    """All that a replica needs to go on exactly. Events due at `time` have not fired yet."""

    time: float
    samples_taken: int
    finished: bool
    kinetochores: NDArray[Any]  # simulation/checkpoints.py has the layouts.
    tips: NDArray[Any]
    engine_memory: NDArray[Any]
    # These are saved only if they have rows.
    variables: NDArray[Any] = attrs.Factory(lambda: np.zeros(0))
    poles: NDArray[Any] = attrs.Factory(lambda: np.zeros(0))
    meetings: NDArray[Any] = attrs.Factory(lambda: np.zeros(0))
    fibres: NDArray[Any] = attrs.Factory(lambda: np.zeros(0))
    cell: NDArray[Any] = attrs.Factory(lambda: np.zeros(0))

    @property
    def steps(self) -> int:
        """A chromosome's, on average."""
        return int(self.engine_memory["steps"].mean())


@attrs.frozen(eq=False)
class Block:
    """`samples` maps each variable to its rows from sample number `first` on."""

    replica: int
    first: int
    samples: dict[str, NDArray[Any]]
    checkpoint: Checkpoint


def mean_step(checkpoints: Iterable[Checkpoint | None]) -> float:
    """The mean time step over all replicas, in seconds."""
    saved = [checkpoint for checkpoint in checkpoints if checkpoint]
    return sum(c.time for c in saved) / max(1, sum(c.steps for c in saved))


def write_block(path: Path, block: Block) -> None:
    state = attrs.asdict(block.checkpoint, recurse=False)
    state = {name: x for name, x in state.items() if name not in _OPTIONAL or len(x)}
    arrays = {f"samples/{name}": rows for name, rows in block.samples.items()}
    arrays |= {f"checkpoint/{name}": np.asarray(value) for name, value in state.items()}
    with whole_hdf5(path) as (file, _):
        file.attrs["first"] = block.first
        for name, array in arrays.items():
            file[name] = array
        store_checksums(file, {name: checksum(array) for name, array in arrays.items()})


def read_checkpoint(path: Path) -> Checkpoint:
    with open_hdf5(path, IF_DAMAGED) as file:
        checksums = Checksums(root_values(file))
        lacking = set(_OPTIONAL) - set(file["checkpoint"])
        names = [name for name in attrs.fields_dict(Checkpoint) if name not in lacking]
        saved: dict[str, Any] = {n: _verified(file, f"checkpoint/{n}", checksums) for n in names}
    return Checkpoint(**{name: x if x.ndim else x.item() for name, x in saved.items()})


def read_samples(
    path: Path, names: Iterable[str], span: range | None
) -> tuple[range, dict[str, NDArray[Any]]]:
    """A block's sample numbers and, unless they all lie outside `span`, the named variables."""
    with open_hdf5(path, IF_DAMAGED) as file:
        attributes = root_values(file)
        checksums, first = Checksums(attributes), attributes["first"]
        held = range(first, first + len(file["samples/kinetochore_position"]))
        if span is not None and (held.stop <= span.start or span.stop <= held.start):
            return held, {}
        return held, {name: _verified(file, f"samples/{name}", checksums) for name in names}


def _verified(file: Any, name: str, checksums: Checksums) -> NDArray[Any]:
    array = np.asarray(file[name][()])
    checksums.verify(name, array)
    return array
