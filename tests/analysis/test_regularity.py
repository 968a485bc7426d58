"""Regularity as a number, and periods of oscillations too irregular for the return ratio."""

import numpy as np
import pytest
from scipy import ndimage, signal

import kinetochore_abm as kabm
from kinetochore_abm.analysis import SisterTracks, period, summarize
from kinetochore_abm.analysis.oscillation.periods import sister_periods
from kinetochore_abm.analysis.oscillation.regularity import _RELAXING_TROUGH, regularity
from support.signals import relaxing_noise, sawtooth
from support.simulated_cells import observed_cell, random_walk


def diffusing_sine(rng, shape, loss):
    """A sine of 40 frames, whose correlation falls by the factor exp(-loss) in a period."""
    phase = random_walk(rng, shape, np.sqrt(2 * loss / 40)) + rng.uniform(0, 7, (shape[0], 1))
    return np.sin(2 * np.pi * np.arange(shape[1]) / 40 + phase)[:, :, None]


def exact_regularity(loss):
    """Of that sine, at its best trial period."""

    def moves(lag, step):
        lags = np.abs(lag + np.array([0, -step, step]))
        return np.cos(2 * np.pi * lags / 40) * np.exp(-loss * lags / 40) @ [2, -1, -1]

    steps = {half: half // 2 for half in range(10, 30)}
    return max((moves(2 * h, s) - moves(h, s)) / moves(0, s) / 2 for h, s in steps.items())


@pytest.mark.parametrize("loss", [0, 0.3, 1, 2])
def test_regularity_falls_as_an_oscillation_loses_its_phase(loss):
    found = regularity(diffusing_sine(np.random.default_rng(1), (60, 1000), loss))
    # The sampling error is 0.01, and averaging frames in twos takes off a little roughness.
    assert found.value == pytest.approx(exact_regularity(loss), abs=0.035)


def test_the_interval_holds_the_regularity_of_a_far_longer_record():
    rng = np.random.default_rng(2)
    truth = regularity(diffusing_sine(rng, (3000, 250), 1)).value
    found = [regularity(diffusing_sine(rng, (30, 250), 1)) for _ in range(100)]
    assert sum(x.low <= truth <= x.high for x in found) >= 88  # 95 are expected, with an SD of 2.2


@pytest.mark.parametrize("shape", [(1, 30), (1, 3000), (30, 150)])
def test_every_record_of_noise_has_a_regularity_that_cannot_be_told_from_little(shape):
    rng = np.random.default_rng(3)
    for noise in (
        rng.normal(size=shape),
        random_walk(rng, shape, 1),
        relaxing_noise(rng, shape, 9),
    ):
        found = summarize(SisterTracks(noise[:, :, None], 1))["regularity"]
        assert 0 <= found.low <= found.value <= found.high <= 1
        assert found.low < 0.06  # The most that one stage of relaxation gives.


def test_a_pair_that_only_breathes_has_a_regular_separation():
    rng = np.random.default_rng(4)
    centre, separation = random_walk(rng, (1, 9000), 0.3), 2 + sawtooth(np.arange(9000), 60) / 4
    position = np.stack([centre - separation / 2, centre + separation / 2], axis=2)
    found = summarize(SisterTracks(position, 1))
    assert found["regularity"].high < 0.1
    assert found["breathing_regularity"].low > 0.8


def test_the_relaxing_trough_is_the_deepest_of_noise_that_was_filtered_twice():
    step = np.linspace(0.01, 10, 2000)
    near, half, far = ((1 + n * step) * np.exp(-n * step) for n in (1, 2, 3))
    deepest = np.min((2 * half - near - far) / (2 - 2 * near))
    assert deepest - 0.01 < _RELAXING_TROUGH <= deepest


def test_one_long_track_proves_a_damped_oscillation():
    pole = np.exp(2 * np.pi / 50 * (-0.33 + 1j))
    kicks = np.random.default_rng(5).normal(size=200_000)
    track = signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, kicks)
    # The velocities of a damped oscillator peak at its undamped frequency.
    assert period(track, 1).value == pytest.approx(50 / np.hypot(1, 0.33), rel=0.1)


def test_many_pairs_do_not_turn_smoothed_noise_into_an_oscillation():
    noise = np.random.default_rng(6).normal(size=(1000, 200, 2))
    smoothed = ndimage.uniform_filter1d(noise, 9, axis=1), ndimage.gaussian_filter1d(noise, 4, 1)
    for position in smoothed:
        assert [x.value for x in sister_periods(SisterTracks(position, 1))] == [None, None]


def test_runs_of_random_length_have_no_period_however_lopsided():
    rng = np.random.default_rng(7)
    redrawn = np.cumsum(rng.random((2, 300, 400)) < 1 / 8, axis=2)
    is_pulling = np.take_along_axis(rng.random(redrawn.shape) < 0.25, redrawn % 400, axis=2)
    left, right = signal.lfilter([0.2], [1, -0.9], is_pulling, axis=2)[:, :, 200:]
    cell = observed_cell(rng, (left - right) / 2, 1 + (left + right) / 2)
    assert [x.value for x in sister_periods(cell)] == [None, None]


def run(name, changes):
    return kabm.load_dataset(kabm.simulate(kabm.load_scenario(name, changes))).tracks


def test_a_human_cell_has_its_period_in_every_part_of_a_large_run():
    tracks = run("rpe1", {"run.replicas": 400, "run.seed": 77})
    whole = summarize(tracks)
    parts = [summarize(SisterTracks(x, tracks.interval)) for x in np.split(tracks.position, 10)]
    for part in parts:
        # These are four times the SD between cells of 40 pairs.
        assert part["period"].value == pytest.approx(whole["period"].value, abs=40)
        assert part["regularity"].value == pytest.approx(whole["regularity"].value, abs=0.12)
    assert whole["period"].value == pytest.approx(100, abs=10)


@pytest.mark.parametrize("seed", [4, 31])
def test_irregular_breathing_has_its_period_whatever_the_seed(seed):
    breathing = sister_periods(run("after_banigan_2015", {"run.seed": seed}))[1]
    assert breathing.value == pytest.approx(136, abs=28)  # Four times the SD between seeds.


def test_dents_at_random_times_are_no_breathing_however_many_there_are():
    rng = np.random.default_rng(8)
    dent = np.interp(np.arange(20), [0, 4, 19], [0, 0.3, 0])
    separation = 2 - signal.lfilter(dent, 1, rng.random((20, 5000)) < 0.02, axis=1)
    centre = random_walk(rng, separation.shape, 0.05)
    position = np.stack([centre - separation / 2, centre + separation / 2], axis=2)
    assert sister_periods(SisterTracks(position, 1))[1].value is None
