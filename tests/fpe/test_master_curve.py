import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from kinetochore_abm.fpe import AssumptionError, MasterCurve, TipLaws
from support.tip_laws import PTK1, paper_laws
from support.upwind import upwind_solution

VELOCITIES = np.array([-200, -100, -50, -20, 0, 2, 4, 10, 20]) / 1000
REFERENCE_NM = [
    ({}, [27.083, -29.132, -40.461, -22.070, -3.510, -0.439, -9.066, -286.019, -586.008]),
    (
        {"enhancement": 10},
        [-3.339, -40.761, -62.930, -82.246, -119.783, -124.923, -123.723, -286.019, -586.008],
    ),
    (
        {"enhancement": math.inf},
        [-7.654, -111.556, -193.298, -239.278, -218.358, -202.744, -169.894, -286.019, -586.008],
    ),
    (PTK1, [-8.548, -66.218, -103.312, -123.221, -121.439, -120.438, -119.193, -110.227, -91.578]),
]


@pytest.mark.parametrize(("parameters", "expected"), REFERENCE_NM)
def test_reference_master_curves(parameters, expected):
    curve = MasterCurve(paper_laws(**parameters))
    assert 1000 * curve.mean_extension(VELOCITIES) == pytest.approx(expected, abs=0.001)
    assert [1000 * curve.stationary(v).mean for v in VELOCITIES] == pytest.approx(
        expected, abs=0.001
    )


def test_support_and_edge_exponents_follow_the_papers_formulas():
    curve = MasterCurve(paper_laws(flux=0.001))
    growing, shrinking = curve.stationary(0.003), curve.stationary(-0.051)
    x_max, x_min = 8.7 / 20 * math.log(0.0052 / 0.004), -3.2 / 20 * math.log(0.21 / 0.05)
    assert growing.support == pytest.approx((-math.inf, x_max))
    assert shrinking.support == pytest.approx((x_min, math.inf))
    assert growing.edge_exponents[0] is shrinking.edge_exponents[1] is None
    catastrophe, rescue = 0.0019 * math.exp(20 * x_max / 2.3), 0.024 * math.exp(-20 * x_min / 6.4)
    assert growing.edge_exponents[1] + 1 == pytest.approx(catastrophe * 8.7 / 0.08, rel=1e-5)
    assert shrinking.edge_exponents[0] + 1 == pytest.approx(rescue * 3.2 / 1.0, rel=1e-5)
    assert curve.stationary(-0.001).support == (-math.inf, math.inf)


@pytest.mark.parametrize(
    ("catastrophe", "rescue"), [(1e-9, 0.3), (0.02, 1e-7), (0.3, 0.7), (4e4, 9e4)]
)
def test_linear_velocities_and_constant_rates_give_a_beta_distribution(catastrophe, rescue):
    laws = TipLaws(
        lambda growing, tension: (0.3 if growing else -0.7) + 0.1 * tension,
        lambda growing, tension: catastrophe if growing else rescue,
        lambda extension: -10 * extension,
    )
    state = MasterCurve(laws).stationary(0.0)
    exact = stats.beta(rescue, catastrophe, loc=-0.7)
    growing = stats.beta(rescue + 1, catastrophe, loc=-0.7)
    share = rescue / (catastrophe + rescue)
    assert state.support == pytest.approx((-0.7, 0.3))
    assert state.growing_share == pytest.approx(share, rel=1e-6)
    assert state.switch_frequency == pytest.approx(share * catastrophe, rel=1e-6)
    assert state.mean == pytest.approx(exact.mean(), abs=1e-8)
    assert state.sd == pytest.approx(exact.std(), rel=1e-5)
    assert state.skewness == pytest.approx(exact.stats("s"), rel=1e-4)
    assert state.kurtosis == pytest.approx(exact.stats("k") + 3, rel=1e-4)
    x = np.array([-0.7 + 2e-9, -0.69, -0.3, -0.009, -0.007, 0.29, 0.3 - 2e-9])
    assert state.density(x)[0] == pytest.approx(share * growing.pdf(x), rel=1e-4, abs=1e-12)
    assert sum(state.cumulative(x)) == pytest.approx(exact.cdf(x), abs=1e-6)


