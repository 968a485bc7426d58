"""Both engines against motions that can be worked out by hand."""

import numpy as np
import pytest
from scipy.special import lambertw

from kinetochore_abm import RunError, load_scenario, simulate

NO_SWITCHING = {"microtubule.catastrophe_rate": "0 /s", "microtubule.rescue_rate": "0 /s"}


@pytest.fixture(params=["compiled", "agents"])
def engine(request):
    return request.param


def run(name, engine, changes):
    return simulate(load_scenario(name, {"run.engine": engine, "run.record_tips": True} | changes))


@pytest.mark.parametrize(
    ("growing", "free_velocity", "scale", "force"),
    [(1, 0.0052, 8.7, 20), (1, 0.0052, 8.7, -10), (0, -0.21, -3.2, 5), (0, -0.21, -3.2, -4)],
)
def test_without_switching_the_velocity_is_equation_9(engine, growing, free_velocity, scale, force):
    count, friction = 2, 30
    changes = {
        "spindle.microtubules": count,
        "kinetochore.friction": f"{friction} pN s/um",
        "initial.growing_fraction": growing,
        "plugins.external_force.force": f"{force} pN",
        "run.duration": "20 s",
    }
    position = run("one_sided", engine, NO_SWITCHING | changes).kinetochore_position[0, :, 0]
    argument = friction * free_velocity / (count * scale) * np.exp(force / (count * scale))
    expected = count * scale / friction * lambertw(argument).real
    assert position[-1] - position[-2] == pytest.approx(expected, rel=1e-4)


def test_sisters_on_still_tips_relax_exponentially(engine):
    still = {"microtubule.growth_velocity": "0 nm/s", "spindle.microtubules": 1}
    start = {"initial.separation": "2 um", "kinetochore.friction": "300 pN s/um"}
    result = run("minimal", engine, NO_SWITCHING | still | start | {"run.duration": "15 s"})
    # Each sister feels 20 pN of cohesin at first, and a stiffness of 20 + 2 × 20 pN/µm.
    expected = 2 - 2 * (20 / 60) * (1 - np.exp(-60 * result.time / 300))
    np.testing.assert_allclose(result.separation[0], expected, atol=0.004)
    np.testing.assert_allclose(result.kinetochore_force[0, :, 1], 20 * (result.separation[0] - 1))
    np.testing.assert_allclose(
        result.mean_extension[0, :, 1], result.separation[0] / 2 - 1, atol=1e-9
    )


@pytest.mark.parametrize("detachable", [False, True])
def test_at_the_pole_a_tip_is_rescued_and_lets_go_if_it_can(engine, detachable):
    changes = {
        "spindle.microtubules": 1,
        "spindle.pole_distance": "1 um",
        "kinetochore.clamp_velocity": "0 nm/s",
        "initial.growing_fraction": 0,
        "microtubule.shrink_force": "-1e9 pN",
        "microtubule.growth_force": "1e9 pN",
        "run.duration": "5 s",
    }
    if detachable:
        changes |= {"linker.detachable": True, "linker.shrinking_detach_rate": "0 /s"}
    result = run("clamped", engine, NO_SWITCHING | changes)
    assert result.tip_position[0, -1, 0, 0] == pytest.approx(
        -1 + 0.0052 * (5 - 0.5 / 0.21), abs=1e-4
    )
    assert result.tip_growing[0, :, 0, 0].tolist() == [False] * 3 + [True] * 3
    assert result.attached_count[0, -1, 0] == (not detachable)
    assert np.isnan(result.mean_extension[0, -1, 0]) == detachable


# On one side the waiting boundary needs a kernel of its own.
@pytest.mark.parametrize("engine", ["compiled", "agents"])
def test_a_kinetochore_carries_tips_poleward_until_it_stops_at_the_pole(engine):
    changes = {
        "spindle.sides": 1,
        "spindle.microtubules": 2,
        "spindle.pole_distance": "2 um",
        "plugins.cohesin.enabled": False,
        "plugins.pef_linear.enabled": False,
        "linker.detachable": False,
        "kinetochore.clamp_velocity": "-400 nm/s",
        "initial.growing_fraction": 0.5,
        "run.duration": "6 s",
    }
    result = run("ptk1", engine, NO_SWITCHING | changes)
    kinetochore = np.maximum(-0.5 - 0.4 * result.time, -2)
    np.testing.assert_allclose(result.kinetochore_position[0, :, 0], kinetochore)
    np.testing.assert_allclose(result.tip_position[0, :, 0].T, [kinetochore] * 2)


