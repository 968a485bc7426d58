"""Finding sisters among unpaired tracks."""

import numpy as np
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from kinetochore_abm.io.tracks.cleaning.sister_search import find_sisters
from support import track_files as files


def plate(pairs, frames=100, dimensions=3, seed=0):
    """Tracks (track, frame, coordinate) of pairs side by side; 2k and 2k + 1 are sisters."""
    random = np.random.default_rng(seed)
    points = random.normal(0, 0.02, (pairs, frames, 2, dimensions))
    points[..., 0] += files.oscillating(pairs, frames, seed)
    points[..., 0] += random.normal(0, 0.04, (pairs, frames, 1)).cumsum(axis=1)
    points[..., 1:2] += 0.9 * np.arange(pairs)[:, None, None, None]
    points += random.normal(0, 0.03, (frames, 1, dimensions))
    return points.swapaxes(1, 2).reshape(-1, frames, dimensions)


def sisters(pairs):
    return {(2 * pair, 2 * pair + 1) for pair in range(pairs)}


@pytest.mark.parametrize(
    ("pairs", "dimensions"), [(1, 1), (1, 2), (2, 2), (3, 3), (15, 2), (15, 3)]
)
def test_sisters_are_found_whichever_way_the_axis_lies(pairs, dimensions):
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(dimensions, dimensions)))[0]
    assert set(find_sisters(plate(pairs, dimensions=dimensions) @ rotation, 2.0)) == sisters(pairs)


def test_neighbours_that_travel_together_in_anaphase_are_not_sisters():
    tracks = plate(8, frames=150)
    tracks[..., 0] += np.outer([-1, 1] * 8, 0.05 * np.clip(np.arange(150) - 45, 0, None))
    assert set(find_sisters(tracks, 2.0)) == sisters(8)


@pytest.mark.parametrize("tracks", [2, 5, 20])
def test_nothing_is_found_among_tracks_without_sisters(tracks):
    random = np.random.default_rng(tracks)
    assert not find_sisters(plate(tracks)[2 * np.arange(tracks) + np.arange(tracks) % 2], 2.0)
    walks = random.normal(0, 0.03, (tracks, 100, 2)).cumsum(axis=1)
    assert not find_sisters(walks + random.uniform(0, tracks**0.5, (tracks, 1, 2)), 2.0)


def test_a_rival_lowers_the_confidence():
    tracks = plate(1, dimensions=2)
    (alone,) = find_sisters(tracks, 2.0).values()
    (contested,) = find_sisters(np.vstack([tracks, tracks[1:] + 0.1]), 2.0).values()
    assert contested < 0.9 < alone


def write(path, tracks):
    rows = [[k, 2 * f, *tracks[k, f]] for k, f in np.ndindex(tracks.shape[:2])]
    return files.write(path, ["track,time (s),x (um),y (um)"], rows)


def test_the_reader_names_each_pair_with_its_confidence(tmp_path):
    tracks = plate(3, dimensions=2)[[4, 0, 2, 1, 5]] + 10
    tracks[1, 30:34] = 0  # lost spots
    path = write(tmp_path / "t.csv", tracks)
    (cell,) = read_tracks(path, TrackOptions(pairs="auto")).cells
    assert list(cell.pair_confidence) == ["0,4", "1,3"]
    assert any("0,4 (0.9" in note for note in cell.notes)
    assert "1 of 5 tracks have no sister, and are dropped: 2." in cell.notes
    named = read_tracks(path, TrackOptions(pairs=list(cell.pair_confidence)))
    np.testing.assert_array_equal(cell.tracks.position, named.tracks.position)


@pytest.mark.parametrize("tracks", [plate(2)[:1], plate(2)[::2], plate(2, 5), np.ones((2, 30, 2))])
def test_finding_no_sisters_is_an_error(tmp_path, tracks):
    with pytest.raises(InputError, match="found no sisters"):
        read_tracks(write(tmp_path / "t.csv", tracks[..., :2]), TrackOptions(pairs="auto"))
