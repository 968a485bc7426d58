"""Plugins' variables and the arguments that see them, against exact results."""

import math

import attrs
import numpy as np
import pytest
from scipy import stats

from kinetochore_abm import (
    InputError,
    RunError,
    hookimpl,
    load_scenario,
    quantity,
    simulate,
    variable,
)
from kinetochore_abm.simulation.replica import Replica
from support.runs import assert_near

PLAIN = {"run.engine": "agents", "run.warmup": "0 s", "run.seed": 3, "run.record_tips": True}
MANY = PLAIN | {"run.engine": "compiled", "spindle.microtubules": 1000, "run.duration": "20 s"}
ACTIVE = {
    "plugins.active_force": {"sd": "4 pN", "correlation_time": "10 s"},
    "spindle.noise_interval": "0.5 s",
}


@attrs.frozen
class Motors:
    """Motors land at a fixed rate, and each leaves at its own. Their stroke fluctuates."""

    landing: float = quantity("1/s", default=1.5)
    leaving: float = quantity("1/s", default=0.5)

    bound = variable("1", per="microtubule", initial=3, at_least=0)
    stroke = variable("um", per="microtubule")

    @bound.jump(by=1)
    def land(self):
        return self.landing

    @bound.jump(by=-1)
    def leave(self, bound):
        return self.leaving * bound

    @stroke.start
    def stationary(self, normal):
        return 0.5 * normal

    @stroke.drift
    def relax(self, stroke):
        return -stroke / 2

    @stroke.noise
    def fluctuate(self):
        return 0.5


@pytest.fixture(scope="module")
def motors():
    """Each variable by time and microtubule."""
    run = simulate(load_scenario("minimal", MANY).with_plugin("motors", Motors()))
    return {name: run.read(name)[0].reshape(len(run.time), -1) for name in run.variables}


def test_an_ornstein_uhlenbeck_variable_has_its_variance_and_correlation_time(motors):
    stroke = motors["motors_stroke"]
    assert_near((stroke**2).mean(axis=0), 0.25)
    assert_near((stroke[2:] * stroke[:-2]).mean(axis=0), 0.25 / math.e)


def test_a_birth_death_chain_is_poisson_distributed(motors):
    bound = motors["motors_bound"][6:]
    for count in range(7):
        assert_near((bound == count).mean(axis=0), stats.poisson.pmf(count, 3))


def test_the_variable_of_a_noisy_force_keeps_its_statistics():
    changes = {"run.duration": "4000 s", "run.replicas": 30, "run.seed": 1}
    run = simulate(load_scenario("ptk1", ACTIVE | changes))
    force = run.active_force_force
    assert run.method == "adaptive"
    assert_near((force**2).mean(axis=1), 16)
    assert_near((force[:, 10:] * force[:, :-10]).mean(axis=1), 16 / math.e)


@attrs.frozen
class Rattle:
    """Noise that a linker's tension reads, too faintly to matter."""

    free = variable("1", per="microtubule")
    caged = variable("1", per="microtubule", initial=0.5, at_least=0, at_most=1)

    @free.start
    def stationary(self, normal):
        return normal

    @free.drift
    def relax(self, free):
        return -free / 2

    @free.noise
    def fluctuate(self):
        return 1.0

    @caged.noise
    def diffuse(self):
        return 0.3

    @hookimpl
    def linker_tension(self, free, caged):
        return 1e-6 * (free + caged)


def test_held_noise_keeps_a_variables_statistics_also_between_bounds():
    run = simulate(load_scenario("minimal", MANY).with_plugin("rattle", Rattle()))
    free, caged = (run.read(f"rattle_{x}")[0].reshape(len(run.time), -1) for x in ("free", "caged"))
    assert_near((free**2).mean(axis=0), 1)
    assert_near((free[2:] * free[:-2]).mean(axis=0), 1 / math.e)
    assert_near((np.abs(caged[4:] - 0.5) > 0.4).mean(axis=0), 0.2)


def test_a_forces_noise_is_set_by_its_interval_and_not_by_the_step():
    short = {"run.duration": "5 s", "spindle.microtubules": 2, "run.sample_interval": "0.7 s"}
    scenario = load_scenario("ptk1", PLAIN | ACTIVE | short)

    def force(changes):
        return simulate(scenario.replace(changes)).active_force_force

    fine = force({"run.time_step": "10 ms"})
    for changes in ({"run.time_step": "0.12 s"}, {"run.engine": "adaptive"}):
        np.testing.assert_allclose(force(changes), fine, atol=0.005)
    assert np.abs(force({"spindle.noise_interval": "0.2 s"}) - fine).max() > 0.5


