"""Each layout gives back the positions that were written, or says what the user must supply."""

import numpy as np
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files as files

TRUTH = files.oscillating()
PAIRS = ["0,1", "3,2", "4,5"]
IMAGE = files.in_space(TRUTH, axis=(3, 1, 0.5), origin=(20, 30, 5))


def read(path, **options):
    return read_tracks(path, TrackOptions(**options))


def assert_truth(measured, truth=TRUTH, interval=2.0):
    np.testing.assert_allclose(measured.tracks.position, truth, atol=1e-9)
    assert measured.tracks.interval == pytest.approx(interval)


def test_kit_with_sides_from_positions(tmp_path):
    measured = read(files.write_kit(tmp_path / "t.csv", TRUTH))
    assert_truth(measured)
    assert "Positions: in µm, KiT's unit." in measured.notes


def test_kit_with_a_blank_first_title_and_rows_that_hold_only_a_time(tmp_path):
    rows = [*files.kit_rows(files.in_space(TRUTH)), [""] * 5 + [999.5] + [""] * 3]
    header = files.KIT_HEADER.removeprefix("Position_1")
    measured = read(files.write(tmp_path / "t.csv", [header], rows))
    assert_truth(measured)
    assert "Dropped 1 row with no 'SisterID'." in measured.notes


def test_kit_saved_with_a_column_of_row_numbers(tmp_path):
    rows = [[n, *row] for n, row in enumerate(files.kit_rows(files.in_space(TRUTH)))]
    assert_truth(read(files.write(tmp_path / "t.csv", ["," + files.KIT_HEADER], rows)))


def test_trackmate_with_four_header_rows_and_untracked_spots(tmp_path):
    rows = [*files.trackmate_rows(IMAGE), ["ID9999", "None", 1.0, 1, 1, 1, 0.0, 0]]
    assert_truth(read(files.write(tmp_path / "t.csv", files.trackmate_header(), rows), pairs=PAIRS))


def test_trackmate_without_units_asks_for_everything_at_once(tmp_path):
    path = files.write(
        tmp_path / "t.csv", files.trackmate_header()[:1], files.trackmate_rows(IMAGE)
    )
    with pytest.raises(InputError) as error:
        read(path)
    for problem, option in zip(
        error.value.problems, ["length_unit=", "frame_interval=", "pairs=['0,1']"], strict=True
    ):
        assert option in problem
    assert_truth(read(path, pairs=PAIRS, length_unit="um", time_unit="s"))


def test_uncalibrated_trackmate_needs_pixel_size_z_step_and_interval(tmp_path):
    rows = files.trackmate_rows(IMAGE / (0.1, 0.1, 0.5))
    path = files.write(tmp_path / "t.csv", files.trackmate_header("pixel", "frame"), rows)
    with pytest.raises(InputError, match=r"(?s)pixel_size=.*frame_interval="):
        read(path, pairs=PAIRS)
    given = {"pairs": PAIRS, "pixel_size": "100 nm", "frame_interval": "3 s"}
    with pytest.raises(InputError, match="z_step="):
        read(path, **given)
    assert_truth(read(path, z_step="0.5 um", **given), interval=3)


def test_the_users_pixel_size_overrules_a_wrong_unit_and_says_so(tmp_path):
    rows = files.trackmate_rows(files.in_space(TRUTH, axis=(2, 1, 0)) / 0.1)
    path = files.write(tmp_path / "t.csv", files.trackmate_header(), rows)
    assert any("Warning" in note for note in read(path, pairs=PAIRS).notes)
    measured = read(path, pairs=PAIRS, pixel_size=0.1)
    assert_truth(measured)
    assert any("the file says um" in note for note in measured.notes)


@pytest.mark.parametrize("track", ["TrackID", "Parent"])
def test_imaris_counts_frames_and_has_a_column_of_units(tmp_path, track):
    columns = f"Position X,Position Y,Position Z,Unit,Category,Time,{track},ID,"
    rows = [
        [*xyz, "nm", "Spot", frame + 1, 1000000000 + 2 * pair + side, 7, ""]
        for pair, side, frame, xyz in files.spots(IMAGE * 1000)
    ]
    path = files.write(tmp_path / "t.csv", ["", "Position", " ========== ", columns], rows)
    pairs = [(1000000000 + n, 1000000001 + n) for n in (0, 2, 4)]
    with pytest.raises(InputError, match="'Time' counts frames"):
        read(path, pairs=pairs)
    assert_truth(read(path, pairs=pairs, frame_interval="2 s"))


