"""`fit`: one scenario's parameters from one set of data."""

from collections.abc import Mapping
from pathlib import Path

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.workers import DaskScheduler, Pool, chosen_scheduler, open_pool
from kinetochore_abm.datasets import load_model
from kinetochore_abm.fitting.each_fit import each_fit, planned_steps, write_each
from kinetochore_abm.fitting.observation.measured_data import Data, load_data, noise_and_window
from kinetochore_abm.fitting.observation.observed_cell import ObservedCell
from kinetochore_abm.fitting.observation.summary_table import SummaryTable
from kinetochore_abm.fitting.parameter_ranges import Bounds, fit_ranges
from kinetochore_abm.fitting.problem import Problem, opened
from kinetochore_abm.fitting.results.fit import Fit
from kinetochore_abm.fitting.results.folder import fit_results, protect_inputs
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import Forecast
from kinetochore_abm.fitting.runs.target import TableTarget, Target
from kinetochore_abm.fitting.runs.track_target import TrackTarget
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.progress import Progress


def fit(
    scenario: Scenario | StrPath,
    data: Data,
    vary: Mapping[str, Bounds] | None = None,
    output: StrPath | None = None,
    *,
    keep_ranges: bool = False,
    noise: str | float | None = None,
    window: str | float = SPEED_WINDOW,
    runs: int | None = None,
    quick: bool = False,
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
    keep_ranges : bool
        Whether `vary` adds to the scenario's `ranges`. Otherwise it takes their place.
    noise : str or float, optional
        The SD of each sister's own localisation error, as a text with a unit or in µm. By
        default it is fitted too.
    window : str or float
        The time over which the comparison measures speeds, as a text with a unit or in s.
    runs : int, optional
        Roughly how often to run the model. For n parameters the default is 250 (n + 1) up
        to 1,500, and the least is 50 (n + 1).
    quick : bool
        Whether to take a first look: 85 + 15 n runs, half the draws, a quarter of the fresh runs,
        and no comparison.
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
    ranges = fit_ranges(scenario, vary, keep_ranges)
    effort = Effort.of(len(ranges), runs, quick)
    noise, window = noise_and_window(data, noise, window)
    if isinstance(data, SummaryTable):
        target: Target = TableTarget(data)
    else:
        target = TrackTarget([ObservedCell.of(data, scenario, noise)], [scenario])
    problem = Problem(scenario, ranges, target, effort, noise, window)
    folder = None if output is None else Path(output)
    if folder:
        read = [] if isinstance(data, SummaryTable) else [x.path for x in data.sources]
        protect_inputs(folder, fit_results(folder), [scenario], read)
    forecast = Forecast(planned_steps(problem), workers, progress)
    with (
        open_pool(workers, scheduler) as pool,
        opened([problem], [folder], pool, forecast, resume, overwrite) as (made,),
    ):
        (result,), _ = each_fit(problem, made, [data])
        if folder:
            write_each(made, Pool(), [(result, folder, data.notes)])
    return result
