import math

import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.validation.regimes import regime_map, threshold

STIFFNESS, COUNT = "linker.stiffness", "spindle.microtubules"
FLUX, ENHANCEMENT = "plugins.flux.velocity", "plugins.waiting_boundary.enhancement"
MINIMAL = load_scenario("minimal")


@pytest.mark.parametrize(("attached", "bistable"), [(math.inf, 7.7366), (None, 7.772)])
def test_stiffness_thresholds(attached, bistable):
    found = threshold(MINIMAL, STIFFNESS, attached)
    assert found.bistable.value == pytest.approx(bistable, rel=2e-4)
    assert found.oscillatory.value == pytest.approx(15.906, rel=5e-4)
    assert found.bistable.unit == "pN/um"


def test_a_key_that_is_zero_is_searched_too():
    scenario = load_scenario("flux").replace_numbers({FLUX: 0, STIFFNESS: 48})
    found = threshold(scenario, FLUX, math.inf)
    assert found.oscillatory.value == pytest.approx(0.003135, abs=5e-7)
    assert "neither begins nor ends" in found.bistable.reason


def test_of_two_thresholds_the_nearer_is_given_and_both_are_listed():
    scenario = load_scenario("flux").replace_numbers({FLUX: 0.003, STIFFNESS: 150})
    found = threshold(scenario, STIFFNESS, between=(10, 1000))
    begins, ends = found.transitions
    assert (begins.above, ends.below) == ("oscillatory", "oscillatory")
    assert begins.value < 48 < ends.value == found.oscillatory.value


def test_a_count_has_a_whole_threshold():
    assert threshold(MINIMAL.replace_numbers({STIFFNESS: 7.93}), COUNT).bistable.value == 5


@pytest.mark.parametrize(
    ("key", "arguments", "message"),
    [
        ("linker.stifness", {}, "Did you mean 'linker.stiffness'"),
        ("linker.detachable", {}, "single number"),
        ("spindle.pole_distance", {}, "single number"),
        (COUNT, {"attached": 20}, "cannot vary"),
        (STIFFNESS, {"between": (5, 1)}, "lower end first"),
        (STIFFNESS, {"between": (-5, -1)}, "no value in the range"),
    ],
)
def test_a_search_that_cannot_be_made_is_refused(key, arguments, message):
    with pytest.raises(InputError, match=message):
        threshold(MINIMAL, key, **arguments)


def initials(found):
    return ["".join(regime[0] for regime in row) for row in found.regime]


def test_the_map_over_stiffness_and_number():
    shares = []
    found = regime_map(
        MINIMAL, STIFFNESS, [7.7, 8.0, 8.7, 17], COUNT, [1, 5], progress=shares.append
    )
    assert initials(found) == ["mmbo", "mbbo"]
    assert shares[-1] == 1


def test_the_map_over_flux_and_stiffness():
    found = regime_map(
        load_scenario("flux"), FLUX, [0.0, 0.0031, 0.0032], STIFFNESS, [20, 48], math.inf
    )
    assert initials(found) == ["obb", "oob"]


def test_the_map_over_stiffness_and_enhancement_shades_the_drifting_fixed_point():
    scenario = load_scenario("waiting", {"plugins.pef_linear.enabled": False})
    found = regime_map(
        scenario, ENHANCEMENT, [1, 26, 27, 500], STIFFNESS, [20], math.inf, drifting=True
    )
    assert initials(found) == ["mboo"]
    assert found.drifting.tolist() == [[False, True, True, False]]


def test_a_point_without_a_mean_field_is_marked():
    rates = ("microtubule.catastrophe_rate", [0, 0.0019], "microtubule.rescue_rate", [0, 0.024])
    assert initials(regime_map(MINIMAL, *rates)) == ["nm", "mo"]


def test_a_map_that_cannot_be_made_is_refused():
    with pytest.raises(InputError, match=r"spindle\.microtubules"):
        regime_map(MINIMAL, COUNT, [2.5], STIFFNESS, [20])
    with pytest.raises(InputError, match="two different keys"):
        regime_map(MINIMAL, STIFFNESS, [1], STIFFNESS, [2])
    with pytest.raises(InputError, match="reads length"):
        regime_map(load_scenario("kinesin8"), STIFFNESS, [20], COUNT, [25])


@pytest.mark.parametrize("key", ["radial.linker.stiffness.edge", "events.cut.at"])
def test_a_key_that_the_theory_leaves_out_gives_the_same_map_along_either_axis(key):
    cut = {"name": "cut", "at": "10 s", "set": {"plugins.cohesin.stiffness": "0 pN/um"}}
    scenario = load_scenario("minimal", {"spindle.chromosomes": 2, "events": [cut]})
    assert initials(regime_map(scenario, STIFFNESS, [5, 20], key, [1, 2])) == ["mo", "mo"]
    assert initials(regime_map(scenario, key, [1, 2], STIFFNESS, [5, 20])) == ["mm", "oo"]
