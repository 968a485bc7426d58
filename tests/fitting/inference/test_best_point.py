import numpy as np
import pytest

from kinetochore_abm.fitting.inference.best_point import best_point
from kinetochore_abm.fitting.inference.emulator import Emulator
from kinetochore_abm.fitting.inference.failures import FailingRegion
from kinetochore_abm.fitting.inference.likelihood import LearnedTable

NOTHING = np.zeros(0)


def noisy_table(seed, count=300):
    """The third input does nothing."""
    random = np.random.default_rng(seed)
    points = random.random((count, 3))
    x, y, _ = points.T
    features = np.column_stack([x + y, x - y, x * y])
    return points, features + random.normal(0, 0.05, features.shape)


def likelihood_of(data):
    table = LearnedTable.of(*noisy_table(1), np.ones(300))
    return table.likelihood(np.array(data), np.zeros(3), 1, NOTHING)


@pytest.mark.parametrize("product", [0.21, np.nan])
def test_it_finds_the_truth_and_leaves_an_idle_parameter_in_the_middle(product):
    found = best_point(likelihood_of([1.0, 0.4, product]), None)
    assert found == pytest.approx([0.7, 0.3, 0.5], abs=0.04)


def test_it_keeps_out_of_where_runs_fail():
    points, _ = noisy_table(1)
    failing = FailingRegion.learned(points, points[:, 0] > 0.5)
    assert best_point(likelihood_of([1.0, 0.4, 0.21]), failing)[0] < 0.52


def test_an_emulators_own_error_is_that_between_tables():
    middle = np.full((1, 3), 0.5)
    emulators = [Emulator.learned(*noisy_table(seed, 100)) for seed in range(30)]
    between = np.std([emulator(middle) for emulator in emulators], axis=0).mean()
    errors = [[twin(middle) - x(middle) for twin, _ in x.twins(20, 0)] for x in emulators]
    own = np.std(errors, axis=1).mean()
    # Ninety values give an SD to 8 %.
    assert own == pytest.approx(between, rel=0.3)


def test_halves_of_a_table_show_the_error_between_tables():
    """With many noisy features, a small table leaves the metric and the ridges to chance."""

    def learned(seed):
        points, features = noisy_table(seed, 100)
        noise = np.random.default_rng([seed, 1]).normal(0, 0.1, (100, 30))
        return Emulator.learned(points, np.tile(features, 10) + noise)

    corner = np.full((1, 3), 0.9)
    emulators = [learned(seed) for seed in range(40)]
    between = np.var([emulator(corner) for emulator in emulators], axis=0, ddof=1).mean()
    own = np.mean(np.square([x.errors(corner, 4, 0) for x in emulators]))
    # The features share three values, so 120 draws give each SD to about 7 %.
    assert np.sqrt(own / between) == pytest.approx(1, abs=0.25)
