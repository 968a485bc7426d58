import dataclasses
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.special import lambertw

from kinetochore_abm.fpe import AssumptionError, idealised_oscillation
from kinetochore_abm.fpe.stationary.equal_extension import (
    equal_extension_velocity,
    lockstep_velocity,
)
from kinetochore_abm.fpe.stationary.thresholds import transitions
from support.tip_laws import PTK1, paper_field, paper_laws

MANY = math.inf


def test_turning_points_of_the_minimal_model():
    top, bottom = paper_field(25).turning_points
    assert (top.force, bottom.force) == pytest.approx((20.630, -0.0003), abs=5e-4)
    assert bottom.force == pytest.approx(-0.0003, abs=5e-5)
    assert top.velocity == pytest.approx(-0.05887, abs=5e-6)
    assert bottom.velocity == pytest.approx(0.002592, abs=5e-7)


def test_turning_points_of_ptk1_include_the_kink():
    top, bottom = paper_field(21.4, **PTK1).turning_points
    assert top.force == pytest.approx(53.30, abs=5e-3)
    assert top.velocity == pytest.approx(-0.01265, abs=5e-6)
    assert bottom.force == pytest.approx(8.497, abs=5e-4)
    assert bottom.velocity == pytest.approx(0.012, abs=1e-12)


@pytest.mark.parametrize(
    ("attached", "enhancement", "expected"),
    [
        (MANY, None, [7.7366, 15.906]),
        (1, None, [8.612]),
        (5, None, [7.915]),
        (25, None, [7.772]),
        (MANY, 1, [177.2, 279.1]),
        (MANY, math.inf, [1.2174, 1.2353]),
    ],
)
def test_stiffness_thresholds(attached, enhancement, expected):
    found = transitions(
        lambda c: paper_field(attached, stiffness=c, enhancement=enhancement).regime, [0.5, 500]
    )
    assert [(t.below, t.above) for t in found] == [
        ("monostable", "bistable"),
        ("bistable", "oscillatory"),
    ]
    assert [t.value for t in found[: len(expected)]] == pytest.approx(expected, rel=3e-4)


def test_enhancement_for_oscillation():
    (found,) = transitions(lambda n: paper_field(MANY, enhancement=n).regime, [2, 100])
    assert found.value == pytest.approx(26.4, abs=0.05)


def test_largest_flux_that_allows_oscillation():
    best = minimize_scalar(
        lambda c: -paper_field(MANY, stiffness=c).turning_points[-1].velocity,
        bounds=(20, 100),
        options={"xatol": 0.1},
    )
    assert best.x == pytest.approx(48, abs=0.5)
    assert -best.fun == pytest.approx(0.003135, abs=5e-7)
    (found,) = transitions(lambda f: paper_field(MANY, stiffness=48, flux=f).regime, [0, 0.005])
    assert (found.below, found.above) == ("oscillatory", "bistable")
    assert found.value == pytest.approx(0.003135, abs=5e-7)


def test_a_threshold_in_whole_numbers_is_the_first_in_the_new_regime():
    # 7.915 pN/µm makes five microtubules bistable.
    (found,) = transitions(lambda m: paper_field(m, stiffness=7.93).regime, [1, 100], whole=True)
    assert (found.value, found.above) == (5, "bistable")


def test_fixed_points():
    soft = paper_field(100, stiffness=10)
    assert (soft.regime, soft.fixed_point) == ("bistable", "upper")
    assert 1 + soft.stall.force / 20 == pytest.approx(2.54, abs=0.005)
    assert paper_field(100, enhancement=10).fixed_point == "lower"
    assert paper_field(100, stiffness=5).fixed_point == "only"
    assert paper_field(100).fixed_point is None
    assert paper_field(100, flux=0.004).fixed_point == "upper"


@pytest.mark.parametrize("imbalance", [0.0, 20.0])
def test_at_the_drifting_fixed_point_sisters_move_as_one(imbalance):
    field = paper_field(100, enhancement=30)
    drift = field.drifting_fixed_point(imbalance)
    assert field.regime == "oscillatory"
    forces = field.force([-drift.speed, drift.speed])
    assert forces == pytest.approx([drift.force, drift.force + imbalance], rel=1e-5)


@pytest.mark.parametrize("attached", [100, MANY])
def test_the_drifting_fixed_point_needs_a_low_enhancement(attached):
    assert paper_field(attached, enhancement=50).drifting_fixed_point() is not None
    assert paper_field(attached, enhancement=200).drifting_fixed_point() is None
    assert paper_field(attached).drifting_fixed_point() is None
    assert paper_field(attached, stiffness=3).drifting_fixed_point() is None


@pytest.mark.parametrize("parameters", [{}, PTK1, {"stiffness": 4}, {"enhancement": math.inf}])
def test_branches_invert_the_force_velocity_relation(parameters):
    field = paper_field(25, **parameters)
    for branch, velocities in (
        ("lower", [-40.0, -0.5, -0.15, -0.07]),
        ("upper", [0.013, 0.1, 9.0]),
    ):
        assert field.velocity(field.force(velocities), branch) == pytest.approx(
            velocities, rel=1e-4
        )


def test_a_branch_has_no_velocity_beyond_its_turning_point():
    field = paper_field(25)
    assert np.isnan(field.velocity([20.6, 20.7], "lower")).tolist() == [False, True]
    assert np.isnan(field.velocity([-0.01, 0.01], "upper")).tolist() == [True, False]