def constant_laws(contact_rate):
    return TipLaws(
        lambda growing, tension: 0.02 if growing else -0.2,
        lambda growing, tension: 0.002 if growing else 0.05,
        lambda extension: -20 * extension,
        contact_rate,
    )


@pytest.mark.parametrize("contact_rate", [0.01, math.inf])
def test_constant_laws_against_a_wall_give_an_exponential_and_a_waiting_weight(contact_rate):
    state = MasterCurve(constant_laws(contact_rate)).stationary(0.0)
    length = 1 / (0.05 / 0.2 - 0.002 / 0.02)
    moving, waiting = length * (1 / 0.02 + 1 / 0.2), 1 / contact_rate
    assert state.waiting_weight == pytest.approx(waiting / (moving + waiting), abs=1e-9)
    assert state.mean == pytest.approx(-length * moving / (moving + waiting), rel=1e-7)
    assert state.support == (-math.inf, 0.0)


def test_a_stall_force_holds_tips_as_a_waiting_boundary_does():
    wall = constant_laws(0.002)
    stalling = dataclasses.replace(
        wall,
        tip_velocity=lambda growing, tension: (0.02 if tension > -2 else 0.0) if growing else -0.2,
        contact_rate=None,
    )
    expected = MasterCurve(wall).mean_extension([0.0, 0.004]) + 0.1
    assert MasterCurve(stalling).mean_extension([0.0, 0.004]) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("enhancement", "waiting"), [(10, 0.024 / 0.043), (math.inf, 0.0)])
@pytest.mark.parametrize("velocity", [-0.21, -5.0])
def test_a_fast_poleward_kinetochore_carries_every_tip(enhancement, waiting, velocity):
    curve = MasterCurve(paper_laws(enhancement=enhancement))
    state = curve.stationary(velocity)
    assert (state.mean, state.sd, state.support) == (0, 0, (0, 0))
    assert state.waiting_weight == state.growing_share == pytest.approx(waiting)
    assert np.ravel(state.cumulative([-1e-9, 0.0])) == pytest.approx([0, waiting, 0, 1 - waiting])
    assert curve.mean_extension(-0.21 + 1e-9) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("velocity", [1.0, 1e4, -30.0, -1e6])
def test_far_beyond_the_free_velocities_all_weight_is_at_the_edge(velocity):
    free, force = (0.0052, 8.7) if velocity > 0 else (-0.21, -3.2)
    state = MasterCurve(paper_laws()).stationary(velocity)
    assert state.mean == pytest.approx(force / 20 * math.log(free / velocity), rel=2e-3)
    assert state.edge_exponents[velocity > 0] + 1 < 1e-4
    assert state.kurtosis > 100 or state.sd == 0


def test_the_curve_is_continuous_through_zero_velocity():
    means = MasterCurve(paper_laws()).mean_extension([-1e-9, -1e-300, 0.0, 1e-300, 1e-9])
    assert np.ptp(means) < 1e-8


def test_rounding_does_not_move_the_value_at_the_cusp():
    curve, free = MasterCurve(paper_laws(**PTK1)), 0.012
    means = curve.mean_extension([np.nextafter(free, 0), free, 0.02 - 0.008, free + 1e-11])
    assert np.ptp(means) < 1e-8


def test_without_catastrophes_tips_sit_at_the_edge_or_run_away():
    curve = MasterCurve(paper_laws(catastrophe=0.0))
    state = curve.stationary(0.002)
    assert state.mean == pytest.approx(8.7 / 20 * math.log(2.6))
    assert (state.growing_share, state.sd) == (pytest.approx(1), 0)
    assert math.isnan(curve.mean_extension(-0.01))
    with pytest.raises(AssumptionError, match="run ahead of the kinetochore"):
        curve.stationary(-0.01)