def test_a_dashpot_slows_the_sisters_relaxation():
    changes = {
        "linker.stiffness": "1e-9 pN/um",
        "spindle.microtubules": 1,
        "plugins.cohesin_friction.friction": "19.5 pN s/um",
        "run.time_step": "2 ms",
        "run.duration": "3 s",
    }
    scenario = load_scenario("minimal", PLAIN | changes)
    rest = scenario.get("plugins.cohesin.rest_length")

    def stretch(scheduler):
        scheduler.spindle.set({"plugins.cohesin.rest_length": rest - 0.5})

    run = simulate(scenario, steer=stretch)
    # (friction + 2 dashpot) d(separation)/dt = -2 stiffness (separation - rest length)
    rate = 2 * scenario.get("plugins.cohesin.stiffness") / (1 + 2 * 19.5)
    excess = run.separation[0] - (rest - 0.5)
    np.testing.assert_allclose(excess, excess[0] * np.exp(-rate * run.time), rtol=0.005)
    assert excess[0] > 0.4


@attrs.frozen
class Faster:
    @hookimpl
    def tip_velocity(self, growing, base):
        return 0.5 * base if growing else 0.0


def test_a_velocity_scaled_through_base_is_the_scaled_parameter():
    scenario = load_scenario("minimal", PLAIN | {"spindle.microtubules": 3, "run.duration": "5 s"})
    key = "microtubule.growth_velocity"
    through_base = simulate(scenario.with_plugin("faster", Faster())).tip_position
    scaled = simulate(scenario.replace_numbers({key: 1.5 * scenario.get(key)})).tip_position
    np.testing.assert_allclose(through_base, scaled, atol=1e-9)
    assert np.abs(scaled - simulate(scenario).tip_position).max() > 1e-3


def test_an_ablation_frees_one_side_at_its_time():
    changes = {"plugins.ablation.at": "1.2 s", "run.duration": "2 s", "spindle.microtubules": 5}
    run = simulate(load_scenario("ablation", PLAIN | changes | {"run.sample_interval": "0.5 s"}))
    assert run.attached_count[0, 2].min() > 0
    assert run.attached_count[0, 3, 0] == 0 < run.attached_count[0, 3, 1]
    assert not run.tip_growing[0, 3, 0].any()


def test_the_scheduler_reads_and_sets_a_variable():
    changes = {"plugins.active_force.sd": "0 pN", "run.duration": "2 s", "spindle.microtubules": 2}

    def kick(scheduler):
        variables = scheduler.spindle.variables
        assert variables["active_force_force"] == 0
        variables["active_force_force"] = "0.005 nN"
        with pytest.raises(InputError, match="active_force_force"):
            variables["active_force"]

    run = simulate(load_scenario("minimal", PLAIN | ACTIVE | changes), steer=kick)
    exact = 5 * np.exp(-run.time / 10)
    np.testing.assert_allclose(run.active_force_force[0], exact, rtol=1e-6)


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (Motors(landing=-1), r"land.*-1|-1.*land"),
        (Motors(landing=1e7), r"motors_bound.*too fast for any step"),
    ],
)
def test_a_variable_that_cannot_be_followed_ends_the_run(plugin, message):
    scenario = load_scenario("minimal", PLAIN | {"spindle.microtubules": 1})
    with pytest.raises((RunError, InputError), match=message):
        simulate(scenario.with_plugin("motors", plugin))


@pytest.mark.parametrize("engine", ["agents", "compiled"])
def test_variables_resume_bit_for_bit(engine):
    events = [{"at": f"{at} s", "set": {"plugins.active_force.sd": "5 pN"}} for at in (0.7, 1.5)]
    changes = {"run.engine": engine, "run.duration": "3 s", "spindle.microtubules": 2}
    scenario = load_scenario("ptk1", PLAIN | ACTIVE | changes | {"events": events})
    if engine == "agents":
        scenario = scenario.with_plugin("motors", Motors())
    checkpoint, blocks = None, []
    while not (checkpoint and checkpoint.finished):
        block = Replica(scenario, 0, checkpoint).next_block(lambda _: False)
        checkpoint = block.checkpoint
        blocks.append(block.samples)
    whole = simulate(scenario)
    assert len(blocks) > 2
    assert len(whole.variables) == (3 if engine == "agents" else 1)
    for name in (*whole.variables, "kinetochore_position", "tip_position"):
        resumed = np.concatenate([samples[name] for samples in blocks])
        np.testing.assert_array_equal(resumed, whole.read(name)[0])
