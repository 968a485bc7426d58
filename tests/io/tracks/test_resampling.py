"""A tracker's faults are mended before positions are interpolated."""

import numpy as np
import pytest

from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files as files

EVEN = 3.0 * np.arange(160)
CLICKS = np.random.default_rng(0).uniform(2, 5, (2, 140)).cumsum(axis=1)
TIMES = {"even": (EVEN, EVEN), "clicks": (CLICKS[0], CLICKS[0]), "own clicks": CLICKS}


def place(time, side, apart=1.2):
    return 5 + apart * (0.4 * np.sin(2 * np.pi * time / 110) + side)


def read(tmp_path, times, tracks, **options):
    rows = [[side, *row] for side in (0, 1) for row in zip(times[side], tracks[side], strict=True)]
    path = files.write(tmp_path / "t.csv", ["track,time (s),x (um)"], rows)
    return read_tracks(path, TrackOptions(**options)).cells[0]


def assert_on_course(cell, apart=1.2):
    """A chord of 12 s misses this sine by 2.4 % of `apart`."""
    tracks = cell.tracks
    truth = place(tracks.time[:, None], np.arange(2), apart)
    assert np.nanmax(np.abs(tracks.separation - apart)) < 0.03 * apart
    assert np.ptp((tracks.position - truth)[np.isfinite(tracks.position)]) < 0.06 * apart
    assert np.isnan(tracks.position).mean() < 0.02


@pytest.mark.parametrize("step", [0.7, 4, 9])
@pytest.mark.parametrize("name", TIMES)
def test_a_stray_spot_is_not_spread_over_its_neighbours(tmp_path, name, step):
    times = TIMES[name]
    tracks = [place(times[side], side) for side in (0, 1)]
    tracks[1][[30, 77]] += 1.7
    cell = read(tmp_path, times, tracks, resample=step)
    assert_on_course(cell)
    assert cell.flags == ("resampled", "stray_spot")


@pytest.mark.parametrize("apart", [0.4, 1.2])
@pytest.mark.parametrize("step", [0.7, 4])
@pytest.mark.parametrize("name", TIMES)
def test_a_swap_is_not_smoothed_into_a_crossing(tmp_path, name, step, apart):
    times = TIMES[name]
    tracks = [place(t, side ^ ((t > 140) & (t < 290)), apart) for side, t in enumerate(times)]
    cell = read(tmp_path, times, tracks, resample=step)
    assert_on_course(cell, apart)
    assert cell.flags == ("resampled", "swap")


def test_a_swap_is_undone_in_a_movie_that_is_mostly_anaphase(tmp_path):
    parting = 0.04 * np.clip(EVEN - 180, 0, None)
    tracks = [place(EVEN, side ^ (EVEN < 90)) + (side - 0.5) * parting for side in (0, 1)]
    cell = read(tmp_path, (EVEN, EVEN), tracks, resample=1)
    assert_on_course(cell)
    assert 170 <= cell.end <= 181


def test_a_lasting_jump_is_reported_once_at_its_own_time(tmp_path):
    tracks = [place(EVEN, side) + 1.5 * (EVEN >= 150) for side in (0, 1)]
    cell = read(tmp_path, (EVEN, EVEN), tracks, resample=1)
    (jump,) = (note for note in cell.notes if note.flag == "jump")
    assert "at 150 s" in jump


def test_sisters_are_found_among_clicks_and_then_mended(tmp_path):
    tracks = [place(CLICKS[side], side) for side in (0, 1)]
    tracks[0][50] -= 2
    assert_on_course(read(tmp_path, CLICKS, tracks, resample=2, pairs="auto"))
