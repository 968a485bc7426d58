"""Blocks, clock times, clicks, pieces and conditions, as people arrange them by hand."""

import numpy as np
import pytest

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files as files

TRUTH = files.oscillating(pairs=1, frames=40)
ROWS = [(2 * frame, *both) for frame, both in enumerate(TRUTH[0].tolist())]
HEADER = "time (s),left (um),right (um)"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_tracks(tmp_path / "t.csv", TrackOptions(**options))

    return read


def block(header, row, rows=ROWS):
    """In `row`, a and b are the sisters at time t, and c and d are twice as far out."""
    lines = [
        row.format(t=t, a=a, b=b, c=2 * a, d=2 * b, ms=1000 * t, nm=2e3 * b) for t, a, b in rows
    ]
    return "\n".join([header, *lines]) + "\n"


def assert_truth(measured):
    np.testing.assert_allclose(measured.tracks.position, TRUTH, atol=1e-9)
    assert measured.tracks.interval == pytest.approx(2)


ONE, TWO = "{t},{a},{b}", "{t},{c},{d}"
LONG = "side,t (s),x (um)"
TWO_CELLS = {
    "a shared time": block(f",Cell 1,,Cell 2,\n{HEADER},left (um),right (um)", ONE + ",{c},{d}"),
    "their own times": block(f"Cell 1,,,,Cell 2\n{HEADER},,{HEADER}", f"{ONE},,{TWO}"),
    "in the titles": block(
        "t_s,Cell 1 left_um,Cell 1 right_um,Cell 2 left_um,Cell 2 right_um", ONE + ",{c},{d}"
    ),
    "long, side by side": block(
        f"Cell 1,,,Cell 2\n{LONG},{LONG}", "A,{t},{a},A,{t},{c}\nB,{t},{b},B,{t},{d}"
    ),
    "stacked": block(f"Cell 1\n{HEADER}", ONE) + block(f"\nCell 2\n{HEADER}", TWO),
    "one header": block(f"{HEADER}\n# Cell 1", ONE) + block("# Cell 2", TWO),
    "another order and unit": block(f"Cell 1\n{HEADER}", ONE)
    + block("Cell 2\nright (nm),left (um),time (ms)", "{nm},{c},{ms}"),
}


@pytest.mark.parametrize("name", TWO_CELLS)
def test_blocks_are_cells(read, name):
    first, second = read(TWO_CELLS[name]).cells
    assert (first.name, second.name) == ("Cell 1", "Cell 2")
    assert_truth(first)
    np.testing.assert_allclose(second.tracks.position, 2 * TRUTH, atol=1e-9)
    assert_truth(read(TWO_CELLS[name], where={"cell": "Cell 1"}))


def test_files_pasted_below_one_another_are_numbered(read):
    cells = read(block(HEADER, ONE) + block(HEADER, TWO, ROWS[:30])).cells
    assert [(cell.name, cell.tracks.frames) for cell in cells] == [("1", 40), ("2", 30)]


def test_blocks_may_be_pairs_or_tracks(read):
    (cell,) = read(block(f"Pair 1\n{HEADER}", ONE) + block("Pair 2", TWO)).cells
    assert cell.tracks.pairs == 2
    assert_truth(read(block("Track 1\nt (s),x (um)", "{t},{a}") + block("Track 2", "{t},{b}")))
    assert_truth(read(block("KT 1,,KT 2\nt (s),x (um),t (s),x (um)", "{t},{a},{t},{b}")))


def test_a_block_with_other_columns_is_refused(read):
    with pytest.raises(InputError, match="block at line 43 has other columns"):
        read(block(HEADER, ONE) + block("time (s),left (um),pole (um)", TWO))


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("time (s),left (um),time (s),right (um)", "{t},{a},{u},{b}", {}),
        ("left (um),time (s),right (um),time (ms)", "{a},{t},{b},{u}000", {}),
        ("time right (s),time left (s),left (um),right (um)", "{u},{t},{a},{b}", {}),
        ("t1 (s),x1 (um),t2 (s),x2 (um)", "{t},{a},{u},{b}", {"pairs": "x1,x2"}),
        ("frame,left (um),frame,right (um)", "{t},{a},{u},{b}", {"frame_interval": 1}),
    ],
)
def test_each_sister_goes_by_its_own_times(read, header, row, options):
    both = zip(ROWS[:-5], ROWS[5:], strict=True)
    lines = [row.format(t=t, a=a, u=u, b=b) for (t, a, _), (u, _, b) in both]
    tracks = read("\n".join([header, *lines]), **options).tracks
    assert tracks.interval == 2
    np.testing.assert_allclose(tracks.separation[:, 5:35], np.diff(TRUTH)[:, 5:35, 0])


def test_two_times_that_belong_to_nobody_are_not_chosen_between(read):
    with pytest.raises(InputError, match=r"columns 1, 2 are all 'time \(s\)', and differ"):
        read(block("time (s)," + HEADER, "{ms}," + ONE))


@pytest.mark.parametrize(
    ("title", "stamp"),
    [
        ("time", lambda t: f"{t // 60:02}:{t % 60:02}"),
        ("time (min)", lambda t: f"{t // 60}:{t % 60:02}.0"),
        ("Time [mm:ss]", lambda t: f"{t // 60}m{t % 60:02}s"),
        ("time", lambda t: f"0:{t // 60:02}:{t % 60:02}"),
        ("time", lambda t: f"{(23 + t // 60) % 24}:{(59 + t // 60) % 60:02}:{t % 60:02}"),
        ("time", lambda t: f"3/4/24 {12 if t < 60 else 1}:{(59 + t // 60) % 60:02}:{t % 60:02} PM"),
    ],
    ids=["mm:ss", "fractions", "letters", "h:mm:ss", "past midnight", "past one o'clock"],
)
def test_clock_times(read, title, stamp):
    measured = read(block(f"{title},left_um,right_um", ONE, [(stamp(t), a, b) for t, a, b in ROWS]))
    assert_truth(measured)
    assert measured.tracks.start == 0


