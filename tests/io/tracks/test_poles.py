"""Spindle poles that were tracked along with the kinetochores."""

import numpy as np
import pytest

from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from kinetochore_abm.io.tracks.cleaning.auto_pairs import sisters_and_poles
from kinetochore_abm.io.tracks.cleaning.poles import are_poles
from support import track_files as files

FRAMES = 150


def spindle(pairs=1, length=2.4, dimensions=2, drift=0.0):
    """Points (pair, frame, side, coordinate) of sisters 0.55 µm apart, and last of their poles."""
    random = np.random.default_rng(pairs)
    points = random.normal(0, 0.01, (pairs + 1, FRAMES, 2, dimensions))
    points[:-1, ..., 0] += files.oscillating(pairs, FRAMES) / 2
    points[:-1, ..., 1:2] += 0.4 * (np.arange(pairs) - (pairs - 1) / 2)[:, None, None, None]
    points[-1, ..., 0] += (-length / 2, length / 2)
    points[..., 0] += random.normal(0, drift, (FRAMES, 1)).cumsum(axis=0)
    return points @ np.linalg.qr(random.normal(size=(dimensions, dimensions)))[0] + 7


def read(tmp_path, points, **options):
    names = ["kind,side,track,time (s)", *(f"{c} (um)" for c in "xyz"[: points.shape[-1]])]
    rows = [[f"k{p}", s, 2 * p + s, 2 * f, *xyz] for p, s, f, xyz in files.spots(points)]
    path = files.write(tmp_path / "t.csv", [",".join(names)], rows)
    return read_tracks(path, TrackOptions(**options)).cells[0]


def unpaired(points):
    return points.swapaxes(1, 2).reshape(-1, FRAMES, points.shape[-1])


@pytest.mark.parametrize("options", [{"pairs": "auto"}, {"pair_column": "kind"}])
@pytest.mark.parametrize(("pairs", "dimensions"), [(1, 1), (1, 2), (3, 3)])
def test_poles_are_left_out(tmp_path, pairs, dimensions, options):
    cell = read(tmp_path, spindle(pairs, dimensions=dimensions, drift=0.02), **options)
    assert cell.tracks.pairs == cell.uncut.pairs == pairs
    assert cell.tracks.separation.mean() == pytest.approx(0.55, abs=0.005)
    assert "poles" in cell.flags


@pytest.mark.parametrize(("length", "drift"), [(2.4, 0), (2.4, 0.06), (12, 0)])
def test_poles_are_found_whether_or_not_they_pass_for_sisters(length, drift):
    sisters, poles = sisters_and_poles(unpaired(spindle(1, length, drift=drift)), 2.0)
    assert (list(sisters), poles) == ([(0, 1)], (2, 3))


def test_poles_are_found_in_a_movie_that_ends_with_the_kinetochores_at_them(tmp_path):
    points = spindle()
    share = np.clip((np.arange(FRAMES) - 70) / 15, 0, 1)[:, None, None]
    points[0] += share * (points[1] - points[0])
    cell = read(tmp_path, points, pair_column="kind")
    assert cell.tracks.separation.mean() == pytest.approx(0.55, abs=0.02)
    assert 110 <= cell.end <= 142


def test_the_users_own_pairs_are_kept_with_a_warning(tmp_path):
    cell = read(tmp_path, spindle(), pairs=["0,1", "2,3"])
    assert (cell.tracks.pairs, cell.flags) == (2, ("poles_kept",))


def test_a_wide_pair_beside_a_narrow_one_is_no_poles():
    sisters, wide = spindle(length=1.6)
    across = np.array([[0, -1], [1, 0]]) @ (wide[:, 1] - wide[:, 0]).mean(axis=0) / 1.6
    assert are_poles(wide, sisters[None])
    assert not are_poles(wide + across, sisters[None])


@pytest.mark.parametrize("pairs", [2, 3, 5])
def test_the_ends_of_a_row_of_pairs_are_no_poles(pairs):
    row = files.oscillating(pairs, FRAMES, seed=3, noise=0.01) + 3 * np.arange(pairs)[:, None, None]
    sisters, poles = sisters_and_poles(unpaired(row[..., None]), 2.0)
    assert (list(sisters), poles) == ([(2 * p, 2 * p + 1) for p in range(pairs)], None)


def test_a_wide_pair_that_swings_about_a_still_one_on_a_kymograph_is_no_poles():
    swinging = files.oscillating(1, FRAMES)[..., None] / 2
    assert not are_poles(swinging[0] + [[-1], [1]], swinging / 5)
    assert are_poles(swinging[0] / 5 + [[-1], [1]], swinging)
