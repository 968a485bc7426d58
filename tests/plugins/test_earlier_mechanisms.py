"""Each mechanism of the earlier models against a result that is exact for it."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from kinetochore_abm import InputError, load_scenario, simulate
from kinetochore_abm_plugins.hill_sleeve import HillSleeve
from kinetochore_abm_plugins.polar_ejection import InverseSquarePEF
from support.earlier_models import MOTORS, bench
from support.runs import assert_near

SLEEVE = {"plugins.hill_sleeve.thermal_energy": "4.114 pN nm", "initial.growing_fraction": 0}
SLEEVE |= {"plugins.hill_sleeve.loss_rate": "340 /s"}
MANY_TIPS = {"spindle.microtubules": 500, "run.record_tips": True}


def first_loss(run):
    """When each tip let go, to within half a sample."""
    is_free = run.tip_attached[0, :, 0] == 0
    assert is_free.any(axis=0).all()
    return run.time[is_free.argmax(axis=0)] - run.sample_interval / 2


def hops(tension, loss=340.0):
    """The generator of a tip's depth in the sleeve, from which it may leave at depth 1."""
    depth, f = np.arange(1, 66), math.exp(-tension * 0.615 / (2 * 4.114))
    inward = 1800 * 0.96**depth * f * (depth < 65)
    outward = 1800 * 0.097 * 0.96 ** (depth - 1) / f + loss * 0.097
    return np.diag(inward[:-1], 1) + np.diag(outward[1:], -1) - np.diag(inward + outward)


@pytest.mark.parametrize(
    ("growing", "tension", "lifetime"),
    [(False, 13, 1728), (False, 14, 17.2), (False, 16, 1.336), (True, 16, None), (True, 50, None)],
)
def test_a_sleeve_lets_go_at_the_inverse_of_the_time_that_its_hops_take(growing, tension, lifetime):
    exact = np.linalg.solve(hops(tension, 0 if growing else 340), -np.ones(65))[-1]
    assert 1 / HillSleeve().bond_rate(growing, True, tension) == pytest.approx(exact, rel=2e-3)
    # From a separate calculation. The rounding of the spacing alone is worth 5 % at 13 pN.
    assert lifetime is None or exact == pytest.approx(lifetime, rel=0.05)


def test_one_rate_stands_for_the_hops_below_14_pn_and_not_above():
    """For an exponential wait the SD is the mean."""

    def variation(tension):
        mean = np.linalg.solve(hops(tension), -np.ones(65))
        return math.sqrt(np.linalg.solve(hops(tension), -2 * mean)[-1] / mean[-1] ** 2 - 1)

    assert variation(13) > 0.99 > variation(14) > 0.85 > 0.6 > variation(16)


def test_a_tip_in_a_sleeve_pulls_at_its_own_speed_for_its_lifetime():
    """The kinetochore moves at that speed, so the tension stays at 14 pN only if the tips do."""
    load = {
        "initial.extension": "-0.7 um",
        "kinetochore.clamp_velocity": f"{-0.615 * 340 * 0.097} nm/s",
    }
    run = simulate(bench(SLEEVE | load | MANY_TIPS, duration=250, interval=0.2))
    assert_near(first_loss(run), np.linalg.solve(hops(14), -np.ones(65))[-1])
    assert run.mean_extension[0, 100, 0] == pytest.approx(-0.7, rel=1e-6)


BONDS = {
    "plugins.viscoelastic_bonds.links": 13,
    "plugins.viscoelastic_bonds.on_rate": "0.5 /s",
    "plugins.viscoelastic_bonds.growing_off_rate": "1 /s",
}


def test_the_time_from_one_bound_link_to_none():
    changes = BONDS | MANY_TIPS | {"run.time_step": "10 ms", "kinetochore.clamp_velocity": "0 nm/s"}
    run = simulate(bench(changes, duration=400, interval=0.2))
    assert_near(first_loss(run), (1.5**13 - 1) / (13 * 0.5))


def test_the_number_of_bound_links_is_binomial():
    changes = BONDS | {"plugins.viscoelastic_bonds.growing_off_rate": "2 /s"}
    changes |= {"linker.attach_rate": "6.5 /s", "run.record_tips": True, "run.time_step": "2 ms"}
    run = simulate(bench(changes, duration=200, interval=0.5, replicas=30))
    count = (run.viscoelastic_bonds_bound * run.tip_attached)[:, 10:, 0, 0]
    for bound in range(7):
        assert_near((count == bound).mean(axis=1), stats.binom.pmf(bound, 13, 0.2))


def test_links_share_the_load_and_hold_a_shrinking_tip_longer_under_it():
    bonds = load_scenario("after_civelekoglu_2013").plugins["viscoelastic_bonds"]
    assert bonds.unbind(4, True, 8.0) == pytest.approx(4 * bonds.bond_rate(1, True, True, 2.0))
    assert bonds.unbind(4, False, 8.0) < bonds.unbind(4, False, 0.0)
    assert bonds.unbind(4, True, 8.0) > bonds.unbind(4, True, 0.0)


def test_a_dashpot_adds_its_drag_to_a_link_that_is_stretched_steadily():
    changes = {"plugins.viscoelastic_bonds.damping": "30 pN s/um", "run.time_step": "1 ms"}
    changes |= {"plugins.external_force.ramp": "1 pN/s"}
    run = simulate(bench(changes, duration=30))
    # ramp × time = stiffness × stretch + (damping + friction) × ramp / stiffness
    assert np.ptp(run.kinetochore_position) == pytest.approx((30 - 31 / 20) / 20, rel=1e-4)


