"""`@v.on`, and the arguments that tell a law of its fibre, its sister and its place."""

import math

import attrs
import numpy as np
import pytest
from scipy import stats

from kinetochore_abm import InputError, RunError, hookimpl, load_scenario, simulate, variable
from kinetochore_abm.testing import assert_engines_agree
from support.cells import plain_python
from support.runs import assert_near


@attrs.frozen
class Witness:
    """It counts each tip's events, and keeps what its laws were told at the last rescue."""

    switches = variable("1", per="microtubule")
    bonds = variable("1", per="microtubule")
    earlier = variable("1", per="microtubule")
    speed = variable("um/s", per="microtubule")
    place = variable("um", per="microtubule")
    growers = variable("1", per="kinetochore")

    @switches.on("catastrophe")
    @switches.on("rescue")
    def count_switch(self, switches):
        return switches + 1

    @bonds.on("attach")
    @bonds.on("detach")
    def count_bond(self, bonds, attached):
        return bonds + (1000 if attached else 1)

    @earlier.on("catastrophe")
    def remember(self, switches):
        return switches

    @speed.start
    @speed.on("rescue")
    def redraw(self, normal):
        return 0.1 * math.exp(0.3 * normal)

    @place.on("rescue")
    def note_place(self, radius, pole_distance):
        return radius + 100 * pole_distance

    @hookimpl
    def tip_velocity(self, growing, speed):
        return speed if growing else 0.0

    @hookimpl
    def kinetochore_force(self, growing_count):
        return 1e-3 * growing_count


@pytest.fixture(scope="module")
def witnessed():
    changes = {
        "spindle.chromosomes": 2,
        "spindle.microtubules": 10,
        "spindle.pole_distance": "1.5 um",
        "microtubule.growth_velocity": "0 nm/s",
        "microtubule.catastrophe_rate": "0.1 /s",
        "microtubule.rescue_rate": "0.1 /s",
        "linker.detachable": True,
        "linker.attach_rate": "10 /s",
        "plugins.cohesin.stiffness": "0 pN/um",
        "run.duration": "10 min",
        "run.warmup": "0 s",
        "run.sample_interval": "0.5 s",
        "run.record_tips": True,
    }
    scenario = load_scenario("minimal", changes).with_plugin("w", Witness())
    return scenario, simulate(scenario)


def test_no_event_is_missed_or_counted_twice_even_at_a_pole(witnessed):
    _, run = witnessed
    assert (np.abs(run.tip_position) > 1.45).any()
    np.testing.assert_array_equal(run.w_switches % 2 == 0, run.tip_growing)
    detachments, attachments = np.divmod(run.w_bonds, 1000)
    assert attachments.max() > 3
    np.testing.assert_array_equal(detachments - attachments, ~run.tip_attached)
    shrinking = ~run.tip_growing
    np.testing.assert_array_equal(run.w_earlier[shrinking], run.w_switches[shrinking] - 1)


def test_a_value_is_drawn_anew_at_each_rescue_and_only_then(witnessed):
    _, run = witnessed
    rescued = np.diff(run.w_switches // 2, axis=2) > 0
    np.testing.assert_array_equal(np.diff(run.w_speed, axis=2) != 0, rescued)
    draws = np.log(run.w_speed[:, :, 1:][rescued] / 0.1) / 0.3
    assert len(draws) > 1000
    assert stats.kstest(draws, "norm").pvalue > 0.001


def test_laws_are_told_the_place_and_the_growing_count(witnessed):
    scenario, run = witnessed
    radius = np.hypot(*run.lateral_position[0].T)
    np.testing.assert_allclose(run.w_place[0, :, -1].max(axis=(1, 2)), radius + 150)
    np.testing.assert_allclose(run.kinetochore_force, 1e-3 * run.attached_growing_count)
    assert_engines_agree(scenario, duration="10 s", tolerance="0.01 nm")


@attrs.frozen
class Cooperative:
    @hookimpl
    def switch_rate(self, growing, growing_count, separation):
        return 0.1 * growing_count if growing else 0.2 + 0 * separation


def test_tips_that_count_the_growing_ones_reach_the_exact_distribution():
    """A birth-and-death chain: n growing tips of 3 lose one at 0.1 n², and gain at 0.2 (3 − n)."""
    changes = {"spindle.microtubules": 3, "run.duration": "1 h", "run.replicas": 8}
    changes |= {"microtubule.catastrophe_rate": "0 /s", "microtubule.rescue_rate": "0 /s"}
    changes |= {"microtubule.shrink_velocity": "-5 nm/s", "run.warmup": "0 s"}
    run = simulate(load_scenario("minimal", changes).with_plugin("mine", Cooperative()))
    weights = np.cumprod([1, *(0.2 * (4 - n) / (0.1 * n**2) for n in (1, 2, 3))])
    for count, share in enumerate(weights / weights.sum()):
        assert_near((run.attached_growing_count[:, 30:] == count).mean(axis=(1, 2)), share, 0.003)


def test_a_tip_reads_the_separation_to_second_order():
    @attrs.frozen
    class Returning:
        @hookimpl
        def tip_velocity(self, separation):
            return 0.1 * (separation - 2)

    still = {"microtubule.growth_velocity": "0 nm/s", "microtubule.catastrophe_rate": "0 /s"}
    free = {"plugins.cohesin.stiffness": "0 pN/um", "kinetochore.friction": "1e-3 pN s/um"}
    run = simulate(plain_python("minimal", 10, still | free).with_plugin("mine", Returning()))
    np.testing.assert_allclose(run.separation[0], 2 - np.exp(-0.2 * run.time), atol=3e-3)


def test_a_variable_hides_an_argument_of_its_name():
    @attrs.frozen
    class Own:
        pole_distance = variable("um", per="pair", initial=7)

        @hookimpl
        def kinetochore_force(self, pole_distance):
            return pole_distance

    scenario = plain_python("minimal", 1, {"plugins.cohesin.enabled": False})
    assert (simulate(scenario.with_plugin("mine", Own())).kinetochore_force == 7).all()


def test_mistakes_with_an_event_are_named():
    with pytest.raises(InputError, match="one of catastrophe, rescue, attach, detach"):
        variable("1", per="microtubule").on("rescued")
    with pytest.raises(InputError, match='per="microtubule"'):
        variable("1", per="pair").on("rescue")

    @attrs.frozen
    class Failing:
        size = variable("1", per="microtubule")

        @size.on("catastrophe")
        def redraw(self, time):
            return math.sqrt(-time)

    scenario = plain_python("minimal", 5, {"microtubule.catastrophe_rate": "5 /s"})
    with pytest.raises(RunError, match=r"\[plugins.mine\] redraw\(time=.*\) returned nan"):
        simulate(scenario.with_plugin("mine", Failing()))
