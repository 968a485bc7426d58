"""summary.h5, format version 1: plain HDF5 with a dimension scale for each swept key."""

import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.trajectory.checksums import (
    ATTRIBUTE,
    Checksums,
    checksum,
    root_values,
    store_checksums,
)
from kinetochore_abm.io.trajectory.hdf5 import open_hdf5, whole_hdf5
from kinetochore_abm.sweeps.axes import Axis
from kinetochore_abm.sweeps.summary.sweep_summary import (
    SweepSummary,
    axis_description,
    check_format,
)

_DESCRIPTION = ("units", "long_name")


def write_summary(path: Path, summary: SweepSummary) -> None:
    with whole_hdf5(path) as (file, _):
        file.attrs.update({k: v for k, v in summary.attributes.items() if k != ATTRIBUTE})
        for axis in summary.axes:
            scale = _create(file, axis.key, summary[axis.key])
            scale.attrs.update(axis_description(axis))
            scale.make_scale(axis.key)
        for name, description in summary.descriptions.items():
            dataset = _create(file, name, summary[name])
            dataset.attrs.update(description)
            for dimension, axis in zip(dataset.dims, summary.axes, strict=True):
                dimension.attach_scale(file[axis.key])
        keys = [axis.key for axis in summary.axes]
        store_checksums(
            file, {name: checksum(_content(*_read(file[name], name in keys))) for name in file}
        )


def _create(file: Any, name: str, array: NDArray[Any]) -> Any:
    if array.dtype.kind in "OU":
        # An error's text may hold anything, and HDF5's may not.
        texts = [x.replace("\0", " ").encode(errors="replace") for x in array.ravel().tolist()]
        data = np.array(texts, object).reshape(array.shape)
        return file.create_dataset(name, data=data, dtype=h5py.string_dtype())
    if array.dtype.kind != "b":
        return file.create_dataset(name, data=array)
    dataset = file.create_dataset(name, data=array.astype("i1"))
    dataset.attrs["dtype"] = "bool"  # xarray's convention for booleans kept as bytes
    return dataset


def read_summary(path: Path) -> SweepSummary:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file or folder.")
    if not h5py.is_hdf5(path):
        raise InputError(
            f"{path}: is not a sweep's summary, or is damaged. Give its folder or its summary.h5."
        )
    with open_hdf5(path, "Copy it again, or delete it and run the sweep again.") as file:
        attributes = {name: np.asarray(x).tolist() for name, x in root_values(file).items()}
        check_format(attributes, path)
        checksums = Checksums(attributes)
        keys = json.loads(attributes["axes"])
        arrays, descriptions = {}, {}
        # What the user has added counts only if it is described as ours are.
        described = [name for name in file if set(_DESCRIPTION) <= set(file[name].attrs)]
        for name in sorted({*checksums.datasets, *described}) if checksums.datasets else file:
            arrays[name], descriptions[name] = _read(file[name], name in keys)
            if name in checksums.datasets:
                checksums.verify(name, _content(arrays[name], descriptions[name]))
        scales = {key: descriptions.pop(key) for key in keys}
        axes = tuple(
            Axis(key, scale["units"], arrays.pop(key).tolist(), scale["scale"])
            for key, scale in scales.items()
        )
        return SweepSummary(attributes, axes, arrays, descriptions)


def _read(dataset: Any, is_axis: bool) -> tuple[NDArray[Any], dict[str, str]]:
    description = {field: dataset.attrs[field] for field in _DESCRIPTION + ("scale",) * is_axis}
    if h5py.check_string_dtype(dataset.dtype):
        return np.asarray(dataset.asstr()[()]), description
    is_flag = dataset.attrs.get("dtype") == "bool"
    return np.asarray(dataset[()], bool if is_flag else None), description


def _content(array: NDArray[Any], description: dict[str, str]) -> list[Any]:
    """What a dataset's checksum covers."""
    return [checksum(array), array.dtype.kind, description]
