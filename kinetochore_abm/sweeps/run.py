"""`run_sweep`: a scenario's [sweep] table to a folder of results."""

import contextlib
import logging
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.files.output import (
    StrPath,
    format_size,
    refused_if_unwritable,
    remove_file,
)
from kinetochore_abm.core.workers import DaskScheduler, chosen_scheduler, open_pool
from kinetochore_abm.core.workers.interrupts import Interrupted, deferred_interrupts
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.simulation import build_scheduler
from kinetochore_abm.simulation.dispatcher import Dispatcher
from kinetochore_abm.simulation.progress import Progress
from kinetochore_abm.simulation.resume_check import as_begun
from kinetochore_abm.sweeps.folder import SweepFolder
from kinetochore_abm.sweeps.manifest import read_manifest, refuse_if_changed
from kinetochore_abm.sweeps.plan import SweepPlan
from kinetochore_abm.sweeps.point_result import STATISTIC_UNITS
from kinetochore_abm.sweeps.point_runner import PointRunner
from kinetochore_abm.sweeps.saved_points import gather
from kinetochore_abm.sweeps.summary.csv_file import write_table
from kinetochore_abm.sweeps.summary.hdf5_file import write_summary
from kinetochore_abm.sweeps.summary.statistic_plots import (
    check_statistics,
    save_plot,
    usual_statistics,
)
from kinetochore_abm.sweeps.summary.sweep_summary import SweepSummary

_log = logging.getLogger(__name__)
_SUMMARIES = {"summary.csv": write_table, "summary.h5": write_summary}


def run_sweep(
    scenario: Scenario | StrPath,
    output: StrPath,
    *,
    workers: int = 1,
    scheduler: "DaskScheduler | None" = None,
    client: "DaskScheduler | None" = None,
    trajectories: bool = False,
    plots: Iterable[str] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> SweepSummary:
    """Run the points of a scenario's [sweep] table that a folder still lacks.

    A point that fails does not stop the others: look at the summary's `failures`.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its TOML file, or the name of a bundled one.
    output : str or path
        The folder, which gets summary.csv, summary.h5 and plots. If it holds part of the same
        sweep, the sweep goes on from there.
    workers : int
        The number of local processes.
    scheduler : str or distributed.Client, optional
        A Dask scheduler's address or client, to run on a cluster in place of local processes.
    client : distributed.Client, optional
        Another name for `scheduler`. Your client stays open.
    trajectories : bool
        Whether to keep each point's trajectory too.
    plots : iterable of str, optional
        The statistics to plot in place of the usual ones.
    overwrite : bool
        Whether to drop the folder's sweep and start anew.
    progress : callable, optional
        It is called now and then with the share done, from 0 to 1.

    Returns
    -------
    SweepSummary
        Each point's statistics and mean-field regime.

    Raises
    ------
    InputError
        If a point is refused, or the folder holds another sweep. Nothing has run then.
    RunError
        If the folder cannot be written or the cluster is lost. The work so far is saved.
    """
    scheduler = chosen_scheduler(scheduler, client)
    scenario = as_scenario(scenario)
    if plots is not None:
        plots = [plots] if isinstance(plots, str) else list(plots)
        check_statistics(plots, STATISTIC_UNITS)
    path = Path(output)
    before = read_manifest(path)
    if before is not None and not overwrite:
        scenario = as_begun(scenario, before)
    plan = SweepPlan(scenario.seeded(), trajectories)
    folder = SweepFolder(path, plan.grid)
    with _claimed(path), open_pool(workers, scheduler, isolated=True) as pool:
        if read_manifest(path) != before:
            raise InputError(f"Another process has just begun a sweep in {path}. Try again.")
        anew = before is None or overwrite
        if before is None:
            folder.refuse_if_taken()
        elif not overwrite:
            refuse_if_changed(path, before, plan)
        missing = range(plan.points) if anew else folder.missing(trajectories)
        if missing:
            _refuse_if_beyond_disk(plan, folder, missing, anew)
            # This refuses a law that does not compile, before any point runs.
            for point in plan.kinds.values():
                build_scheduler(plan.point(point))
        if not anew:
            _log.warning(
                "%s has %d of %d points already.", path, plan.points - len(missing), plan.points
            )
        if missing:  # Now, so that one held open by a spreadsheet costs no work.
            for name in _SUMMARIES:
                with refused_if_unwritable(path / name):
                    remove_file(path / name)
        with _saying_how_to_go_on(path), deferred_interrupts() as interrupted:
            if anew:
                folder.start(plan)
            folder.prepare(plan)
            manifest = read_manifest(path) or {}
            try:
                PointRunner(plan, folder, missing, progress, Dispatcher(pool, interrupted)).run()
            except RunError:  # The cluster has gone.
                _write_results(folder, manifest, [], interrupted)
                raise
            summary = _write_results(folder, manifest, plots, interrupted)
            if interrupted():
                done = np.count_nonzero(summary["status"] == "done")
                raise Interrupted(
                    f"Interrupted with {done} of {plan.points} points done. {_go_on(path)}"
                )
    return summary


def _write_results(
    folder: SweepFolder,
    manifest: Mapping[str, Any],
    plots: list[str] | None,
    interrupted: Callable[[], bool],
) -> SweepSummary:
    """Write those that are absent. The folder drops them all whenever a point changes."""
    summary = gather(folder.path, manifest)
    for name, write in _SUMMARIES.items():
        if not (folder.path / name).exists():
            write(folder.path / name, summary)
    for name in usual_statistics(summary) if plots is None else plots:
        if not (interrupted() or folder.plot_path(name).exists()):
            save_plot(summary, name, folder.plot_path(name))
    return summary


@contextlib.contextmanager
def _claimed(path: Path) -> Iterator[None]:
    """Be the folder's one writer. A folder made for a sweep that is then refused is not left."""
    with refused_if_unwritable(path):
        is_new = not path.exists()
        try:
            path.mkdir(parents=True, exist_ok=True)
        except FileExistsError:
            raise InputError(f"{path} is a file. Give the name of a folder to write.") from None
    try:
        with sole_writer(path / "summary.h5"):
            yield
    finally:
        if is_new:
            with contextlib.suppress(OSError):
                path.rmdir()


@contextlib.contextmanager
def _saying_how_to_go_on(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise RunError(f"{path} could not be written: {reason}. {_go_on(path)}") from error
    except RunError as error:
        raise RunError(f"{error} {_go_on(path)}") from error


def _go_on(path: Path) -> str:
    overwrite = argument("overwrite", True)
    return f"The work so far is saved in {path}. To go on, run it again without {overwrite}."


def _refuse_if_beyond_disk(
    plan: SweepPlan, folder: SweepFolder, missing: Iterable[int], anew: bool
) -> None:
    needed = plan.space_needed(missing) - folder.sample_bytes(unfinished_only=not anew)
    free = shutil.disk_usage(folder.path).free
    if needed > free:
        raise InputError(
            f"{plan.scenario.name}: the sweep needs {format_size(needed)} more on disk, but "
            f"{folder.path.absolute()} has {format_size(free)} free. Keep no trajectories, write a "
            "shorter run.duration or a longer run.sample_interval, or use another disk."
        )
