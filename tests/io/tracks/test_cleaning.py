"""Anaphase in awkward movies, a tracker's faults, and the motion of the plate."""

import numpy as np
import pytest

from kinetochore_abm.analysis.mitosis.metaphase_end import metaphase_frames
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from kinetochore_abm.io.tracks.cleaning.plate import without_plate_motion
from support import track_files as files

TRUTH = files.oscillating(pairs=6, frames=90, noise=0.015)
FRAME = np.arange(90)


@pytest.fixture
def read(tmp_path):
    """Reads (pair, frame, side) or (pair, frame, side, coordinate) as a plain table or KiT's."""

    def read(points, kit=False, **options):
        path = tmp_path / "t.csv"
        if kit:
            files.write_kit(path, points)
            options = {"frame_interval": files.INTERVAL} | options
        else:
            points = points.reshape(*points.shape[:3], -1)
            header = ",".join(
                ["pair,sister,time (s)", *(f"{c} (um)" for c in "xyz")][: 1 + points.shape[3]]
            )
            rows = [[p + 1, s, 2 * f, *xyz] for p, s, f, xyz in files.spots(points)]
            files.write(path, [header], rows)
        return read_tracks(path, TrackOptions(**options)).cells[0]

    return read


def note(cell, flag):
    (found,) = (note for note in cell.notes if note.flag == flag)
    return found


def distances(rise, pairs=6):
    return 1 + rise + np.random.default_rng(1).normal(0, 0.02, (pairs, rise.size))


def ramp(onset, rate=0.1):
    return rate * np.clip(FRAME - onset, 0, None)


@pytest.mark.parametrize("pairs", [1, 6])
def test_anaphase_that_fills_the_movie_is_found_after_a_creep(pairs):
    assert 8 <= metaphase_frames(distances(ramp(8, 0.006) + ramp(22), pairs), 2.0).cell <= 22


def test_a_sparse_frame_does_not_hide_anaphase():
    distance = distances(ramp(50, 0.05))
    distance[0] -= 0.2 + ramp(50, 0.05)
    distance[1:, 62] = np.nan
    distance[1:, 80:] = np.nan
    assert 44 <= metaphase_frames(distance, 2.0).cell <= 52


@pytest.mark.parametrize("same_names", [False, True])
@pytest.mark.parametrize("false_distance", [1.1, 3.0])
def test_false_pairs_do_not_hide_anaphase(same_names, false_distance):
    distance = np.vstack([distances(ramp(40)), np.full((4, 90), np.nan)])
    distance[:, 50:] = np.nan
    distance[slice(0, 4) if same_names else slice(6, None), 53:] = false_distance
    assert 34 <= metaphase_frames(distance, 2.0).cell <= 42


def test_a_lasting_modest_stretch_is_not_anaphase():
    assert metaphase_frames(distances(np.clip(ramp(20, 0.05), 0, 0.4)), 2.0).cell == 90


def test_a_movie_of_anaphase_alone_is_refused(read):
    with pytest.raises(InputError, match="no metaphase"):
        read(TRUTH + ramp(0)[:, None] * (-1, 1))


def test_a_waived_rule_and_a_dropped_majority_are_warned_of(read):
    gappy = TRUTH.copy()
    gappy[:2, 60:] = gappy[2:, 15:] = np.nan
    cell = read(gappy, kit=True)
    assert cell.tracks.pairs == 2
    assert note(cell, "presence_waived").level == "warning"
    assert "2 of 6" in note(cell, "most_pairs_dropped")
    assert read(TRUTH, kit=True).flags == ()


@pytest.mark.parametrize("value", [0, -1, 9999, -999])
@pytest.mark.parametrize("coordinates", [slice(None), 0, 1])
def test_placeholders_become_gaps(read, value, coordinates):
    points = files.in_space(TRUTH[:2], origin=(9, 7, 0))[..., :2]
    lost = [0, 20, *range(40, 50), 89]
    points[1, lost, 0, coordinates] = value
    cell = read(points)
    expected = np.diff(TRUTH[:2])[..., 0]
    expected[1, lost] = np.nan
    np.testing.assert_allclose(cell.tracks.separation, expected, atol=1e-9)
    assert cell.flags == ("placeholder",)
    assert f"Read {value} as a lost spot in 13 rows" in note(cell, "placeholder")


