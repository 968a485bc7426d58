"""Whether the posterior of `rpe1` is honest, on cells whose parameters are known."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from kinetochore_abm import load_scenario
from kinetochore_abm.core.workers import open_pool
from kinetochore_abm.fitting.inference.sampling import sample
from kinetochore_abm.fitting.results.predictions import predicted
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import Forecast
from kinetochore_abm.fitting.runs.journal import Journal
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.fitting.runs.run_table import likelihoods
from support.synthetic_tracks import human_cell
from support.targets import track_target

pytestmark = pytest.mark.validation

CELLS, CHECKED = 200, 30
MECHANISMS = {
    "a dashpot between the sisters": {"plugins.cohesin_friction.friction": "150 pN s/um"},
    "a quickly fluctuating force": {
        "plugins.quick.use": "active_force",
        "plugins.quick.sd": "10 pN",  # One of 5 pN is flagged in only half of the cells.
        "plugins.quick.correlation_time": "5 s",
    },
    "linkers that detach": {"linker.detachable": True},
}


def study():
    """The true shares of the ranges, and each cell's draws and some cells' predictions."""
    scenario = load_scenario("rpe1")
    ranges = list(scenario.ranges.values())
    truths = np.random.default_rng(1).random((CELLS, len(ranges)))
    values = [{r.key: r.value(x) for r, x in zip(ranges, row, strict=True)} for row in truths]
    models = [*map(scenario.replace, MECHANISMS.values()), *map(scenario.replace_numbers, values)]
    cells = [human_cell(model, 2000 + seed) for seed, model in enumerate(models)]
    target, effort = track_target(scenario, *cells), Effort.of(len(ranges), None, quick=False)
    with open_pool(2) as pool, threadpool_limits(1):
        forecast = Forecast({}, 2, None)
        runs = Runs(scenario, ranges, target, effort, pool, Journal(None, {}), forecast, bool)
        found = likelihoods(runs)
        # One chain a cell in place of four, which only makes the intervals' ends noisier.
        draws = [sample(x, x.unknowns, 250, seed, draws_each=4) for seed, x in enumerate(found)]
        checked = len(MECHANISMS) + CHECKED
        predictions = predicted(runs, found[:checked], draws[:checked])
    return truths, np.array(draws)[-CELLS:, :, : len(ranges)], predictions


def test_intervals_hold_the_truth_and_other_mechanisms_are_flagged():
    truths, draws, predictions = study()
    low, high = np.quantile(draws, [0.05, 0.95], axis=1)
    coverage = np.mean((low <= truths) & (truths <= high), axis=0)
    narrowing = np.median(12**-0.5 / draws.std(axis=1), axis=0)
    flagged = [not x.reproduces_data for x in predictions]
    print(f"coverage {coverage}\nnarrowing {narrowing.round(1)}\nflagged {flagged}")
    assert ((coverage >= 0.84) & (coverage <= 0.96)).all()
    # The prior alone would cover as well.
    assert np.median(narrowing) > 1.5
    assert all(flagged[:-CHECKED])
    # At a rate of 2 in 41, more than five false flags come once in 300 times.
    assert sum(flagged[-CHECKED:]) <= 5
