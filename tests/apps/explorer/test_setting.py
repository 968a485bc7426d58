"""What the controls say becomes a scenario, which a file can hold."""

import math

import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.apps.explorer.setting import Setting, interventions
from kinetochore_abm.datasets.cohesion import joined_until

STIFFNESS = "plugins.cohesin.stiffness"


def test_a_plugin_that_is_off_takes_its_values_events_spread_and_ranges_along():
    extras = {f"spread.{STIFFNESS}.cv": 0.1, f"ranges.{STIFFNESS}": ["1 pN/um", "30 pN/um"]}
    setting = Setting(load_scenario("severed_cohesin", extras)).with_value(STIFFNESS, "7 pN/um")
    off = setting.with_switch("cohesin", False)
    without = off.scenario()
    assert "cohesin" not in without.plugins
    assert without.events == ()
    assert STIFFNESS not in {*without.spread, *without.ranges}
    again = off.with_switch("cohesin", True).scenario()
    assert again == setting.scenario()
    assert (again.get(STIFFNESS), len(again.events)) == (7, 1)


def test_a_cut_and_an_ablation_are_saved_as_an_event_and_a_plugin(tmp_path):
    scenario = Setting(load_scenario("ptk1"), cut_at="2 min", ablate_at="30 s").scenario()
    (tmp_path / "saved.toml").write_text(scenario.to_toml(), encoding="utf-8")
    saved = load_scenario(tmp_path / "saved.toml")
    assert saved == scenario
    assert list(interventions(saved)) == [(120, "cut"), (30, "ablation")]
    assert (joined_until(saved, 0), joined_until(load_scenario("ptk1"), 0)) == (120, math.inf)


def test_no_later_event_mends_a_cut():
    both = {STIFFNESS: "5 pN/um", "linker.stiffness": "9 pN/um"}
    base = load_scenario("ptk1", {"events": [{"at": "5 min", "set": both}]})
    cut, later = Setting(base, cut_at="1 min").scenario().events
    assert (list(cut.set), list(later.set)) == ([STIFFNESS], ["linker.stiffness"])


def test_an_ablation_leaves_permanent_linkers_as_they_are():
    base = load_scenario("rpe1")
    scenario = Setting(base, ablate_at="400 s").scenario()
    assert list(interventions(scenario)) == [(400, "ablation")]
    assert scenario.linker == base.linker


def test_a_scenarios_own_ablation_stays_beside_the_buttons():
    scenario = Setting(load_scenario("ablation"), ablate_at="1 s").scenario()
    own = load_scenario("ablation").plugins["ablation"].at
    assert sorted(at for at, _ in interventions(scenario)) == [1, own]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("ptk1", {"cut_at": "soon"}, "The time of the cut"),
        ("ptk1", {"ablate_at": "-1 s"}, "at least 0 s"),
        ("ptk1", {"cut_at": "1 s", "switches": {"cohesin": False}}, "no cohesin to cut"),
        ("error_correction", {"cut_at": "10 min"}, "must come by 550 s"),
        ("ptk1", {"values": {"run.seed": "none"}}, "seed"),
        ("ptk1", {"values": {"linker.stiffness": "__import__('os')"}}, "linker.stiffness"),
    ],
)
def test_a_setting_that_cannot_run_says_why(name, changes, message):
    with pytest.raises(InputError, match=message):
        Setting(load_scenario(name), **changes).scenario()


def test_sisters_are_joined_until_a_waiting_ramp_has_taken_their_cohesin():
    scenario = load_scenario("error_correction")
    assert joined_until(scenario, 100) == 100 + 590 + 66
    assert joined_until(scenario, math.nan) == math.inf


def test_the_time_of_an_event_goes_with_the_only_plugin_that_it_changes():
    setting = Setting(load_scenario("rpe1_mitosis")).with_value("events.narrowing.at", "9 min")
    events = setting.with_switch("active_force", False).scenario().events
    assert [event.name for event in events] == ["anaphase", "elongation"]


def test_a_plugin_may_be_switched_on_with_the_value_that_it_needs():
    bias = {"plugins.orientation_bias": {"strength": 0.5, "enabled": False}}
    setting = Setting(load_scenario("minimal", bias)).with_value("linker.detachable", True)
    setting = setting.with_switch("orientation_bias", True)
    key = "plugins.orientation_bias.strength"
    assert setting.with_value(key, "0.7").scenario().get(key) == 0.7
