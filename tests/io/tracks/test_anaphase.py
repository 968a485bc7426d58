"""Telling anaphase from stretching and from recovery, whatever the cell's size and pace."""

import numpy as np
import pytest

from kinetochore_abm.analysis.mitosis.metaphase_end import metaphase_frames
from kinetochore_abm.io.tracks import read_tracks
from support import track_files as files

HOUR = 3600
# The frame interval in s, and the distance in µm at each corner of its course.
BEFORE_ANAPHASE = {
    "early stretch": (4, {0: 0.8, 160: 0.8, 240: 1.2, 800: 1.2}),
    "late stretch": (4, {0: 0.8, 700: 0.8, 760: 1.2, 1000: 1.2}),
    "two stretches": (5, {0: 0.6, 300: 0.6, 350: 0.9, 700: 0.9, 750: 1.4, 1200: 1.4}),
    "slight stretch": (5, {0: 0.9, 700: 0.9, 750: 1.1, 1200: 1.1}),
    "yeast": (1, {0: 0.3, 100: 0.3, 130: 0.6, 400: 0.6}),
    "PtK1": (10, {0: 1.0, 300: 1.0, 400: 2.4, 1000: 2.4}),
    "oocyte": (300, {0: 2.0, HOUR: 2.0, 4 * HOUR: 5.0, 7 * HOUR: 5.0}),
    "ablation": (3, {0: 2.5, 15: 2.5, 18: 0.7, 210: 0.7, 270: 2.5, 480: 2.5}),
    "ablation before the movie": (3, {0: 1.0, 210: 1.0, 250: 2.3, 450: 2.3}),
}
UNFINISHED = {
    "recovery": (3, {0: 2.4, 15: 2.4, 18: 1.0, 210: 1.0, 250: 2.3}),
    "oocyte throughout": (300, {0: 2.0, 5 * HOUR: 5.5}),
    "oocyte at last": (120, {0: 1.5, 4 * HOUR: 1.5, 5.5 * HOUR: 2.6}),
}


def course(interval, corners, pairs):
    """Distances (pair, frame) that breathe by 4 % about straight lines between the corners."""
    random = np.random.default_rng(pairs)
    time = np.arange(0, max(corners) + 1, interval)
    breath = 0.04 * np.sin(2 * np.pi * (time / 47 + random.random((pairs, 1))))
    mean = np.interp(time, list(corners), list(corners.values()))
    return mean * (1 + breath + random.normal(0, 0.02, breath.shape))


@pytest.mark.parametrize("pairs", [1, 40])
@pytest.mark.parametrize("name", BEFORE_ANAPHASE | UNFINISHED)
def test_stretching_and_recovery_are_kept(name, pairs):
    interval, corners = (BEFORE_ANAPHASE | UNFINISHED)[name]
    distance = course(interval, corners, pairs)
    frames = distance.shape[1]
    assert metaphase_frames(distance, interval)[:2] == (frames, [frames] * pairs)


@pytest.mark.parametrize("pairs", [1, 40])
@pytest.mark.parametrize("filmed", [4, 100])
@pytest.mark.parametrize("name", BEFORE_ANAPHASE)
def test_anaphase_is_found_after_a_stretch_whether_filmed_briefly_or_to_its_end(
    name, filmed, pairs
):
    interval, corners = BEFORE_ANAPHASE[name]
    onset, level = max(corners.items())
    parting = {onset + interval * n: level * min(1 + 0.3 * n, 5) for n in range(1, filmed + 1)}
    found = metaphase_frames(course(interval, corners | parting, pairs), interval)
    # The cut is at the last frame under the level, which is up to a breath before the onset.
    assert onset - max(47, 4 * interval) <= (found.cell - 1) * interval <= onset
    assert found.pairs == [found.cell] * pairs
    assert found.stretch.level == pytest.approx(min(corners.values()), rel=0.1)


def test_anaphase_straight_after_a_slow_stretch_costs_at_most_three_minutes():
    distance = course(5, {0: 0.7, 1500: 1.2, 1700: 8}, 40)
    assert 1320 <= 5 * metaphase_frames(distance, 5).cell <= 1505


def test_a_pause_in_anaphase_is_no_new_level():
    found = metaphase_frames(course(2, {0: 1, 300: 1, 330: 2, 380: 2, 500: 7}, 1), 2)
    assert 130 <= found.cell <= 152
    assert found.stretch is None


def test_a_pair_that_parts_early_is_cut_in_a_cell_that_stretches():
    stretch = {0: 0.7, 200: 0.7, 260: 1.5, 600: 1.5}
    early = course(4, stretch | {700: 7, 1000: 7}, 1)
    found = metaphase_frames(np.vstack([early, course(4, stretch | {1000: 1.5}, 9)]), 4)
    assert found.pairs[1:] == [found.cell] * 9 == [251] * 9
    assert 138 <= found.pairs[0] <= 152


def test_the_reader_keeps_a_stretch_and_says_when_it_began(tmp_path):
    distance = course(2, {0: 0.8, 100: 0.8, 140: 1.3, 500: 1.3, 560: 5}, 4)
    rows = files.long_rows(distance[..., None] * (-0.5, 0.5))
    path = files.write(tmp_path / "t.csv", [files.LONG_HEADER], rows)
    (cell,) = read_tracks(path).cells
    assert cell.flags == ("stretch", "anaphase", "anaphase_brief")
    assert 470 <= cell.end <= 502
    np.testing.assert_allclose(cell.tracks.separation, distance[:, : cell.tracks.frames])
    assert any("from 0.80 µm" in note for note in cell.notes)
