import numpy as np
import pytest

from kinetochore_abm.apps.cli.fit_options import parse_ranges
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.fitting.parameter_ranges import Range, fit_ranges, force_scale_notes
from support.synthetic_tracks import GROWTH, PEF, small_spindle


def one(text):
    (limits,) = fit_ranges(small_spindle(), parse_ranges([text]))
    return limits


@pytest.mark.parametrize(
    ("text", "low", "middle", "high"),
    [
        ("microtubule.growth_velocity=10 nm/s:5.4 um/min", 0.01, 0.03, 0.09),
        ("microtubule.growth_velocity = 10:90 nm/s", 0.01, 0.03, 0.09),
        ("microtubule.shrink_force=-1 pN:-16 pN", -16, -4, -1),
        ("plugins.pef_linear.stiffness=0:50 pN/um", 0, 25, 50),
        ("plugins.waiting_boundary.enhancement=1:100", 1, 10, 100),
        ("spindle.microtubules=5:30", 5, 12, 30),
    ],
)
def test_bounds_and_scales(text, low, middle, high):
    limits = one(text)
    assert [limits.value(share) for share in (0, 0.5, 1)] == pytest.approx([low, middle, high])
    assert limits.value(limits.share(middle)) == pytest.approx(middle)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("linker.stiffness", "KEY=LOW:HIGH"),
        ("linker.stiffness=1:2:3", "KEY=LOW:HIGH"),
        ("linker.stifness=1:2 pN/um", "Did you mean 'linker.stiffness'"),
        ("linker.stiffness=10:20", "has no unit"),
        ("linker.stiffness=10:20 s", "wrong dimension"),
        ("linker.stiffness=10:10 pN/um", "bounds are equal"),
        ("linker.stiffness=-10:10 pN/um", "Write a value"),
        ("microtubule.growth_force=-5:5 pN", "Write a value"),
        ("linker.detachable=0:1", "single number"),
        ("spindle.microtubules=5.5:30", "whole number"),
        ("run.duration=1:2 h", "setting of the run"),
    ],
)
def test_a_faulty_range_is_named(text, message):
    with pytest.raises(InputError, match=message):
        one(text)


@pytest.mark.parametrize("spread", [{}, {"spread.linker.stiffness.sd": "2 pN/um"}])
def test_a_spread_can_be_fitted(spread):
    key = "spread.linker.stiffness.sd"
    (limits,) = fit_ranges(small_spindle().replace(spread), {key: ("1 pN/um", "3 pN/um")})
    assert limits == Range(key, 1, 3, "pN/um", whole=False)


def test_the_scenarios_ranges_are_the_default_and_vary_replaces_them():
    scenario = small_spindle({"ranges.linker.stiffness": ["5 pN/um", "9 pN/um"]})
    assert fit_ranges(scenario, None) == list(scenario.ranges.values())
    assert [x.key for x in fit_ranges(scenario, {PEF: (1, 2)})] == [PEF]


def test_vary_can_add_to_the_ranges_and_change_one():
    scenario = small_spindle().replace({f"ranges.{GROWTH}": ["10 nm/s", "30 nm/s"]})
    assert [x.key for x in fit_ranges(scenario, {PEF: (1, 2)}, keep=True)] == [GROWTH, PEF]
    (changed,) = fit_ranges(scenario, {GROWTH: (0.001, 0.002)}, keep=True)
    assert (changed.low, changed.high) == (0.001, 0.002)


def test_the_forces_that_set_the_scale_are_named():
    scenario = small_spindle()
    (note,) = force_scale_notes(scenario, fit_ranges(scenario, {PEF: (1, 2)}))
    assert "relative to those held: kinetochore.friction" in note
    assert PEF not in note
    assert not force_scale_notes(scenario, fit_ranges(scenario, {GROWTH: (0.01, 0.02)}))


@pytest.mark.parametrize("bounds", ["29", 5, (1, 2, 3)])
def test_in_python_bounds_are_a_pair(bounds):
    with pytest.raises(InputError, match="Give two bounds"):
        fit_ranges(small_spindle(), {"spindle.microtubules": bounds})


@pytest.mark.parametrize("bounds", [(1e-7, 1e7), (-1000.0, -0.001), (-3.0, 3.0), (0.0, 50.0)])
def test_values_have_five_digits_as_in_saved_fits(bounds):
    limits, (low, high) = Range("key", *bounds, "1", whole=False), bounds
    for share in np.linspace(0, 1, 1401).tolist():
        exact = low * (high / low) ** share if low * high > 0 else low + (high - low) * share
        assert limits.value(share) == float(f"{exact:.5g}")


def test_in_python_the_example_is_python():
    with pytest.raises(InputError, match=r"vary=\{'microtubule.growth_velocity': \('10 nm/s', "):
        fit_ranges(small_spindle(), {})