def test_tips_that_cannot_keep_up_have_no_stationary_state():
    with pytest.raises(AssumptionError, match="fall behind"):
        MasterCurve(paper_laws(growth=0.0)).stationary(0.001)
    with pytest.raises(AssumptionError, match="fall behind"):
        MasterCurve(constant_laws(0.01)).stationary(0.015)
    with pytest.raises(AssumptionError, match="never switch"):
        MasterCurve(paper_laws(catastrophe=0.0, rescue=0.0))


def test_laws_that_overflow_far_out_still_have_their_solution():
    # Rates that ignore force let growing tips run on until the shrinking velocity overflows.
    laws = paper_laws(stiffness=200, catastrophe_force=-1e12, rescue_force=1e12)
    state = MasterCurve(laws).stationary(-0.05)
    assert state.growing_share == pytest.approx(0.024 / 0.0259, rel=1e-6)
    assert state.mean == pytest.approx(state.growing_share * 0.05 / 0.0019, rel=2e-3)


def test_a_sigmoid_that_overflows_stays_at_its_limit():
    def sigmoid(limit):
        return changed(
            switch_rate=lambda g, f: 0.05 / (1 + math.exp(min(99 * f, limit))) if g else 0.01
        )

    overflowing, capped = (MasterCurve(sigmoid(limit)) for limit in (math.inf, 700))
    assert overflowing.mean_extension(VELOCITIES) == pytest.approx(
        capped.mean_extension(VELOCITIES)
    )


def changed(**changes):
    return dataclasses.replace(paper_laws(), **changes)


BASE = paper_laws()


@pytest.mark.parametrize(
    ("laws", "message"),
    [
        (paper_laws(growth_force=-8.7), "growth velocity falls with tension"),
        (paper_laws(shrink_force=3.2), "shrinkage gets faster with tension"),
        (paper_laws(growth=-0.3), "outruns"),
        (changed(switch_rate=lambda g, f: BASE.switch_rate(g, f) - 0.001), "rate is negative"),
        (changed(switch_rate=lambda g, f: 0.01 * math.sqrt(f + 1)), "no value"),
        (
            changed(
                tip_velocity=lambda g, f: BASE.tip_velocity(g, f) * (0.5 if g and f > 2 else 1)
            ),
            "growth velocity falls with tension",
        ),
    ],
)
def test_a_broken_assumption_is_named(laws, message):
    with pytest.raises(AssumptionError, match=message):
        MasterCurve(laws).stationary(0.0)


def test_an_assumption_that_fails_only_where_no_linker_reaches_is_harmless():
    curve = MasterCurve(changed(switch_rate=lambda g, f: BASE.switch_rate(g, f) if f < 40 else -1))
    assert curve.mean_extension(0.0) == pytest.approx(-0.003510, abs=1e-6)
    far = curve.averages(1.0)
    assert math.isnan(far.extension)
    assert "rate is negative" in far.fault


def spread(centre, factor):
    return st.floats(-1, 1).map(lambda power: centre * factor**power)


def drawn_laws(width):
    """Every parameter within a factor that grows with `width` of its usual value."""
    return st.builds(
        paper_laws,
        stiffness=spread(20, width**2),
        enhancement=st.sampled_from([None, None, math.inf]) | spread(10, 10),
        flux=st.just(0.0) | spread(0.003, 3),
        growth=spread(0.01, width),
        growth_force=spread(8.7, width**0.5),
        shrink=spread(-0.21, width),
        shrink_force=spread(-3.2, width**0.5),
        catastrophe=spread(0.005, width),
        catastrophe_force=spread(-2.3, width**0.5),
        rescue=spread(0.024, width),
        rescue_force=spread(6.4, width**0.5),
    )


