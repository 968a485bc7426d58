"""A scenario's time-dependent theory, against runs with very many microtubules."""

import functools
import json

import numpy as np
import pytest

from kinetochore_abm import check, dynamic_theory, load_scenario, simulate
from support.runs import cli

solved = functools.cache(dynamic_theory)
SCENARIOS = ["ptk1", "pef", "minimal", "waiting", "reflecting"]
NAMES = ["period", "breathing_period", "separation", "separation_sd", "position_sd"]
SHORT = {"run.duration": "10 min", "run.warmup": "0 s"}


def test_ptk1_is_the_limit_of_runs_with_more_and_more_tips():
    found = solved("ptk1")
    # A run with 1,500 times the tips and forces, and its 95 % intervals.
    run = [(275.4, 1.4), (138.1, 0.9), (1.983, 0.022), (0.190, 0.009), (0.710, 0.032)]
    for name, (value, error) in zip(NAMES, run, strict=True):
        assert found[name].value == pytest.approx(value, abs=error), name
    (attractor,) = found.attractors
    densities = attractor.densities
    shares = densities.probability.sum(axis=(3, 4)) + densities.at_kinetochore.sum(axis=3)
    np.testing.assert_allclose(shares.sum(axis=2), 1, atol=1e-10)
    assert 35 * shares[..., 1].mean() == pytest.approx(found["attached_count"].value, rel=1e-3)
    assert 0 < found.error < 0.02


def test_the_command_gives_it_also_without_a_stationary_theory():
    result = cli("theory", "kinesin8", "--dynamic", "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["dynamic_attractor"]) == (0, "rest")
    assert found["dynamic_period"] == {
        "value": None,
        "unit": "s",
        "reason": "the kinetochores come to rest",
    }
    assert found["dynamic_attached_count"]["value"] == pytest.approx(25)
    assert "reads length" in found["assumptions"][0]


def test_a_scaled_run_tests_the_tips_laws_under_a_load():
    run = simulate(load_scenario("one_sided", SHORT))
    true = check(run, scaled=True)
    assert true["scaled_mean_velocity"].verdict == true.verdict == "agrees"
    false = check(run, {"microtubule.growth_velocity": "6.2 nm/s"}, scaled=True)
    assert false["scaled_mean_velocity"].verdict == "disagrees"


def test_many_light_tips_are_the_same_as_larger_forces():
    def lighter(scheduler):
        scheduler.spindle.linker_weight = 1 / 4

    larger = {"kinetochore.friction": 4, "plugins.cohesin.stiffness": 80}
    larger["plugins.pef_linear.stiffness"] = 80
    for engine, duration in (("compiled", "200 s"), ("agents", "1 s")):
        scenario = load_scenario("ptk1", SHORT | {"run.engine": engine, "run.duration": duration})
        one, other = simulate(scenario, steer=lighter), simulate(scenario.replace_numbers(larger))
        np.testing.assert_allclose(one.kinetochore_position, other.kinetochore_position, atol=1e-6)


@pytest.mark.validation
@pytest.mark.parametrize("name", SCENARIOS)
def test_scaled_runs_agree(name):
    found = check(simulate(load_scenario(name, SHORT)), scaled=True)
    print(found)
    assert {"scaled_breathing_period", "scaled_separation_sd"} <= set(found.tested)
    assert found.verdict == "agrees"


@pytest.mark.validation
@pytest.mark.parametrize("name", SCENARIOS)
def test_halving_the_grid_moves_no_statistic_by_one_percent(name):
    default = solved(name)
    finer = dynamic_theory(name, resolution=default.attractors[0].resolution)
    assert finer.attractors[0].resolution >= 2 * default.attractors[0].resolution
    for statistic in (*NAMES, "attached_count"):
        value = default[statistic].value  # A pair that drifts for ever has no position's SD.
        assert finer[statistic].value == (value and pytest.approx(value, rel=0.01)), statistic


def test_chance_takes_reflected_tips_off_their_symmetric_cycle():
    leading, mirrored = solved("reflecting").attractors
    assert leading.cycle_length == pytest.approx(585, abs=2.1)  # a run with 200 times the tips
    assert (leading.drift_velocity != 0, mirrored.drift_velocity) == (True, 0)
