"""`rpe1` against the cells that it was fitted to."""

import numpy as np

from kinetochore_abm import load_scenario
from kinetochore_abm.analysis import summarize, track_features
from support.runs import assert_near
from support.synthetic_tracks import human_cell

# Each feature's mean and SD over 13 DMSO cells of C. Koki et al. (Warwick; MetaAnaDynamics).
MEASURED = """
    centre_move_2s 0.0692 0.0108  centre_move_4s 0.1181 0.0216
    centre_move_8s 0.2099 0.0440  centre_move_12s 0.2950 0.0663
    centre_move_20s 0.4452 0.1080  centre_move_30s 0.5866 0.1500
    centre_move_45s 0.6978 0.1874  centre_move_65s 0.7052 0.1871
    centre_move_90s 0.6551 0.1362  centre_move_130s 0.7564 0.1420
    separation_move_2s 0.0502 0.0054  separation_move_4s 0.0844 0.0110
    separation_move_8s 0.1395 0.0223  separation_move_12s 0.1779 0.0319
    separation_move_20s 0.2127 0.0444  separation_move_30s 0.2048 0.0442
    separation_move_45s 0.1789 0.0305  separation_move_65s 0.2002 0.0374
    separation_move_90s 0.1916 0.0299  separation_move_130s 0.2015 0.0402
    mean_separation 1.0623 0.1115  mean_separation_sd 0.0747 0.0203
    mean_centre_sd 0.4197 0.0611  step_skewness -0.2411 0.0308
    separation_skewness 0.1482 0.1193  separation_step_skewness -0.2119 0.1271
    centre_step_kurtosis 2.4108 0.1880  speed_separation_17s_before -0.1224 0.0567
    speed_separation_8s_before -0.1474 0.0441  speed_separation_0s 0.1064 0.0410
    speed_separation_8s_after 0.2962 0.0582  speed_separation_17s_after 0.0908 0.0456
"""


def test_rpe1_is_as_near_the_mean_control_cell_as_a_real_cell_is():
    cells = [human_cell(load_scenario("rpe1"), seed) for seed in range(26)]
    features = [track_features(cell) for cell in cells]
    words = MEASURED.split()
    assert list(features[0].names) == words[::3]
    mean, sd = np.array([words[1::3], words[2::3]], dtype=float)
    off = (np.mean([x.values for x in features], axis=0) - mean) / sd
    assert np.sqrt(np.mean(off**2)) < 0.7
    assert np.abs(off).max() < 3
    # In those cells the leading sister switches first in 67 to 88 % of reversals.
    shares = [summarize(x)["lead_switch_share"].value for x in cells]
    assert_near(shares, (0.67 + 0.88) / 2, allowance=(0.88 - 0.67) / 2)
