"""A speed is read in µm/min, with every number beside it, and is stored in µm/s."""

import numpy as np
import pytest

import kinetochore_abm as kabm
from kinetochore_abm import Estimate
from kinetochore_abm.apps.explorer.widgets import texts
from kinetochore_abm.core.results.wording import brief
from kinetochore_abm.fitting.comparison.result import ComparedStatistic, Comparison, Verdict
from kinetochore_abm.fitting.results.fit import Fit, FittedParameter
from kinetochore_abm.fitting.results.predictions import Predictions
from kinetochore_abm.validation.checks.check_result import CheckRow
from support.track_files import oscillating

SPEED = Estimate(0.02, "um/s", 0.01, 0.03)


def test_an_estimate_is_printed_per_minute_and_kept_per_second():
    assert str(SPEED) == "1.2 µm/min (95 %: 0.6 to 1.8)"
    assert brief(SPEED, with_unit=True) == "1.2 µm/min (0.6 to 1.8)"
    assert texts._cell(SPEED)[:2] == ("1.20", "0.60–1.80")
    assert SPEED.to_json() == {"value": 0.02, "unit": "um/s", "low": 0.01, "high": 0.03}
    assert str(Estimate(0.02, "1/s")) == "0.02 1/s"


def test_a_check_shows_its_prediction_and_range_in_the_measurements_unit():
    row = CheckRow("velocity", 0.025, SPEED, (0.015, 0.035))
    assert row.cells()[1:5] == ("1.5 µm/min", "1.2 µm/min (0.6 to 1.8)", "0.8", "0.9 to 2.1")
    assert row.to_json()["accepted"] == (0.015, 0.035)


def test_a_fit_and_its_comparison_convert_their_tables_and_not_their_files():
    row = ComparedStatistic(SPEED, Estimate(0.04, "um/s"), Verdict.DIFFERS)
    comparison = Comparison({"speed": row}, {}, ())
    assert comparison.table()[1][1:4] == ("1.2 (0.6 to 1.8)", "2.4", "µm/min")
    assert "(2.4 against 1.2 µm/min)" in row.difference
    assert "speed,um/s,0.02,0.01,0.03,0.04" in comparison.to_csv()

    parameters = {"growth": FittedParameter(SPEED, (0.0, 0.1), None)}
    fit = Fit(kabm.load_scenario("minimal"), parameters, comparison, 1, ())
    assert fit.table()[1][1:3] == ("1.2 (0.6 to 1.8)", "µm/min")
    assert "growth,um/s,0.02,0.01,0.03" in fit.to_csv()

    runs = np.tile([[0.039], [0.041]], (10, 1))
    predictions = Predictions(("speed",), ("um/s",), np.array([0.02]), runs, 0.0, 1.0)
    assert predictions.misfits["speed"] == "1.2 µm/min in the data, 2.4 ± 0.062 in the runs"


def test_the_theory_shows_the_velocities_that_it_was_asked_for():
    velocities = kabm.theory("minimal", ["-20 nm/s", "0.3 um/min"])["velocity"]
    assert str(velocities) == "-1.2, 0.3 µm/min"
    assert velocities.value == pytest.approx((-0.02, 0.005))


def test_the_tables_of_cells_convert_titles_and_values_together():
    found = kabm.analyze_cells([kabm.SisterTracks(oscillating(3, 90), 2)])
    (titles, cell), means = found._tables().values()
    speed = f"{60 * found.cells[0].statistics['poleward_speed'].value:.4g}"
    assert cell[titles.index("poleward_speed (µm/min)")] == speed
    assert dict(means)["poleward_speed (µm/min)"] == speed
