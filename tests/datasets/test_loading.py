import warnings

import h5py
import numpy as np
import pytest

from kinetochore_abm import DataWarning
from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets import load_dataset
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.io.tracks import TrackOptions, read_tracks
from support import track_files
from support.bundled_runs import run_of, run_to_file
from support.signals import sawtooth_sisters

SHORT = "run.duration=10 min"


def test_the_warm_up_is_left_out_unless_a_start_is_given():
    run = run_of("ptk1", SHORT, "run.warmup=2 min")
    dataset = load_dataset(run)
    assert dataset.tracks.start == 120
    assert "warm-up" in dataset.notes[0]
    np.testing.assert_array_equal(dataset.recorded("attached_count"), run.attached_count[:, 120:])
    assert load_dataset(run, start="0 s", end="1 min").tracks.time[[0, -1]].tolist() == [0, 60]
    with pytest.raises(InputError, match="lies in the warm-up"):
        load_dataset(run, end="1 min")


def test_an_event_among_the_chosen_times_is_pointed_out():
    run = run_of("severed_cohesin")
    assert "Events change the parameters at 600 s" in load_dataset(run).notes[0]
    assert load_dataset(run, start="10 min").notes == ()


def test_runs_of_unequal_length_pool_by_their_samples():
    runs = run_of("ptk1", SHORT), run_of("ptk1", "run.duration=20 min", "run.seed=2")
    found = analyze(runs)
    assert found["pairs"].value == 2
    for name in ("separation", "attached_count"):
        samples = np.concatenate([getattr(run, name).ravel() for run in runs])
        assert found[name].value == pytest.approx(samples.mean())
    assert {note.level for note in load_dataset(runs).notes} == {"info"}


def test_runs_with_different_sample_intervals_pool_by_their_times():
    tips = "run.record_tips=true"
    fine = run_of("ptk1", SHORT, tips)
    coarse = run_of("ptk1", SHORT, tips, "run.sample_interval=3 s", "run.seed=2")
    found = analyze([fine, coarse], start="0 s")
    for name in ("separation", "attached_count", "kinetochore_force"):
        samples = [getattr(fine, name)[:, ::3], getattr(coarse, name)]
        assert found[name].value == pytest.approx(np.mean(samples))
    apart = [analyze(run, start="0 s")["tension_share"].value for run in (fine, coarse)]
    assert found["tension_share"].value == pytest.approx(np.mean(apart), abs=0.01)


def write_two_cells(path, starts, intervals):
    rng = np.random.default_rng(1)
    rows = ["cell,time (s),left (um),right (um)"]
    for cell, (start, interval) in enumerate(zip(starts, intervals, strict=True), 1):
        for frame in range(200):
            left, right = np.sin(frame / 7) + rng.normal([-cell / 2, cell / 2], 0.02)
            rows.append(f"{cell},{start + frame * interval:.3f},{left},{right}")
    path.write_text("\n".join(rows))
    return path


def test_cells_that_are_already_read_are_cut_by_their_own_times(tmp_path):
    path = write_two_cells(tmp_path / "cells.csv", starts=(0, 200), intervals=(2, 2))
    for source in (path, read_tracks(path)):
        tracks = load_dataset(source, end="300 s").tracks
        assert np.isfinite(tracks.separation).sum(axis=1).tolist() == [151, 51]


@pytest.mark.parametrize(("interval", "is_interpolated"), [(2.008, False), (2.5, True)])
def test_only_interpolation_withholds_the_tracking_error(tmp_path, interval, is_interpolated):
    path = write_two_cells(tmp_path / "cells.csv", starts=(0, 0), intervals=(2, interval))
    assert (analyze(path)["separate_tracking_error"].value is None) == is_interpolated


def test_pooling_different_models_is_flagged():
    with pytest.warns(DataWarning, match="different parameters"):
        dataset = load_dataset([run_of("ptk1", SHORT), run_of("minimal", SHORT)])
    assert "different parameters" in dataset.notes[-1]
    assert dataset.notes[-1].level == "warning"


def test_different_frame_intervals_keep_their_times():
    rng = np.random.default_rng(1)
    cells = [sawtooth_sisters(rng, period=90, interval=i, frames=250, pairs=5) for i in (2, 3.1)]
    assert "Interpolated from 2 s to 3.1 s" in load_dataset(cells).notes[0]
    assert analyze(cells)["period"].value == pytest.approx(90, rel=0.005)


