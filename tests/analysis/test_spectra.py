import numpy as np
import pytest
from scipy import signal

from kinetochore_abm.analysis import (
    autocorrelation,
    distribution,
    increment_autocorrelation,
    spectrum,
)
from kinetochore_abm.core.errors import InputError
from support.signals import relaxing_noise


def test_the_spectrum_is_welchs():
    series = relaxing_noise(np.random.default_rng(1), (3, 4096), 5)
    ours = spectrum(series, 0.5, segment=128)
    frequency, power = signal.welch(series, 2, nperseg=256)
    np.testing.assert_allclose(ours.frequency, frequency[1:-1])
    np.testing.assert_allclose(ours.power, power.mean(axis=0)[1:-1], rtol=0.02)


def test_long_gaps_leave_the_power_and_its_peak():
    time = 2.0 * np.arange(20_000)
    series = 3 * np.sin(2 * np.pi * time / 100)
    series[4000:9000] = np.nan
    found = spectrum(series, 2.0, segment=2000)
    assert found.frequency[found.power.argmax()] == pytest.approx(0.01)
    assert np.trapezoid(found.power, found.frequency) == pytest.approx(4.5, rel=0.01)


def test_the_autocorrelation_with_gaps_decays_as_it_should():
    rng = np.random.default_rng(2)
    series = relaxing_noise(rng, (4, 50_000), 10)
    series[rng.random(series.shape) < 0.3] = np.nan
    found = autocorrelation(series + 5, 2.0, max_lag=60)
    np.testing.assert_allclose(found.correlation, np.exp(-found.lag / 20), atol=0.03)


def test_increments_see_through_drift():
    time = np.arange(5000.0)
    found = increment_autocorrelation(np.sin(2 * np.pi * time / 80) + 0.5 * time, 1.0, 3, 200)
    np.testing.assert_allclose(found.correlation, np.cos(2 * np.pi * found.lag / 80), atol=0.01)


def test_lags_beyond_the_track_are_nan():
    found = autocorrelation([1.0, 2.0, 0.0, 4.0], 1.0, 6)
    assert np.isnan(found.correlation).tolist() == [False] * 4 + [True] * 3


def test_a_distribution_of_counts_has_a_bin_for_each():
    found = distribution([3, 3, 4, 6, np.nan])
    assert found.edges.tolist() == [2.5, 3.5, 4.5, 5.5, 6.5]
    assert found.density.tolist() == [0.5, 0.25, 0, 0.25]


@pytest.mark.parametrize(
    "values", [[0.3] * 9, [0.3, 0.1 + 0.2], np.arange(1000), np.linspace(0, 1, 99)]
)
def test_a_distribution_integrates_to_one(values):
    found = distribution(values)
    assert found.density @ np.diff(found.edges) == pytest.approx(1)
    assert found.edges[0] <= np.min(values) <= np.max(values) <= found.edges[-1]


def test_too_little_data_is_refused():
    with pytest.raises(InputError, match="at least 8 frames"):
        spectrum([1.0, 2.0, 3.0], 1.0)
    with pytest.raises(InputError, match="at least one"):
        distribution([np.nan])
