import json

import numpy as np
import pytest

from kinetochore_abm.analysis import SisterTracks, track_features
from kinetochore_abm.core.errors import InputError
from support.signals import sawtooth_sisters
from support.simulated_cells import random_walk, with_lost_frames


def values(tracks):
    features = track_features(tracks)
    return dict(zip(features.names, features.values, strict=True))


def walking_cell(rng, pairs=30, frames=200, interval=2.0):
    """Each sister diffuses by 0.01 µm in a second."""
    position = random_walk(rng, (pairs, frames, 2), 0.01 * np.sqrt(interval))
    position[:, :, 1] += 1
    return SisterTracks(with_lost_frames(rng, position), interval)


@pytest.mark.parametrize("interval", [1.0, 1.93])
def test_the_features_of_a_random_walk_at_any_frame_interval(interval):
    found = values(walking_cell(np.random.default_rng(1), 60, 1000, interval))
    assert len(found) == 32
    for lag in (2, 8, 45):
        assert found[f"centre_move_{lag}s"] == pytest.approx(0.01 * np.sqrt(lag / 2), rel=0.05)
        assert found[f"separation_move_{lag}s"] == pytest.approx(0.01 * np.sqrt(2 * lag), rel=0.05)
    assert found["centre_step_kurtosis"] == pytest.approx(3, abs=0.12)
    assert found["step_skewness"] == pytest.approx(0, abs=0.05)


def test_the_sd_between_pairs_is_the_mean_of_its_pseudo_values():
    position = np.zeros((4, 10, 2))
    position[:, :, 1] = np.array([1.0, 1.2, 1.6, np.nan])[:, None]
    found = values(SisterTracks(position, 2))
    assert found["mean_separation_sd"] == pytest.approx(np.std([1.0, 1.2, 1.6], ddof=1))
    assert found["mean_centre_sd"] == pytest.approx(found["mean_separation_sd"] / 2)


def test_the_features_tell_which_way_time_runs_but_not_which_pole_is_left():
    tracks = sawtooth_sisters(np.random.default_rng(2), period=90, interval=2, frames=400, pairs=3)
    found = values(tracks)
    backwards = values(SisterTracks(tracks.position[:, ::-1], 2))
    assert found["step_skewness"] < -0.5
    assert backwards["step_skewness"] == pytest.approx(-found["step_skewness"])
    before, after = "speed_separation_8s_before", "speed_separation_8s_after"
    assert found[after] > 0.3 > -0.3 > found[before]
    assert backwards[before] == pytest.approx(found[after])
    assert values(SisterTracks(-tracks.position[:, :, ::-1], 2)) == pytest.approx(found)


def test_the_covariance_is_that_between_cells():
    rng = np.random.default_rng(3)
    cells = [track_features(walking_cell(rng, frames=100)) for _ in range(50)]
    scatter = np.std([cell.values for cell in cells], axis=0, ddof=1)
    errors = np.sqrt(np.mean([np.diag(cell.covariance) for cell in cells], axis=0))
    # An SD of 50 cells is known to 10 %.
    np.testing.assert_allclose(errors, scatter, rtol=0.4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(0, 9), (1, 0), (1, 1), (2, 30), (40, 2), (4, 100)])
def test_short_or_still_tracks_give_values_or_reasons(shape):
    estimates = track_features(SisterTracks(np.zeros((*shape, 2)), 2)).estimates()
    assert estimates["step_skewness"].value is None
    for estimate in estimates.values():
        json.dumps(estimate.to_json(), allow_nan=False)
        assert estimate.low is not None or estimate.reason


def test_one_side_has_the_features_that_need_no_sister():
    found = values(SisterTracks(0.02 * np.arange(0, 400, 2.0).reshape(1, -1, 1), 2))
    assert len(found) == 13
    assert not any("separation" in name for name in found)
    assert found["centre_move_45s"] == pytest.approx(0.9)


def test_a_time_scale_stretches_every_lag():
    position = np.random.default_rng(0).normal(size=(3, 200, 2)).cumsum(axis=1)
    slow, quick = (
        track_features(SisterTracks(position, 8), 4),
        track_features(SisterTracks(position, 2)),
    )
    assert slow.names[0] == "centre_move_8s"
    np.testing.assert_allclose(slow.values, quick.values)
    with pytest.raises(InputError, match="time_scale"):
        track_features(SisterTracks(position, 8), 0)
