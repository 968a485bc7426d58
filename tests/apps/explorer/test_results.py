"""The page's tracks, curve and statistics are those of `run`, `mean_field` and `analyze`."""

import attrs
import numpy as np
import pytest

from kinetochore_abm import analyze, load_scenario, mean_field, simulate
from kinetochore_abm.apps.explorer import whole_run
from kinetochore_abm.apps.explorer.picture import take_picture
from kinetochore_abm.apps.explorer.runner import Results
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.theory_curve import theory_curve
from kinetochore_abm.apps.explorer.widgets import frames, texts

VARIED = {
    "run.duration": "70 min",
    "run.warmup": "125.5 s",
    "run.replicas": 2,
    "spread.linker.stiffness.cv": 0.2,
}


def proceed(share):
    assert 0 <= share <= 1


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("ptk1", VARIED)


def test_a_long_picture_is_every_third_sample_of_the_replicas_run(scenario):
    setting = Setting(scenario, cut_at="10 min")
    picture = take_picture(setting, 1, 3600, proceed)
    run = simulate(setting.scenario().replace({"run.record_tips": True}))
    shown = slice(0, 3601, 3)
    np.testing.assert_array_equal(picture.time, run.time[shown])
    np.testing.assert_array_equal(picture.position, run.kinetochore_position[1, shown])
    np.testing.assert_array_equal(picture.tip_attached, run.tip_attached[1, shown])
    np.testing.assert_allclose(picture.tip_position, run.tip_position[1, shown], rtol=1e-6)
    assert frames.film_columns(picture)["is_joined"].sum() == 200


def test_the_statistics_are_those_of_analyze(scenario):
    *_, statistics = whole_run.statistics_of(scenario, proceed)
    expected = analyze(simulate(scenario))
    assert statistics.estimates["period"].value is not None
    for name, found in statistics.estimates.items():
        numbers = [np.array([x.value, x.low, x.high], float) for x in (found, expected[name])]
        np.testing.assert_allclose(*numbers, rtol=1e-6, err_msg=name)


def test_statistics_of_a_part_of_the_run_say_so(scenario, monkeypatch):
    monkeypatch.setattr(whole_run, "MOST_SAMPLES", 1675)
    *_, statistics = whole_run.statistics_of(scenario, proceed)
    table = texts.statistics_table(Results(statistics=statistics), None, None)
    assert "Model: 1 of 2 replicas of 0.5 h of 70 min, less 125.5 s of warm-up." in table


def test_the_curve_is_the_replicas_own_mean_field(scenario):
    picture = take_picture(Setting(scenario), 1, 600, proceed)
    curve, field = theory_curve(picture), mean_field(scenario.for_replica(1), picture.attached)
    assert (curve.regime, len(curve.branches)) == (field.regime, 3)
    for force, velocity in curve.branches:
        np.testing.assert_allclose(force, field.force(velocity))

    refused = theory_curve(attrs.evolve(picture, scenario=load_scenario("kinesin8"), replica=0))
    assert (refused.regime, refused.branches) == ("", ())
    assert "reads length" in refused.remark
