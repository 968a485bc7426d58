"""From a problem to each cell's result and files: the part that `fit` and `fit_cells` share."""

import collections
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kinetochore_abm.core.workers import Pool
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.fitting.comparison.compare_to_data import compare_in, comparison_seed
from kinetochore_abm.fitting.comparison.copied_cells import FEWEST_COPIES, compare_briefly
from kinetochore_abm.fitting.comparison.result import Comparison
from kinetochore_abm.fitting.observation.observed_cell import filmed
from kinetochore_abm.fitting.observation.summary_table import SummaryTable
from kinetochore_abm.fitting.parameter_ranges import force_scale_notes
from kinetochore_abm.fitting.problem import Problem
from kinetochore_abm.fitting.results.fit import FULL_DPI, Fit
from kinetochore_abm.fitting.results.folder import writing_to
from kinetochore_abm.fitting.results.posterior import Posterior
from kinetochore_abm.fitting.results.predictions import predicted
from kinetochore_abm.fitting.runs import run_table
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import RUN, Step
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.scenario import Scenario

_COMPARISON = Step("a cell's comparison", runs=FEWEST_COPIES, seconds=1.5)
_DPI_AMONG_MANY = 100  # Drawing every cell at the full resolution is slow.


def planned_steps(problem: Problem) -> collections.Counter[Step]:
    effort, cells = problem.effort, len(problem.target.values)
    steps = run_table.planned_steps(effort, cells)
    steps[run_table.chain_step(effort)] += cells * effort.chains
    steps[RUN] += cells * effort.checking_runs
    steps[_files_step(effort)] += cells
    steps[_COMPARISON] += 0 if effort.is_quick else cells
    return steps


def each_fit(
    problem: Problem, runs: Runs, cells: Sequence[Dataset | SummaryTable]
) -> tuple[list[Fit], list[str]]:
    """Each cell's fit, and the notes that hold for all."""
    likelihoods = run_table.likelihoods(runs)
    notes, count = table_notes(runs), runs.count + runs.effort.checking_runs
    notes += [*runs.target.notes, *force_scale_notes(runs.scenario, runs.ranges)]
    if runs.effort.is_quick:
        notes.append("This is a quick fit: its intervals are wider, and it misses more misfits.")
    chains = run_table.chains(runs, likelihoods)
    predictions = predicted(runs, likelihoods, [np.concatenate(draws) for draws in chains])
    posteriors = [Posterior._of(runs.ranges, *x) for x in zip(chains, likelihoods, strict=True)]
    fitted = [runs.scenario.replace_numbers(x.modes[0].values) for x in posteriors]
    comparisons = _comparisons(problem, runs, fitted, cells)
    runs.stop_if_asked()
    each = zip(fitted, posteriors, predictions, comparisons, strict=True)
    return [Fit._of(*parts, count, notes) for parts in each], notes


def table_notes(runs: Runs) -> list[str]:
    notes = [f"The fit rests on {runs.count} runs, from the seed {runs.scenario.run.seed}."]
    if runs.failures:
        notes.append(
            f"{len(runs.failures)} of them failed and counted as bad fits. The first: "
            f"{runs.failures[0]}"
        )
    return notes


def write_each(runs: Runs, pool: Pool, fits: Sequence[tuple[Fit, Path, tuple[str, ...]]]) -> None:
    """Each fit into its folder, with the notes on its data. The pool must be on this machine."""
    step = _files_step(runs.effort)
    if len(fits) == 1:
        runs.in_workers(_write, [(*fits[0], FULL_DPI)], step, Pool())
    else:
        dpi = None if runs.effort.is_quick else _DPI_AMONG_MANY
        runs.in_workers(_write, [(*fit, dpi) for fit in fits], step, pool)


def _files_step(effort: Effort) -> Step:
    return Step("a cell's files", seconds=0.1 if effort.is_quick else 2.5)


def _write(task: tuple[Fit, Path, tuple[str, ...], int | None]) -> None:
    fit, folder, notes, dpi = task
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        fit._write_tables(folder, notes)
        if dpi:
            fit._draw(folder, dpi)


def _comparisons(
    problem: Problem, runs: Runs, fitted: list[Scenario], cells: Sequence[Dataset | SummaryTable]
) -> Sequence[Comparison | None]:
    if runs.effort.is_quick:
        return [None] * len(cells)
    assert problem.window is not None
    if len(cells) == 1:
        comparison = compare_in(runs.pool, fitted[0], cells[0], problem.noise, problem.window)
        runs.forecast.did(_COMPARISON)
        return [comparison]
    tasks = [
        (scenario, comparison_seed(scenario), filmed(cell), problem.noise, problem.window)
        for scenario, cell in zip(fitted, cells, strict=True)
        if isinstance(cell, Dataset)
    ]
    return runs.in_workers(compare_briefly, tasks, _COMPARISON)
