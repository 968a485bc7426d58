"""The folder NAME.partial, which holds what an unfinished run has saved.

HDF5 that is appended in place loses data when the process is killed. So a run adds whole files to
this folder, and they are merged into the trajectory at the end. Each is written under a temporary
name, synced to the disk, and then renamed. The folder holds:

- `run.json`, with the root attributes that are known when the run starts, and a `crc32` of them.
- `replica-R-block-N.h5`, which is block N of replica R, both counted from 0. `blocks.py` describes
  it. A replica's blocks count up to the first that is missing.

Stray files, such as `.DS_Store`, are ignored. A run that is opened before its end keeps the samples
that it had at that moment, as `stores.BlockStore` describes.
"""

import contextlib
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.locks import stop_if_displaced
from kinetochore_abm.core.files.output import remove_file, write_whole
from kinetochore_abm.io.trajectory.blocks import (
    IF_DAMAGED,
    Block,
    Checkpoint,
    read_checkpoint,
    read_samples,
    write_block,
)
from kinetochore_abm.io.trajectory.checksums import sealed, unsealed
from kinetochore_abm.io.trajectory.layout import check_format
from kinetochore_abm.io.trajectory.side_files import is_side_file, remove_if_vacant

SUFFIX = ".partial"
_BLOCK_NAME = re.compile(r"replica-(\d+)-block-(\d+)\.h5")
_TEMPORARY = re.compile(r"\.\w+\.tmp.*")


class PartialRun:
    """The saved part of the run that writes `output`."""

    def __init__(self, output: Path) -> None:
        self.output = output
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
        stop_if_displaced()
        self.remove()
        self.folder.mkdir(exist_ok=True)
        write_whole(self._manifest, sealed(attributes, indent=1))

    def attributes(self) -> dict[str, Any]:
        try:
            attributes = unsealed(self._manifest.read_bytes(), required_with="warmup")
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

    def blocks(
        self, replica: int, names: Collection[str], span: range | None = None
    ) -> Iterator[tuple[int, dict[str, NDArray[Any]]]]:
        """A replica's blocks, or those in `span`: each one's first sample number and variables."""
        reached = 0
        for number in range(self._block_counts.get(replica, 0)):
            if span is not None and reached >= span.stop:
                return
            path = self._path(replica, number)
            held, samples = read_samples(path, names, span)
            if held.start != reached:
                raise InputError(f"{path}: does not follow on from the block before. {IF_DAMAGED}")
            reached = held.stop
            if samples:
                yield held.start, samples

    def verify(self, names: Collection[str]) -> None:
        """Read every block, so that no more work is built on one that is damaged."""
        for replica in self._block_counts:
            for _ in self.blocks(replica, names):
                pass

    def discard_strays(self) -> None:
        """Delete what a killed run was in the middle of writing."""
        for path in self._files(_TEMPORARY):
            remove_file(path)

    def size(self) -> int:
        return sum(path.stat().st_size for path in self._files(_BLOCK_NAME))

    def remove(self) -> None:
        """Clear the folder for a new run, unless it may be the user's own."""
        if not self.folder.exists():
            return
        ours = {self._manifest, *self._files(_BLOCK_NAME, _TEMPORARY)}
        if not self.folder.is_dir() or not all(
            path in ours or is_side_file(path) for path in self.folder.iterdir()
        ):
            raise InputError(f"{self.folder} holds files that are not a run's. Move them away.")
        self.discard()
        for path in self._files(_BLOCK_NAME):  # One that stays would pass for the new run's.
            remove_file(path)

    def discard(self) -> None:
        """Delete what the run saved. The user's files stay, as do those that are in use."""
        # Without its manifest the folder counts as empty, however little of it is deleted.
        remove_file(self._manifest)
        self._block_counts = {}
        for path in self._files(_BLOCK_NAME, _TEMPORARY):
            with contextlib.suppress(OSError):
                remove_file(path)
        remove_if_vacant(self.folder)

    def _files(self, *patterns: re.Pattern[str]) -> list[Path]:
        paths = (path for path in self.folder.glob("*") if not is_side_file(path))
        return [path for path in paths if any(one.fullmatch(path.name) for one in patterns)]

    def _path(self, replica: int, number: int) -> Path:
        return self.folder / f"replica-{replica}-block-{number}.h5"
