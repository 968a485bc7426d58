import attrs
import numpy as np
import pytest

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.core.errors import InputError
from support.signals import sawtooth
from support.synthetic_tracks import small_spindle, synthetic_tracks
from support.targets import track_target


@pytest.fixture(scope="module")
def cell():
    return synthetic_tracks(small_spindle(), 1, pairs=12, frames=150)


def target_of(*cells, noise=None):
    return track_target(small_spindle(), *cells, noise=noise)


def named(target):
    return dict(zip(target.names, target.values[0], strict=True))


def test_the_features_tell_a_movie_from_the_same_played_backwards(cell):
    backwards = attrs.evolve(cell, position=cell.position[:, ::-1])
    target = target_of(cell, backwards)
    runs = [target.measure(small_spindle(), seed, 0, np.array([0.5, 0, 0])) for seed in range(12)]
    runs = target.transformed(np.array(runs))
    off = np.abs(target.transformed(target.values) - runs.mean(axis=0)) / runs.std(axis=0)
    index = target.names.index("speed_separation_8s_after")
    assert off[0, index] < 4 < 8 < off[1, index]


def test_only_features_that_every_cell_has_are_fitted(cell):
    brief = attrs.evolve(cell, position=cell.position[:3, :55])
    lacking = set(target_of(cell).names) - set(target_of(cell, brief).names)
    assert {"mean_centre_sd", "centre_move_130s"} <= lacking
    assert target_of(cell, brief).known.tolist() == [[1], [0]]
    assert target_of(cell, cell).known.shape == (2, 0)


def test_the_lags_follow_a_slower_oscillation(cell):
    slow = target_of(attrs.evolve(cell, interval=4 * cell.interval))
    np.testing.assert_allclose(slow.values, target_of(cell).values)
    assert slow.names != target_of(cell).names


def test_pooled_cells_may_each_have_their_own_zero(cell):
    other = synthetic_tracks(small_spindle(), 2, pairs=12, frames=150)
    shifted = attrs.evolve(other, position=other.position + 30)
    assert named(target_of([cell, shifted])) == pytest.approx(named(target_of([cell, other])))


def test_given_noise_is_not_fitted(cell):
    target = target_of(cell, noise=0.02)
    low, high = (target.measure(small_spindle(), 1, 0, np.array([x, 0, 0])) for x in (0, 1))
    np.testing.assert_array_equal(low, high)


def test_tracks_that_stand_still_are_refused():
    with pytest.raises(InputError, match="do not move"):
        target_of(SisterTracks(np.tile([0.0, 1.0], (3, 50, 1)), 2))


@pytest.mark.parametrize(("wandering", "factor"), [(0, None), (0.1, 2)])
def test_lags_that_rest_on_an_irregular_period_are_recorded_for_a_resume(wandering, factor):
    rng = np.random.default_rng(1)
    centre = sawtooth(4.0 * np.arange(300) + rng.uniform(0, 180, (60, 1)), 180, 0.4)
    centre = centre + rng.normal(0, wandering, centre.shape).cumsum(axis=1)
    tracks = SisterTracks(centre[:, :, None] + rng.normal([-0.5, 0.5], 0.02, (60, 300, 2)), 4)
    target = track_target(small_spindle(), tracks)
    assert "centre_move_24s" in target.names
    assert target.lag_factor == factor


def test_only_moves_are_taken_against_a_shorter_lag(cell):
    target = target_of(cell)
    found = dict(zip(target.transformed_names, target.transformed(target.values)[0], strict=True))
    plain = named(target)
    ratio = plain["centre_move_4s"] / plain["centre_move_2s"]
    assert found["centre_move_4s / 2s"] == pytest.approx(np.log(ratio))
    assert found["centre_move_12s_relative_sd"] == plain["centre_move_12s_relative_sd"]
