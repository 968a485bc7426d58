"""Onsets, speeds and laggards, in cells whose truth is known."""

import numpy as np
import pytest

from kinetochore_abm import InputError, SisterTracks, analyze, load_scenario, simulate
from kinetochore_abm.analysis import find_anaphase
from kinetochore_abm.analysis.mitosis.anaphase_statistics import anaphase_statistics
from support.mitosis import HUMAN, PTK1, YEAST, filmed, mitosis
from support.simulated_cells import cell_without_oscillation

KINDS = {"human": HUMAN, "sparse frames": HUMAN._replace(interval=15), "PtK1": PTK1, "yeast": YEAST}


def measured(rng, cell, poles=None):
    anaphase = find_anaphase(filmed(rng, cell.position, cell.interval), poles)
    return anaphase, {name: x.value for name, x in anaphase_statistics(anaphase).items()}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_onset_speed_and_asynchrony_hold_from_yeast_to_ptk1(kind):
    rng, rows = np.random.default_rng(1), []
    for _ in range(30):
        cell = mitosis(rng, kind)
        found = measured(rng, cell)[1]
        late = abs(found["anaphase_onset"] - np.median(cell.onset))
        spreads = found["anaphase_asynchrony"], cell.onset.std(ddof=1)
        rows.append((late, found["anaphase_speed"] / cell.speed.mean(), *spreads))
    late, speed, asynchrony, true_asynchrony = np.mean(rows, axis=0)
    assert late < 5
    assert speed == pytest.approx(1, abs=0.05)
    assert asynchrony == pytest.approx(true_asynchrony, rel=0.2)


def test_a_pair_that_parts_minutes_before_the_others_has_its_own_onset():
    rng = np.random.default_rng(9)
    cell, early = mitosis(rng), mitosis(rng, onset=200, after=440)
    cell.position[0] = early.position[0]
    anaphase = find_anaphase(SisterTracks(cell.position, 2))
    assert anaphase.pair_onset[0] == pytest.approx(early.onset[0], abs=4)


def test_each_pair_and_sister_gets_its_own():
    rng = np.random.default_rng(2)
    cell = mitosis(rng)
    anaphase, _ = measured(rng, cell)
    assert np.nanmedian(np.abs(anaphase.pair_onset - cell.onset)) < 3
    # Sisters differ by 10 %, and taking out the drift costs each about 2 %.
    assert np.nanmedian(np.abs(anaphase.speed / cell.speed - 1)) < 0.04


def laggard_rates(kind, cells):
    rng = np.random.default_rng(3)
    false = [measured(rng, mitosis(rng, kind))[0].lags.any() for _ in range(cells)]
    found = [
        measured(rng, mitosis(rng, kind, laggard=0.1))[0].lags[0, 0] for _ in range(cells // 4)
    ]
    return np.mean(false), np.mean(found)


def test_planted_laggards_are_found_and_few_others():
    false, found = laggard_rates(HUMAN, 80)
    assert false < 0.05 + 2 * np.sqrt(0.05 * 0.95 / 80)
    assert found >= 0.9


@pytest.mark.validation
@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_under_one_cell_in_twenty_gets_a_false_laggard(kind):
    false, found = laggard_rates(kind, 2000)
    print(f"false in {false:.1%} of the cells; {found:.1%} found")
    assert false < 0.05
    # A PtK1 plate is nearly as wide as its kinetochores travel in these four minutes.
    assert found > {PTK1: 0.6, YEAST: 0.75}.get(kind, 0.95)


def test_a_change_of_scale_changes_only_the_speeds():
    rng = np.random.default_rng(4)
    tracks = filmed(rng, mitosis(rng, laggard=0).position, 2)
    usual, small = (find_anaphase(SisterTracks(tracks.position * x, 2)) for x in (1, 0.3))
    np.testing.assert_allclose(small.pair_onset, usual.pair_onset, atol=0.5)
    np.testing.assert_allclose(small.laziness, usual.laziness, atol=0.02)
    assert np.nanmean(small.speed) == pytest.approx(0.3 * np.nanmean(usual.speed), rel=0.005)
    assert np.argwhere(small.lags).tolist() == [[0, 0]]


def test_a_recoil_does_not_pull_the_onset_forward():
    rng = np.random.default_rng(5)
    cell = mitosis(rng)
    has_parted = np.arange(cell.position.shape[1]) * 2 > cell.onset[:, None]
    recoiled = cell._replace(position=cell.position + has_parted[..., None] * [-0.4, 0.4])
    found = measured(rng, recoiled)[1]
    assert found["anaphase_onset"] == pytest.approx(np.median(cell.onset), abs=3)
    assert found["anaphase_speed"] == pytest.approx(cell.speed.mean(), rel=0.05)


def test_poles_tell_anaphase_a_from_b():
    time = np.arange(0, 500, 1.0)
    since = np.maximum(time - 300, 0)
    drift = 0.004 * time[:, None]
    poles = (1.5 + 0.01 * since)[:, None] * [-1, 1] + drift
    to_pole = np.maximum(1.25 - 0.03 * since, 0)  # It arrives within the minute.
    tracks = SisterTracks((poles + to_pole[:, None] * [1, -1])[None], 1)
    found = anaphase_statistics(find_anaphase(tracks, poles))
    assert found["anaphase_a_speed"].value == pytest.approx(0.03)
    assert found["anaphase_b_speed"].value == pytest.approx(0.01)
    assert found["laggards"].reason == "needs three pairs"
    with pytest.raises(InputError, match="shape"):
        find_anaphase(tracks, poles[1:])


def test_a_movie_that_ends_early_gives_only_what_it_shows():
    rng = np.random.default_rng(6)
    cell = mitosis(rng, after=40)
    found = measured(rng, cell)[1]
    assert found.pop("anaphase_onset") == pytest.approx(np.median(cell.onset), abs=4)
    assert (found["anaphase_speed"], found["laggards"]) == (None, None)
    assert measured(rng, mitosis(rng, after=8))[0] is None


def test_sisters_that_stay_together_have_no_onset_and_lag():
    rng = np.random.default_rng(7)
    cell = mitosis(rng)
    cell.position[0] = [-0.5, 0.5]
    anaphase = find_anaphase(SisterTracks(cell.position, 2))
    assert np.isinf(anaphase.pair_onset[0])
    assert np.argwhere(anaphase.lags).tolist() == [[0, 0], [0, 1]]


def test_aimless_motion_is_no_anaphase():
    rng = np.random.default_rng(8)
    assert [find_anaphase(cell_without_oscillation(rng)) for _ in range(40)] == [None] * 40


def test_the_model_is_measured_at_the_times_of_its_event():
    run = simulate(load_scenario("fission_yeast", {"run.replicas": 24}))
    found, times = analyze(run), run.spread["events.anaphase.at"]
    assert found["anaphase_onset"].value == pytest.approx(np.median(times, axis=1).mean(), abs=3)
    true_asynchrony = times.std(axis=1, ddof=1).mean()
    assert found["anaphase_asynchrony"].value == pytest.approx(true_asynchrony, rel=0.2)
    assert 60 * 2 * found["anaphase_b_speed"].value == pytest.approx(1.1, abs=0.08)
    assert found["spindle_length"].value == pytest.approx(2.83, abs=0.06)
    assert found["separation"].value == pytest.approx(0.51, abs=0.02)
