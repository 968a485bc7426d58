import numpy as np
import pytest
from scipy import stats

from kinetochore_abm.fitting.inference import shape
from kinetochore_abm.fitting.inference.sampling import sample


def bump(points, centre, sd):
    return stats.norm.logpdf(points, centre, sd).sum(axis=1)


def two_bumps(points):
    return np.logaddexp(
        np.log(0.7) + bump(points, 0.25, 0.01), np.log(0.3) + bump(points, 0.7, 0.02)
    )


def hyperbola(points):
    return stats.norm.logpdf(points[:, 0] * points[:, 1], 0.15, 0.003)


@pytest.mark.parametrize("power", [1.0, 0.25])
def test_a_gaussian_gets_its_width_and_an_idle_dimension_stays_flat(power):
    draws = sample(lambda x: bump(x[:, :4], 0.4, 0.02), 5, 1000, 1, power, draws_each=2)
    sd = 0.02 / power**0.5
    assert draws.shape == (2000, 5)
    # Four errors of 1,000 independent draws.
    assert draws[:, :4].mean(axis=0) == pytest.approx(0.4, abs=4 * sd / 1000**0.5)
    assert draws[:, :4].std(axis=0) == pytest.approx(sd, rel=4 / 2000**0.5)
    assert stats.kstest(draws[::2, 4], "uniform").pvalue > 1e-3


def test_separate_modes_keep_their_shares_and_are_told_apart():
    draws = np.concatenate([sample(two_bumps, 2, 500, seed) for seed in range(4)])
    mode = shape.modes(draws, two_bumps(draws), two_bumps)
    np.testing.assert_array_equal(mode, draws[:, 0] > 0.5)
    # Resampling at each stage leaves the share an SD of about 0.02.
    assert mode.mean() == pytest.approx(0.3, abs=0.08)


def test_a_curved_ridge_is_one_mode_and_one_trade_off():
    draws = sample(hyperbola, 3, 1000, 2, draws_each=2)
    logs = hyperbola(draws)
    assert not shape.modes(draws, logs, hyperbola).any()
    assert shape.ridges(draws) == [{0: 1, 1: -1}]
    first, second, _ = shape.central_draw(draws, logs)
    assert first * second == pytest.approx(0.15, abs=0.001)


def test_chains_that_lie_apart_disagree():
    chains = np.random.default_rng(0).normal(size=(4, 1000, 2))
    chains[0, :, 1] += 2
    assert shape.disagreement(chains) == pytest.approx([1, 2**0.5], abs=0.06)


def test_the_autocorrelation_along_a_chain_tells_the_error_of_its_mean():
    """ArviZ sums it up to its first lag that is not positive, for the effective sample size."""
    chains = np.array([sample(hyperbola, 2, 250, seed, draws_each=4)[:, 0] for seed in range(30)])
    apart = chains - chains.mean()
    covariance = np.array([np.mean(apart[:, lag:] * apart[:, : 1000 - lag]) for lag in range(200)])
    leading = np.cumprod(covariance > 0) * covariance
    told = (2 * leading.sum() - covariance[0]) / 1000
    low, high = stats.chi2.interval(0.999, 29)
    assert low < 29 * chains.mean(axis=1).var(ddof=1) / told < high
