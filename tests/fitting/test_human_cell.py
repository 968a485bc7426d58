"""`rpe1` and `rpe1_mitosis` against the cells that they were fitted to, and under experiments."""

import numpy as np
import pytest

from kinetochore_abm import SisterTracks, analyze, load_scenario, simulate
from kinetochore_abm.analysis import summarize, track_features
from support.plate_features import PLATE_NAMES, plate_features
from support.runs import assert_near
from support.synthetic_tracks import COHESIN, GROWTH, PEF, as_kit_gives, human_cell, human_size

# Each feature's median over 13 DMSO cells of C. Koki et al. (Warwick; MetaAnaDynamics), and its SD
# between cells.
PAIR = """
    centre_move_2s 0.0714 0.0108  centre_move_4s 0.1230 0.0216
    centre_move_8s 0.2188 0.0440  centre_move_12s 0.3062 0.0663
    centre_move_20s 0.4668 0.1080  centre_move_30s 0.6180 0.1500
    centre_move_45s 0.7105 0.1874  centre_move_65s 0.7093 0.1871
    centre_move_90s 0.6368 0.1362  centre_move_130s 0.7492 0.1420
    separation_move_2s 0.0508 0.0054  separation_move_4s 0.0857 0.0110
    separation_move_8s 0.1427 0.0223  separation_move_12s 0.1833 0.0319
    separation_move_20s 0.2215 0.0444  separation_move_30s 0.2107 0.0442
    separation_move_45s 0.1796 0.0305  separation_move_65s 0.2045 0.0374
    separation_move_90s 0.1949 0.0299  separation_move_130s 0.1973 0.0402
    mean_separation 1.0502 0.1115  mean_separation_sd 0.0683 0.0203
    mean_centre_sd 0.4185 0.0611  step_skewness -0.2506 0.0308
    separation_skewness 0.1243 0.1193  separation_step_skewness -0.2264 0.1271
    centre_step_kurtosis 2.3388 0.1880  speed_separation_17s_before -0.1297 0.0567
    speed_separation_8s_before -0.1524 0.0441  speed_separation_0s 0.0957 0.0410
    speed_separation_8s_after 0.2798 0.0582  speed_separation_17s_after 0.0847 0.0456
"""
PLATE = """
    distance_-20s 1.34 0.09  distance_30s 3.8 0.5  distance_60s 5.8 1.0
    distance_120s 9.6 1.1  distance_180s 11.7 2.1  crossing_spread 11.4 3.0
    side_spread_60s 0.74 0.11  side_spread_120s 0.68 0.13
    early_width 0.71 0.11  late_width 0.55 0.08
    correlation_1 0.07 0.07  correlation_1.5 0.04 0.06  correlation_2.5 -0.03 0.03
    correlation_4 -0.06 0.03  correlation_beyond -0.03 0.015
    move 0.215 0.05  move_cv 0.22 0.08  outer_to_inner 0.81 0.08
"""
INTERVAL = 2.07
EXPERIMENTS = {
    "cohesin is cut": {COHESIN: "0 pN/um"},
    "the arms are cut too": {COHESIN: "0 pN/um", PEF: "0 pN/um"},
    "only the arms are cut": {PEF: "0 pN/um"},
    "growth stops": {GROWTH: "0 nm/s", "microtubule.rescue_rate": "0 /s"},
    "flux stops": {"plugins.flux.velocity": "0 nm/s", "plugins.length_dependent_flux.rate": "0 /s"},
    "a fibre is ablated": None,
}


def assert_like_the_median_cell(measured, names, cells):
    words = measured.split()
    assert list(names) == words[::3]
    median, sd = np.array([words[1::3], words[2::3]], dtype=float)
    off = (np.mean(cells, axis=0) - median) / sd
    print(f"{np.sqrt(np.mean(off**2)):.2f} SDs")
    assert np.sqrt(np.mean(off**2)) < 0.7
    assert np.abs(off).max() < 3


def assert_like_the_median_pair(cells):
    features = [track_features(cell) for cell in cells]
    assert_like_the_median_cell(PAIR, features[0].names, [x.values for x in features])


@pytest.fixture(scope="module")
def mitosis():
    changes = {"run.replicas": 12, "run.sample_interval": f"{INTERVAL} s"}
    return simulate(load_scenario("rpe1_mitosis", changes))


def test_rpe1_is_near_the_median_control_cell():
    cells = [human_cell(load_scenario("rpe1"), seed) for seed in range(26)]
    assert_like_the_median_pair(cells)
    # In those cells the leading sister switches first in 67 to 88 % of reversals.
    shares = [summarize(x)["lead_switch_share"].value for x in cells]
    assert_near(shares, (0.67 + 0.88) / 2, allowance=(0.88 - 0.67) / 2)


def test_so_are_the_pairs_of_the_whole_cell(mitosis):
    cells, end = [], round(13 * 60 / INTERVAL)
    for seed, position in enumerate(mitosis.kinetochore_position):
        pairs, frames = human_size(seed)
        cells.append(
            as_kit_gives(SisterTracks(position[:pairs, end - frames : end], INTERVAL), seed)
        )
    assert_like_the_median_pair(cells)


def test_so_are_its_plate_and_its_anaphase(mitosis):
    position = mitosis.kinetochore_position[:, :, round(180 / INTERVAL) :]
    position = position + np.random.default_rng(1).normal(0, 0.013, position.shape)
    cells = zip(position, mitosis.lateral_position, strict=True)
    assert_like_the_median_cell(PLATE, PLATE_NAMES, [plate_features(*x, INTERVAL) for x in cells])
    assert analyze(mitosis)["laggards"].value < 0.5


@pytest.mark.parametrize(("name", "replicas"), [("rpe1", 40), ("rpe1_mitosis", 1)])
def test_linkers_stretch_no_more_than_in_ptk1_cells(name, replicas):
    run = simulate(load_scenario(name, {"run.replicas": replicas, "run.record_tips": True}))
    extension = run.read("tip_position") - run.kinetochore_position[..., None]
    assert np.abs(extension[..., 150:350, :, :]).mean() < 0.11


@pytest.mark.parametrize("experiment", EXPERIMENTS)
@pytest.mark.parametrize("name", ["rpe1", "rpe1_mitosis"])
def test_no_experiment_throws_a_kinetochore(name, experiment):
    changes = {"plugins.ablation": {"at": "400 s", "duration": "1 min"}}
    if EXPERIMENTS[experiment]:
        changes = {"events.experiment": {"at": "400 s", "set": EXPERIMENTS[experiment]}}
    run = simulate(load_scenario(name, changes | {"run.replicas": 40 if name == "rpe1" else 1}))
    assert np.abs(np.diff(run.kinetochore_position, axis=-2)).max() / 2 < 0.3
