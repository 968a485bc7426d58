"""Long studies: simulations approach the mean field, and `check` seldom cries wolf."""

import itertools

import numpy as np
import pytest

from kinetochore_abm import load_scenario, simulate
from kinetochore_abm.analysis import mean_estimate
from kinetochore_abm.validation.checks import check
from kinetochore_abm.validation.mean_field import mean_field

pytestmark = pytest.mark.validation

COUNT, FORCE = "spindle.microtubules", "plugins.external_force.force"


@pytest.mark.parametrize(("stiffness", "load"), [(20, -1.0), (5, -1.0)])
def test_velocities_under_force_approach_the_theory_as_microtubules_are_added(stiffness, load):
    misses = []
    for count in (5, 20, 50, 200):
        numbers = {COUNT: count, FORCE: load * count, "linker.stiffness": stiffness}
        scenario = load_scenario("one_sided").replace_numbers(numbers | {"run.duration": 2e5})
        measured = mean_estimate(np.diff(simulate(scenario).kinetochore_position[0, 1000:, 0]))
        predicted = float(mean_field(scenario).velocity(load * count, "lower"))
        misses.append(abs(measured.value / predicted - 1))
    print(f"c = {stiffness}: misses {np.round(misses, 4)}")
    assert all(earlier > later for earlier, later in itertools.pairwise(misses))
    # The correction goes as 1/M, and the sampling error is allowed on top.
    assert misses[-1] < 2 * misses[1] / 10 + (measured.high - measured.value) / abs(predicted)


def test_a_slow_force_ramp_traces_the_hysteresis_loop():
    count, window = 1000, 200
    base = load_scenario("one_sided").replace_numbers({COUNT: count, "run.duration": 40_000})
    field = mean_field(base)
    top, bottom = (point.force for point in field.turning_points)
    loop = top - bottom
    for branch, start, end, turning, growing in (
        ("lower", bottom - loop / 2, top + loop / 2, top, 0.0),
        ("upper", top + loop / 2, bottom - loop / 2, bottom, 1.0),
    ):
        ramp = {"plugins.external_force.ramp": (end - start) / base.run.duration}
        run = simulate(
            base.replace_numbers({FORCE: start, "initial.growing_fraction": growing} | ramp)
        )
        velocity = np.diff(run.kinetochore_position[0, ::window, 0]) / window
        force = run.kinetochore_force[0, window // 2 :: window, 0]
        has_left = velocity > -0.02 if branch == "lower" else velocity < -0.02
        jump = force[has_left.argmax()]
        print(f"{branch} branch: left at {jump:.0f} pN, theory {turning:.0f} pN")
        assert jump == pytest.approx(turning, abs=0.1 * loop)
        inside = (force > bottom + loop / 4) & (force < top - loop / 4)
        predicted = field.velocity(force[inside], branch)
        assert velocity[inside].mean() == pytest.approx(predicted.mean(), rel=0.02)


@pytest.mark.parametrize(
    ("name", "changes", "seeds"),
    [
        ("clamped", {"run.duration": "1 h", "run.record_tips": True}, 500),
        ("clamped", {"run.duration": "3 h", "kinetochore.clamp_velocity": "-70 nm/s"}, 500),
        ("clamped", {"run.duration": "12 h", "kinetochore.clamp_velocity": "7 nm/s"}, 200),
        ("one_sided", {"run.duration": "1 h"}, 300),
        ("minimal", {"run.duration": "4 h"}, 100),
    ],
)
def test_false_alarms_are_rarer_than_one_in_a_hundred(name, changes, seeds):
    scenario = load_scenario(name, changes)
    found = [check(simulate(scenario.replace({"run.seed": seed}))).verdict for seed in range(seeds)]
    print(f"{name} {changes}: {found.count('disagrees')} alarms, {found.count('agrees')} agree")
    assert found.count("disagrees") < 0.01 * seeds
    assert found.count("agrees") > 0.9 * seeds
