"""CRC-32 checksums of what we store, and their layout in our files.

Each checksum is a CRC-32, written as 8 hexadecimal digits. That of an array of numbers is of its
bytes in C order. That of an array with named fields is of the JSON list of its fields' checksums.
That of any other value is of its JSON, as Python's `json.dumps` writes it.

An HDF5 file keeps them in its root attribute `checksums`, which is a JSON object with three keys:

- `attributes` has the checksum of each other root attribute, by its name.
- `datasets` has an entry for each dataset, by its path. In a trajectory, that of a recorded array
  is an object with `samples` and `pieces`. The array is cut along time into pieces of `samples`
  samples, of which the last may be shorter. `pieces` is one text of all their checksums, through
  one replica or chromosome after another. So a part can be verified without reading the rest.
  `spread/KEY` and `lateral_position` have one checksum each, and so has every dataset of an
  unfinished run's block and of a sweep's `summary.h5`.
- `crc32` is the checksum of the JSON of the object of those two.

An unfinished run's `run.json` and a sweep's JSON files end with a `crc32` of their own in the same
way. A trajectory's axes have no checksum, because the reader computes them from the scenario. HDF5
checks its own headers, in the format of HDF5 1.8.

Only what is listed is verified, so users may add attributes and datasets of their own. A file
without the attribute is read unverified: it is an older one, or its owner has edited the data and
deleted the attribute. h5py, xarray and MATLAB verify none of the data.

HDF5's own Fletcher-32 will not do: it passes a chunk that is zeroed along with its checksum, and
a dataset in chunks cannot be mapped into memory.
"""

import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

ATTRIBUTE = "checksums"
_SEAL = "crc32"
_PIECE_BYTES = 1 << 18


class ChecksumError(ValueError):
    """What was read is not what was written. Each reader turns this into advice for its file."""


def checksum(value: Any) -> str:
    """Of an array of numbers, its bytes; of anything else, its JSON."""
    if isinstance(value, np.ndarray) and value.dtype.kind not in "OU":
        if value.dtype.names:  # The padding between fields is not kept.
            return checksum([checksum(value[name]) for name in value.dtype.names])
        return f"{zlib.crc32(np.ascontiguousarray(value).data):08x}"
    text = json.dumps(value, default=lambda item: np.asarray(item).tolist())
    return f"{zlib.crc32(text.encode()):08x}"


def sealed(content: Mapping[str, Any], indent: int | None = None) -> str:
    """A JSON object that ends with its own checksum."""
    return json.dumps({**content, _SEAL: checksum(dict(content))}, indent=indent)


def unsealed(text: str | bytes, required_with: str | None = None) -> dict[str, Any]:
    """A JSON object, verified. Older ones have no checksum, nor the key `required_with`."""
    content = dict(json.loads(text))
    is_sealed = _SEAL in content or required_with in content
    if is_sealed and content.pop(_SEAL, None) != checksum(content):
        raise ChecksumError("its text")
    return content


def store_checksums(file: Any, datasets: Mapping[str, Any]) -> None:
    """Record those of an HDF5 file's datasets, and of the root attributes that it has by now."""
    attributes = {name: checksum(value) for name, value in root_values(file).items()}
    file.attrs[ATTRIBUTE] = sealed({"attributes": attributes, "datasets": datasets})


def root_values(file: Any) -> dict[str, Any]:
    """An HDF5 file's root attributes as Python's own types, not yet verified."""
    return {name: _plain(value) for name, value in file.attrs.items()}


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


class Checksums:
    """Those among a file's root attributes, which are verified here. Older files have none."""

    def __init__(self, attributes: Mapping[str, Any]) -> None:
        self.datasets: dict[str, Any] = {}
        if ATTRIBUTE in attributes:
            saved = unsealed(attributes[ATTRIBUTE], required_with="datasets")
            self.datasets = saved["datasets"]
            for name, expected in saved["attributes"].items():
                if name not in attributes or checksum(attributes[name]) != expected:
                    raise ChecksumError(f"its attribute {name}")

    def verify(self, name: str, value: Any) -> None:
        """Verify a dataset that has one checksum for all of it."""
        if self.datasets and checksum(value) != self.datasets[name]:
            raise ChecksumError(f"its {name}")

    def samples_per_piece(self, name: str, sample_bytes: int) -> int:
        return int(self.datasets[name]["samples"]) if self.datasets else _piece_length(sample_bytes)

    def verify_piece(self, name: str, number: int, rows: NDArray[Any]) -> None:
        """Verify a piece of a dataset. Pieces are numbered through one track after another."""
        own = slice(8 * number, 8 * (number + 1))  # Each piece has eight digits.
        if self.datasets and checksum(rows) != self.datasets[name]["pieces"][own]:
            raise ChecksumError(f"its {name}")


class PieceChecksums:
    """Gathers a dataset's checksums from each track's rows, which come in order, in any lengths."""

    def __init__(self) -> None:
        self._length = 1
        self._sums: dict[object, list[int]] = {}

    def add(self, track: object, first: int, rows: NDArray[Any]) -> None:
        """Take a track's rows from sample number `first` on."""
        sums, rows = self._sums.setdefault(track, []), np.ascontiguousarray(rows)
        self._length = _piece_length(math.prod(rows.shape[1:]) * rows.itemsize)
        while len(rows):
            filled = first % self._length
            part, rows = rows[: self._length - filled], rows[self._length - filled :]
            sums.append(zlib.crc32(part.data, sums.pop() if filled else 0))
            first += len(part)

    def record(self) -> dict[str, Any]:
        pieces = "".join(f"{x:08x}" for sums in self._sums.values() for x in sums)
        return {"samples": self._length, "pieces": pieces}


def _piece_length(sample_bytes: int) -> int:
    return max(1, _PIECE_BYTES // sample_bytes)
