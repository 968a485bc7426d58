"""`fit`: one scenario's parameters from one set of data."""

from collections.abc import Mapping
from pathlib import Path

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.workers import DaskScheduler, chosen_scheduler
from kinetochore_abm.datasets import load_model
from kinetochore_abm.fitting.observation.measured_data import Data, load_data
from kinetochore_abm.fitting.observation.summary_table import SummaryTable
from kinetochore_abm.fitting.parameter_ranges import Bounds
from kinetochore_abm.fitting.problem import Problem
from kinetochore_abm.fitting.results.fit import Fit
from kinetochore_abm.fitting.results.folder import writing_to
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.progress import Progress


def fit(
    scenario: Scenario | StrPath,
    data: Data,
    vary: Mapping[str, Bounds] | None = None,
    output: StrPath | None = None,
    *,
    noise: str | float | None = None,
    window: str | float = SPEED_WINDOW,
    runs: int | None = None,
    workers: int = 1,
    scheduler: "DaskScheduler | None" = None,
    client: "DaskScheduler | None" = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Fit:
    """Find the values of scenario keys with which the model matches tracks or a summary table.

    An emulator is learned from a table of runs, the posterior is sampled on it, and fresh runs
    check both. The result depends on the scenario's seed, and not on the workers.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    data : str, path, Trajectory, Dataset, SisterTracks, SummaryTable, or a list
        Whatever `analyze` takes, which is pooled; or one summary table, or its file.
    vary : mapping of str to tuple, optional
        Two bounds for each dotted key, as texts with a unit or in µm, s and pN. By default they
        are the scenario's `ranges`.
    output : str or path, optional
        The folder for the results, and for the runs as they are made.
    noise : str or float, optional
        The SD of each sister's own localisation error, as a text with a unit or in µm. By
        default it is fitted too.
    window : str or float
        The time over which the comparison measures speeds, as a text with a unit or in s.
    runs : int, optional
        Roughly how often to run the model. For n parameters the default is 250 (n + 1) up
        to 3,000, and the least is 50 (n + 1).
    workers : int
        The number of local processes.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on, as for `run_sweep`.
    client : str or distributed.Client, optional
        Another name for `scheduler`.
    resume : bool
        Whether to go on from the runs saved in `output`. A fit that differs is refused.
    overwrite : bool
        Whether to replace a fit in `output`.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    Fit
        The fitted scenario, each parameter's 95 % interval, the posterior, and fresh runs.
    """
    scheduler = chosen_scheduler(scheduler, client)
    scenario, data = load_model(scenario), load_data(data)
    cells = data if isinstance(data, SummaryTable) else [data]
    problem = Problem.checked(scenario, cells, vary, runs, noise, window)
    with problem.opened(output, workers, scheduler, resume, overwrite, progress) as fits:
        (result,) = fits
        if output is not None:
            with writing_to(Path(output)):
                result.write(Path(output), data.notes)
    return result
