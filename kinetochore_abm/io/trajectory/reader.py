"""Opening a trajectory file, or what an unfinished run has saved."""

from pathlib import Path

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, require_path
from kinetochore_abm.io.trajectory.blocks import mean_step
from kinetochore_abm.io.trajectory.checksums import Checksums, root_values
from kinetochore_abm.io.trajectory.hdf5 import open_hdf5
from kinetochore_abm.io.trajectory.layout import check_format, fixed_datasets, shape_of
from kinetochore_abm.io.trajectory.partial import SUFFIX, PartialRun
from kinetochore_abm.io.trajectory.run_record import RunRecord
from kinetochore_abm.io.trajectory.stores import BlockStore, FileStore
from kinetochore_abm.io.trajectory.trajectory import Trajectory
from kinetochore_abm.scenario import Scenario


def open_trajectory(path: StrPath) -> Trajectory:
    """Open a trajectory, finished or not. No code that it names is run.

    Parameters
    ----------
    path : str or path
        The name that the run was given. If the run is unfinished, what it has saved is read from
        the folder `PATH.partial`.

    Returns
    -------
    Trajectory
        Its arrays are read when they are first used.

    Raises
    ------
    InputError
        If the file is missing, damaged, or of a newer format.
    """
    require_path(path, "a trajectory's file")
    output = Path(path)
    if output.is_file():
        return open_finished(output)
    if not output.name:
        raise InputError(f"{path}: is a folder, not a trajectory.")
    partial = PartialRun(output.absolute().with_name(output.name.removesuffix(SUFFIX)))
    try:
        return _open_unfinished(output, partial)
    except InputError:
        if partial.exists() or not partial.output.is_file():
            raise
    return open_finished(partial.output)  # The run has ended meanwhile.


def _open_unfinished(output: Path, partial: PartialRun) -> Trajectory:
    if not partial.exists():
        problem = "is a folder, not a trajectory" if output.is_dir() else "there is no such file"
        raise InputError(f"{output}: {problem}.")
    if not partial.has_blocks:
        raise InputError(f"{output}: the run has not saved any samples yet.")
    attributes = partial.attributes()
    record = RunRecord(attributes, partial.folder)
    store = BlockStore(partial, attributes, record.sampling, record.replicas)
    attributes["time_step"] = mean_step(store.checkpoints)
    return Trajectory(attributes, store, output, finished=False)


def open_finished(path: Path, scenario: Scenario | None = None) -> Trajectory:
    with open_hdf5(path) as file:
        if "format_version" not in file.attrs:
            raise InputError(
                f"{path}: is not a kinetochore-abm trajectory. If it holds tracks, save them as "
                f"CSV: for a file from pandas, with pandas.read_hdf({str(path)!r})"
                ".to_csv('tracks.csv')."
            )
        attributes = root_values(file)
        check_format(attributes, path)
        checksums = Checksums(attributes)  # Before anything is made of the scenario.
        for name in fixed_datasets(attributes):
            checksums.verify(name, file[name][()])
        record = RunRecord(attributes, path)
        for name in record.sampling.arrays:
            whole = shape_of(name, record.sampling, record.replicas)
            if name not in file or getattr(file[name], "shape", None) != whole:
                raise InputError(f"{path}: its {name} is missing or does not fit its scenario.")
        store = FileStore(path, file, record.sampling)
    return Trajectory(attributes, store, path, scenario=scenario)