def test_a_misspelt_branch_is_not_taken_for_the_other():
    with pytest.raises(ValueError, match="not 'Lower'"):
        paper_field(25).velocity(10.0, "Lower")


def test_a_limit_to_the_growth_velocity_is_approached_but_never_passed():
    base = paper_laws()
    capped = dataclasses.replace(base, tip_velocity=lambda g, f: min(base.tip_velocity(g, f), 0.01))
    field = paper_field(25, laws=capped)
    assert field.regime == "oscillatory"
    assert field.velocity(field.force(0.0098), "upper") == pytest.approx(0.0098, rel=1e-4)
    assert not field.velocity(1e4, "upper") > 0.01


def test_of_two_loops_the_one_about_zero_velocity_counts():
    field = paper_field(1, **PTK1 | {"growth": 2.87, "growth_force": 0.614})
    top, bottom = field.loop
    assert (len(field.turning_points), field.regime) == (4, "oscillatory")
    assert top.velocity < 0 < bottom.velocity < field.turning_points[2].velocity
    assert field.velocity(field.force([1.0, 5.0]), "upper") == pytest.approx([1.0, 5.0], rel=1e-4)
    cycle = idealised_oscillation(field, lambda y, separation, side: 20 * (separation - 1 - y))
    assert cycle.period > 0


def test_the_scan_goes_on_until_the_force_rises():
    # With catastrophes that hardly feel force, the lower branch begins only at several µm/s.
    field = paper_field(100, stiffness=57.5, catastrophe_force=-354.0)
    top = field.loop[0]
    assert field.force([1.1 * top.velocity, 0.9 * top.velocity]).max() < top.force


def test_a_broken_assumption_gives_no_regime():
    with pytest.raises(AssumptionError, match="growth velocity falls"):
        _ = paper_field(25, growth_force=-8.7).regime


@pytest.mark.parametrize("examples", [5, pytest.param(25, marks=pytest.mark.validation)])
def test_the_scan_finds_the_regime_that_a_dense_grid_finds(examples):
    @settings(derandomize=True, deadline=None, max_examples=examples)
    @given(
        st.lists(st.floats(-1, 1), min_size=6, max_size=6), st.sampled_from([None, 3, 30, math.inf])
    )
    @example([-0.375, 0.59375, -0.5, -0.65625, 0.59375, -1.0], 30)  # Falls from -0.045 nm/s on.
    def search(powers, enhancement):
        assert_regime_of_a_dense_grid(powers, enhancement)

    search()


def assert_regime_of_a_dense_grid(powers, enhancement):
    usual = {"stiffness": 20, "growth": 0.01, "catastrophe": 0.005, "rescue": 0.024, "flux": 0.002}
    parameters = {
        name: value * 8**p for (name, value), p in zip(usual.items(), powers, strict=False)
    }
    field = paper_field(25 * 10 ** powers[-1], enhancement=enhancement, **parameters)
    velocities = 1e-4 * np.sinh(np.linspace(-10, 10, 600)) - parameters["flux"]
    velocities = np.union1d(velocities, [0.0, parameters["growth"] - parameters["flux"]])
    falls = np.flatnonzero(np.diff(field.load(velocities)) < -1e-7)
    expected = "bistable" if len(falls) else "monostable"
    # With flux the grid is too coarse near rest to tell whether the load falls there.
    if len(falls) and np.all(np.diff(field.load([-1e-5, 0.0, 1e-5])) < 0):
        expected = "oscillatory"
    assert field.regime == expected


@pytest.mark.parametrize(("growing", "free", "scale"), [(True, 0.0052, 8.7), (False, -0.21, -3.2)])
@pytest.mark.parametrize("force", [-500.0, 0.0, 30.0, 800.0])
def test_lockstep_is_the_lambert_w_formula(growing, free, scale, force):
    argument = 3 * free / (25 * scale) * math.exp(force / (25 * scale))
    expected = 25 * scale / 3 * lambertw(argument).real
    assert lockstep_velocity(paper_laws(), 25, 3.0, force, growing) == pytest.approx(expected)


def test_branches_tend_to_the_lambert_w_limit():
    field, laws = paper_field(25), paper_laws()
    for branch, forces in (("upper", [20, 100, 500]), ("lower", [0, -100, -400])):
        limits = [lockstep_velocity(laws, 25, 1.0, f, branch == "upper") for f in forces]
        misses = np.abs(field.velocity(forces, branch) / limits - 1)
        assert misses[0] > misses[1] > misses[2]
        assert misses[2] < 0.005


def test_the_equal_extension_theory_has_no_loop_where_the_full_theory_has():
    forces = np.linspace(-100, 100, 41)
    velocities = [equal_extension_velocity(paper_laws(), 25, 1.0, force) for force in forces]
    assert np.diff(velocities).min() > 0
    free = (0.024 * 0.0052 - 0.0019 * 0.21) / 0.0259
    assert equal_extension_velocity(paper_laws(), 25, 0.0, 0.0) == pytest.approx(free)


def test_tips_that_cannot_push_leave_friction_to_set_the_velocity():
    laws = paper_laws(enhancement=10)
    assert equal_extension_velocity(laws, 25, 2.0, -5.0) == pytest.approx(-2.5)
    assert paper_field(25, enhancement=10).velocity(-5.0, "lower") == pytest.approx(-5.0, rel=1e-5)
