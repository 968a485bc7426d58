"""Laws with variables, velocities and totals at the engine's own step, against exact results."""

import math

import attrs
import numpy as np
import pytest

from kinetochore_abm import RunError, hookimpl, load_scenario, simulate, variable
from support.runs import assert_near

STILL = {
    "kinetochore.clamp_velocity": "0 nm/s",
    "microtubule": {
        **dict.fromkeys(("growth_velocity", "shrink_velocity"), "0 nm/s"),
        **dict.fromkeys(("catastrophe_rate", "rescue_rate"), "0 /s"),
    },
    "linker": {
        "detachable": True,
        **dict.fromkeys(("attach_rate", "growing_detach_rate", "shrinking_detach_rate"), "0 /s"),
    },
    "run": {"warmup": "0 s", "seed": 1, "record_tips": True},
}


@attrs.frozen
class Assorted:
    """Laws that are each off until a test gives their rate, so that one kernel serves all."""

    binding: float = 0.0
    catastrophe: float = 0.0
    shared_shrinking: float = 0.0
    frequency: float = 0.0
    flashing: float = 0.0

    age = variable("s", per="microtubule")
    cosine = variable("1", per="pair", initial=1)
    sine = variable("1", per="pair")
    lit = variable("1", per="kinetochore")
    exposure = variable("s", per="kinetochore")

    @hookimpl
    def bond_rate(self, attached, attached_count):
        return self.binding * (1.0 if attached else 0.2 + 0.4 * attached_count)

    @hookimpl
    def switch_rate(self, growing, age):
        return self.catastrophe if growing else 5.0 if age > 0.3 else 0.0

    @hookimpl
    def tip_velocity(self, linker_force):
        return -self.shared_shrinking * (1 - linker_force / 10)

    @age.drift
    def grow_older(self, growing):
        return 0.0 if growing else 1.0

    @age.jump(to=0)
    def reset(self, growing):
        return 1000.0 if growing else 0.0

    @cosine.drift
    def turn(self, sine):
        return -self.frequency * sine

    @sine.drift
    def follow(self, cosine):
        return self.frequency * cosine

    @lit.jump(to=1)
    def flash(self):
        return self.flashing

    @lit.jump(to=0)
    def fade(self):
        return 50.0

    @exposure.drift
    def expose(self, lit):
        return lit


def run(changes, **rates):
    return simulate(load_scenario("clamped", STILL | changes).with_plugin("p", Assorted(**rates)))


def test_cooperative_attachment_has_the_distribution_of_its_birth_death_chain():
    count, changes = 4, {"run.duration": "5000 s", "run.replicas": 20}
    result = run(changes | {"spindle.microtubules": count}, binding=0.1)
    ratios = [(count - n) * (0.2 + 0.4 * n) / (n + 1) for n in range(count)]
    weights = np.cumprod([1, *ratios])
    for n, weight in enumerate(weights):
        assert_near((result.attached_count[:, 100:, 0] == n).mean(axis=1), weight / weights.sum())
    assert result.time_step > 0.15


def test_a_threshold_in_a_tips_variable_is_located_within_a_step():
    result = run({"spindle.microtubules": 1000, "run.duration": "500 s"}, catastrophe=0.05)
    shrinking_time = 0.3 + 1 / 5
    share = shrinking_time / (shrinking_time + 1 / 0.05)
    assert_near(1 - result.tip_growing[0, 20:, 0].mean(axis=0), share, allowance=0.01 * share)
    assert result.time_step > 0.06


def test_tips_that_share_their_load_stall_as_one():
    result = run({"spindle.microtubules": 5, "run.duration": "4 s"}, shared_shrinking=0.1)
    # The load rises by 5 × 20 pN/µm × 0.1 µm/s × (1 − load / 10 pN).
    load = -5 * 20 * result.mean_extension[0, :, 0]
    np.testing.assert_allclose(load, 10 * (1 - np.exp(-result.time)), atol=0.1)


def test_variables_that_drive_each_other_keep_their_phase():
    result = run({"spindle.microtubules": 1, "run.duration": "20 s"}, frequency=1.0)
    np.testing.assert_allclose(result.p_sine[0], np.sin(result.time), atol=0.01)


def test_a_kinetochores_brief_state_lasts_its_own_time():
    changes = {"spindle.microtubules": 1, "run.duration": "4000 s", "run.replicas": 20}
    result = run(changes, flashing=0.1)
    assert_near(result.p_exposure[:, -1, 0] / 4000, 0.1 / (0.1 + 50))
    assert result.time_step > 0.5


@attrs.frozen
class Abrupt:
    """Variables whose drift, noise or jumps give no warning of what is ahead."""

    noise: float = 0.0
    ticking: float = 0.0
    ageing: float = 0.0

    reset = variable("1", per="microtubule")
    pressed = variable("1", per="microtubule", at_least=0)
    escaping = variable("1", per="kinetochore")
    clock = variable("s", per="pair")
    dose = variable("s", per="microtubule")
    countdown = variable("s", per="microtubule", initial=2.3)
    age = variable("1", per="kinetochore")

    @reset.noise
    @pressed.noise
    @escaping.noise
    def fluctuate(self):
        return self.noise

    @reset.jump(to=0)
    def forget(self):
        return 5.0

    @pressed.drift
    def press(self):
        return -2.0 * self.noise

    @escaping.jump(to=0)
    def escape(self, escaping):
        return 1000.0 if abs(escaping) > 2 else 0.0

    @clock.drift
    def tick(self):
        return self.ticking

    @dose.drift
    def pulse(self, clock):
        return 1.0 if 5 < clock % 10 < 5.3 else 0.0

    @countdown.drift
    def count(self, countdown):
        return -1.0 if countdown > 0 else 0.0

    @age.drift
    def grow_older(self):
        return self.ageing

    @age.jump(to=0)
    def renew(self, age):
        return 4 * age**3


