"""A block: a stretch of one replica's samples, with the state to go on from."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import h5py
from numpy.typing import NDArray

from kinetochore_abm.errors import InputError
from kinetochore_abm.trajectory.hdf5 import whole_hdf5


@attrs.frozen(eq=False)
class Checkpoint:
    """All that a replica needs to go on exactly. Events due at `time` have not fired yet."""

    time: float
    samples_taken: int
    finished: bool
    kinetochores: NDArray[Any]  # (side, [position, velocity])
    tips: NDArray[Any]  # (side, microtubule) of model.state.TIP_STATE
    engine_memory: NDArray[Any]

    @property
    def steps(self) -> int:
        return int(self.engine_memory["steps"][0])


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
    with whole_hdf5(path) as (file, _):
        file.attrs["first"] = block.first
        for name, rows in block.samples.items():
            file[f"samples/{name}"] = rows
        for name, value in attrs.asdict(block.checkpoint, recurse=False).items():
            file[f"checkpoint/{name}"] = value


def read_checkpoint(path: Path) -> Checkpoint:
    with open_block(path) as file:
        saved = {name: dataset[()] for name, dataset in file["checkpoint"].items()}
    return Checkpoint(**{name: x if x.ndim else x.item() for name, x in saved.items()})


def open_block(path: Path) -> Any:
    try:
        # A block never changes, so it needs no lock, which some cluster file systems refuse.
        return h5py.File(path, "r", locking=False)
    except OSError:
        raise InputError(
            f"{path}: this saved block is damaged or gone. To go on from the one before, delete "
            "it and its replica's later blocks, and resume."
        ) from None
