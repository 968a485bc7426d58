"""The time-dependent equation against exact solutions, and against the stationary theory."""

import dataclasses
import math

import numpy as np
import pytest

from kinetochore_abm import fpe, load_scenario, master_curve
from kinetochore_abm.validation.dynamic import spindle_laws

GROWTH, SHRINKAGE, CATASTROPHE, RESCUE = 0.05, -0.15, 0.04, 0.06


def free_tips(**changes):
    """Tips that feel no load, at a kinetochore that stands still."""
    laws = fpe.SpindleLaws(
        lambda growing, *_: GROWTH if growing else SHRINKAGE,
        lambda growing, *_: CATASTROPHE if growing else RESCUE,
        lambda extension, time: -extension,
        lambda *_: 0.0,
        microtubules=10,
        friction=1.0,
        sides=1,
        clamp_velocity=0.0,
        tips_ignore=frozenset({"length", "time"}),
    )
    return dataclasses.replace(laws, **changes)


def total(densities):
    return densities.probability.sum(axis=(2, 3, 4)) + densities.at_kinetochore.sum(axis=(2, 3))


@pytest.mark.parametrize(
    ("name", "velocity"),
    [
        ("minimal", -0.02),
        ("waiting", -0.05),
        *(
            (name, velocity)
            for name in ("minimal", "waiting", "reflecting")
            for velocity in (-0.2, -0.1, 0.0, 0.004, 0.01)
        ),
    ],
)
def test_with_a_clamp_it_settles_to_the_stationary_solution(name, velocity):
    scenario = load_scenario(name)
    laws = dataclasses.replace(spindle_laws(scenario), sides=1, clamp_velocity=velocity)
    laws = dataclasses.replace(laws, kinetochore_force=lambda *_: 0.0)
    # Reflected tips pile up at a singular edge, where the error falls only as the cells' width.
    (found,) = fpe.attractors(laws, resolution=2 if name == "reflecting" else 1)
    exact = master_curve(scenario).stationary(velocity)
    assert found.motion == ("drift" if velocity else "rest")
    assert found.course.mean_extension[-1, 0] == pytest.approx(exact.mean, rel=0.005)
    assert found.course.growing_share[-1, 0] == pytest.approx(exact.growing_share, rel=0.005)
    densities = found.densities
    assert densities.at_kinetochore[-1, 0, 1, 1] == pytest.approx(exact.waiting_weight, abs=0.005)
    growing = densities.probability[-1, 0, 1, 1].cumsum()[:-1]
    # Half of the weight can sit on one point, so the mean distance is compared, not the largest.
    gaps = np.abs(growing - exact.cumulative(densities.edges[1:-1])[0])
    assert gaps @ np.diff(densities.edges[:-1].clip(-2, 2)) < 0.01 * exact.sd
    np.testing.assert_allclose(total(densities), 1, atol=1e-10)


def test_lengths_above_a_pole_are_exponential():
    (found,) = fpe.attractors(free_tips(pole_distance=2.0), fpe.Start((0.0,)), resolution=0.5)
    # Verde, Dogterom, Stelzer, Karsenti and Leibler (1992).
    mean_length = 1 / (CATASTROPHE / GROWTH + RESCUE / SHRINKAGE)
    assert found.course.mean_extension[-1, 0] + 2 == pytest.approx(mean_length, rel=0.01)
    assert found.course.growing_share[-1, 0] == pytest.approx(0.75, rel=0.005)


def test_a_catastrophe_rate_that_rises_with_length_gives_a_half_gaussian():
    laws = free_tips(
        switch_rate=lambda growing, attached, tension, length, time: 0.1 * length * growing,
        pole_distance=1.0,
        tips_ignore=frozenset({"time"}),
    )
    (found,) = fpe.attractors(laws, fpe.Start((0.1,)), resolution=0.5)
    mean_length = math.sqrt(2 / math.pi * GROWTH / 0.1)
    assert found.course.mean_extension[-1, 0] + 1.1 == pytest.approx(mean_length, rel=0.01)


def test_waiting_tips_attach_and_detach_as_a_two_state_chain():
    laws = free_tips(
        switch_rate=lambda *_: 0.0,
        bond_rate=lambda growing, attached, *_: 0.03 if attached else 0.09,
        contact_rate=lambda rate: rate,
    )
    (found,) = fpe.attractors(laws, resolution=0.25)
    assert found.course.attached_count[-1, 0] == pytest.approx(7.5, rel=0.002)


def test_a_rate_that_changes_with_time_is_followed():
    laws = free_tips(
        switch_rate=lambda growing, attached, tension, length, time: 2e-3 * time * growing,
        duration=50.0,
        tips_ignore=frozenset({"length"}),
    )
    (found,) = fpe.attractors(laws)
    assert found.motion == "driven"
    survival = np.exp(-1e-3 * found.course.time**2)
    np.testing.assert_allclose(found.course.growing_share[:, 0], survival, atol=0.002)


def test_a_force_that_changes_once_is_waited_for():
    laws = free_tips(
        tip_velocity=lambda *_: 0.0,
        kinetochore_force=lambda position, separation, side, time: 5.0 * (time > 700),
        clamp_velocity=None,
        duration=2000.0,
    )
    found = fpe.attractors(laws, fpe.Start((0.0,)))[0]
    assert found.motion == "rest"
    assert found.course.position[-1, 0] == pytest.approx(5 / 10, rel=1e-4)


def test_a_bistable_kinetochore_has_both_branches():
    scenario = load_scenario("one_sided", {"plugins.external_force.force": "10 pN"})
    upper, lower = fpe.attractors(spindle_laws(scenario))
    field = fpe.MeanField(master_curve(scenario), 25, 1.0)
    assert upper.drift_velocity == pytest.approx(field.velocity(10.0, "upper"), rel=0.005)
    assert lower.drift_velocity == pytest.approx(field.velocity(10.0, "lower"), rel=0.005)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"switch_rate": lambda growing, *_: -1.0}, "a rate is negative"),
        ({"switch_rate": lambda g, a, tension, *_: 0.1 - abs(tension)}, "a rate is negative"),
        ({"clamp_velocity": 5.0}, "without bound"),
        (
            {"clamp_velocity": None, "kinetochore_force": lambda position, *_: 1e3 * position},
            "without bound",
        ),
    ],
)
def test_what_has_no_answer_is_refused(changes, message):
    with pytest.raises(fpe.AssumptionError, match=message):
        fpe.attractors(free_tips(**changes))
