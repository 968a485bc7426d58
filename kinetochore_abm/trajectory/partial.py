"""The folder NAME.partial, which holds what an unfinished run has saved.

HDF5 that is appended in place loses data when the process is killed. So a run adds whole files to
this folder, and they are merged into the trajectory at the end.
"""

import json
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from kinetochore_abm.errors import InputError
from kinetochore_abm.files import write_whole
from kinetochore_abm.trajectory.blocks import (
    Block,
    Checkpoint,
    open_block,
    read_checkpoint,
    write_block,
)
from kinetochore_abm.trajectory.layout import check_format

SUFFIX = ".partial"
_BLOCK_NAME = re.compile(r"replica-(\d+)-block-(\d+)\.h5")


class PartialRun:
    """The saved part of the run that writes `output`."""

    def __init__(self, output: Path) -> None:
        self.folder = output.with_name(output.name + SUFFIX)
        self._manifest = self.folder / "run.json"
        # Each replica's blocks count up to the first that is missing.
        names = (_BLOCK_NAME.fullmatch(path.name) for path in self.folder.glob("replica-*"))
        self._block_counts: dict[int, int] = {}
        for replica, number in sorted((int(name[1]), int(name[2])) for name in names if name):
            if number == self._block_counts.get(replica, 0):
                self._block_counts[replica] = number + 1

    def exists(self) -> bool:
        return self._manifest.is_file()

    @property
    def has_blocks(self) -> bool:
        return self.exists() and bool(self._block_counts)

    def start(self, attributes: Mapping[str, Any]) -> None:
        """Begin anew, with the root attributes that the trajectory will have."""
        self.remove()
        self.folder.mkdir()
        write_whole(self._manifest, json.dumps(attributes, indent=1))

    def attributes(self) -> dict[str, Any]:
        try:
            attributes = dict(json.loads(self._manifest.read_bytes()))
        except (OSError, ValueError, TypeError):
            raise InputError(f"{self._manifest}: is damaged, so the run cannot be read.") from None
        check_format(attributes, self.folder)
        return attributes

    def add(self, block: Block) -> None:
        number = self._block_counts.get(block.replica, 0)
        write_block(self._path(block.replica, number), block)
        self._block_counts[block.replica] = number + 1

    def checkpoint(self, replica: int) -> Checkpoint | None:
        count = self._block_counts.get(replica, 0)
        return read_checkpoint(self._path(replica, count - 1)) if count else None

    def blocks(self, replica: int) -> Iterator[tuple[int, Any]]:
        """A replica's blocks in order: each one's first sample number, and its open datasets."""
        for number in range(self._block_counts.get(replica, 0)):
            with open_block(self._path(replica, number)) as file:
                yield int(file.attrs["first"]), file["samples"]

    def discard_strays(self) -> None:
        """Delete what a killed run was in the middle of writing."""
        for path in self.folder.glob(".*.tmp*"):
            path.unlink()

    def size(self) -> int:
        return sum(path.stat().st_size for path in self.folder.glob("replica-*"))

    def remove(self) -> None:
        if not self.folder.exists():
            return
        ours = re.compile(rf"run\.json|\.\w+\.tmp.*|\.DS_Store|{_BLOCK_NAME.pattern}")
        if not self.folder.is_dir() or not all(
            ours.fullmatch(p.name) for p in self.folder.iterdir()
        ):
            raise InputError(f"{self.folder} holds files that are not a run's. Move them away.")
        # Without its manifest the folder counts as empty, however little of it is deleted.
        self._manifest.unlink(missing_ok=True)
        shutil.rmtree(self.folder)
        self._block_counts = {}

    def _path(self, replica: int, number: int) -> Path:
        return self.folder / f"replica-{replica}-block-{number}.h5"
