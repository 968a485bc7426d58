"""The compiled engine, at its own step, against a separate implementation of the model.

Those references are good to about 1 %, which is allowed beside our own sampling error.
"""

import numpy as np
import pytest

from kinetochore_abm import load_scenario, simulate
from support.runs import assert_near

REPLICAS = 16


def long_run(name, duration, **changes):
    base = {"run.replicas": REPLICAS, "run.duration": f"{duration} s"}
    return simulate(load_scenario(name, base | changes))


def assert_reference(per_replica, reference, last_digit=0.0):
    assert_near(per_replica, reference, allowance=0.01 * reference + last_digit / 2)


def test_ptk1():
    run = long_run("ptk1", 1e5)
    separation, distance = run.separation[:, 1000:], -run.mean_extension[:, 1000:]
    assert_reference(separation.mean(axis=1), 1.825)
    assert_reference(separation.std(axis=1), 0.418)
    assert_reference(run.kinetochore_position[:, 1000:].std(axis=1).mean(axis=1), 0.753)
    assert_reference(run.attached_count[:, 1000:].mean(axis=(1, 2)), 21.35)
    assert_reference(np.nanmean(distance, axis=(1, 2)), 0.081, last_digit=0.001)
    assert_reference(np.nanstd(distance, axis=(1, 2)), 0.042, last_digit=0.001)


def test_leaps_too_small_to_resolve_still_shorten_the_waiting():
    springs = {
        "plugins.cohesin.stiffness": "800 pN/um",
        "plugins.pef_linear.stiffness": "400 pN/um",
    }
    run = long_run("ptk1", 4000, **springs, **{"spindle.microtubules": 1000})
    # From steps of 50 ms, which do resolve them. Smoothing over the leaps gives 1.994 µm.
    assert_near(run.separation[:, 1000:].mean(axis=1), 1.973, allowance=0.004)


def test_polar_ejection_forces():
    run = long_run("pef", 1e5)
    assert_reference(run.separation[:, 1000:].mean(axis=1), 1.155)
    assert_reference(run.separation[:, 1000:].std(axis=1), 0.714)
    assert_reference(run.kinetochore_position[:, 1000:].std(axis=1).mean(axis=1), 0.87, 0.01)


def test_48_percent_of_linkers_are_under_tension():
    run = long_run("minimal", 1e5, **{"run.record_tips": True, "run.sample_interval": "20 s"})
    lab_extension = run.tip_position - run.kinetochore_position[..., None]
    stretched = lab_extension * np.array([[1], [-1]]) < 0
    assert_reference(stretched[:, 50:].mean(axis=(1, 2, 3)), 0.48, last_digit=0.01)


def test_a_quarter_stay_attached_without_a_boundary():
    attached = long_run("confined", 1e5).attached_count[:, 5000:]
    assert_reference(attached.mean(axis=(1, 2)) / 25, 0.26, last_digit=0.01)


@pytest.mark.parametrize(("velocity", "nanometres"), [(-100, -29.132), (-20, -22.070), (4, -9.066)])
def test_the_step_costs_a_clamped_run_under_a_quarter_nanometre(velocity, nanometres):
    changes = {"kinetochore.clamp_velocity": f"{velocity} nm/s", "spindle.microtubules": 256}
    extension = long_run("clamped", 1e4, **changes).mean_extension[:, 1500:]
    assert_near(1000 * extension.mean(axis=(1, 2)), nanometres, allowance=0.25)


@pytest.mark.parametrize("count", [1, 5000])
def test_any_number_of_microtubules_is_stable_with_no_step_given(count):
    run = simulate(load_scenario("pef", {"spindle.microtubules": count, "run.duration": "10 min"}))
    # Linkers and friction carry the plugins' force. An unstable step would swing far from that.
    carried = -20 * count * run.mean_extension[0, 1:] - run.kinetochore_force[0, 1:]
    assert np.abs(carried).max() < 3
    assert np.abs(np.diff(run.kinetochore_position, axis=1)).max() < 1.5


def test_the_step_follows_the_laws_and_events():
    def step(**changes):
        return simulate(load_scenario("pef", {"run.duration": "2 h"} | changes)).time_step

    stiffen = [{"at": "1 s", "set": {"linker.stiffness": "300 pN/um"}}]
    assert step(events=stiffen) < step() / 2
    assert step(**{"run.time_step": "50 ms"}) == pytest.approx(0.05, rel=0.01)
