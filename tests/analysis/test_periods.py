import numpy as np
import pytest
from scipy import ndimage, signal

from kinetochore_abm.analysis import SisterTracks, period, summarize
from kinetochore_abm.analysis.oscillation.recurrence import NOISE_LIMIT
from kinetochore_abm.core.errors import InputError
from support.signals import relaxing_noise, sawtooth, sawtooth_sisters, wandering_sawtooth


def covers(estimate, truth):
    return estimate.low <= truth <= estimate.high


@pytest.mark.parametrize(
    "setting",
    [
        {"period": 4000, "frames": 60_000, "noise": 0.1},
        {"period": 230, "noise": 0.5},
        {"period": 230, "noise": 0.1, "drift": 0.05},
        {"period": 230, "noise": 0.1, "gaps": 0.4},
        {"period": 230, "frames": 1000},
        {"period": 40, "interval": 2, "frames": 120, "pairs": 30, "noise": 0.1, "gaps": 0.1},
        {"period": 97, "interval": 2, "frames": 115, "pairs": 30, "noise": 0.1, "drift": 0.01},
        {"period": 0.023, "interval": 0.002, "frames": 400, "noise": 0.05},
    ],
    ids=str,
)
def test_both_periods_of_a_sawtooth_at_any_scale(setting):
    estimates = summarize(sawtooth_sisters(np.random.default_rng(1), **setting))
    for name, truth in (("period", setting["period"]), ("breathing_period", setting["period"] / 2)):
        assert estimates[name].value == pytest.approx(truth, rel=0.01)
        assert covers(estimates[name], truth)


def test_a_long_gap_and_a_wandering_baseline_leave_the_period():
    rng = np.random.default_rng(2)
    time = np.arange(8000.0)
    track = sawtooth(time, 180) + rng.normal(0, 0.03, time.size).cumsum() + (time / 2000) ** 2
    track[3000:4500] = np.nan
    assert period(track, 1.0).value == pytest.approx(180, rel=0.01)


def test_a_strong_harmonic_is_not_taken_for_the_period():
    time = np.arange(6000.0)
    track = np.sin(2 * np.pi * time / 200) + 0.8 * np.sin(4 * np.pi * time / 200)
    assert period(track, 1.0).value == pytest.approx(200, rel=0.005)


@pytest.mark.parametrize("shape", [(1, 2000), (30, 250)])
def test_intervals_cover_the_period_of_an_irregular_oscillation(shape):
    rng = np.random.default_rng(3)
    estimates = [period(wandering_sawtooth(rng, shape, 50), 1.0) for _ in range(100)]
    # 95 of 100 are expected, with an SD of 2.2.
    assert sum(covers(estimate, 50) for estimate in estimates) >= 90
    scatter = np.std([estimate.value for estimate in estimates])
    assert np.median([estimate.high - estimate.low for estimate in estimates]) < 8 * scatter


def low_pass(order):
    return lambda x: signal.sosfilt(signal.butter(order, 0.03, output="sos"), x, axis=1)


FILTERS = {
    "white": lambda x: x,
    "relaxing": lambda x: signal.lfilter([1], [1, -0.98], x, axis=1),
    "random walk": lambda x: x.cumsum(axis=1),
    "running mean": lambda x: ndimage.uniform_filter1d(x, 40, axis=1),
    "Gaussian": lambda x: ndimage.gaussian_filter1d(x, 15, axis=1),
    "Butterworth 2": low_pass(2),
    "Butterworth 4": low_pass(4),
}


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("shape", [(1, 600), (1, 20_000), (30, 150)])
def test_filtered_noise_has_no_period(name, shape):
    rng = np.random.default_rng(4)
    found = 0
    for _ in range(10):
        noise = FILTERS[name](rng.normal(size=(shape[0], shape[1] + 400, 2)))[:, 300:-100]
        estimates = summarize(SisterTracks(noise, 1.0), quick=True)
        found += sum(estimates[key].value is not None for key in ("period", "breathing_period"))
    # The steepest of these filters passes for an oscillation in about one record of a hundred.
    assert found <= (name == "Butterworth 4")


def test_the_noise_limit_is_the_least_return_ratio_of_a_box_spectrum():
    x = np.linspace(0.01, 20, 20_000)
    least = np.min((1 - np.sinc(2 * x)) / (1 - np.sinc(x)))
    assert least - 0.01 < NOISE_LIMIT <= least


def test_an_oscillating_pair_with_a_noisy_separation_has_no_breathing_period():
    rng = np.random.default_rng(5)
    centre = wandering_sawtooth(rng, (1, 20_000), 100)
    separation = 1 + 0.2 * ndimage.gaussian_filter1d(relaxing_noise(rng, (1, 20_000), 5), 6)
    tracks = SisterTracks(np.stack([centre - separation / 2, centre + separation / 2], 2), 1.0)
    estimates = summarize(tracks)
    assert covers(estimates["period"], 100)
    assert estimates["breathing_period"].value is None


def test_a_wandering_pair_that_breathes_has_no_single_period():
    rng = np.random.default_rng(6)
    centre = rng.normal(0, 0.2, (1, 20_000)).cumsum(axis=1)
    separation = 2 + sawtooth(np.arange(20_000), 100)
    tracks = SisterTracks(np.stack([centre - separation / 2, centre + separation / 2], 2), 1.0)
    estimates = summarize(tracks)
    assert estimates["period"].value is None
    assert covers(estimates["breathing_period"], 100)


@pytest.mark.parametrize(
    ("track", "reason"),
    [
        (sawtooth(np.arange(30), 25), "too little data"),
        (np.full(500, 0.1), "no motion"),
        (0.1 * np.arange(5000), "no motion but drift"),
        (np.full(500, np.nan), "too little data"),
        (np.empty(0), "too little data"),
        (np.sin(2 * np.pi * np.arange(500) / 2.3), "too fast"),
        (np.random.default_rng(0).normal(size=5000), "no oscillation"),
    ],
)
def test_a_missing_period_says_why(track, reason):
    estimate = period(track, 1.0)
    assert estimate.value is None
    assert reason in estimate.reason


@pytest.mark.parametrize("frames", np.arange(2.05, 7, 0.1).round(2))
def test_a_barely_resolved_period_is_right_or_missing(frames):
    track = np.sin(2 * np.pi * np.arange(600) / frames)
    value = period(track, 1.0, intervals=False).value
    assert (value is None and frames < 4) or value == pytest.approx(frames, rel=0.02)


def test_under_two_cycles_give_no_period():
    assert period(sawtooth(np.arange(400), 230), 1.0).value is None


@pytest.mark.parametrize("interval", [0, -1, np.nan])
def test_a_bad_interval_is_refused(interval):
    with pytest.raises(InputError, match="frame interval"):
        period(np.zeros(10), interval)
