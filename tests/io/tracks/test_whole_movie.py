"""A tracker's file through anaphase: turning, drift, lost pairs, names and poles."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import kinetochore_abm as kabm
from kinetochore_abm import InputError, TrackOptions, read_tracks
from support.mitosis import HUMAN, YEAST, mitosis, write_movie
from support.track_files import spots, write

UNITS = {"length_unit": "um", "time_unit": "s"}
SMALL = HUMAN._replace(pairs=14, interval=4.1)


def read(tmp_path, points, **options):
    noisy = points + np.random.default_rng(0).normal(0, 0.015, points.shape)
    path = write_movie(tmp_path / "cell.csv", noisy, SMALL.interval)
    return read_tracks(path, TrackOptions(**options)).cells[0]


def values(cell):
    return {name: x.value for name, x in cell.movie.statistics.items()}


def test_a_cell_that_turns_and_drifts_in_anaphase_gives_the_same(tmp_path):
    cell = mitosis(np.random.default_rng(1), SMALL, laggard=0.1)
    late = np.maximum(np.arange(cell.points.shape[1]) * SMALL.interval - 380, 0)[:, None]
    turns = Rotation.from_rotvec(late * [0.002, 0.001, 0.004]).as_matrix()  # 70° in all
    moved = np.einsum("fij,pfsj->pfsi", turns, cell.points) + (late * [0.02, -0.01, 0])[:, None]
    still, turning = read(tmp_path, cell.points), read(tmp_path, moved)
    for name in ("anaphase_onset", "anaphase_asynchrony", "anaphase_speed"):
        assert values(turning)[name] == pytest.approx(values(still)[name], rel=0.03)
    np.testing.assert_allclose(turning.movie.anaphase.speed, still.movie.anaphase.speed, atol=0.001)
    assert np.argwhere(turning.movie.anaphase.lags).tolist() == [[0, 0]]
    assert "Laggards: pair 1, left." in turning.notes


def test_a_tracker_that_goes_astray_makes_no_laggard(tmp_path):
    points = mitosis(np.random.default_rng(2), SMALL).points
    points[0, 135:, 0, 0] += 3.5  # takes a spot near the equator
    points[1, 110:130], points[1, 130:, 1] = np.nan, points[2, 130:, 0]  # returns as another pair
    points[3, :120], points[3, 120:, :, 0] = np.nan, [-0.5, 0.5]  # begins late
    cell = read(tmp_path, points)
    assert values(cell)["laggards"] == 0
    assert not cell.movie.anaphase.followed[3]


def test_a_cell_that_is_lost_as_it_parts_is_flagged_and_keeps_only_its_onset(tmp_path):
    true = mitosis(np.random.default_rng(3), SMALL)
    points = true.points
    points[5:, 95:] = np.nan
    cell = read(tmp_path, points)
    assert "anaphase_lost" in cell.flags
    assert values(cell)["anaphase_onset"] == pytest.approx(np.median(true.onset[:5]), abs=5)
    assert (values(cell)["anaphase_speed"], values(cell)["laggards"]) == (None, None)


def test_radii_and_sides_do_not_depend_on_how_the_spindle_lies(tmp_path):
    true = mitosis(np.random.default_rng(4), SMALL)
    turned = true.points @ Rotation.from_rotvec([0.5, 0.3, 0.6]).as_matrix().T + [20, 30, 5]
    movie = read(tmp_path, turned).movie
    np.testing.assert_allclose(movie.plate.radius, np.linalg.norm(true.place, axis=1), atol=0.02)
    # In these files the left sister is number 1 in every other pair.
    assert [tuple(name) for name in movie.names[:2]] == [("1", "1", "2"), ("2", "2", "1")]


@pytest.fixture(scope="module")
def yeast():
    """Two pairs and then the poles, in two dimensions, on a spindle that lies askew."""
    cell = mitosis(np.random.default_rng(5), YEAST._replace(pairs=2, interval=2), 200, 100)
    since = np.maximum(np.arange(cell.position.shape[1]) * 2 - 180, 0)
    poles = (2.0 + 0.006 * since)[None, :, None, None] * np.array([[-1, 0, 0], [1, 0, 0]])
    points = np.concatenate([cell.points, poles])[..., :2] @ [[0.8, 0.6], [-0.6, 0.8]] + 5
    return cell, points + np.random.default_rng(5).normal(0, 0.01, points.shape)


def long_file(path, points, columns, names):
    rows = [[*names(pair, side), 2 * frame, *xy] for pair, side, frame, xy in spots(points)]
    return write(path, [f"{columns},t,x,y"], rows)


def wide_file(path, points):
    names = [f"{track}_{axis}" for track in "abcdpq" for axis in "xy"]
    rows = [[2 * frame, *points[:, frame].ravel()] for frame in range(points.shape[1])]
    return write(path, [",".join(["t", *names])], rows)


LAYOUTS = {
    "tracks": ("track", lambda pair, side: [2 * pair + side]),
    "groups": ("pair,side", lambda pair, side: [("k1", "k2", "spb")[pair], "AB"[side]]),
    "loose": ("pair,side", lambda pair, side: [pair, side] if pair < 2 else ["", f"P{side}"]),
}


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        ("tracks", {"pairs": "auto"}),
        ("tracks", {"pairs": "auto", "poles": "5,4"}),
        ("tracks", {"pairs": ["0,1", "2,3"], "poles": "4,5"}),
        ("tracks", {"pairs": ["0,1", "2,3"], "poles": "4,5", "resample": "3 s"}),
        ("groups", {}),
        ("groups", {"poles": "spb A,spb B"}),
        ("loose", {"poles": "P0,P1"}),
        ("wide", {"pairs": ["a_x+a_y,b_x+b_y", "c_x+c_y,d_x+d_y"], "poles": "p_x+p_y,q_x+q_y"}),
    ],
)
def test_poles_give_the_spindles_length_and_anaphase_a_and_b(tmp_path, yeast, layout, options):
    true, points = yeast
    path = tmp_path / "cell.csv"
    wide_file(path, points) if layout == "wide" else long_file(path, points, *LAYOUTS[layout])
    found = kabm.analyze(path, options=TrackOptions(**options, **UNITS))
    assert found["pairs"].value == 2
    assert found["spindle_length"].value == pytest.approx(4.0, abs=0.02)
    assert found["anaphase_b_speed"].value == pytest.approx(0.006, rel=0.05)
    assert found["anaphase_a_speed"].value == pytest.approx(true.speed.mean() - 0.006, rel=0.06)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"poles": "A,B"}, "3 pairs have a track 'A'.* spb A"),
        ({"poles": "7,8"}, "no tracks '7' and '8'"),
        ({"poles": "7"}, "two different names"),
        ({"poles": "1,2", "pairs": ["2,3"]}, "'2' is in both"),
    ],
)
def test_poles_that_cannot_be_told_are_refused(tmp_path, yeast, options, message):
    path = long_file(tmp_path / "cell.csv", yeast[1], *LAYOUTS["groups"])
    with pytest.raises(InputError, match=message):
        read_tracks(path, TrackOptions(**options, **UNITS))


def test_an_export_keeps_names_places_and_poles(tmp_path, yeast):
    path = long_file(tmp_path / "cell.csv", yeast[1], *LAYOUTS["groups"])
    path.write_text(path.read_text().replace("k2", "=k2"))
    options = TrackOptions(**UNITS)
    with pytest.warns(kabm.DataWarning, match="keeps frames after that"):
        table = kabm.export_csv(path, tmp_path / "tidy.csv", end="1 h", options=options)
    header, first, *_ = table.read_text().splitlines()
    assert header == "pair,time_s,side,position_um,y_um,pole_position_um,track"
    assert first.startswith("'=k2,0,left,")
    again, original = kabm.analyze(table), kabm.analyze(path, options=options)
    for name in ("separation", "spindle_length", "anaphase_onset", "anaphase_a_speed"):
        assert again[name].value == pytest.approx(original[name].value, rel=0.01)


def test_an_export_keeps_each_cell_with_its_y_and_z(tmp_path):
    true = mitosis(np.random.default_rng(6), SMALL, onset=260, after=60)
    header, *rows = write_movie(tmp_path / "one.csv", true.points, 4.1).read_text().splitlines()
    second = write_movie(tmp_path / "two.csv", true.points[:6] * 1.1, 3).read_text().splitlines()
    both = write(tmp_path / "both.csv", [header, *rows, *(f"{x}0" for x in second[1:])], [])
    cells = read_tracks(kabm.export_csv(both, tmp_path / "tidy.csv")).cells
    assert [(x.name, x.tracks.pairs) for x in cells] == [("4", 14), ("40", 6)]
    assert [x.tracks.interval for x in cells] == pytest.approx([4.1, 3])
    np.testing.assert_allclose(cells[0].movie.plate.lateral[:, 0, 0], true.place, atol=1e-4)


def test_a_pole_that_is_seen_alone_keeps_its_side(tmp_path, yeast):
    points = yeast[1].copy()
    points[2, 10, 0] = points[2, 20, 1] = np.nan
    path = long_file(tmp_path / "cell.csv", points, *LAYOUTS["groups"])
    poles = read_tracks(path, TrackOptions(**UNITS)).cells[0].movie.plate.poles
    np.testing.assert_allclose(poles[[10, 20]], [[np.nan, 2], [-2, np.nan]], atol=0.3)


def test_a_users_table_with_some_of_our_titles_is_no_export(tmp_path, yeast):
    true, points = yeast
    rows = [[pair, "AB"[side], 2 * frame, *xy, 0] for pair, side, frame, xy in spots(points[:2])]
    path = write(tmp_path / "own.csv", ["pair,side,time_s,x_um,y_um,position_um"], rows)
    separation = kabm.analyze(path)["separation"].value
    assert separation == pytest.approx(np.diff(true.position[:, :85]).mean(), abs=0.01)
