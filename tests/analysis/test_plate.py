"""The plate's width, and how moves depend on a pair's radius and on its neighbours."""

import numpy as np
import pytest

from kinetochore_abm import InputError, SisterTracks
from kinetochore_abm.analysis import Plate
from support.signals import relaxing_noise


def plate_of(rng, pairs=40, frames=300, slope=0.0, reach=None, turn=0.0):
    """Centres with an SD of 0.6 µm on the axis. The cell drifts, and rolls by `turn` radians."""
    place = rng.normal(0, 2, (pairs, 2))
    place -= place.mean(axis=0)
    own = relaxing_noise(rng, (pairs, frames), 5.0)
    if reach:
        distance = np.linalg.norm(place[:, None] - place, axis=-1)
        own = np.linalg.cholesky(0.7 * np.eye(pairs) + 0.3 * np.exp(-distance / reach)) @ own
    time = np.linspace(0, 1, frames)
    centre = 0.6 * own * np.exp(slope * np.linalg.norm(place, axis=1))[:, None] + 3 * time
    position = centre[..., None] + [-0.5, 0.5]
    rolled = (place @ [1, 1j])[:, None] * np.exp(1j * turn * time) + 10 + 4 * time
    lateral = np.repeat(np.stack([rolled.real, rolled.imag], axis=-1)[:, :, None], 2, axis=2)
    is_gap = rng.random(position.shape) < 0.03
    position[is_gap] = lateral[is_gap] = np.nan
    return Plate(SisterTracks(position, 2), lateral), place


def values(plates, name):
    return np.array([plate.statistics()[name].value for plate in plates])


def assert_mean(found, expected, slack=0.0):
    assert found.mean() == pytest.approx(expected, abs=3 * found.std() / found.size**0.5 + slack)


@pytest.mark.parametrize("pairs", [6, 40])
def test_independent_pairs_have_no_slope_and_no_correlation_however_many_are_tracked(pairs):
    rng = np.random.default_rng(pairs)
    plates = [plate_of(rng, pairs)[0] for _ in range(30)]
    assert_mean(values(plates, "plate_width"), 0.6, slack=0.02)
    for name in ("radial_slope", "neighbour_correlation"):
        assert_mean(values(plates, name), 0)
        estimates = [plate.statistics()[name] for plate in plates]
        assert np.mean([x.low < 0 < x.high for x in estimates]) > 0.8


def test_the_radial_slope_is_the_relative_change_per_micrometre():
    rng = np.random.default_rng(1)
    plates = [plate_of(rng, slope=-0.1)[0] for _ in range(10)]
    assert_mean(values(plates, "radial_slope"), -0.1, slack=0.005)


def test_the_correlation_falls_with_the_distance():
    rng = np.random.default_rng(2)
    plates = [plate_of(rng, reach=0.6)[0] for _ in range(10)]
    distance, correlation = np.mean([plate.neighbour_curve for plate in plates], axis=0)
    # The mean of all pairs takes a little of what neighbours share with it.
    np.testing.assert_allclose(correlation, 0.3 * np.exp(-distance / 0.6), atol=0.03)
    assert values(plates, "correlation_under_1um").mean() == pytest.approx(correlation[0])
    assert values(plates, "neighbour_correlation").mean() > correlation[1] + 0.04


def test_radii_hold_while_the_cell_drifts_and_rolls():
    plate, place = plate_of(np.random.default_rng(3), turn=2.0)
    np.testing.assert_allclose(plate.radius, np.linalg.norm(place, axis=1), atol=0.05)


def test_what_the_pairs_cannot_show_is_missing():
    plate, _ = plate_of(np.random.default_rng(4), pairs=4)
    found = plate.statistics()
    assert [name for name, x in found.items() if x.value is not None] == ["plate_width"]
    assert np.isnan(plate.radius).all()
    with pytest.raises(InputError, match="shape"):
        Plate(plate.tracks, plate.lateral[:2])