def test_a_track_may_pass_through_zero(read):
    rounded = TRUTH.round(1)
    assert min((rounded == 0).sum(), (rounded == -1).sum()) > 20
    cell = read(rounded)
    assert cell.flags == ()
    assert np.isfinite(cell.tracks.position).all()


def test_swapped_sisters_are_put_back(read):
    swapped = TRUTH.copy()
    swapped[2, 30:55] = TRUTH[2, 30:55, ::-1]
    cell = read(swapped, kit=True)
    np.testing.assert_array_equal(cell.tracks.position, TRUTH)
    assert "pair 3 at 60 s, pair 3 at 110 s" in note(cell, "swap")
    assert cell.flags == ("swap",)


def test_sisters_that_cross_by_degrees_are_flagged_and_left(read):
    crossing = TRUTH.copy()
    crossing[1] += 0.9 * np.exp(-(((FRAME - 45) / 10) ** 2))[:, None] * (1, -1)
    cell = read(crossing, kit=True)
    np.testing.assert_array_equal(cell.tracks.position, crossing)
    assert cell.flags == ("crossing",)
    assert "pair 2 at" in note(cell, "crossing")


def test_a_simulation_is_not_mended(tmp_path):
    odd = TRUTH[:1].copy()
    odd[0, 30:] = TRUTH[0, 30:, ::-1]
    odd[0, [10, 20]] = 0
    rows = [[0, 2 * f, ("left", "right")[s], x] for _, s, f, x in files.spots(odd)]
    path = files.write(tmp_path / "t.csv", ["replica,time_s,side,position_um"], rows)
    np.testing.assert_array_equal(read_tracks(path).tracks.position, odd)


def test_a_stray_spot_is_a_gap_and_a_lasting_jump_a_warning(read):
    faulty = TRUTH.copy()
    faulty[0, 20:22, 1] += 2.5
    faulty[3, 50:] += 3
    cell = read(faulty, kit=True)
    faulty[0, 20:22, 1] = np.nan
    np.testing.assert_array_equal(cell.tracks.position, faulty)
    assert "pair 1 at 40 s." in note(cell, "stray_spot")
    assert "pair 4 at 100 s." in note(cell, "jump")
    assert note(cell, "jump").level == "warning"


@pytest.mark.parametrize("pairs", [1, 6])
def test_a_sister_that_jumps_away_does_not_pass_for_anaphase_unremarked(read, pairs):
    faulty = TRUTH[:pairs].copy()
    faulty[0, 50:, 1] += 4
    cell = read(faulty)
    assert np.nanmax(cell.tracks.separation) < 1.4
    assert "pair 1 at 100 s" in note(cell, "jump")


def test_pairs_off_the_axis_are_named(read):
    points = files.in_space(TRUTH)
    points[4] = points[4][..., [1, 0, 2]]
    assert "pair 3 by 90°" in note(read(points[2:]), "no_common_axis")
    many = np.concatenate([points, files.in_space(TRUTH, origin=(0, 0, 2))])
    assert "pair 5 by 90°" in note(read(many), "askew_pair")


def test_subtracting_the_plate_removes_a_jump_of_the_stage(read):
    shifted = TRUTH + 2.0 * (FRAME >= 30)[:, None]
    assert read(shifted).flags == ("stage_jump",)
    cell, still = (read(position, subtract_plate=True) for position in (shifted, TRUTH))
    assert cell.flags == ("plate_subtracted",)
    np.testing.assert_allclose(cell.tracks.position, still.tracks.position, atol=1e-9)
    np.testing.assert_allclose(cell.tracks.separation, np.diff(TRUTH)[..., 0], atol=1e-9)
    with pytest.raises(InputError, match="needs 5 pairs"):
        read(TRUTH[:4], subtract_plate=True)


def test_subtracting_the_plate_leaves_each_pairs_own_variance():
    random = np.random.default_rng(0)
    own = random.normal(0, 0.05, (6, 4000)).cumsum(axis=1)
    centre = own + random.normal(0, 0.1, 4000)
    centre[random.random(centre.shape) < 0.01] = np.nan
    tracks = without_plate_motion(SisterTracks(centre[..., None] + (-0.5, 0.5), 2.0), [])
    # Three standard errors of a variance from 20,000 steps; with no scaling it is 17 % low.
    assert np.nanvar(np.diff(tracks.centre)) == pytest.approx(0.05**2, rel=0.03)
