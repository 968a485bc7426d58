"""A count of frames, or a tracker's assumed interval, does not pass for measured time."""

import numpy as np
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files as files

ONE = files.oscillating(pairs=1, frames=40)
SPOTS = [(side, frame, x) for _, side, frame, x in files.spots(ONE)]


@pytest.fixture
def read(tmp_path):
    def read(header, rows, **options):
        path = files.write(tmp_path / "t.csv", [header], rows)
        (cell,) = read_tracks(path, TrackOptions(**options)).cells
        np.testing.assert_allclose(cell.tracks.position, ONE, atol=1e-9)
        return cell.tracks.interval, cell.flags

    return read


@pytest.mark.parametrize(
    ("title", "step"), [("clock [min]", 0.1), ("Seconds", 6), ("real time", 6)]
)
@pytest.mark.parametrize("by_frame", [False, True])
def test_a_count_beside_a_list_of_times_is_refused(read, title, step, by_frame):
    spots = sorted(SPOTS, key=lambda spot: spot[by_frame])
    rows = [[s, f + 1, x, step * n if n < 40 else ""] for n, (s, f, x) in enumerate(spots)]
    header = f"track,time,x (um),{title}"
    with pytest.raises(InputError) as error:
        read(header, rows, time_unit="s")
    assert f"'time' seems to count frames, and '{title}'" in str(error.value)
    assert read(header, rows, frame_column="time", frame_interval=6) == (6, ())
    assert read(header, rows, time_column="time", time_unit="s") == (1, ())


def test_times_that_agree_and_columns_that_are_no_clock_are_left_alone(read):
    rows = [[s, 3 * f, x, f / 20, 0.1, np.cos(f)] for s, f, x in SPOTS]
    header = "track,t,x (um),since NEB (min),exposure (s),speed_um_s"
    assert read(header, rows, time_unit="s") == (3, ())


@pytest.mark.parametrize(
    ("title", "step"), [("Timepoint (sec)", 3), ("Time points [min]", 0.05), ("elapsed_ms", 3000)]
)
def test_other_names_for_the_time(read, title, step):
    rows = [[s, step * f, x, 4] for s, f, x in SPOTS]
    assert read(f"Track n°,{title},x (um),Slice n°", rows) == (pytest.approx(3), ())


def test_a_list_of_time_points_is_not_each_rows_time(read):
    spots = sorted(SPOTS, key=lambda spot: spot[1])
    rows = [[s, f, x, 3 * n if n < 40 else ""] for n, (s, f, x) in enumerate(spots)]
    with pytest.raises(InputError, match="'frame' counts frames"):
        read("track,frame,x (um),timepoints (s)", rows)


@pytest.mark.parametrize("x", ["Position X Reference Frame", "Position.X.Reference.Frame"])
@pytest.mark.parametrize(
    "named", [{}, {"position_columns": "1"}, {"time_column": "Time"}, {"time_unit": "s"}]
)
@pytest.mark.parametrize("stride", [1, 4])
def test_imaris_in_a_reference_frame(read, x, named, stride):
    rows = [[1000 * x, "nm", "Spindle", 1 + stride * f, s] for s, f, x in SPOTS]
    header = f"{x},Unit,Reference Frame,Time,TrackID"
    assert read(header, rows, frame_interval=1.5, **named) == (1.5 * stride, ())


def test_times_that_may_be_every_third_frame_are_doubted(read):
    header, rows = "track,time,x (um)", [[s, 1 + 3 * f, x] for s, f, x in SPOTS]
    assert read(header, rows, frame_interval=2) == (2, ("uncalibrated_time",))
    assert read(header, rows, frame_interval=2, frame_column="time") == (6, ())
    assert read(header, rows, frame_interval=2, time_unit="s") == (2, ())
    assert read(header, rows, frame_interval=3) == (3, ())


@pytest.mark.parametrize("stride", [1, 3])
def test_kits_assumed_interval_is_doubted(read, stride):
    def rows(interval):
        frames = [(s, stride * f, x) for s, f, x in SPOTS]
        return [[x, 0, 0, 0, f + 1, interval * f, 1, s + 1, 1] for s, f, x in frames]

    assert read(files.KIT_HEADER, rows(2)) == (2 * stride, ("uncalibrated_time",))
    assert read(files.KIT_HEADER, rows(2), frame_interval=2) == (2 * stride, ())
    assert read(files.KIT_HEADER, rows(2.25)) == (2.25 * stride, ())


def test_the_movie_with_kits_assumed_interval_is_named(tmp_path):
    points = files.in_space(ONE)
    rows = files.kit_rows(points, 2.07, movie=1) + files.kit_rows(points, 2, movie=2)
    notes = read_tracks(files.write(tmp_path / "t.csv", [files.KIT_HEADER], rows)).notes
    (doubt,) = (note for note in notes if note.flag == "uncalibrated_time")
    assert "exactly 2 a frame in cell 2," in doubt
