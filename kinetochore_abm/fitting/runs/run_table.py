"""One table of runs for all cells: over the ranges first, then where the cells' data lie."""

import functools
import math
from collections.abc import Sequence

import numpy as np
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import RunError
from kinetochore_abm.fitting.inference.failures import FailingRegion
from kinetochore_abm.fitting.inference.likelihood import LearnedTable, Likelihood
from kinetochore_abm.fitting.inference.sampling import sample
from kinetochore_abm.fitting.runs.model_runs import Runs

_FIRST_SHARE, _LARGEST_FIRST_ROUND = 0.35, 2000
_FEWEST_LATER_ROUNDS, _LARGEST_LATER_ROUND = 3, 1000
# Later rounds draw from the posterior with its likelihood to these powers, so that the emulator
# also learns the posterior's surroundings, and a mode that it underrated can come back.
_FIRST_POWER, _LAST_POWER = 0.1, 0.4
_MOST_GUIDES = 16  # cells from whose posteriors a later round draws its points
_CHAINS, _POPULATION, _DRAWS_EACH = 4, 250, 4
# Purposes of derived seeds. The comparison's is 0, so it meets no seed of the fit.
_POINTS, _RUNS, _CHAIN = 1, 2, 3


def likelihoods(runs: Runs, budget: int) -> list[Likelihood]:
    """Each cell's likelihood, from a table of `budget` runs."""
    target = runs.target
    first = min(round(_FIRST_SHARE * budget), _LARGEST_FIRST_ROUND)
    later = max(math.ceil((budget - first) / _LARGEST_LATER_ROUND), _FEWEST_LATER_ROUNDS)
    counts = np.diff(np.linspace(first, budget, later + 1).round().astype(int), prepend=0)
    powers = [0.0, *np.geomspace(_FIRST_POWER, _LAST_POWER, later).tolist()]
    data = target.transformed(target.values)
    found: list[Likelihood] = []
    rounds = []
    for number, (count, power) in enumerate(zip(counts.tolist(), powers, strict=True)):
        points, cells = _next_points(runs, found, count, power, number)
        features = target.transformed(runs(points, cells, _RUNS, number))
        inputs = np.hstack([runs.as_run(points), target.known[cells]])
        rounds.append((inputs, features, target.sizes[cells]))
        if table := LearnedTable.of(*map(np.concatenate, zip(*rounds, strict=True))):
            each = zip(data, target.sizes.tolist(), target.known, strict=True)
            found = [table.likelihood(x, target.variance, size, known) for x, size, known in each]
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


def chains(runs: Runs, cell: int, likelihood: Likelihood, failing: FailingRegion | None) -> Floats:
    """Independent chains of draws from a cell's posterior, (chain, draw, unknown)."""
    seeds = [runs.seed(_CHAIN, cell, chain) for chain in range(_CHAINS)]
    tasks = ((likelihood, failing, _POPULATION, seed, 1.0, _DRAWS_EACH) for seed in seeds)
    drawn = dict(runs.in_workers(_sample, tasks))
    return np.array([drawn[chain] for chain in range(_CHAINS)])


def _next_points(
    runs: Runs, cells: Sequence[Likelihood], count: int, power: float, number: int
) -> tuple[Floats, list[int]]:
    """Where to run next, and like which cell to observe each run."""
    random = np.random.default_rng(runs.seed(_POINTS, number))
    if not cells:
        design = qmc.Halton(len(runs.ranges) + runs.target.nuisances, rng=random)
        return design.random(count), random.integers(len(runs.target.sizes), size=count).tolist()
    guides = random.permutation(len(cells))[:_MOST_GUIDES].tolist()
    guides *= math.ceil(_CHAINS / len(guides))
    each = math.ceil(count / len(guides))
    tasks = (
        (cells[cell], None, max(each, _POPULATION), runs.seed(_POINTS, number, turn), power, 1)
        for turn, cell in enumerate(guides)
    )
    drawn = dict(runs.in_workers(_sample, tasks))
    points = np.concatenate([random.permutation(drawn[i])[:each] for i in range(len(guides))])
    return points[:count], np.repeat(guides, each)[:count].tolist()


def _sample(task: tuple[Likelihood, FailingRegion | None, int, int, float, int]) -> Floats:
    likelihood, failing, count, seed, power, draws_each = task
    target = functools.partial(failing.avoided, likelihood) if failing else likelihood
    with threadpool_limits(1):  # As in the parent, so that the draws do not depend on the worker.
        return sample(target, likelihood.unknowns, count, seed, power, draws_each)