def test_hours_and_minutes_are_read_if_stated_and_doubted_if_a_spreadsheet_made_them(read):
    rows = [(f"{t // 60:02}:{t % 60:02}", a, b) for t, a, b in ROWS]
    assert read(block("time,left_um,right_um", ONE, rows), time_unit="h").tracks.interval == 120
    (cell,) = read(block("time,left_um,right_um", "{t}:00,{a},{b}", rows)).cells
    assert (cell.tracks.interval, cell.flags) == (120, ("uncalibrated_time",))


def test_clicks_are_interpolated_but_not_beyond_their_ends_or_across_a_long_pause(read):
    random = np.random.default_rng(3)
    text = "track,t (min),x (um)\n"
    for track, (first, last) in enumerate([(0, 600), (30, 570)]):
        times = np.r_[first, random.uniform(first, last, 150), 199, 301, last]
        times = times[(times < 200) | (times > 300)]
        text += "".join(f"{track},{t / 60},{track + t / 100}\n" for t in times)
    with pytest.raises(InputError, match=r"not evenly spaced.*resample"):
        read(text)
    (cell,) = read(text, resample="4 s").cells
    time = cell.tracks.time
    seen = (time >= 30) & (time <= 570) & ((time < 200) | (time > 300))
    assert (cell.tracks.interval, cell.flags) == (4, ("resampled",))
    np.testing.assert_allclose(cell.tracks.separation[0], np.where(seen, 1.0, np.nan))
    np.testing.assert_allclose(np.nanmedian(np.diff(cell.tracks.position[0, :, 0])), 0.04)


def test_resampling_even_frames_at_their_own_interval_changes_nothing(read):
    assert_truth(read(block(HEADER, ONE), resample=2))
    assert_truth(read(block("frame,left_um,right_um", ONE), resample=2, frame_interval=1))
    with pytest.raises(InputError, match="no track lasts the 600 s"):
        read(block(HEADER, ONE), resample="10 min")


PIECES = block("track,t (s),x (um)", "0,{t},{a}") + "".join(
    f"{1 + t // 30},{t},{b}\n" for t, _, b in ROWS
)


@pytest.mark.parametrize("join", ["1,2,3", ["2,3", "1,3"], [(3, 2, 1)]])
def test_pieces_are_joined(read, join):
    assert_truth(read(PIECES, join=join))
    assert_truth(read(PIECES, join=join, pairs="0,2"))


@pytest.mark.parametrize(
    ("join", "message"),
    [("0,1", "tracks 0 and 1 at one time"), ("1,7", "no track '7'"), ("1", "two or more")],
)
def test_what_cannot_be_joined_is_refused(read, join, message):
    with pytest.raises(InputError, match=message):
        read(PIECES, join=join)


def test_conditions_may_number_their_cells_alike(read):
    rows = "control,1," + ONE + "\ntaxol,1," + TWO
    for title, options in [("Treatment", {}), ("dose", {"condition_column": "dose"})]:
        control, taxol = read(block(f"{title},cell,{HEADER}", rows), **options).cells
        assert (control.condition, taxol.condition, taxol.name) == ("control", "taxol", "1")
        assert_truth(control)
        np.testing.assert_allclose(taxol.tracks.position, 2 * TRUTH, atol=1e-9)


def test_a_group_that_divides_sisters_is_no_condition(read):
    measured = read(block(f"group,{LONG}", "up,A,{t},{a}\ndown,B,{t},{b}"))
    assert_truth(measured)
    assert measured.cells[0].condition is None


def test_a_name_on_the_first_of_its_rows_counts_for_all(read):
    text = block(f"cell,{HEADER}", "a," + ONE, ROWS[:1]) + block("", "," + ONE, ROWS[1:])
    text += block("", "b," + TWO, ROWS[:1]) + block("", "," + TWO, ROWS[1:])
    assert [(cell.name, cell.tracks.frames) for cell in read(text).cells] == [("a", 40), ("b", 40)]


def test_auto_is_no_pair_of_names():
    options = TrackOptions(pairs="auto")
    assert (options.auto_pairs, options.pairs) == (True, ())
    with pytest.raises(InputError, match="not both"):
        TrackOptions(pairs=["auto", "1,2"])


def test_a_condition_may_be_typed_in_several_ways(read):
    text = block(f"condition,{HEADER}", "dmso.," + ONE, ROWS[:3]) + block(
        "", "DMSO," + ONE, ROWS[3:]
    )
    (cell,) = read(text + "Total,1560,-20,20\nMean:,39,-0.5,0.5\n").cells
    assert cell.condition == "DMSO"
    assert_truth(cell)


def test_units_may_be_typed_beside_the_numbers(read):
    assert_truth(read(block("time,left (um),right (um)", "{ms} ms,{a},{b}")))
    with pytest.raises(InputError, match=r"'0 ms' in 'time \(s\)' is not a number"):
        read(block(HEADER, "{ms} ms,{a},{b}"))


def test_a_placeholder_is_not_interpolated_into_the_track(read):
    rows = [(t, -999 if t in (20, 50) else 5 + t / 100, 6 + t / 100) for t, _, _ in ROWS]
    (cell,) = read(block(HEADER, ONE, rows), resample="3 s").cells
    np.testing.assert_allclose(cell.tracks.separation, 1)
    assert set(cell.flags) == {"placeholder", "resampled"}
