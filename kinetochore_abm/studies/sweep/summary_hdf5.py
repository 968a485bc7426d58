"""summary.h5, format version 1: plain HDF5 with a dimension scale for each swept key."""

import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.errors import InputError
from kinetochore_abm.studies.sweep.axes import Axis
from kinetochore_abm.studies.sweep.summary import SweepSummary, axis_description, check_format
from kinetochore_abm.trajectory.hdf5 import whole_hdf5
from kinetochore_abm.trajectory.stores import open_hdf5


def write_summary(path: Path, summary: SweepSummary) -> None:
    with whole_hdf5(path) as (file, _):
        file.attrs.update(summary.attributes)
        for axis in summary.axes:
            scale = _create(file, axis.key, summary[axis.key])
            scale.attrs.update(axis_description(axis))
            scale.make_scale(axis.key)
        for name, description in summary.descriptions.items():
            dataset = _create(file, name, summary[name])
            dataset.attrs.update(description)
            for dimension, axis in zip(dataset.dims, summary.axes, strict=True):
                dimension.attach_scale(file[axis.key])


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
        raise InputError(f"{path}: is not a sweep's summary. Give its folder or its summary.h5.")
    try:
        with open_hdf5(path) as file:
            attributes = {name: np.asarray(value).tolist() for name, value in file.attrs.items()}
            check_format(attributes, path)
            keys = json.loads(attributes["axes"])
            axes = tuple(
                Axis(key, scale.attrs["units"], _read(scale).tolist(), scale.attrs["scale"])
                for key, scale in ((key, file[key]) for key in keys)
            )
            arrays = {name: _read(dataset) for name, dataset in file.items() if name not in keys}
            descriptions = {
                name: {field: file[name].attrs[field] for field in ("units", "long_name")}
                for name in arrays
            }
            return SweepSummary(attributes, axes, arrays, descriptions)
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError):
        raise InputError(f"{path}: is truncated or damaged. Copy or make it again.") from None


def _read(dataset: Any) -> NDArray[Any]:
    if h5py.check_string_dtype(dataset.dtype):
        return np.asarray(dataset.asstr()[()])
    return np.asarray(dataset[()], bool if dataset.attrs.get("dtype") == "bool" else None)
