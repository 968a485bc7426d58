import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from kinetochore_abm.fpe import AssumptionError, idealised_oscillation
from kinetochore_abm.fpe.stationary.oscillation import separation_at
from support.tip_laws import PTK1, paper_field

FIELD = paper_field(25)


def springs(pef=0.0):
    return lambda position, separation, side: 20 * (separation - 1) - pef * position


@pytest.mark.parametrize(
    ("attached", "period", "together"), [(20, 103.44, 95.50), (25, 129.37, 119.45)]
)
def test_periods_without_pefs(attached, period, together):
    field = paper_field(attached)
    cycle = idealised_oscillation(field, springs())
    assert cycle.breathing_period == pytest.approx(period, abs=0.005)
    assert cycle.antipoleward_time == pytest.approx(together, abs=0.005)
    assert (cycle.pattern, cycle.period) == ("alternating", pytest.approx(2 * period, abs=0.01))
    top, bottom = field.turning_points
    assert cycle.breathing_amplitude == pytest.approx((top.force - bottom.force) / 40, rel=1e-5)


@pytest.mark.parametrize(("attached", "millihertz"), [(25, 7.73), (100, 1.93), (500, 0.386)])
def test_breathing_frequencies(attached, millihertz):
    cycle = idealised_oscillation(paper_field(attached), springs())
    assert float(f"{1000 / cycle.breathing_period:.3g}") == millihertz


def half_cycle(pef, sister_force):
    """From the left sister's jump up to the right one's, integrated in the forces."""
    top, bottom = (point.force for point in FIELD.turning_points)
    forces, elapsed = [top, sister_force], 0.0
    for branch, target in ((FIELD.branches[1], bottom), (FIELD.branches[0], top)):

        def rates(_, forces, branch=branch):
            v = np.array(
                [FIELD.branches[1].velocity(forces[0] / 25), branch.velocity(forces[1] / 25)]
            )
            return -20 * v.sum() - pef * v

        def arrives(_, forces, target=target):
            return forces[1] - target

        arrives.terminal = True
        path = solve_ivp(rates, (0, 1e3), forces, events=arrives, rtol=1e-9, atol=1e-10)
        forces, elapsed = path.y[:, -1], elapsed + path.t[-1]
    return forces[0], elapsed


def test_with_pefs_sisters_settle_on_the_symmetric_cycle():
    # The reference figure is 84.2 s. From a symmetric start the period falls through that value
    # after some fifteen cycles, on its way to the cycle that maps onto its own mirror image.
    sister_force = brentq(lambda force: half_cycle(10, force)[0] - force, 14, 20, xtol=1e-4)
    cycle = idealised_oscillation(FIELD, springs(10))
    assert cycle.pattern == "alternating"
    assert cycle.breathing_period == pytest.approx(half_cycle(10, sister_force)[1], rel=1e-4)
    assert cycle.breathing_period == pytest.approx(84.10, abs=0.01)


def test_frequency_rises_linearly_with_the_pef_and_amplitude_falls():
    cycles = [idealised_oscillation(FIELD, springs(pef)) for pef in (100, 200, 300)]
    first, second = np.diff([1 / cycle.period for cycle in cycles])
    assert second == pytest.approx(first, rel=1e-3)
    assert cycles[0].amplitude > cycles[1].amplitude > cycles[2].amplitude


def test_the_trajectory_obeys_the_equations_of_motion_under_a_non_linear_pef():
    def force(position, separation, side):
        return 20 * (separation - 1) - 10 * math.sinh(position)

    cycle = idealised_oscillation(FIELD, force)
    path = cycle.trajectory(np.linspace(0, 2 * cycle.period, 4001))
    top, bottom = FIELD.turning_points
    assert (path.force.min(), path.force.max()) == pytest.approx((bottom.force, top.force), abs=0.1)
    assert FIELD.force(path.velocity[::200]) == pytest.approx(path.force[::200], abs=1e-3)
    measured = np.gradient(path.position, path.time, axis=0) * [1, -1]
    assert np.quantile(np.abs(measured / path.velocity - 1), 0.98) < 1e-3
    assert path.position[2000] == pytest.approx(path.position[0], abs=1e-3)
    assert np.ptp(path.separation) == pytest.approx(2 * cycle.breathing_amplitude, rel=0.01)
    assert path.separation.mean() == pytest.approx(cycle.mean_separation, rel=1e-3)


def test_pefs_remove_the_drifting_fixed_point():
    field = paper_field(21.4, **PTK1)
    with pytest.raises(AssumptionError, match="fixed point"):
        idealised_oscillation(field, springs())
    assert idealised_oscillation(field, springs(20)).pattern == "alternating"


@pytest.mark.parametrize(
    ("field", "force", "message"),
    [
        (paper_field(25, stiffness=10), springs(), "regime is bistable"),
        (paper_field(math.inf), springs(), "infinite"),
        (FIELD, lambda position, separation, side: 3.0, "At no separation"),
    ],
)
def test_where_there_is_no_cycle_the_reason_is_given(field, force, message):
    with pytest.raises(AssumptionError, match=message):
        idealised_oscillation(field, force)


def test_a_sister_that_grazes_the_end_of_its_branch_still_gives_a_cycle():
    tips = {"growth_force": 4.76, "shrink": -0.762, "shrink_force": -2.47, "rescue": 0.00353}
    cycle = idealised_oscillation(paper_field(25, enhancement=50, **tips), springs(10))
    assert cycle.pattern == "alternating"
    assert cycle.breathing_period == pytest.approx(553, abs=1)


def test_separation_at_a_force():
    assert separation_at(springs(10), 30.0) == pytest.approx(2.0)
    assert separation_at(springs(), -60.0) == pytest.approx(-2.0)
