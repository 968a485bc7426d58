"""What the reader keeps: the axis, metaphase, and pairs that are seen often enough."""

import numpy as np
import pytest

from kinetochore_abm.analysis.mitosis.metaphase_end import metaphase_frames
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files as files

TRUTH = files.oscillating(pairs=8, frames=200, noise=0.02)


def noted(measured, words):
    return any(words in note for note in measured.notes)


def with_anaphase(position, onset, pairs=slice(None), furthest=4.0):
    """Sisters that part at 25 nm/s each from the frame `onset`."""
    parted = position.copy()
    travel = np.clip(0.05 * (np.arange(position.shape[1]) - onset), 0, furthest)
    parted[pairs] += travel[:, None] * (-1, 1)
    return parted


@pytest.mark.parametrize(("pairs", "onset"), [(8, 150), (8, 40), (8, 190), (1, 120)])
def test_anaphase_is_left_out(tmp_path, pairs, onset):
    measured = read_tracks(files.write_kit(tmp_path / "t.csv", with_anaphase(TRUTH[:pairs], onset)))
    assert onset - 15 <= measured.tracks.frames <= onset + 3
    assert noted(measured, "Dropped anaphase")


def test_an_end_overrides_the_detection_with_a_warning(tmp_path):
    path = files.write_kit(tmp_path / "t.csv", with_anaphase(TRUTH, 150))
    measured = read_tracks(path, start="1 min", end=360)
    assert (measured.tracks.time[0], measured.tracks.time[-1]) == (60, 360)
    assert noted(measured, "Warning: the sisters begin to part")
    assert not noted(read_tracks(path, TrackOptions(frame_interval=2), end=200), "Warning")
    assert read_tracks(path, start=60).tracks.time[-1] < 306
    with pytest.raises(InputError, match="start= lies in anaphase"):
        read_tracks(path, start=350)


def test_a_pair_that_parts_on_its_own_is_cut_on_its_own(tmp_path):
    rows = files.long_rows(with_anaphase(TRUTH, 100, pairs=2))
    tracks = read_tracks(files.write(tmp_path / "t.csv", [files.LONG_HEADER], rows)).tracks
    kept = np.isfinite(tracks.separation).sum(axis=1)
    assert 85 <= kept[2] <= 103
    assert (np.delete(kept, 2) == 200).all()


@pytest.mark.parametrize("pairs", [1, 3, 30])
def test_breathing_is_not_taken_for_anaphase(pairs):
    random = np.random.default_rng(pairs)
    for _ in range(50):
        phase = np.arange(200) / random.uniform(20, 150) + random.random((pairs, 1))
        distance = 1.8 + 0.6 * np.sin(2 * np.pi * phase) + random.normal(0, 0.05, phase.shape)
        assert metaphase_frames(distance, 2.0)[:2] == (200, [200] * pairs)


def test_an_axis_that_is_not_the_files_comes_from_the_sisters(tmp_path):
    rows = files.kit_rows(files.in_space(TRUTH, axis=(1, 3, 1)))
    path = files.write(tmp_path / "t.csv", [files.KIT_HEADER], rows)
    measured = read_tracks(path)
    np.testing.assert_allclose(measured.tracks.position, TRUTH, atol=1e-9)
    assert noted(measured, "72° off the first coordinate")
    along_x = read_tracks(path, TrackOptions(axis="x")).tracks.separation
    np.testing.assert_allclose(along_x, measured.tracks.separation / np.sqrt(11))


def test_a_turning_spindle_is_followed(tmp_path):
    angles = np.radians(np.linspace(20, 60, TRUTH.shape[1]))
    frames = [
        files.in_space(TRUTH[:, [frame]], axis=(np.sin(angle), np.cos(angle), 0))
        for frame, angle in enumerate(angles)
    ]
    rows = files.kit_rows(np.concatenate(frames, axis=1))
    measured = read_tracks(files.write(tmp_path / "t.csv", [files.KIT_HEADER], rows))
    # On a fixed axis the outer pairs would be off by 1 µm.
    np.testing.assert_allclose(measured.tracks.position, TRUTH, atol=0.04)


def test_kit_pairs_must_be_present_in_most_frames(tmp_path):
    gappy = TRUTH.copy()
    gappy[1, :50, 0] = gappy[2] = gappy[3, :10, 1] = np.nan
    path = files.write_kit(tmp_path / "t.csv", gappy)
    measured = read_tracks(path)
    np.testing.assert_array_equal(measured.tracks.position, np.delete(gappy, [1, 2], axis=0))
    assert noted(measured, "under 80% of the frames (TrackOptions(min_presence=...)): 2, 3.")
    assert read_tracks(path, TrackOptions(min_presence=0.5)).tracks.pairs == 7
    assert read_tracks(path, start=100).tracks.pairs == 7


def test_each_cell_of_a_file_has_its_own_pairs_axis_and_anaphase(tmp_path):
    rows = files.kit_rows(files.in_space(with_anaphase(TRUTH, 100)), movie=1)
    rows += files.kit_rows(files.in_space(TRUTH, axis=(0, 1, 0)), movie=2)
    measured = read_tracks(files.write(tmp_path / "t.csv", [files.KIT_HEADER], rows))
    np.testing.assert_allclose(measured.tracks.position[8:], TRUTH, atol=1e-9)
    assert np.isnan(measured.tracks.position[:8, 104:]).all()
    assert noted(measured, "Cell 1: Dropped anaphase")


def test_cells_with_different_frame_intervals_keep_them_until_they_are_pooled(tmp_path):
    points = files.in_space(TRUTH)
    rows = files.kit_rows(points, 2.0, movie=1) + files.kit_rows(points, 4.0, movie=2)
    path = files.write(tmp_path / "t.csv", [files.KIT_HEADER], rows)
    measured = read_tracks(path)
    fast, slow = (cell.tracks for cell in measured.cells)
    assert (fast.interval, slow.interval, measured.tracks.interval) == (2, 4, 4)
    halved = fast.position[:, ::2]
    np.testing.assert_allclose(measured.tracks.position[: fast.pairs, : halved.shape[1]], halved)
    assert any("interpolated" in note for note in measured.notes)
