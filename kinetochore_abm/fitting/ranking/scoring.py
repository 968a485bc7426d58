"""Fitting a model to each half of some cells, and scoring it on the other half."""

import collections
import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from kinetochore_abm.analysis.series import Floats, mean_over
from kinetochore_abm.fitting.inference.best_point import best_point
from kinetochore_abm.fitting.inference.emulator import Emulator
from kinetochore_abm.fitting.inference.failures import FailingRegion
from kinetochore_abm.fitting.inference.likelihood import LearnedTable, Likelihood, whitening
from kinetochore_abm.fitting.problem import Problem
from kinetochore_abm.fitting.ranking.halves import other_half
from kinetochore_abm.fitting.runs import run_table
from kinetochore_abm.fitting.runs.forecast import RUN, Step
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.fitting.runs.target import Target

# A model simulates so many cells for each real one, within these limits.
_OWN_CELLS, _QUICK_OWN_CELLS = (8, 48, 100), (2, 24, 50)
_CELLS_IN_A_TASK = 4
_FITTING = Step("fitting some halves", seconds=0.2)
_TWINS, _ERROR_DRAWS = 20, 16
_OWN_RUNS, _ERRORS = 5, 6  # Purposes of derived seeds, after those of a fit.


class Halves(NamedTuple):
    """The transformed `features` of cells' halves, and which of the target's each is `like`."""

    features: Floats
    like: NDArray[np.intp]


class Scored(NamedTuple):
    """One model on the real cells, and on those that the models simulated.

    `scores` has one for each cell, and `own_scores` such an array for each model's cells.
    `deviations` (cell, feature) are the data less the prediction, in errors of half a cell.
    The emulator's own error gives the mean score the SD `error`, and the mean deviations the SDs
    `feature_errors`.
    """

    scores: Floats
    deviations: Floats
    error: float
    feature_errors: Floats
    own_scores: list[Floats]


