import numpy as np
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files as files

TRUTH = files.oscillating(frames=100)


def write_stamped(path, stamp, keep=lambda pair, frame: True):
    rows = [
        [pair, side, stamp(pair, frame), x]
        for pair, side, frame, x in files.spots(TRUTH)
        if keep(pair, frame)
    ]
    return files.write(path, [files.LONG_HEADER], rows)


def test_absent_rows_become_gaps(tmp_path):
    absent = np.random.default_rng(1).random(TRUTH.shape[:2]) < 0.5
    absent[0, [0, -1]], absent[1, 20:70] = False, True
    path = write_stamped(
        tmp_path / "t.csv", lambda _, f: 30 + 0.1 * f, lambda p, f: not absent[p, f]
    )
    tracks = read_tracks(path).tracks
    assert (tracks.interval, tracks.start) == pytest.approx((0.1, 30))
    np.testing.assert_allclose(tracks.separation, np.where(absent, np.nan, np.diff(TRUTH)[..., 0]))


@pytest.mark.parametrize(
    "stamp",
    [lambda _, f: round(2.07 * f), lambda _, f: 2.07 * f + 0.15 * np.sin(f * f)],
    ids=["rounded", "jittered"],
)
def test_inexact_stamps_give_the_mean_interval(tmp_path, stamp):
    tracks = read_tracks(write_stamped(tmp_path / "t.csv", stamp)).tracks
    assert tracks.interval == pytest.approx(2.07, rel=2e-3)
    np.testing.assert_allclose(tracks.position, TRUTH, atol=1e-12)


@pytest.mark.parametrize(
    "stamp",
    [lambda p, f: f * (2.5 if p else 2), lambda _, f: 2 * f + 0.5 * max(f - 50, 0)],
    ids=["between pairs", "midway"],
)
def test_two_frame_rates_are_refused(tmp_path, stamp):
    with pytest.raises(InputError, match="not evenly spaced"):
        read_tracks(write_stamped(tmp_path / "t.csv", stamp))


def kit_with_wrong_times(path, share):
    rows = files.kit_rows(files.in_space(TRUTH))
    for row in rows[len(rows) - int(share * len(rows)) :]:
        row[5] *= 1.2
    return files.write(path, [files.KIT_HEADER], rows)


def test_a_few_wrong_times_are_outvoted_and_reported(tmp_path):
    measured = read_tracks(kit_with_wrong_times(tmp_path / "t.csv", 0.01))
    assert measured.tracks.interval == 2
    assert "Went by the frame number in 6 rows whose time disagrees." in measured.notes


def test_many_wrong_times_need_the_frame_interval(tmp_path):
    path = kit_with_wrong_times(tmp_path / "t.csv", 1 / 3)
    with pytest.raises(InputError, match=r"2 in 67%, 2.4 in 33% .*frame_interval="):
        read_tracks(path)
    tracks = read_tracks(path, TrackOptions(frame_interval="2050 ms")).tracks
    assert (tracks.interval, tracks.start) == (2.05, 0)
    np.testing.assert_allclose(tracks.position, TRUTH)


def test_every_third_frame_is_three_intervals_apart(tmp_path):
    rows = [row for row in files.kit_rows(files.in_space(TRUTH)) if row[4] % 3 == 1]
    path = files.write(tmp_path / "t.csv", [files.KIT_HEADER], rows)
    for options in (TrackOptions(), TrackOptions(frame_interval=2)):
        tracks = read_tracks(path, options).tracks
        assert tracks.interval == 6
        np.testing.assert_allclose(tracks.position, TRUTH[:, ::3])


def test_a_stray_huge_time_does_not_fill_the_memory(tmp_path):
    path = write_stamped(tmp_path / "t.csv", lambda _, f: 1e12 if f == 99 else 2 * f)
    with pytest.raises(InputError, match="stray time"):
        read_tracks(path)
