import json

import attrs
import numpy as np
import pytest
from scipy import signal, stats

from kinetochore_abm import InputError, fit
from kinetochore_abm.analysis import SisterTracks, track_features
from kinetochore_abm.datasets import load_dataset
from kinetochore_abm.fitting.comparison import compare
from kinetochore_abm.fitting.observation.distance_ceiling import ceiling_of
from kinetochore_abm.fitting.observation.observation_model import ObservationModel
from kinetochore_abm.fitting.results import folder
from kinetochore_abm.io.trajectory.checksums import sealed, unsealed
from support.synthetic_tracks import GROWTH, small_spindle, synthetic_tracks
from support.targets import track_target

SCENARIO = small_spindle()


def breathing(seed, pairs=40):
    kicks = np.random.default_rng(seed).normal(0, 0.05, (pairs, 250))
    separation = 1 + signal.lfilter([1], [1, -0.9], kicks)[:, 50:]
    return SisterTracks(np.stack([-separation / 2, separation / 2], axis=2), 2)


def stretch(tracks):
    separation = tracks.separation
    robust_sd = stats.median_abs_deviation(separation, None, scale="normal", nan_policy="omit")
    return (separation - np.nanmedian(separation)) / robust_sd


def blanked(tracks, where):
    return attrs.evolve(tracks, position=np.where(where[:, :, None], np.nan, tracks.position))


def as_kit_leaves(tracks):
    return blanked(tracks, stretch(tracks) > 2.5)


@pytest.fixture(scope="module")
def whole():
    return synthetic_tracks(SCENARIO, 3, pairs=40, frames=150, gaps=0.02)


@pytest.mark.parametrize(("height", "lost"), [(2.5, 0), (2.5, 0.03), (2.2, 0)])
def test_the_height_is_found_among_other_gaps(height, lost):
    tracks = breathing(1, pairs=60)
    above = stretch(tracks) > height
    by_chance = np.random.default_rng(2).random(above.shape) < lost
    found = ceiling_of(blanked(tracks, above | by_chance))
    np.testing.assert_allclose(found.heights, height, atol=0.05)
    assert found.gaps[above].mean() > 0.8
    assert found.gaps[~above].sum() <= 0.1 * by_chance.sum()


def test_pairs_that_were_added_later_have_no_ceiling():
    tracks = breathing(1, pairs=200)
    held = np.arange(200)[:, None] % 5 > 0
    heights = ceiling_of(blanked(tracks, (stretch(tracks) > 2.5) & held)).heights
    # Some 80 pairs reach the ceiling, which gives the share an error of 0.045.
    assert np.isfinite(heights).mean() == pytest.approx(0.8, abs=0.14)


@pytest.mark.parametrize("kind", ["no gaps", "random", "a wide pair", "a stop", "dim if stretched"])
def test_other_tracks_are_given_no_ceiling(kind):
    found = 0
    for seed in range(40):
        tracks = breathing(seed)
        chance = 0.0 if kind == "no gaps" else 0.05
        if kind == "a wide pair":
            tracks.position[0, :, 1] += 0.2
            chance = 0.2 * (np.arange(40) == 0)[:, None]
        elif kind == "a stop":
            np.clip(tracks.position, -0.64, 0.64, out=tracks.position)
        elif kind == "dim if stretched":
            chance = 0.1 * stretch(tracks)
        lost = np.random.default_rng([seed, 1]).random((40, 200)) < chance
        found += np.isfinite(ceiling_of(blanked(tracks, lost)).heights).any()
    # One sign is absent, and is seen by chance in 1 %; or in 10 % for an edge, which is sought.
    assert found <= {"dim if stretched": 9, "a stop": 2}.get(kind, 0)


def test_the_model_loses_its_own_stretched_frames_and_not_the_datas(whole):
    data = as_kit_leaves(whole)
    model, _ = ObservationModel.of(data, SCENARIO).observe(SCENARIO, 1)
    free, _ = ObservationModel.of(whole, SCENARIO).observe(SCENARIO, 1)
    assert np.nanmax(stretch(model)) < 2.8 < 3 < np.nanmax(stretch(free))
    assert np.isfinite(model.separation[stretch(whole) > 2.5]).mean() > 0.6
    np.testing.assert_array_equal(np.isnan(free.position), np.isnan(whole.position))


def test_a_fit_sees_the_skewness_that_the_ceiling_leaves(whole):
    def skewness(tracks):
        return track_features(tracks).estimates()["separation_skewness"].value

    def in_runs(data):
        target = track_target(SCENARIO, data, noise=0.02)
        index = target.names.index("separation_skewness")
        return np.array([target.measure(SCENARIO, x, 0, np.zeros(3))[index] for x in range(8)])

    others = [synthetic_tracks(SCENARIO, seed, 40, 150) for seed in range(10, 18)]
    expected = [skewness(x) - skewness(as_kit_leaves(x)) for x in others]
    found = in_runs(whole) - in_runs(as_kit_leaves(whole))
    tolerance = 3 * np.hypot(stats.sem(found), stats.sem(expected))
    assert abs(found.mean() - np.mean(expected)) < tolerance < np.mean(expected)


def test_the_emulator_is_told_which_cells_have_a_ceiling(whole):
    cells = [load_dataset(as_kit_leaves(whole)), load_dataset(whole)]
    assert track_target(SCENARIO, *cells).known.tolist() == [[1], [0]]


def test_compare_says_when_it_uses_a_ceiling(whole):
    said = str(compare(SCENARIO, as_kit_leaves(whole)))
    assert "ceiling: 2.5 robust SDs over the median, in 40 of 40 pairs" in said


def test_runs_that_were_made_without_the_datas_ceiling_are_not_resumed(whole, tmp_path):
    def stop(done):
        raise KeyboardInterrupt

    arguments = (SCENARIO, as_kit_leaves(whole), {GROWTH: (0.01, 0.04)}, tmp_path)
    with pytest.raises(KeyboardInterrupt):
        fit(*arguments, progress=stop)
    journal = tmp_path / folder.JOURNAL
    saved = unsealed(journal.read_text())
    del saved["problem"][folder.CEILING]
    journal.write_text(sealed(saved))
    with pytest.raises(InputError, match="ceiling"):
        fit(*arguments, resume=True)
    assert json.loads(journal.read_text()) == json.loads(sealed(saved))