def planned_steps(problems: Sequence[Problem]) -> collections.Counter[Step]:
    steps: collections.Counter[Step] = collections.Counter()
    for problem in problems:
        halves = len(problem.target.values)
        own = _own_cell_count(halves // 2, problem.effort.is_quick)
        steps += run_table.planned_steps(problem.effort, halves)
        steps[RUN] += 2 * own
        counts = [halves // 2, *[own] * len(problems)]
        steps[_FITTING] += sum(math.ceil(count / _CELLS_IN_A_TASK) for count in counts)
    return steps


def score_models(models: Sequence[Runs], covariance: Floats) -> list[Scored]:
    """The models share their target, whose features have this `covariance` for a size of 1."""
    target = models[0].target
    data = Halves(target.transformed(target.values), np.arange(len(target.values)))

    def weighted(table: LearnedTable) -> list[Likelihood]:
        """So that the runs go where the models will be scored."""
        return _likelihoods(data, table, target, covariance, table.used)

    tables = [run_table.likelihoods(runs, weighted)[0].table for runs in models]
    shared = np.all([table.used for table in tables], axis=0)
    judges = [
        _Judge(runs, table, covariance, shared) for runs, table in zip(models, tables, strict=True)
    ]
    fitted = [judge.fitted(data) for judge in judges]
    simulated = [
        _own_cells(runs, points, data.features) for runs, points in zip(models, fitted, strict=True)
    ]
    return [
        judge.scored(data, points, simulated) for judge, points in zip(judges, fitted, strict=True)
    ]


class _Judge:
    """One model, under the weighting of all and on the features that they have `shared`.

    A cell is fitted by one of the emulator's twins, and predicted by the other. With one emulator
    for both, even an idle parameter would gain, by finding where that errs toward the data.
    """

    def __init__(
        self, runs: Runs, table: LearnedTable, covariance: Floats, shared: NDArray[np.bool_]
    ) -> None:
        self._runs, self._table, self._covariance, self._shared = runs, table, covariance, shared
        self._twins = table.emulator.twins(_TWINS, runs.seed(_ERRORS))

    def fitted(self, halves: Halves) -> Floats:
        """For each half, the point of the unit cube that best fits the other half."""
        likelihoods = []
        for row, half in enumerate(self._likelihoods(halves)):
            fitting_twin, _ = self._twins_of(row // 2)
            table = attrs.evolve(self._table, emulator=fitting_twin)
            likelihoods.append(attrs.evolve(half, table=table))
        size, failing = 2 * _CELLS_IN_A_TASK, run_table.failing_region(self._runs)
        tasks = ((likelihoods[i : i + size], failing) for i in range(0, len(likelihoods), size))
        points_by_task = self._runs.in_workers(_best, tasks, _FITTING)
        return other_half(np.concatenate(points_by_task))

    def scored(self, data: Halves, points: Floats, simulated: Sequence[Halves]) -> Scored:
        """`points` are those `fitted` to the data."""
        target, predicted = self._runs.target, self._predicted(data, points)
        sds = np.sqrt(np.diag(self._covariance) / target.sizes[:, None])
        deviations = self._deviations(data, predicted) / sds
        # All cells share the emulator's error, so their scatter does not show it. Its draws do.
        inputs = np.hstack([points, target.known])
        mean_scores, mean_deviations = [], []
        for error in self._table.emulator.errors(inputs, _ERROR_DRAWS, self._runs.seed(_ERRORS)):
            drawn = predicted + error
            mean_scores.append(self._scores(data, drawn).mean())
            mean_deviations.append(mean_over(self._deviations(data, drawn) / sds, axis=0)[0])
        return Scored(
            scores=self._scores(data, predicted),
            deviations=deviations.reshape(-1, 2, self._shared.size).mean(axis=1),
            error=float(np.std(mean_scores, ddof=1)),
            feature_errors=np.std(mean_deviations, axis=0, ddof=1),
            own_scores=[self._fitted_scores(cells) for cells in simulated],
        )

    def _twins_of(self, cell: int) -> tuple[Emulator, Emulator]:
        """The emulator that fits a cell, and the one that predicts it."""
        return self._twins[cell % _TWINS]

    def _fitted_scores(self, halves: Halves) -> Floats:
        if halves.like.size == 0:
            return np.zeros(0)
        return self._scores(halves, self._predicted(halves, self.fitted(halves)))

    def _predicted(self, halves: Halves, points: Floats) -> Floats:
        inputs = np.hstack([points, self._runs.target.known[halves.like]])
        predicted = []
        for cell, of_both_halves in enumerate(np.split(inputs, len(inputs) // 2)):
            _, predicting_twin = self._twins_of(cell)
            predicted.append(predicting_twin(of_both_halves))
        return np.concatenate(predicted)

    def _scores(self, halves: Halves, predicted: Floats) -> Floats:
        """Each cell's RMS error, over its features and its two halves."""
        each = zip(self._likelihoods(halves), self._deviations(halves, predicted), strict=True)
        squares = [half.distance(row[None, half.used]) / half.data.size for half, row in each]
        return np.asarray(np.sqrt(np.reshape(squares, (-1, 2)).mean(axis=1)))

    def _deviations(self, halves: Halves, predicted: Floats) -> Floats:
        """With a column for each feature, which is NaN unless it is shared."""
        full = np.full(halves.features.shape, np.nan)
        full[:, self._shared] = predicted[:, self._shared[self._table.used]]
        return np.asarray(halves.features - full)

    def _likelihoods(self, halves: Halves) -> list[Likelihood]:
        return _likelihoods(halves, self._table, self._runs.target, self._covariance, self._shared)


def _likelihoods(
    halves: Halves,
    table: LearnedTable,
    target: Target,
    covariance: Floats,
    shared: NDArray[np.bool_],
) -> list[Likelihood]:
    found = []
    for features, like in zip(*halves, strict=True):
        used = shared & np.isfinite(features)
        weights = whitening(covariance[np.ix_(used, used)] / target.sizes[like])
        found.append(Likelihood(table, used, features[used], weights, target.known[like]))
    return found


def _best(task: tuple[list[Likelihood], FailingRegion | None]) -> list[Floats]:
    likelihoods, failing = task
    with threadpool_limits(1):  # As in the parent, so that the result does not depend on workers.
        return [best_point(likelihood, failing) for likelihood in likelihoods]


def _own_cell_count(cells: int, is_quick: bool) -> int:
    each, fewest, most = _QUICK_OWN_CELLS if is_quick else _OWN_CELLS
    return max(min(each * cells, most), fewest, cells)


def _own_cells(runs: Runs, points: Floats, data: Floats) -> Halves:
    """Cells that the model simulates, each like a real one and with its fitted parameters."""
    like = np.arange(2 * _own_cell_count(len(data) // 2, runs.effort.is_quick)) % len(data)
    first_half = like - like % 2  # A cell has one set of parameters.
    features = runs(runs.as_run(points[first_half]), like.tolist(), _OWN_RUNS)
    features = np.where(np.isnan(data[like]), np.nan, runs.target.transformed(features))
    failed = np.asarray(np.isnan(features).all(axis=1))
    is_whole = ~(failed | other_half(failed))
    return Halves(features[is_whole], like[is_whole])