def test_chemical_feedback_has_the_limit_cycle_of_its_equations():
    def equations(time, state):
        x, s, a, m = state
        return [
            -0.615e-3 * (80 * m - 40),
            0.005 * max(-20 * x, 0) - 0.1 * s,
            0.2 * s * (1 - a) / (1.1 - a) - 0.2 * a / (0.1 + a),
            0.1 * (1 - m) / (1.1 - m) - 0.2 * a * m / (0.1 + m),
        ]

    def cycle(time, x):
        time, x = time[time > 1000], x[time > 1000]
        rises = time[1:][(x[:-1] < -1) & (x[1:] >= -1)]
        return x.min(), x.max(), np.diff(rises).mean()

    changes = {
        "plugins.chemical_feedback.growth_velocity": "24.6 nm/s",
        "plugins.chemical_feedback.depolymerisation_velocity": "49.2 nm/s",
        "plugins.pef_linear.stiffness": "20 pN/um",
        "linker.stiffness": "1e5 pN/um",
        "kinetochore.friction": "0.001 pN s/um",
        "run.time_step": "5 ms",
    }
    run = simulate(bench(changes, duration=2000, interval=0.1))
    x = solve_ivp(equations, (0, 2000), [0] * 4, t_eval=run.time, rtol=1e-8, atol=1e-10).y[0]
    assert cycle(run.time, x) == pytest.approx((-1.375, -0.682, 102.2), rel=1e-3)
    found = cycle(run.time, run.kinetochore_position[0, :, 0])
    assert found == pytest.approx(cycle(run.time, x), rel=2e-3)


@pytest.mark.parametrize(("force", "velocity"), [(5, 17.50), (0, -29.01), (10, 58.34)])
def test_stiff_linkers_share_the_load_of_tips_with_linear_laws(force, velocity):
    grow, shrink, n = 4.1 / 60, 6.7 / 60, np.arange(4)
    speeds = (force + n * 8.4 - (3 - n) * 3) / (3.51 + n * 8.4 / grow + (3 - n) * 3 / shrink)
    rescues = (3 - n) * 0.02 * np.exp(3 * (1 + speeds / shrink) / 6.4)
    weights = np.cumprod([1, *(rescues / ((n + 1) * 0.07))[:-1]])
    exact = np.average(speeds, weights=weights)
    assert 1000 * exact == pytest.approx(velocity, abs=0.01)
    changes = {
        "plugins.linear_force_velocity.growth_velocity": "4.1 um/min",
        "plugins.linear_force_velocity.shrink_velocity": "-6.7 um/min",
        "plugins.external_force.force": f"{force} pN",
        "microtubule.catastrophe_rate": "0.07 /s",
        "microtubule.rescue_rate": "0.02 /s",
        "spindle.microtubules": 3,
        "kinetochore.friction": "3.51 pN s/um",
        "linker.stiffness": "500 pN/um",
        "run.time_step": "20 ms",
    }
    position = simulate(
        bench(changes, duration=3100, interval=100, replicas=16)
    ).kinetochore_position
    assert_near((position[:, -1, 0] - position[:, 1, 0]) / 3000, exact)


def motors(changes):
    """One tip that stays beyond the plate, so that all its motors work."""
    still = {"plugins.kinetochore_motors.plate_stiffness": "0 pN/um", "initial.extension": "2 um"}
    run = {"run.engine": "agents", "run.duration": "12 s", "run.time_step": "10 ms"}
    return simulate(load_scenario("one_sided", MOTORS | still | run | changes))


PULL, DRAG = 15 * 1.2 - 5 * 2, 15 * 1.2 / 0.5 + 5 * 2 / 0.12


def test_unloaded_motors_move_at_the_flux_plus_their_own_speed():
    position = motors({}).kinetochore_position[0, :, 0]
    assert position[-2] - position[-1] == pytest.approx(0.05 + PULL / DRAG, rel=0.015)


def test_motors_stall_at_the_tension_that_slows_the_flux_to_their_slip():
    stall = 0.5 * (PULL + DRAG * 0.05) / (1 + 0.5 * DRAG * 0.05 / 75)
    assert stall == pytest.approx(6.716, abs=1e-3)
    position = motors({"plugins.external_force.force": f"{stall} pN"}).kinetochore_position
    assert position[0, -1, 0] - position[0, -2, 0] == pytest.approx(0, abs=0.001)


def test_a_tip_that_shrinks_out_of_its_motors_is_detached_when_it_has_crossed_them():
    """Without a load the motors walk at their own speed, and lose ground to the tip."""
    changes = {"initial.growing_fraction": 0, "initial.extension": "0 um"}
    run = motors(changes | {"run.sample_interval": "50 ms", "run.record_tips": True})
    assert first_loss(run)[0] == pytest.approx(0.5 / (0.2 - PULL / DRAG), rel=0.03)


def test_a_kinetochore_needs_some_motor():
    none = {f"plugins.kinetochore_motors.{x}_density": "0 /um" for x in ("dynein", "cenpe")}
    with pytest.raises(InputError, match="cannot both be zero"):
        load_scenario("after_civelekoglu_2006", none)


def test_the_inverse_square_ejection_force_is_the_difference_of_both_poles():
    force = InverseSquarePEF(force="2 pN", pole_distance="4 um").kinetochore_force
    assert [force(x, 0.0) for x in (-2.0, 0.0, 2.0)] == pytest.approx([8 - 8 / 9, 0, 8 / 9 - 8])
    assert force(-4.0, 0.0) == pytest.approx(2 * 40**2 - 0.5)
    assert force(-2.0, 2.0) == pytest.approx(2 - 0.5)  # Poles that have moved to 6 µm.