def test_a_trajectory_is_known_by_its_content(tmp_path):
    path = run_to_file(tmp_path / "run.h5", "ptk1", SHORT).rename(tmp_path / "run.dat")
    assert load_dataset(path).is_simulated


def test_a_matlab_file_in_hdf5_is_not_taken_for_a_trajectory(tmp_path):
    path = tmp_path / "tracks.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["x"] = np.zeros(3)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, Platform: GLNXA64")
    with pytest.raises(InputError, match="writetable"):
        load_dataset(path)


def test_sisters_marked_in_turn_are_read_once_resampled(tmp_path):
    rows = [[time % 2, time, time % 2 + 0.01 * time] for time in range(40)]
    path = track_files.write(tmp_path / "cell.csv", ["track,t (s),x (um)"], rows)
    with pytest.raises(InputError, match=r"no frame shows both.*resample"):
        load_dataset(path)
    tracks = load_dataset(path, TrackOptions(resample="2 s")).tracks
    assert np.nanmean(tracks.separation) == pytest.approx(1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: [run_of("ptk1", SHORT), run_of("ptk1", "run.duration=5 min")], "count twice"),
        (lambda: [run_of("ptk1", SHORT), run_of("clamped", SHORT)], "single kinetochore"),
        (lambda: [run_of("ptk1", SHORT), SisterTracks(np.ones((1, 9, 2)), 1)], "compare"),
        (lambda: [], "at least one"),
        (lambda: np.zeros((1, 9, 2)), "Wrap an array"),
        (lambda: "absent.csv", "no such file"),
    ],
)
def test_what_cannot_be_analysed_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        load_dataset(make())


def test_settings_that_would_do_nothing_are_refused():
    run = run_of("ptk1", SHORT)
    with pytest.raises(InputError, match="track options"):
        load_dataset(run, TrackOptions(frame_interval=2))
    with pytest.raises(InputError, match="already read"):
        analyze(load_dataset(run), start=60)


def test_sisters_given_right_first_are_flagged():
    position = sawtooth_sisters(np.random.default_rng(1), pairs=3, frames=100, gaps=0.1).position
    assert load_dataset(SisterTracks(position, 1)).notes == ()
    position[1] = position[1, :, ::-1]
    with pytest.warns(DataWarning, match="in 1 of 3 pairs"):
        load_dataset(SisterTracks(position, 1))


def test_sisters_are_swapped_by_their_median_and_not_by_a_few_stray_frames():
    position = np.tile([0.0, 1.0], (3, 9, 1))
    position[0, 0, 1], position[1, 1:, 1], position[1, 0, 1], position[2] = -50, -1, 50, np.nan
    tracks = SisterTracks(position, 1)
    assert tracks.is_swapped.tolist() == [False, True, False]
    assert [x.flag for x in load_dataset(SisterTracks(position[:1], 1)).notes] == ["crossing"]
    assert SisterTracks(position[:, :, :1], 1).is_swapped.tolist() == [False] * 3


def test_a_warning_is_known_by_its_level_and_names_its_file(tmp_path):
    usual = track_files.write_kit(tmp_path / "Warning: a.csv", track_files.oscillating(), 3)
    wide = track_files.write_kit(tmp_path / "b.csv", 20 * track_files.oscillating(seed=1), 3)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        notes = load_dataset([usual, wide]).notes
    (doubt,) = (note for note in notes if note.level == "warning")
    assert doubt.startswith(f"{wide}: Warning: sisters ")
    assert [str(warning.message) for warning in caught] == [f"{wide}: {doubt.text}"]


def test_an_export_whose_sides_were_renamed_is_oriented_like_any_table(tmp_path):
    position = sawtooth_sisters(np.random.default_rng(1), pairs=1, frames=100, gaps=0).position[0]
    rows = [
        f"0,{time},{side},{x}"
        for time, sisters in enumerate(position)
        for side, x in zip(("west", "east"), sisters, strict=True)
    ]
    path = tmp_path / "renamed.csv"
    path.write_text("\n".join(["replica,time_s,side,position_um", *rows]))
    separation = load_dataset(path).tracks.separation[0]
    np.testing.assert_allclose(separation, position[:, 1] - position[:, 0])
