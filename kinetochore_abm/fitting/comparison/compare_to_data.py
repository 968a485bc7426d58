"""Data beside model: each statistic, each autocorrelation, and whether they differ."""

from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.errors import prefixed
from kinetochore_abm.core.files.output import StrPath, prepare_output
from kinetochore_abm.core.workers import Pool, open_pool
from kinetochore_abm.datasets import Dataset, load_model
from kinetochore_abm.datasets.cells.cell import Conditions
from kinetochore_abm.fitting.comparison.condition_comparisons import ConditionComparisons
from kinetochore_abm.fitting.comparison.copied_cells import compare_cells
from kinetochore_abm.fitting.comparison.figure import draw_comparison
from kinetochore_abm.fitting.comparison.result import Comparison
from kinetochore_abm.fitting.comparison.verdicts import compared_statistic
from kinetochore_abm.fitting.observation.measured_data import (
    Data,
    MeasuredConditions,
    load_by_condition,
    noise_and_window,
)
from kinetochore_abm.fitting.observation.model_run import derived_seed
from kinetochore_abm.fitting.observation.observation_model import warn_of_doubtful_settings
from kinetochore_abm.fitting.observation.observed_cell import filmed
from kinetochore_abm.fitting.observation.summary_table import SummaryTable
from kinetochore_abm.plots.style import FIGURE_SUFFIXES, require_suffix, save_figure
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.noise_interval import refuse_unstated_noise_interval
from kinetochore_abm.simulation.progress import Progress

_PURPOSE = 0  # for `derived_seed`; a fit's own runs have others


def compare(
    scenario: Scenario | StrPath,
    data: Data | Conditions | MeasuredConditions,
    output: StrPath | None = None,
    *,
    noise: str | float | None = None,
    window: str | float = SPEED_WINDOW,
    workers: int = 1,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Comparison | ConditionComparisons:
    """Simulate a scenario, observe it as the data were observed, and set the two side by side.

    A statistic differs if model and data are over three standard errors apart. Of several cells
    it is the mean over cells, with the error between them. Conditions are never pooled.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    data : str, path, Trajectory, Dataset, SisterTracks, SummaryTable, a list, or a mapping
        Cells, or each condition's cells by its name, as for `analyze_cells`; or one summary table,
        or its file.
    output : str or path, optional
        A PNG, PDF or SVG file in which to draw the comparison.
    noise : str or float, optional
        The SD of each sister's own localisation error, as a text with a unit or in µm. By
        default it is estimated from the tracks.
    window : str or float
        The time over which speeds are measured, as a text with a unit or in s.
    workers : int
        The number of processes. The result does not depend on it.
    overwrite : bool
        Whether to replace `output` if it exists.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    Comparison, or dict of str to Comparison
        Each statistic and autocorrelation in data and model, with a verdict. Several conditions
        give a dict with one for each, which also prints and has `figures()` and `to_pandas()`.
    """
    scenario, data = load_model(scenario).seeded(), load_by_condition(data)
    noise, window = noise_and_window(data, noise, window)
    refuse_unstated_noise_interval(scenario)
    warn_of_doubtful_settings(scenario)
    if output is not None:
        require_suffix(output, FIGURE_SUFFIXES, "A comparison")
        prepare_output(output, overwrite)
    if isinstance(data, SummaryTable):
        comparison: Comparison | ConditionComparisons = _with_table(scenario, data)
    else:
        with open_pool(workers) as pool:
            comparison = _with_conditions(pool, scenario, data, noise, window, progress)
    if output is not None:
        save_figure(draw_comparison(comparison), output, overwrite=overwrite)
    return comparison


def compare_in(
    pool: Pool, scenario: Scenario, data: Dataset | SummaryTable, noise: float | None, window: float
) -> Comparison:
    """`compare` for the data of a fit, in its pool. The scenario has a seed."""
    if isinstance(data, SummaryTable):
        return _with_table(scenario, data)
    seed = comparison_seed(scenario)
    return compare_cells(pool, scenario, seed, filmed(data), noise, window, progress=None)


def _with_conditions(
    pool: Pool,
    scenario: Scenario,
    data: MeasuredConditions,
    noise: float | None,
    window: float,
    progress: Progress | None,
) -> Comparison | ConditionComparisons:
    seed, found = comparison_seed(scenario), ConditionComparisons()
    if len(data.cells) == 1:
        (cells,) = data.cells.values()
        return compare_cells(pool, scenario, seed, cells, noise, window, progress)

    def report(done: float) -> None:
        if progress:
            progress((len(found) + done) / len(data.cells))

    for condition, cells in data.cells.items():
        with prefixed(condition):
            found[condition] = compare_cells(pool, scenario, seed, cells, noise, window, report)
    return found


def _with_table(scenario: Scenario, table: SummaryTable) -> Comparison:
    model, run = table.measure(scenario, comparison_seed(scenario)), scenario.run
    rows = {name: compared_statistic(value, model[name]) for name, value in table.values.items()}
    hours = run.replicas * (run.duration - run.warmup) / 3600
    note = f"The model ran for {hours:.3g} h without noise; speeds are over {table.window:g} s."
    return Comparison(rows, {}, (note,))


def comparison_seed(scenario: Scenario) -> int:
    assert scenario.run.seed is not None
    return derived_seed(scenario.run.seed, _PURPOSE)
