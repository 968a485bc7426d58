"""Merging a run's blocks into its trajectory file."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.io.trajectory.checksums import PieceChecksums, checksum, store_checksums
from kinetochore_abm.io.trajectory.hdf5 import whole_hdf5
from kinetochore_abm.io.trajectory.partial import PartialRun
from kinetochore_abm.io.trajectory.run_record import RunRecord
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
        datasets = {}
        for name, array in sampling.arrays.items():
            shape = layout.shape_of(name, sampling, replicas)
            datasets[name] = file.create_dataset(name, shape, array.dtype)
            _describe(datasets[name], layout.axes_of(array, sampling), layout.description(array))
            if name in layout.FLAGS:
                datasets[name].attrs["dtype"] = "bool"  # xarray's convention for them as bytes
        checksums = {name: PieceChecksums() for name in datasets}
        for start in range(0, sampling.count, _TIMES_PER_WRITE):
            stop = min(start + _TIMES_PER_WRITE, sampling.count)
            file["time"][start:stop] = layout.sample_times(sampling.interval, start, stop)
        for replica in range(replicas):
            for first, samples in partial.blocks(replica, datasets):
                for name, dataset in datasets.items():
                    layout.insert(dataset, name, sampling, replica, first, samples[name])
                    for track, rows in enumerate(layout.by_track(name, sampling, samples[name])):
                        checksums[name].add((replica, track), first, rows)
                raise_if_failed()
                between_blocks()
        records: dict[str, Any] = {name: sums.record() for name, sums in checksums.items()}
        for path, (axes, values, description) in layout.fixed_datasets(attributes).items():
            _describe(file.create_dataset(path, data=values), axes, description)
            if "/" in path:  # A second name, since xarray reads only the root.
                file[path.replace("/", ".")] = file[path]
            records[path] = checksum(values)
        store_checksums(file, records)


def _describe(dataset: Any, axes: tuple[str, ...], description: Mapping[str, str]) -> None:
    dataset.attrs.update(description)
    for dimension, axis in zip(dataset.dims, axes, strict=True):
        dimension.attach_scale(dataset.file[axis])
