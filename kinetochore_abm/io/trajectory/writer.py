"""Merging a run's blocks into its trajectory file."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.io.trajectory.checksums import PieceChecksums, checksum, store_checksums
from kinetochore_abm.io.trajectory.hdf5 import whole_hdf5
from kinetochore_abm.io.trajectory.partial import PartialRun
from kinetochore_abm.io.trajectory.trajectory import RunRecord
from kinetochore_abm.model.samples import Recorded
from kinetochore_abm.scenario import Scenario

_TIMES_PER_WRITE = 1 << 18


def merge(
    partial: PartialRun,
    scenario: Scenario,
    attributes: Mapping[str, Any],
    between_blocks: Callable[[], None] = lambda: None,
) -> None:
    """Write the file one block at a time, so that memory stays flat."""
    sampling, replicas = scenario.sampling, scenario.run.replicas
    with whole_hdf5(partial.output, scratch=partial.folder) as (file, raise_if_failed):
        file.attrs.update(attributes)
        if "warmup" not in attributes:  # An earlier release began the run.
            file.attrs["warmup"] = RunRecord(attributes, partial.folder).warmup
        for axis, length in layout.axis_lengths(sampling, replicas).items():
            if axis == "time":
                file.create_dataset(axis, (length,), "f8")
            else:
                file[axis] = np.arange(length, dtype="i4")
            file[axis].attrs.update(layout.AXES[axis])
            file[axis].make_scale(axis)
        datasets = {
            name: _create(file, name, sampling.arrays[name], (replicas, sampling.count, *shape))
            for name, shape in sampling.shapes.items()
        }
        checksums = {
            name: PieceChecksums(math.prod(dataset.shape[2:]) * dataset.dtype.itemsize)
            for name, dataset in datasets.items()
        }
        for start in range(0, sampling.count, _TIMES_PER_WRITE):
            stop = min(start + _TIMES_PER_WRITE, sampling.count)
            file["time"][start:stop] = layout.sample_times(sampling.interval, start, stop)
        for replica in range(replicas):
            for first, samples in partial.blocks(replica, datasets):
                for name, dataset in datasets.items():
                    rows = samples[name]
                    dataset[replica, first : first + len(rows)] = rows
                    checksums[name].add(first, rows)
                raise_if_failed()
                between_blocks()
        records: dict[str, Any] = {name: sums.record() for name, sums in checksums.items()}
        for key, (values, description) in layout.drawn_values(attributes).items():
            drawn = file.create_dataset(f"spread/{key}", data=values)
            drawn.attrs.update(description)
            drawn.dims[0].attach_scale(file["replica"])
            file[f"spread.{key}"] = drawn  # A second name, since xarray reads only the root.
            records[f"spread/{key}"] = checksum(values)
        store_checksums(file, records)


def _create(file: Any, name: str, array: Recorded, shape: tuple[int, ...]) -> Any:
    dataset = file.create_dataset(name, shape, array.dtype)
    dataset.attrs.update(layout.description(array))
    if name in layout.FLAGS:
        dataset.attrs["dtype"] = "bool"  # xarray's convention for booleans kept as bytes
    for dimension, axis in zip(dataset.dims, layout.axes_of(array), strict=True):
        dimension.attach_scale(file[axis])
    return dataset
