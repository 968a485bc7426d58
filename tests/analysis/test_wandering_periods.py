"""Periods in short records of many pairs, whose centres wander and whose plate moves."""

import numpy as np
import pytest

from kinetochore_abm.analysis import SisterTracks, period, summarize
from kinetochore_abm.analysis.oscillation import recurrence
from kinetochore_abm.analysis.oscillation.periods import sister_periods
from support.signals import sawtooth
from support.simulated_cells import (
    INTERVAL,
    cell_without_oscillation,
    observed_cell,
    random_walk,
    smooth_noise,
)


def wandering_cell(rng, pairs=35, frames=150, period=84.0, step=0.08):
    """Each pair has its own pace and phase, and wanders further in a period than it swings."""
    pace = rng.normal(1, 0.1, (pairs, 1)) * 2 * np.pi / period
    angle = pace * INTERVAL * np.arange(frames) + rng.uniform(0, 7, (pairs, 1))
    centre = 0.3 * np.sin(angle) + random_walk(rng, angle.shape, step)
    return observed_cell(rng, centre, 1)


def count_with_a_period(cells):
    found = (sister_periods(cell, intervals=False) for cell in cells)
    return sum(any(estimate.value for estimate in both) for both in found)


def test_an_oscillation_on_a_random_walk_has_a_period_an_amplitude_and_a_phase():
    cell = wandering_cell(np.random.default_rng(1), step=0.11)
    assert not any(found.is_significant for found in recurrence.search(cell.position))
    found = summarize(cell)
    assert found["period"].value == pytest.approx(84, rel=0.08)
    assert found["period"].low < 84 < found["period"].high
    assert found["amplitude"].value > 0.3
    assert found["sister_phase"].value < 15
    assert period(cell.position, INTERVAL) == found["period"]


def test_pairs_that_swing_in_step_keep_their_period():
    rng = np.random.default_rng(2)
    centre = np.tile(sawtooth(INTERVAL * np.arange(140), 80, 0.5, 0.5), (12, 1))
    assert sister_periods(observed_cell(rng, centre, 1))[0].value == pytest.approx(80, rel=0.03)


def test_a_drifting_plate_counts_once_however_many_pairs_ride_on_it():
    plate = smooth_noise(np.random.default_rng(3), (1, 200), 8)[:, :, None]
    alone, crowded = (recurrence.search(np.tile(plate, (pairs, 1, 1))) for pairs in (1, 40))
    assert [x.cycles for x in crowded] == pytest.approx([x.cycles for x in alone])


def test_a_straight_drift_has_no_period():
    lines = np.linspace(0.01, 0.1, 9)[:, None, None] * np.arange(200.0)[:, None]
    assert sister_periods(SisterTracks(lines, 1))[0].value is None


def test_a_few_cells_without_an_oscillation_get_no_period():
    rng = np.random.default_rng(4)
    assert count_with_a_period(cell_without_oscillation(rng) for _ in range(12)) == 0


def test_under_one_in_a_hundred_cells_without_an_oscillation_get_a_period():
    rng = np.random.default_rng(5)
    count = count_with_a_period(cell_without_oscillation(rng) for _ in range(500))
    print(f"{count} of 500 cells got a period")
    assert count < 5
