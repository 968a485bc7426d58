import math
import pickle

import attrs
import pytest

from kinetochore_abm import InputError, hookimpl, load_scenario, quantity
from kinetochore_abm.fpe import MasterCurve, TipLaws
from kinetochore_abm.validation.mean_field import idealised_oscillation, master_curve, mean_field
from kinetochore_abm.validation.theory_summary import theory
from support.tip_laws import paper_laws

MINIMAL = load_scenario("minimal")


def test_the_minimal_scenario_has_the_reference_values():
    found = theory(MINIMAL, ["-20 nm/s", 0.002])
    assert (found["regime"], found["drifting_fixed_point"]) == ("oscillatory", False)
    assert found["force_max"].value == pytest.approx(20.630, abs=5e-4)
    assert found["breathing_period"].value == pytest.approx(129.37, abs=5e-3)
    assert found["mean_extension"].value == pytest.approx([-0.022070, -0.000439], abs=1e-6)
    assert found.assumptions == ()


def test_ptk1_takes_the_attached_number_and_says_what_it_assumed_without():
    ptk1 = load_scenario("ptk1")
    given, assumed = theory(ptk1, ["0 nm/s"], attached=21.4), theory(ptk1)
    assert (given["force_max"].value, given["force_min"].value) == pytest.approx(
        (53.30, 8.497), rel=1e-4
    )
    assert given["mean_extension"].value == pytest.approx([-0.121439], abs=1e-6)
    assert assumed["attached"].value == 35
    assert "all 35 microtubules" in assumed.assumptions[0]
    assert not any("all 35" in text for text in given.assumptions)
    assert any("poles" in text for text in given.assumptions)


def test_a_reflecting_boundary_reaches_the_solver():
    mean = master_curve(load_scenario("reflecting")).mean_extension(0.0)
    assert mean == pytest.approx(-0.218358, abs=1e-6)


def test_the_limit_of_many_gives_forces_for_each_microtubule():
    found = theory(MINIMAL, attached=math.inf)
    assert found["force_max"].value is found["breathing_period"].value is None
    large = theory(MINIMAL, attached=1e6)["force_max"].value / 1e6
    assert found["force_max_per_microtubule"].value == pytest.approx(large, rel=1e-6)


def test_a_fixed_point_gives_the_mean_separation():
    found = theory(MINIMAL.replace_numbers({"linker.stiffness": 10, "spindle.microtubules": 100}))
    assert (found["regime"], found["fixed_point_branch"]) == ("bistable", "upper")
    assert found["separation"].value == pytest.approx(2.54, abs=0.005)
    assert "bistable" in found["breathing_period"].reason


def test_one_kinetochore_under_force_has_a_velocity_on_each_branch():
    scenario = load_scenario("one_sided", {"plugins.external_force.force": "10 pN"})
    found = theory(scenario)
    velocities = [found["lower_velocity"].value, found["upper_velocity"].value]
    assert velocities[0] < 0 < velocities[1]
    assert found.mean_field.force(velocities) == pytest.approx([10, 10], abs=1e-3)
    assert (
        "upper_velocity"
        not in theory(scenario.replace({"plugins.external_force.ramp": "1 pN/min"})).figures
    )


@attrs.frozen
class Centring:
    """A PEF under a name that says nothing."""

    strength: float = quantity("pN/um")

    @hookimpl
    def kinetochore_force(self, position: float, time: float) -> float:
        return -self.strength * position


def test_a_force_is_known_by_what_it_does():
    assert idealised_oscillation(
        MINIMAL.with_plugin("x", Centring(10))
    ).breathing_period == pytest.approx(theory(load_scenario("pef"))["breathing_period"].value)
    waiting = load_scenario("waiting", {"plugins.pef_linear.stiffness": "0 pN/um"})
    drifting = theory(waiting)
    assert (drifting["regime"], drifting["drifting_fixed_point"]) == ("oscillatory", True)
    assert "fixed point" in drifting["breathing_period"].reason
    centred = theory(waiting.with_plugin("x", Centring(10)))
    assert not centred["drifting_fixed_point"]
    assert centred["breathing_period"].value > 0