def test_long_table_with_its_own_names_and_poles_among_the_rows(tmp_path):
    rows = [["kt", *row] for row in files.long_rows(TRUTH)]
    rows += [["pole", *row] for row in files.long_rows(5 * TRUTH)]
    path = files.write(tmp_path / "t.csv", ["kind,chr,which,when,along"], rows)
    with pytest.raises(InputError, match=r"(?s)time_column=.*position_columns=.*kind, chr"):
        read(path)
    given = {
        "pair_column": "chr",
        "track_column": "which",
        "time_column": "when",
        "position_columns": "along",
        "length_unit": "um",
        "time_unit": "min",
    }
    with pytest.raises(InputError, match=r"where=\{'kind': 'kt'\}"):
        read(path, **given)
    assert_truth(read(path, where={"kind": "kt"}, **given), interval=120)


def test_named_tracks_can_be_picked_within_each_group(tmp_path):
    rows = files.long_rows(TRUTH)
    rows += [[pair, "pole", time, 9.0] for pair, side, time, _ in rows if side == "A"]
    path = files.write(tmp_path / "t.csv", [files.LONG_HEADER], rows)
    with pytest.raises(InputError, match="pair 0 has 3 tracks"):
        read(path)
    assert_truth(read(path, pair_column="pair", pairs=["A,B"]))


def wide_rows(position):
    return [[2.0 * frame, *position[:, frame].ravel()] for frame in range(position.shape[1])]


def test_wide_table_with_named_columns(tmp_path):
    header = ["t [s],a [nm],b [nm],c [nm],d [nm],e [nm],f [nm]"]
    path = files.write(tmp_path / "t.csv", header, wide_rows(1000 * TRUTH))
    assert_truth(read(path, pairs=["a,b", "d,c", "e,f"]))


def test_wide_table_with_left_and_right_columns_needs_no_options(tmp_path):
    header = ["time_s," + ",".join(f"left_{n}_um,right_{n}_um" for n in (1, 2, 3))]
    assert_truth(read(files.write(tmp_path / "t.csv", header, wide_rows(TRUTH))))


def test_wide_table_with_a_pair_column_and_a_row_of_units(tmp_path):
    rows = [[p, 2.0 * f, *TRUTH[p, f]] for p, f in np.ndindex(TRUTH.shape[:2])]
    assert_truth(read(files.write(tmp_path / "t.csv", ["pair,time,left,right", ",s,µm,µm"], rows)))


def test_wide_table_in_two_dimensions(tmp_path):
    truth = TRUTH[:1] - TRUTH[:1].mean()
    flat = files.in_space(truth, axis=(1, 2, 0))[..., :2]
    path = files.write(tmp_path / "t.csv", ["t (s),x1,y1,x2,y2"], wide_rows(flat))
    assert_truth(read(path, pairs=["x1+y1,x2+y2"], length_unit="um"), truth)


@pytest.mark.parametrize("header", [[], ["time,1,2,3,4,5,6"]])
def test_columns_by_number(tmp_path, header):
    first = 1 if header else 2
    pairs = [(first + n, first + n + 1) for n in (0, 2, 4)]
    path = files.write(tmp_path / "t.csv", header, wide_rows(TRUTH))
    time = "time" if header else "1"
    assert_truth(read(path, pairs=pairs, time_column=time, length_unit="um", time_unit="s"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pairs": ["0,9"]}, "no track '9'"),
        ({"pairs": ["0,1", "1,2"]}, "names track '1' twice"),
        ({"pairs": PAIRS, "time_column": "POSITON_T"}, "Did you mean 'POSITION_T'"),
        ({"pairs": PAIRS, "length_unit": "s"}, "wrong dimension"),
        ({"pairs": PAIRS, "where": ["QUALITY=6"]}, "It holds: 5"),
        ({"pairs": PAIRS, "position_columns": ["FRAME"]}, "used twice"),
        ({"pairs": ["0"]}, "two different names"),
        ({"frame_interval": "2"}, "has no unit"),
        ({"pixel_size": "-1 um"}, "above zero"),
        ({"axis": "q"}, r"axis=...\) is one of"),
    ],
)
def test_mistaken_options_are_named(tmp_path, options, message):
    path = files.write(tmp_path / "t.csv", files.trackmate_header(), files.trackmate_rows(IMAGE))
    with pytest.raises(InputError, match=message):
        read(path, **options)
