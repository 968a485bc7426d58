import numpy as np
import pytest

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.analysis.tracking_error import separate_error
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.fitting.comparison import compare
from kinetochore_abm.fitting.observation.observation_model import (
    ObservationModel,
    TrackingError,
    apparent_noise_variance,
    blurred,
    summarize_copies,
)
from kinetochore_abm.scenario import load_scenario
from support.synthetic_tracks import COHESIN, GROWTH, small_spindle, synthetic_tracks


def test_the_model_gets_the_datas_frames_lengths_and_gaps():
    scenario = small_spindle()
    position = synthetic_tracks(scenario, 1, pairs=3, frames=50).position.copy()
    position[1, 20:] = np.nan
    data = SisterTracks(position, 2.07, start=30)
    model, _ = ObservationModel.of(data, scenario).observe(scenario, seed=5)
    assert (model.interval, model.start) == (2.07, 30)
    np.testing.assert_array_equal(np.isnan(model.position), np.isnan(position))
    assert not np.allclose(model.position[0, :20], model.position[2, :20], equal_nan=True)


def test_given_noise_is_added_to_the_same_path():
    scenario = small_spindle()
    data = synthetic_tracks(scenario, 1, pairs=10, gaps=0)
    sharp, blurred = (
        ObservationModel.of(data, scenario, n).observe(scenario, 5)[0] for n in (0.0, 0.05)
    )
    assert np.std(blurred.position - sharp.position) == pytest.approx(0.05, rel=0.04)


def test_differences_between_copies_are_not_part_of_the_separations_sd():
    position = np.zeros((6, 20, 2))
    position[:, :, 1] = np.array([1.0, 1.2, 2.0, 2.2, 3.0, 3.2])[:, None]
    statistics = summarize_copies(SisterTracks(position, 2), copies=3, window=10)
    assert statistics["separation_sd"].value == pytest.approx(0.1)


def test_noise_is_told_from_diffusion_and_drift():
    random = np.random.default_rng(0)
    motion = np.cumsum(random.normal(0.02, 0.03, (200, 500, 2)), axis=1)
    variance = apparent_noise_variance(motion + random.normal(0, 0.02, motion.shape))
    assert np.sqrt(variance) == pytest.approx(0.02, rel=0.05)


@pytest.mark.parametrize(("interval", "noise"), [(2, 0.02), (5, 0.04), (5, 0.0)])
def test_the_model_gets_the_true_noise_though_its_motion_passes_for_more(interval, noise):
    scenario = small_spindle()
    data = synthetic_tracks(scenario, 2, pairs=40, interval=interval, noise=noise)
    observation = ObservationModel.of(data, scenario)
    copies = [observation.observe(scenario, seed) for seed in range(3, 15)]
    shown = np.square([separate_error(tracks).value for tracks, _ in copies])
    added = np.square([error.separate for _, error in copies])
    # The data's own sampling error is that of one copy, and is the same in all of them.
    tolerance = 4 * np.hypot(added.std(ddof=1), shown.std(ddof=1))
    assert added.mean() == pytest.approx(noise**2, abs=tolerance)
    assert shown.mean() == pytest.approx(separate_error(data).value ** 2, abs=tolerance)


def test_the_noise_is_that_of_analyze_whatever_the_model():
    data = synthetic_tracks(small_spindle(), 2, pairs=6, frames=60, noise=0.012)
    expected = analyze(data)["separate_tracking_error"]
    still = compare(small_spindle({"microtubule.catastrophe_rate": "0 /s"}), data)
    jerky = compare(small_spindle({GROWTH: "100 nm/s"}), data)
    for found in (still, jerky):
        assert found.noise == found.figures()["localisation_noise"] == expected
        assert f"{1000 * expected.value:.0f} nm of localisation noise (estimated" in str(found)
        assert f"lacks of that: {1000 * found.added_noise.value:.0f} nm" in str(found)
    assert still.added_noise.value == pytest.approx(expected.value, rel=0.02)
    assert jerky.added_noise.value < expected.value / 2


def test_every_track_meets_an_event_at_the_datas_time(tmp_path):
    cut = f'[[events]]\nat = "200 s"\nset = {{ "{COHESIN}" = "0 pN/um" }}\n'
    (tmp_path / "cut.toml").write_text(small_spindle({COHESIN: "2000 pN/um"}).to_toml() + cut)
    scenario = load_scenario(tmp_path / "cut.toml")
    data = SisterTracks(np.zeros((4, 100, 2)), 2, start=100)
    model, _ = ObservationModel.of(data, scenario, noise=0).observe(scenario, 1)
    stretch = np.abs(model.separation - 1)
    assert stretch[:, model.time <= 200].max() < 0.05
    assert (stretch[:, model.time <= 260].max(axis=1) > 0.2).all()


def test_the_plates_jitter_is_found_and_given_to_all_pairs_alike():
    scenario = small_spindle()
    data = blurred(
        synthetic_tracks(scenario, 2, pairs=30, noise=0), TrackingError(0.015, 0.04, 0.5), 1
    )
    observation = ObservationModel.of(data, scenario)
    model, error = observation.observe(scenario, 3)
    # 200 frames with this memory fix an SD to some 10 %.
    assert error.shared == pytest.approx(0.04, rel=0.3)
    added = model.position - observation.frames.simulated(scenario, 3).position
    assert np.nanmean(added, axis=(0, 2)).std() == pytest.approx(error.shared, rel=0.3)
    assert np.nanstd(np.diff(added, axis=2)) == pytest.approx(2**0.5 * error.separate, rel=0.05)


@pytest.mark.parametrize(
    ("shape", "noise", "message"),
    [
        ((2, 50, 1), None, "spindle.sides = 1"),
        ((2, 5, 2), None, "10 frames"),
        ((2, 50, 2), -1, "noise= is a length"),
    ],
)
def test_data_that_cannot_be_observed_are_refused(shape, noise, message):
    with pytest.raises(InputError, match=message):
        compare(small_spindle(), SisterTracks(np.zeros(shape), 2), noise=noise)