def test_a_force_that_changes_with_time_has_no_period():
    found = theory(MINIMAL.replace({"plugins.external_force.ramp": "1 pN/h"}))
    assert "changes with time" in found["breathing_period"].reason
    assert found["regime"] == "oscillatory"


@attrs.frozen
class Rescuer:
    rate: float = quantity("1/s")

    @hookimpl
    def switch_rate(self, tension: float, attached: bool, growing: bool) -> float:
        return self.rate * math.tanh(tension) ** 2 if attached and not growing else 0.0


def test_a_users_laws_are_summed_with_the_base_laws():
    scenario = load_scenario("stiffening_linker").with_plugin("rescuer", Rescuer(0.1))
    base = paper_laws()
    by_hand = TipLaws(
        base.tip_velocity,
        lambda growing, f: (
            base.switch_rate(growing, f) + (0 if growing else 0.1 * math.tanh(f) ** 2)
        ),
        lambda x: -20 * x + 100 * min(x, 0) ** 2,
    )
    expected = MasterCurve(by_hand).stationary(-0.02).mean
    assert theory(scenario)["mean_extension"].value == pytest.approx([expected])


@attrs.frozen
class Ageing:
    @hookimpl
    def linker_tension(self, time: float) -> float:
        return 1e-3 * time


@attrs.frozen
class Brake:
    @hookimpl
    def tip_velocity(self, growing: bool, tension: float) -> float:
        return -1e-4 * tension * tension if growing and tension > 0 else 0.0


@attrs.frozen
class Partial:
    @hookimpl
    def switch_rate(self, tension: float):
        return 0.001 * math.sqrt(1 - tension)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (load_scenario("kinesin8"), r"\[plugins.kinesin8\] reads length"),
        (
            MINIMAL.with_plugin("ageing", Ageing()),
            r"linker_tension of \[plugins.ageing\] reads time",
        ),
        (MINIMAL.with_plugin("brake", Brake()), "growth velocity falls with tension"),
        (MINIMAL.with_plugin("partial", Partial()), "a law has no value"),
        (
            MINIMAL.replace_numbers(
                {"microtubule.growth_velocity": 0, "microtubule.shrink_velocity": 0}
            ),
            "stationary state",
        ),
    ],
)
def test_laws_without_a_mean_field_are_refused_by_name(scenario, message):
    with pytest.raises(InputError, match=message) as caught:
        theory(scenario)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_velocity_without_a_stationary_state_has_a_reason_in_place_of_a_number():
    scenario = MINIMAL.replace_numbers({"microtubule.catastrophe_rate": 0})
    found = theory(scenario, ["-10 nm/s", "2 nm/s"])["mean_extension"]
    assert found.value == (None, pytest.approx(8.7 / 20 * math.log(2.6)))
    assert "run ahead" in found.reason


@pytest.mark.parametrize("attached", [0, -3, math.nan])
def test_the_attached_number_must_be_positive(attached):
    with pytest.raises(InputError, match="above zero"):
        mean_field(MINIMAL, attached)


def test_a_theory_converts_to_pandas_and_shows_in_a_notebook():
    found = theory("ptk1", [-0.02, 0.01])
    frame = found.to_pandas()
    assert frame.value.dtype == float
    assert frame.value["force_max"] == found["force_max"].value
    assert frame.text["regime"] == found["regime"]
    extension = frame.loc["mean_extension"]
    assert tuple(extension.velocity) == (-0.02, 0.01)
    assert tuple(extension.value) == found["mean_extension"].value
    assert ">force_max</td>" in found._repr_html_()
    assert "mean number of a run as attached=." in found._repr_html_()
