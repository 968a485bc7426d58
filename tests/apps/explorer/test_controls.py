"""Controls come from a scenario's own parameters."""

import pytest

from kinetochore_abm import bundled_scenarios, load_scenario, threshold
from kinetochore_abm.apps.explorer.theory_curve import across_the_regimes
from kinetochore_abm.apps.explorer.widgets.controls import controls_of
from support.runs import write_plugin

PLUGIN = """
@attrs.frozen
class Mine:
    speed: float = quantity("um/s", default="30 nm/s", above=0, at_most=0.1)
    share: float = quantity("1", default=0.0, at_least=0, below=1)
    file: str = "table.csv"

    @hookimpl
    def kinetochore_force(self, velocity):
        return self.share * (self.speed - velocity)
"""


@pytest.mark.parametrize("name", bundled_scenarios())
def test_each_slider_holds_its_value_and_ends_where_its_parameter_may_be(name):
    scenario = load_scenario(name)
    for key, control in controls_of(scenario).items():
        if limits := control.limits:
            assert control.value == scenario.get(key) or key == "spindle.noise_interval"
            if control.value is not None and key not in scenario.ranges:
                assert limits.low <= control.value <= limits.high, key
            for share in (0, 0.37, 1):
                found = control.number(control.text_at(limits, share))
                assert found == pytest.approx(limits.value(share), rel=0.01), key


def test_the_ranges_come_first_and_set_their_sliders_ends():
    ranges = {
        "ranges.plugins.cohesin.stiffness": ["3 pN/um", "40 pN/um"],
        "ranges.spread.linker.stiffness.sd": ["1 pN/um", "2 pN/um"],
    }
    scenario = load_scenario("minimal", ranges)
    first, second, *_ = controls_of(scenario).values()
    assert [(x.key, x.limits.low, x.limits.high) for x in (first, second)] == [
        ("plugins.cohesin.stiffness", 3, 40),
        ("spread.linker.stiffness.sd", 1, 2),
    ]


def test_a_users_plugin_gets_sliders_within_its_bounds_and_no_box_for_a_text(tmp_path):
    controls = controls_of(load_scenario(write_plugin(tmp_path, PLUGIN)))
    speed, share = controls["plugins.mine.speed"], controls["plugins.mine.share"]
    assert speed.phrase() == "mine speed 30 nm/s"
    assert (speed.limits.low, speed.limits.high) == pytest.approx((0.003, 0.1))
    assert share.limits.low == 0
    assert 0.9 < share.limits.high < 1
    assert "plugins.mine.file" not in controls


@pytest.mark.parametrize(
    ("typed", "number"),
    [("25", 0.025), ("2.5e1", 0.025), ("1.5 um/min", 0.025), ("25 pN", None), ("-1 kg", None)],
)
def test_a_bare_number_is_in_the_unit_beside_its_box(typed, number):
    control = controls_of(load_scenario("ptk1"))["microtubule.growth_velocity"]
    assert control.unit == "nm/s"
    assert control.number(typed) == pytest.approx(number)


@pytest.mark.parametrize("name", ["ptk1", "minimal"])
def test_the_stiffness_slider_reaches_both_thresholds(name):
    scenario, key = load_scenario(name, {"linker.stiffness": "90 pN/um"}), "linker.stiffness"
    limits = across_the_regimes(scenario, controls_of(scenario)[key].limits)
    found = threshold(scenario, key)
    assert limits.low < found.bistable.value < found.oscillatory.value < limits.high


def test_an_unset_value_has_a_box_alone_and_the_noise_interval_lies_about_its_default():
    controls = controls_of(load_scenario("rpe1", {"spindle.noise_interval": None}))
    noise = controls["spindle.noise_interval"]
    assert (noise.value, noise.limits.low, noise.limits.high) == (1, 0.1, 10)
    assert controls["initial.attached"].limits is None


def test_a_cells_events_radial_factors_and_uneven_sides_have_controls():
    controls = controls_of(load_scenario("error_correction"))
    assert controls["events.anaphase.jitter"].phrase() == "anaphase jitter 8 s"
    assert controls["radial.microtubule.growth_velocity.edge"].value == 0.51
    attached = controls["initial.attached"]
    assert attached.text(attached.value) == "11; 0"
    assert attached.parameter.read(attached.written("3; 4")) == (3, 4)
