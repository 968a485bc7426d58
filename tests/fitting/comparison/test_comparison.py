import numpy as np
import pytest

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.fitting.comparison import SummaryTable, compare, draw_comparison
from support.synthetic_tracks import GROWTH, PEF, small_spindle, synthetic_tracks


@pytest.mark.parametrize("pairs", [20, 100])
def test_the_model_agrees_with_its_own_tracks(pairs):
    scenario = small_spindle()
    comparison = compare(scenario, synthetic_tracks(scenario, 7, pairs=pairs))
    assert comparison.mismatches == {}
    assert comparison.statistics["separation"].verdict == "agrees"
    for curves in comparison.autocorrelations.values():
        assert curves.verdict == "agrees"


def test_a_wrong_model_is_told_where_it_fails():
    data = synthetic_tracks(
        small_spindle({GROWTH: "50 nm/s", PEF: "80 pN/um"}), 7, pairs=12, frames=120
    )
    comparison = compare(small_spindle(), data, noise="20 nm")
    assert "too high" in comparison.mismatches["period"]
    assert "position_autocorrelation" in comparison.mismatches
    assert comparison.noise.value == pytest.approx(0.02)

    drawn = [line.get_ydata() for ax in draw_comparison(comparison).axes for line in ax.lines]
    for curves in comparison.autocorrelations.values():
        for curve in (curves.data, curves.model):
            assert any(np.array_equal(curve, line) for line in drawn)


def test_a_period_that_the_model_lacks_is_a_failure():
    table = SummaryTable({"period": Estimate(100.0, "s", 90, 110)})
    still = small_spindle({"microtubule.catastrophe_rate": "0 /s"})
    assert "the model has none" in compare(still, table).mismatches["period"]


def test_a_large_difference_within_a_larger_error_is_not_called_agreement():
    table = SummaryTable({"separation": Estimate(2.0, "um", 0.5, 3.5)})
    comparison = compare(small_spindle(), table)
    assert comparison.statistics["separation"].verdict == "unclear"
    assert "too few to tell: separation." in str(comparison)
    row, model = comparison.to_pandas().loc["separation"], comparison.statistics["separation"].model
    assert tuple(row) == ("um", 2.0, 0.5, 3.5, model.value, model.low, model.high, "unclear")
    assert "too few to tell: separation." in comparison._repr_html_()


def test_a_short_single_track_is_compared_without_a_period():
    position = synthetic_tracks(small_spindle(), 1, pairs=1, frames=12).position
    comparison = compare(small_spindle(), SisterTracks(position, 2))
    assert comparison.statistics["period"].verdict == "untested"
    assert comparison.statistics["separation"].verdict != "untested"
    assert draw_comparison(comparison).axes


@pytest.mark.validation
def test_false_alarms_are_rare():
    scenario = small_spindle()
    found = [
        compare(scenario, synthetic_tracks(scenario, seed, pairs=16)).mismatches
        for seed in range(20)
    ]
    # Twenty comparisons of twenty rows, at about half a per cent each, give two.
    assert sum(map(len, found)) <= 7, found
