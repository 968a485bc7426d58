import numpy as np
import pytest

from kinetochore_abm.analysis import mean_estimate, sd_estimate
from kinetochore_abm.analysis.intervals import ratio_estimate, share_estimate
from kinetochore_abm.core.errors import InputError
from support.signals import relaxing_noise

TRIALS = 400  # A coverage of 95 % is then seen with an SD of 1.1 %.


def coverage(estimates, truth):
    bounded = [estimate for estimate in estimates if estimate.low is not None]
    assert len(bounded) > 0.95 * len(estimates)
    return np.mean([estimate.low <= truth <= estimate.high for estimate in bounded])


@pytest.mark.parametrize(
    ("shape", "correlation", "gaps"),
    [
        ((1, 4000), 0.1, 0),
        ((1, 4000), 20, 0),
        ((1, 4000), 20, 0.3),
        ((3, 1000), 20, 0),
        ((30, 50), 20, 0.1),
    ],
)
def test_intervals_of_mean_and_sd_cover(shape, correlation, gaps):
    rng = np.random.default_rng(1)
    records = [3 + 2 * relaxing_noise(rng, shape, correlation) for _ in range(TRIALS)]
    records = [np.where(rng.random(shape) < gaps, np.nan, record) for record in records]
    assert 0.91 <= coverage([mean_estimate(record) for record in records], 3) <= 0.985
    assert 0.90 <= coverage([sd_estimate(record, "um") for record in records], 2) <= 0.985


def test_the_interval_has_the_width_that_theory_gives():
    series = relaxing_noise(np.random.default_rng(2), (1, 200_000), 50)
    estimate = mean_estimate(series)
    # The width itself scatters by 13 % with 32 blocks.
    assert estimate.high - estimate.value == pytest.approx(2 * np.sqrt(100 / 200_000), rel=0.35)


def test_a_sister_that_copies_the_other_adds_no_certainty():
    series = relaxing_noise(np.random.default_rng(3), (1, 5000), 10)
    alone, twice = mean_estimate(series), mean_estimate(np.stack([series, series], axis=2))
    assert (twice.low, twice.high) == pytest.approx((alone.low, alone.high))


def test_differences_between_pairs_count():
    rng = np.random.default_rng(4)
    for pairs in (3, 12):
        records = [
            rng.normal(size=(pairs, 1)) + rng.normal(0, 0.1, (pairs, 200)) for _ in range(TRIALS)
        ]
        assert coverage([mean_estimate(record) for record in records], 0) >= 0.91


def test_a_higher_confidence_widens_the_interval():
    series = np.random.default_rng(5).normal(size=2000)
    assert mean_estimate(series, confidence=0.999).high > mean_estimate(series).high
    with pytest.raises(InputError, match="between 0 and 1"):
        mean_estimate(series, confidence=95)


@pytest.mark.parametrize("estimator", [mean_estimate, sd_estimate])
def test_a_trend_has_a_value_but_no_interval(estimator):
    estimate = estimator(np.arange(1000.0), "um")
    assert estimate.value > 0
    assert estimate.low is None
    assert "too short" in estimate.reason


def test_a_constant_is_certain_and_nothing_is_missing():
    constant = mean_estimate(np.full(500, 25.0))
    assert (constant.low, constant.value, constant.high) == (25, 25, 25)
    assert mean_estimate([np.nan, np.nan]).value is None
    assert sd_estimate([1.0], "um").value is None


def test_sd_within_tracks_leaves_out_their_offsets():
    tracks = np.array([[1.0, -1.0] * 50, [11.0, 9.0] * 50])
    assert sd_estimate(tracks, "um", within_tracks=True).value == pytest.approx(1)
    assert sd_estimate(tracks, "um").value == pytest.approx(np.sqrt(26))


def test_a_ratio_weights_by_the_whole_and_covers():
    rng = np.random.default_rng(6)
    wholes = [rng.integers(0, 30, (1, 1000, 1)) for _ in range(TRIALS)]
    estimates = [ratio_estimate(1.0 * rng.binomial(whole, 0.3), 1.0 * whole) for whole in wholes]
    assert 0.92 <= coverage(estimates, 0.3) <= 0.98
    assert ratio_estimate(
        np.array([[[1.0], [0]]]), np.array([[[1.0], [9]]])
    ).value == pytest.approx(0.1)


def test_a_unanimous_share_keeps_wilsons_width():
    estimate = share_estimate(np.ones((1, 100)), 100)
    assert (estimate.low, estimate.value, estimate.high) == pytest.approx((0.963, 1, 1), abs=1e-3)


def test_one_pair_without_its_first_axis_is_noticed():
    with pytest.warns(UserWarning, match=r"read as 100 pairs.*series\[None\]"):
        sd_estimate(np.arange(200.0).reshape(100, 2), "um", within_tracks=True)


def test_the_interval_of_a_share_stays_between_zero_and_one():
    part = np.repeat([0.1, 0.9], 3).reshape(2, 3, 1)
    found = ratio_estimate(part, np.ones_like(part))
    assert (found.low, found.value, found.high) == pytest.approx((0, 0.5, 1))


def test_correlation_between_neighbouring_blocks_widens_the_interval():
    blocks = np.random.default_rng(5).standard_normal((32, 400))
    blocks -= blocks.mean(axis=1, keepdims=True)

    def half_width(signs):
        return mean_estimate((blocks + 0.01 * np.resize(signs, (32, 1))).ravel()).high

    # In runs of four, 24 neighbours are alike and 7 opposite.
    in_runs, alternating = half_width([1] * 4 + [-1] * 4), half_width([1, -1])
    assert in_runs / alternating == pytest.approx(np.sqrt(1 + 2 * (24 - 7) / 32))
