import pickle

import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.scenario.ranges import Range

KEY = "plugins.cohesin.stiffness"
RANGED = {f"ranges.{KEY}": ["50 pN/um", "0.005 pN/nm"]}


def test_a_range_is_read_in_any_order_and_unit_and_is_kept(tmp_path):
    scenario = load_scenario("minimal", RANGED)
    assert scenario.ranges == {KEY: Range(KEY, 5, 50, "pN/um", whole=False)}
    (tmp_path / "saved.toml").write_text(scenario.to_toml())
    assert load_scenario(tmp_path / "saved.toml").ranges == scenario.ranges
    assert pickle.loads(pickle.dumps(scenario)).ranges == scenario.ranges


@pytest.mark.parametrize("change", [{f"ranges.{KEY}": "none"}, {"plugins.cohesin.enabled": False}])
def test_a_range_goes_when_it_or_its_plugin_is_dropped(change):
    assert KEY in load_scenario("rpe1").ranges
    change = change | {"spread.plugins.cohesin.rest_length": "none"}
    assert KEY not in load_scenario("rpe1", change).ranges


@pytest.mark.parametrize(
    ("key", "entry", "message"),
    [
        (KEY, "5 pN/um", "lowest and highest"),
        (KEY, ["5 pN/um", "5 pN/um"], "bounds are equal"),
        (KEY, ["5 pN/um", "9 s"], "dimension"),
        ("plugins.cohesin.stifness", ["5 pN/um", "9 pN/um"], "Did you mean"),
        ("linker.growing_detach_force", ["-5 pN", "5 pN"], "passes through 0"),
        ("run.duration", ["1 h", "2 h"], "run.duration"),
    ],
)
def test_a_faulty_range_is_named(key, entry, message):
    with pytest.raises(InputError, match=message):
        load_scenario("minimal", {f"ranges.{key}": entry})


def test_events_that_are_replaced_take_their_ranges_with_them():
    cell, jitter = load_scenario("rpe1_mitosis"), "events.anaphase.jitter"
    assert jitter in cell.replace({jitter: "5 s"}).ranges
    assert cell.replace({"events": []}).ranges.keys() >= {KEY}
    assert jitter not in cell.replace({"events": []}).ranges
    assert "[ranges]" in cell.for_replica(0, 3).to_toml()
