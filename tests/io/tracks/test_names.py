"""Names that span several columns or hold commas, and tracks that are hidden or in clusters."""

import numpy as np
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files as files

ONE = files.oscillating(pairs=1, frames=40)
SPOTS = [(side, frame, x) for _, side, frame, x in files.spots(ONE)]


@pytest.fixture
def read(tmp_path):
    def read(header, rows, delimiter=",", **options):
        path = files.write(tmp_path / "t.csv", [header], rows, delimiter)
        return read_tracks(path, TrackOptions(**options))

    return read


def scales(tracks):
    """Each pair's mean separation, in units of that of ONE."""
    return (np.nanmean(tracks.separation, axis=1) / np.diff(ONE).mean()).round(6).tolist()


def pairs_named(names):
    """Rows of a name's parts, sister, time and position. The n-th pair is n times as wide."""
    return [[*name, s, 2 * f, n * (x + 5)] for n, name in enumerate(names, 1) for s, f, x in SPOTS]


@pytest.mark.parametrize(
    ("titles", "options"),
    [("dish,nucleus", {"cell_column": ["dish", "nucleus"]}), ("Movie,Cell ID", {})],
)
def test_cells_named_by_two_columns(read, titles, options):
    rows = pairs_named([(1, 1), (1, 2), (2, 1)])
    cells = read(f"{titles},sister,t (s),x (um)", rows, **options).cells
    assert {c.name: scales(c.tracks) for c in cells} == {"1-1": [1], "1-2": [2], "2-1": [3]}


def test_names_with_dashes_stay_apart(read):
    rows = pairs_named([("1-2", "3"), ("1", "2-3")])
    cells = read("a,b,sister,t (s),x (um)", rows, cell_column=["a", "b"]).cells
    assert {c.name: scales(c.tracks) for c in cells} == {"1-2 / 3": [1], "1 / 2-3": [2]}


def test_a_field_that_stands_on_its_first_row_only(read):
    rows = pairs_named([("A", 1), ("B", 1)])
    rows = [[row[0] if n % len(SPOTS) == 0 else "", *row[1:]] for n, row in enumerate(rows)]
    cells = read("field,cell,sister,t (s),x (um)", rows, cell_column=["field", "cell"]).cells
    assert {c.name: scales(c.tracks) for c in cells} == {"A-1": [1], "B-1": [2]}


def test_conditions_and_pairs_named_by_two_columns(read):
    rows = pairs_named([("DMSO", ""), ("taxol", 5), ("taxol", 10)])
    header = "drug,dose,sister,t (s),x (um)"
    cells = read(header, rows, condition_column=["drug", "dose"]).cells
    assert [cell.condition for cell in cells] == ["DMSO", "taxol-5", "taxol-10"]
    rows = pairs_named([(7, "a"), (7, "b"), (8, "a")])
    measured = read("chr,copy,sister,t (s),x (um)", rows, pair_column=["chr", "copy"])
    assert scales(measured.tracks) == [1, 2, 3]


@pytest.mark.parametrize("typed", ["North", "north.", "\uff4eorth"])
def test_a_name_typed_in_two_ways_is_one_cell(read, typed):
    rows = [[typed if f > 25 else "north", s, 2 * f, x] for s, f, x in SPOTS]
    (cell,) = read("cell,sister,t (s),x (um)", rows).cells
    assert cell.name == "north"
    np.testing.assert_allclose(cell.tracks.position, ONE, atol=1e-9)


def test_names_that_differ_in_case_at_one_time_stay_apart(read):
    cells = read("cell,sister,t (s),x (um)", pairs_named(["a", "A"])).cells
    assert {c.name: scales(c.tracks) for c in cells} == {"a": [1], "A": [2]}


def test_one_column_is_the_same_option_however_it_is_given():
    assert TrackOptions(cell_column=["cell"]).cell_column == "cell"
    assert TrackOptions(cell_column=()) == TrackOptions()


