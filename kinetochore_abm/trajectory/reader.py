"""Opening a trajectory file, or what an unfinished run has saved."""

from pathlib import Path
from typing import Any

import numpy as np

from kinetochore_abm.errors import InputError
from kinetochore_abm.files import StrPath, require_path
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.trajectory.blocks import mean_step
from kinetochore_abm.trajectory.partial import SUFFIX, PartialRun
from kinetochore_abm.trajectory.stores import BlockStore, FileStore, open_hdf5
from kinetochore_abm.trajectory.trajectory import RunRecord, Trajectory


def open_trajectory(path: StrPath) -> Trajectory:
    """Open a trajectory by the name that its run was given. No code that it names is run."""
    require_path(path, "a trajectory's file")
    output = Path(path)
    if output.is_file():
        return open_finished(output)
    if not output.name:
        raise InputError(f"{path}: is a folder, not a trajectory.")
    partial = PartialRun(output.absolute().with_name(output.name.removesuffix(SUFFIX)))
    if not partial.exists():
        problem = "is a folder, not a trajectory" if output.is_dir() else "there is no such file"
        raise InputError(f"{output}: {problem}.")
    if not partial.has_blocks:
        raise InputError(f"{output}: the run has not saved any samples yet.")
    attributes = partial.attributes()
    record = RunRecord(attributes, partial.folder)
    store = BlockStore(partial, record.sampling, record.replicas)
    attributes["time_step"] = mean_step(store.checkpoints)
    return Trajectory(attributes, store, output, finished=False)


def open_finished(path: Path, scenario: Scenario | None = None) -> Trajectory:
    try:
        with open_hdf5(path) as file:
            attributes = {name: _plain(value) for name, value in file.attrs.items()}
            record = RunRecord(attributes, path)
            samples = record.sampling.count
            for name, shape in record.sampling.shapes.items():
                if getattr(file.get(name), "shape", None) != (record.replicas, samples, *shape):
                    raise InputError(f"{path}: its {name} is missing or does not fit its scenario.")
    except (OSError, KeyError, RuntimeError):
        raise InputError(f"{path}: is truncated or damaged. Copy or make it again.") from None
    return Trajectory(attributes, FileStore(path, samples), path, scenario=scenario)


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value