def abrupt(changes, **rates):
    changes = STILL | {"spindle.microtubules": 1} | changes
    return simulate(load_scenario("clamped", changes).with_plugin("p", Abrupt(**rates)))


def test_noise_is_resolved_where_it_meets_a_jump_or_a_bound():
    result = abrupt({"run.duration": "300 s", "run.replicas": 20}, noise=1.0)
    assert_near((result.p_reset[:, 20:, 0, 0] ** 2).mean(axis=1), 1 / 5)
    assert_near(result.p_pressed[:, 20:, 0, 0].mean(axis=1), 1 / 4)
    # It has a triangular density between −2 and 2.
    assert_near((result.p_escaping[:, 20:, 0] ** 2).mean(axis=1), 2 / 3)


def test_a_pulse_on_the_pairs_clock_is_not_stepped_over_and_a_countdown_ends():
    result = abrupt({"run.duration": "100 s"}, ticking=1.0)
    assert result.p_dose[0, -1, 0, 0] == pytest.approx(10 * 0.3, abs=10 * 0.04)
    countdown = result.p_countdown[0, :, 0, 0]
    np.testing.assert_allclose(countdown, np.maximum(2.3 - result.time, 0), atol=0.04)
    assert countdown[3] <= 0


def test_a_jump_whose_rate_curves_comes_on_time():
    result = abrupt({"run.duration": "2000 s", "run.replicas": 20}, ageing=1.0)
    # The age has the density exp(−age⁴).
    assert_near(result.p_age[:, 10:, 0].mean(axis=1), math.gamma(1 / 2) / math.gamma(1 / 4))


AURORA = {"plugins.aurora_b": {"force": "3 pN", "relaxation_time": "10 s", "boost": 1}}
DASHPOT = {"plugins.cohesin_friction.friction": "50 pN s/um"}


def test_phosphorylation_relaxes_and_a_dashpot_yields_as_they_should_in_steps_of_a_second():
    changes = {
        "microtubule": STILL["microtubule"],
        "linker": STILL["linker"] | {"stiffness": "1e-9 pN/um"},
        "run": STILL["run"] | {"duration": "60 s"},
        "plugins.cohesin": {"stiffness": "2 pN/um", "rest_length": "0.5 um"},
        "plugins.pef_linear.stiffness": "0 pN/um",
        "plugins.flux.velocity": "0 nm/s",
    }

    def dephosphorylate(scheduler):
        scheduler.spindle.kinetochores[0].microtubules[0].variables["aurora_b_phosphorylation"] = 0

    result = simulate(load_scenario("ptk1", AURORA | DASHPOT | changes), steer=dephosphorylate)
    phosphorylation = result.aurora_b_phosphorylation[0, :, 0, 0]
    np.testing.assert_allclose(phosphorylation, 1 - np.exp(-result.time / 10), atol=1e-4)
    # (friction + 2 dashpot) d(separation)/dt = −2 stiffness (separation − rest length)
    exact = 0.5 + 0.5 * np.exp(-2 * 2 * result.time / (1 + 2 * 50))
    np.testing.assert_allclose(result.separation[0], exact, atol=5e-4)
    assert result.time_step > 0.8


def test_ptk1_keeps_its_long_steps_with_both():
    assert (
        simulate(load_scenario("ptk1", AURORA | DASHPOT | {"run.duration": "2 h"})).time_step > 0.7
    )


def test_a_fixed_step_is_kept_and_one_that_is_too_long_is_refused():
    changes = {"run.engine": "fixed_step", "run.duration": "1 h"}
    assert simulate(load_scenario("ptk1", changes | {"run.time_step": "0.25 s"})).time_step == 0.25
    assert simulate(load_scenario("ptk1", changes)).time_step == pytest.approx(0.04, rel=0.01)
    too_long = {"run.time_step": "20 s", "run.sample_interval": "20 s"}
    with pytest.raises(RunError, match=r"run\.time_step is too long"):
        simulate(load_scenario("ptk1", changes | too_long))


def test_the_error_falls_with_the_square_of_a_fixed_step():
    changes = {
        "microtubule.catastrophe_rate": "0 /s",
        "microtubule.rescue_rate": "0 /s",
        "initial.growing_fraction": 0.5,
        "kinetochore.friction": "2000 pN s/um",
        "run": {"engine": "fixed_step", "duration": "4 s", "warmup": "0 s"},
    }
    first, second, third = (
        simulate(load_scenario("pef", changes | {"run.time_step": f"{step} s"})).separation[0, -1]
        for step in (0.04, 0.02, 0.01)
    )
    assert math.log2((first - second) / (second - third)) == pytest.approx(2, abs=0.2)