@pytest.mark.parametrize(
    "pair",
    [
        "KT 1, um,KT 2, um",
        "KT 1,um , KT 2,um",
        '"KT 1, um", "KT 2, um"',
        ("KT 1, um", "KT 2, um"),
        "KT 1, um,4",
    ],
)
def test_titles_with_commas(read, pair):
    rows = [[2 * f, 9 * a, a, b] for f, (a, b) in enumerate(ONE[0])]
    measured = read("t, s;KT 1, px;KT 1, um;KT 2, um", rows, ";", pairs=[pair])
    np.testing.assert_allclose(measured.tracks.position, ONE, atol=1e-9)


def test_titles_with_commas_in_two_dimensions(read):
    rows = [[2 * f, 0.6 * a, 0.8 * a, 0.6 * b, 0.8 * b] for f, (a, b) in enumerate(ONE[0])]
    header = "t (s);A, x (um);A, y (um);B, x (um);B, y (um)"
    assert scales(read(header, rows, ";", pairs="A, x+A, y,B, x+B, y").tracks) == [1]


def test_track_names_with_commas(read):
    rows = [[f"kt, {s + s * (f > 20)}", 2 * f, x] for s, f, x in SPOTS]
    measured = read("track;t (s);x (um)", rows, ";", join="kt, 1,kt, 2", pairs="kt, 0,kt, 2")
    np.testing.assert_allclose(measured.tracks.position, ONE, atol=1e-9)
    with pytest.raises(InputError, match=r"two different names.* finds 3"):
        read("track;t (s);x (um)", rows, ";", pairs="kt, 0,kt, 1,kt, 2")


TRACKMATE = "TRACK_ID,TRACK_VISIBLE,POSITION_X (um),POSITION_T (s)"


@pytest.mark.parametrize(("shown", "hidden"), [(1, 0), (1.0, 0.0), ("TRUE", "FALSE")])
def test_trackmates_hidden_tracks(read, shown, hidden):
    rows = [[s, hidden, 2 * x, 2 * f] for s, f, x in SPOTS]
    with pytest.raises(InputError, match="every track is hidden"):
        read(TRACKMATE, rows)
    rows += [[s + 2, shown, x, 2 * f] for s, f, x in SPOTS] + [["", hidden, 5, 0]]
    measured = read(TRACKMATE, rows)
    assert scales(measured.tracks) == [1]
    assert "Dropped 2 tracks that the tracker hides: 0, 1." in measured.notes
    assert scales(read(TRACKMATE, rows, pairs="0,1").tracks) == [2]
    assert scales(read(TRACKMATE, rows, where={"TRACK_VISIBLE": hidden}).tracks) == [2]


def test_a_track_that_is_hidden_in_mtrackj(read):
    rows = [["Cluster 1 FF0000"]]
    for track, flag in enumerate(["true", "", "false"]):
        rows += [[f"Track {track + 1} FF0000 {flag}"]]
        rows += [["Point", f, 10 * x, 8, 1, f + 1, 1] for s, f, x in SPOTS if s == track % 2]
    measured = read("MTrackJ 1.5.1 Data File", rows, " ", pixel_size=0.1, frame_interval=2)
    assert scales(measured.tracks) == [1]
    assert "Dropped 1 track that the tracker hides: 3." in measured.notes


MTRACKJ = "CID,TID,PID,x [micron],t [sec]"


def clusters(delay):
    return [
        [c, s + 1, f, c * (x + 5), 2 * f + (c - 1) * delay] for c in (1, 2) for s, f, x in SPOTS
    ]


@pytest.mark.parametrize("delay", [0, 80])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [1, 2]),
        ({"pairs": "1,2"}, [1, 2]),
        ({"pairs": "2-1,2-2"}, [2]),
        ({"pairs": "1,2", "where": "CID=2"}, [2]),
        ({"cell_column": "CID"}, [1, 2]),
    ],
)
def test_each_cluster_numbers_its_own_tracks(read, delay, options, expected):
    assert scales(read(MTRACKJ, clusters(delay), **options).tracks) == expected


def test_a_cluster_of_three_tracks_is_no_pair(read):
    rows = clusters(80) + [[2, 3, f, 9, 2 * f] for f in range(40)]
    with pytest.raises(InputError, match=r"5 tracks \(1-1, 1-2, 2-1, 2-2, 2-3\)"):
        read(MTRACKJ, rows)
