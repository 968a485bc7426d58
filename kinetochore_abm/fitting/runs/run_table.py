"""One table of runs for all cells: over the ranges first, then where the cells' data lie."""

import collections
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import RunError
from kinetochore_abm.fitting.inference.failures import FailingRegion
from kinetochore_abm.fitting.inference.likelihood import LearnedTable, Likelihood
from kinetochore_abm.fitting.inference.sampling import sample
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import RUN, Step
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.fitting.runs.target import Target

Weighting = Callable[[LearnedTable], list[Likelihood]]

_FIRST_SHARE, _LARGEST_FIRST_ROUND = 0.35, 2000
_FEWEST_LATER_ROUNDS, _LARGEST_LATER_ROUND = 3, 1000
# Later rounds draw from the posterior with its likelihood to these powers, so that the emulator
# also learns the posterior's surroundings, and a mode that it underrated can come back.
_FIRST_POWER, _LAST_POWER = 0.1, 0.4
_FEWEST_GUIDES, _POPULATION, _DRAWS_EACH = 4, 250, 4
# Purposes of derived seeds. The comparison's is 0, so it meets no seed of the fit.
_POINTS, _RUNS, _CHAIN = 1, 2, 3


def planned_steps(effort: Effort, cells: int) -> collections.Counter[Step]:
    """Those of `likelihoods`."""
    rounds = len(_round_sizes(effort.runs))
    guides = len(_repeated(range(min(cells, effort.guides))))
    steps = {RUN: effort.runs, _learning_step(effort): rounds}
    return collections.Counter(steps | {_guide_step(effort): (rounds - 1) * guides})


def chain_step(effort: Effort) -> Step:
    return Step("a chain", seconds=0.1 + effort.runs / 4000)


def _guide_step(effort: Effort) -> Step:
    return Step("a guide's draws", seconds=chain_step(effort).seconds / 3)


def _learning_step(effort: Effort) -> Step:
    return Step("learning the table", seconds=(min(effort.runs, 5000) / 1000) ** 2)


def likelihoods(runs: Runs, weighting: Weighting | None = None) -> list[Likelihood]:
    """Each cell's likelihood, from one table of runs.

    They are weighted by the runs' own scatter, unless another `weighting` makes them of the table.
    """
    target, counts = runs.target, _round_sizes(runs.effort.runs)
    powers = [0.0, *np.geomspace(_FIRST_POWER, _LAST_POWER, len(counts) - 1).tolist()]
    found: list[Likelihood] = []
    rounds = []
    for number, (count, power) in enumerate(zip(counts, powers, strict=True)):
        points, cells = _next_points(runs, found, count, power, number)
        features = target.transformed(runs(points, cells, _RUNS, number))
        inputs = np.hstack([runs.as_run(points), target.known[cells]])
        rounds.append((inputs, features, target.sizes[cells]))
        if table := LearnedTable.of(*map(np.concatenate, zip(*rounds, strict=True))):
            found = weighting(table) if weighting else _by_own_scatter(table, target)
        runs.forecast.did(_learning_step(runs.effort))
    if not found:
        why = f" The first that failed: {runs.failures[0]}" if runs.failures else ""
        raise RunError(
            f"Too few runs within the bounds gave any of {', '.join(target.names[:5])}.{why}"
        )
    return found


def failing_region(runs: Runs) -> FailingRegion | None:
    """Where the runs so far have failed. The table does not avoid it, and so finds its edge."""
    points, failed = map(np.array, zip(*runs.tried, strict=True))
    return FailingRegion.learned(points, failed) if failed.any() else None


def chains(runs: Runs, cells: Sequence[Likelihood]) -> list[Floats]:
    """For each cell, independent chains of draws from its posterior, (chain, draw, unknown)."""
    failing = failing_region(runs)
    tasks = (
        (likelihood, failing, _POPULATION, runs.seed(_CHAIN, cell, chain), 1.0, _DRAWS_EACH)
        for cell, likelihood in enumerate(cells)
        for chain in range(runs.effort.chains)
    )
    drawn = runs.in_workers(_sample, tasks, chain_step(runs.effort))
    return np.split(np.array(drawn), len(cells))


def _by_own_scatter(table: LearnedTable, target: Target) -> list[Likelihood]:
    each = zip(target.transformed(target.values), target.sizes.tolist(), target.known, strict=True)
    return [table.likelihood(data, target.variance, size, known) for data, size, known in each]


def _round_sizes(budget: int) -> list[int]:
    first = min(round(_FIRST_SHARE * budget), _LARGEST_FIRST_ROUND)
    later = max(math.ceil((budget - first) / _LARGEST_LATER_ROUND), _FEWEST_LATER_ROUNDS)
    ends = np.linspace(first, budget, later + 1).round().astype(int)
    return [first, *np.diff(ends).tolist()]


def _repeated(guides: Sequence[int]) -> list[int]:
    return list(guides) * math.ceil(_FEWEST_GUIDES / len(guides))


def _next_points(
    runs: Runs, cells: Sequence[Likelihood], count: int, power: float, number: int
) -> tuple[Floats, list[int]]:
    """Where to run next, and like which cell to observe each run."""
    random = np.random.default_rng(runs.seed(_POINTS, number))
    if not cells:
        design = qmc.Halton(len(runs.ranges) + runs.target.nuisances, rng=random)
        return design.random(count), random.integers(len(runs.target.sizes), size=count).tolist()
    guides = _repeated(random.permutation(len(cells))[: runs.effort.guides].tolist())
    each = math.ceil(count / len(guides))
    tasks = (
        (cells[cell], None, max(each, _POPULATION), runs.seed(_POINTS, number, turn), power, 1)
        for turn, cell in enumerate(guides)
    )
    drawn = runs.in_workers(_sample, tasks, _guide_step(runs.effort))
    points = np.concatenate([random.permutation(draws)[:each] for draws in drawn])
    return points[:count], np.repeat(guides, each)[:count].tolist()


def _sample(task: tuple[Likelihood, FailingRegion | None, int, int, float, int]) -> Floats:
    likelihood, failing, count, seed, power, draws_each = task
    target = functools.partial(failing.avoided, likelihood) if failing else likelihood
    with threadpool_limits(1):  # As in the parent, so that the draws do not depend on the worker.
        return sample(target, likelihood.unknowns, count, seed, power, draws_each)
