"""The page's tracks, curve and statistics are those of `run`, `mean_field` and `analyze`."""

import numpy as np
import pytest

from kinetochore_abm import analyze, load_scenario, mean_field, merotelic_field, simulate
from kinetochore_abm.apps.explorer import whole_run
from kinetochore_abm.apps.explorer.picture import ATTACHED, WRONG, View, take_picture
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
    picture = take_picture(setting, View(3600, 1), proceed)
    run = simulate(setting.scenario().replace({"run.record_tips": True}))
    shown = slice(0, 3601, 3)
    np.testing.assert_array_equal(picture.time, run.time[shown])
    np.testing.assert_array_equal(picture.position[0], run.kinetochore_position[1, shown])
    np.testing.assert_array_equal(picture.tip_state[0] & ATTACHED > 0, run.tip_attached[1, shown])
    np.testing.assert_allclose(picture.tip_position[0], run.tip_position[1, shown], rtol=1e-6)
    assert frames.film_columns(picture)["is_joined"].sum() == 200


@pytest.mark.parametrize("name", ["ptk1", "merotelic"])
def test_the_statistics_are_those_of_analyze(name):
    scenario = load_scenario(name, VARIED if name == "ptk1" else {})
    *_, statistics = whole_run.statistics_of(scenario, proceed)
    expected = analyze(simulate(scenario))
    assert statistics.estimates["period" if name == "ptk1" else "laggards"].value
    for name, found in statistics.estimates.items():
        numbers = [np.array([x.value, x.low, x.high], float) for x in (found, expected[name])]
        numbers[0] += scenario.run.warmup * (name == "anaphase_onset")
        np.testing.assert_allclose(*numbers, rtol=1e-6, err_msg=name)


def test_a_cells_picture_has_every_pair_and_the_wrong_tips():
    scenario = load_scenario("merotelic", {"spindle.microtubules": 40, "run.record_tips": True})
    picture, run = take_picture(Setting(scenario), View(600, 2), proceed), simulate(scenario)
    np.testing.assert_array_equal(picture.position, run.kinetochore_position[2])
    np.testing.assert_array_equal(picture.height, run.lateral_position[2, :, 0])
    assert np.count_nonzero(picture.tip_state[0, 0, 0] & WRONG) == 8  # 40 of 50 are drawn.
    holds = frames.model_cell(picture).film["holds"]
    assert holds[0].tolist() == [3, *[1] * 23]


def test_statistics_of_a_part_of_the_run_say_so(scenario, monkeypatch):
    monkeypatch.setattr(whole_run, "most_samples", lambda scenario: 1675)
    *_, statistics = whole_run.statistics_of(scenario, proceed)
    table = texts.statistics_table(Results(statistics=statistics), None, None)
    assert "Model: 1 of 2 replicas of 0.5 h of 70 min, less 125.5 s of warm-up." in table


def curve_of(scenario, replica=0):
    *_, statistics = whole_run.statistics_of(scenario, proceed)
    picture = take_picture(Setting(scenario), View(600, replica), proceed)
    return theory_curve(picture, statistics), statistics


def test_the_curve_is_the_replicas_own_mean_field_for_the_number_in_the_table(scenario):
    curve, statistics = curve_of(scenario, 1)
    assert curve.attached == pytest.approx(statistics.estimates["attached_count"].value)
    field = mean_field(scenario.for_replica(1), curve.attached)
    assert (curve.regime, len(curve.branches)) == (field.regime, 3)
    for force, velocity in curve.branches:
        np.testing.assert_allclose(force, field.force(velocity))


def test_a_law_of_the_length_is_taken_at_the_equator():
    scenario = load_scenario("rpe1", {"run.replicas": 1})
    curve, _ = curve_of(scenario)
    steady = {"plugins.flux.velocity": f"{4.5 + 3.8 * 5.1} nm/s"}
    steady |= {f"plugins.{x}.enabled": False for x in ("length_dependent_flux", "active_force")}
    field = mean_field(scenario.for_replica(0).replace(steady))
    np.testing.assert_allclose(curve.branches[0][0], field.force(curve.branches[0][1]), atol=1e-6)
    assert "a fibre's length" in curve.remark


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("ptk1", {}, ""),
        ("ptk1", {"linker.stiffness": "0.2 pN/um"}, ""),
        ("ptk1", {"linker.stiffness": "0.9 pN/um"}, "chance may hide"),
        ("after_joglekar_2002", {}, "though the theory is monostable"),
        ("one_sided", {}, "A lone kinetochore"),
        ("clamped", {}, "The clamp"),
        ("monopolar", {"spindle.chromosomes": 2, "run.duration": "12 min"}, "has no period"),
        ("rpe1", {"plugins.ablation.at": "6 min", "run.replicas": 4}, "before the ablation"),
        ("rpe1", {"run.duration": "6 min", "run.replicas": 1}, "chance may hide"),
    ],
)
def test_a_sentence_says_why_only_the_theory_or_the_run_oscillates(name, changes, words):
    curve, statistics = curve_of(load_scenario(name, changes))
    assert words in curve.difference
    agree = (curve.regime == "oscillatory") == (statistics.estimates["period"].value is not None)
    assert agree == (not curve.difference) == (not words)


def test_a_clamps_force_is_the_theorys_also_for_wrong_and_stiffening_linkers():
    changes = {
        "spindle.wrong_microtubules": 5,
        "plugins.stiffening_linker.stiffening": "40 pN/um^2",
    }
    scenario = load_scenario("clamped", changes)
    *_, statistics = whole_run.statistics_of(scenario, proceed)
    force = statistics.estimates["kinetochore_force"]
    assert (
        abs(statistics.clamp_force - merotelic_field(scenario).force(-0.02))
        < force.high - force.low
    )