def test_two_kinetochores_that_spring_apart_carry_their_waiting_tips(engine):
    changes = {
        "spindle.microtubules": 2,
        "plugins.cohesin.rest_length": "3 um",
        "plugins.pef_linear.stiffness": "0 pN/um",
        "kinetochore.friction": "200 pN s/um",
        "linker.detachable": False,
        "initial.growing_fraction": 1,
        "run.duration": "5 s",
    }
    result = run("ptk1", engine, NO_SWITCHING | changes)
    # Carried tips stretch no linker, so cohesin alone acts: on both sisters, with 20 pN/µm.
    expected = 3 - 2 * np.exp(-2 * 20 * result.time / 200)
    np.testing.assert_allclose(result.separation[0], expected, atol=0.004)
    gaps = result.tip_position - result.kinetochore_position[..., None]
    np.testing.assert_allclose(gaps, 0, atol=1e-6)


@pytest.mark.parametrize(("force", "pole"), [(-30, -1), (90, 1)])
def test_a_kinetochore_stops_at_either_pole_and_leaves_when_the_force_does(engine, force, pole):
    changes = {
        "spindle.microtubules": 2,
        "spindle.pole_distance": "1 um",
        "plugins.external_force.force": f"{force} pN",
        "microtubule.growth_velocity": "0 nm/s",
        "events": [{"at": "2 s", "set": {"plugins.external_force.force": "0 pN"}}],
        "run.duration": "4 s",
    }
    position = run("one_sided", engine, NO_SWITCHING | changes).kinetochore_position[0, :, 0]
    np.testing.assert_allclose(position, [-0.5, pole, pole, -0.5, -0.5], atol=1e-3)
    assert np.abs(position).max() == 1


def test_a_sister_at_its_pole_holds_the_other_by_cohesin(engine):
    changes = {
        "spindle.microtubules": 1,
        "spindle.pole_distance": "1.2 um",
        "microtubule.growth_velocity": "0 nm/s",
        "initial.centre": "-0.6 um",
        "plugins.cohesin.rest_length": "3 um",
        "run.duration": "3 s",
    }
    position = run("minimal", engine, NO_SWITCHING | changes).kinetochore_position[0, -1]
    # The right one is halfway between its tip at -0.1 µm, and cohesin's rest at 1.8 µm.
    np.testing.assert_allclose(position, [-1.2, 0.85], atol=1e-4)


def test_tips_stay_at_the_pole_however_fast_their_catastrophes(engine):
    changes = {
        "spindle.microtubules": 2,
        "spindle.pole_distance": "1 um",
        "kinetochore.clamp_velocity": "-1 um/s",
        "microtubule.catastrophe_rate": "1e6 /s",
        "run.duration": "10 s",
    }
    result = run("clamped", engine, changes)
    np.testing.assert_allclose(result.tip_position[0, 4:], -1, atol=1e-4)
    assert result.time_step > 0.005


def test_tips_between_the_pole_and_a_kinetochore_that_reflects_them_do_not_stall_the_run():
    changes = {
        "spindle.microtubules": 3,
        "spindle.pole_distance": "3 um",
        "linker.detachable": True,
        "run.duration": "2000 s",
        "run.seed": 0,
    }
    result = run("reflecting", "compiled", changes)
    assert 3 - np.abs(result.kinetochore_position).max() == pytest.approx(0, abs=2e-4)
    assert result.time_step > 0.05


def test_a_step_stretches_to_the_sample_interval_but_never_beyond_the_longest():
    changes = {"run.duration": "20000 s", "run.record_tips": False}
    assert run("ptk1", "compiled", changes).time_step > 0.85
    assert run("ptk1", "compiled", changes | {"run.time_step": "0.9 s"}).time_step <= 0.5


def test_an_event_acts_from_its_time_on(engine):
    events = [{"at": "1.5 s", "set": {"kinetochore.clamp_velocity": "10 nm/s"}}]
    changes = {"events": events, "run.duration": "3 s", "spindle.microtubules": 1}
    result = run("clamped", engine, changes)
    np.testing.assert_allclose(result.kinetochore_position[0, :, 0], [-0.5, -0.52, -0.525, -0.515])
    assert '"time": 1.5' in result.attributes["events"]


def test_a_state_that_stops_being_finite_ends_the_run(engine):
    events = [{"at": "1 s", "set": {"plugins.external_force.force": "1e30 pN"}}]
    changes = {"events": events, "run.duration": "3 s", "spindle.microtubules": 1}
    with pytest.raises(RunError, match=r"stopped at t = 1(\.01)? s: .*(runs away|too large)"):
        run("one_sided", engine, changes)