@settings(derandomize=True, deadline=None, max_examples=80)
@given(drawn_laws(10), st.just(0.0) | spread(0.01, 100) | spread(-0.02, 100))
def test_the_solution_is_normalised_and_carries_no_current(laws, velocity):
    curve = MasterCurve(laws)
    state = curve.stationary(velocity)
    assert curve.mean_extension(velocity) == pytest.approx(
        state.mean, rel=1e-6, abs=1e-6 * state.sd
    )
    assert np.ravel(state.cumulative([-1e9, 1e9])) == pytest.approx(
        [0, state.growing_share, 0, 1 - state.growing_share], abs=1e-8
    )
    if state.sd < 1e-6:
        return
    low, high = np.clip(state.support, state.mean - 8 * state.sd, state.mean + 8 * state.sd)
    x = low + (high - low) / (1 + np.exp(np.linspace(9, -9, 2001)))
    densities = state.density(x)
    inside = np.diff(sum(state.cumulative(x[[0, -1]])))[0]
    assert np.trapezoid(sum(densities), x) == pytest.approx(inside, rel=2e-3)
    reached = sum(densities) > 0
    tensions = [laws.linker_tension(point) for point in x[reached]]
    forward, backward = (
        (np.array([laws.tip_velocity(growing, f) for f in tensions]) - velocity) * density[reached]
        for growing, density in zip((True, False), densities, strict=True)
    )
    assert forward == pytest.approx(-backward, rel=1e-3)


def assert_matches_upwind(laws, velocity):
    state = MasterCurve(laws).stationary(velocity)
    low, high = np.clip(state.support, state.mean - 40 * state.sd, state.mean + 40 * state.sd)
    # The grid goes past the support, which it must find for itself.
    low, high = max(low - state.sd, -5.0), min(high + state.sd, 3.0)
    high = high if laws.contact_rate is None else 0.0
    x, growing, shrinking = upwind_solution(laws, velocity, low, high, 12_000)
    total = growing + shrinking
    mean = x @ total
    variance = (x - mean) ** 2 @ total
    allowed = 5 * (x[1] - x[0])  # the grid's error is of first order
    assert mean == pytest.approx(state.mean, abs=allowed)
    assert math.sqrt(variance) == pytest.approx(state.sd, abs=allowed)
    assert (x - mean) ** 4 @ total / variance**2 == pytest.approx(state.kurtosis, rel=0.05)
    assert growing.sum() == pytest.approx(state.growing_share, abs=0.005)
    for grid, exact in zip((growing, shrinking), state.cumulative(x), strict=True):
        assert np.abs(grid.cumsum() - exact).mean() * (high - low) < allowed


@settings(derandomize=True, deadline=None, max_examples=20)
@given(drawn_laws(1.6), st.floats(-0.1, 0.008))
def test_an_independent_discretisation_agrees(laws, velocity):
    assert_matches_upwind(laws, velocity)


@pytest.mark.parametrize("velocity", [-0.05, 0.0, 0.003])
@pytest.mark.parametrize(
    "laws",
    [
        changed(linker_tension=lambda x: -20 * x * (1 + (x / 1.5) ** 2)),
        changed(linker_tension=lambda x: -20 * x if x < 0 else -5 * x),
        changed(switch_rate=lambda g, f: BASE.switch_rate(g, f) + (0.02 if g and f < 1.3 else 0)),
        changed(switch_rate=lambda g, f: 0.5 / (1 + math.exp(min(20 * f, 700))) if g else 0.03),
        changed(switch_rate=lambda g, f: max(0.0, 0.01 - 0.01 * f) if g else 0.03),
    ],
    ids=["stiffening", "kinked", "jump", "sigmoid", "clipped"],
)
def test_an_independent_discretisation_agrees_for_other_laws(laws, velocity):
    assert_matches_upwind(laws, velocity)
