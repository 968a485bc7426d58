"""A posterior keeps out of where runs fail, whatever that region's shape."""

import functools

import numpy as np
import pytest
from scipy import stats

from kinetochore_abm.fitting.inference.failures import FailingRegion
from kinetochore_abm.fitting.inference.sampling import sample

SD = 0.1


def bump(points):
    return stats.norm.logpdf(points, 0.5, SD).sum(axis=1)


def draws_where(fails, size):
    """A table that covers the cube and then the bump, as a fit's does, and draws that heed it."""
    random = np.random.default_rng(0)
    points = np.vstack([random.random((200, size)), random.normal(0.5, SD, (400, size))])
    region = FailingRegion.learned(points, fails(points))
    return sample(functools.partial(region.avoided, bump), size, 1000, 0)


@pytest.mark.parametrize(
    ("fails", "size"),
    [
        pytest.param(lambda x: x[:, 0] > 0.45, 1, id="above a level"),
        pytest.param(lambda x: abs(x[:, 0] - 0.52) < 0.03, 1, id="in a band"),
        pytest.param(lambda x: x[:, 0] < x[:, 1], 3, id="one below another"),
        pytest.param(lambda x: np.hypot(*(x - 0.5).T) < 0.08, 2, id="in a disc"),
    ],
)
def test_draws_follow_the_likelihood_up_to_the_edge_and_no_further(fails, size):
    draws = draws_where(fails, size)
    exact = np.random.default_rng(1).normal(0.5, SD, (100_000, size))
    exact = exact[~fails(exact)]
    assert not fails(draws).any()
    # Four errors of 400 independent draws.
    assert draws.mean(axis=0) == pytest.approx(exact.mean(axis=0), abs=4 * SD / 400**0.5)
    assert draws.std(axis=0) == pytest.approx(exact.std(axis=0), rel=4 / 800**0.5)


@pytest.mark.parametrize("chance", [0.03, 0.3])
def test_runs_that_fail_by_chance_move_no_posterior(chance):
    draws = draws_where(lambda x: np.random.default_rng(2).random(len(x)) < chance, 4)
    assert draws.mean(axis=0) == pytest.approx(0.5, abs=4 * SD / 400**0.5)
    assert draws.std(axis=0) == pytest.approx(SD, rel=4 / 800**0.5)
