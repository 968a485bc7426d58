"""Every script in quick mode: its picture, and what it may and may not claim."""

import functools
import math
import re

import pytest

from kinetochore_abm.apps.paper import reproduce_figure
from kinetochore_abm.apps.paper.regime_borders import onset
from kinetochore_abm.apps.paper.script_list import SCRIPTS, script_name
from kinetochore_abm.apps.paper.scripts import figure13
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.validation.mean_field import mean_field

DIMENSIONLESS = {
    "attached microtubules",
    "catastrophe enhancement n",
    "microtubules M",
    "probability",
}
# The other scripts take seconds each even in quick mode, or compile further lists of plugins.
BRIEF = {"figure03", "figure07", "figure11", "figure14", "table6"}


def case(name, *values):
    return pytest.param(name, *values, marks=() if name in BRIEF else pytest.mark.validation)


@functools.cache
def quick(name):
    return reproduce_figure(name, quick=True)


def rows(name):
    return {row.quantity: row for row in quick(name).comparisons}


@pytest.mark.parametrize("name", [case(name) for name in SCRIPTS])
def test_a_quick_script_says_so_and_claims_nothing_of_oscillations(name):
    figure, comparisons = quick(name).figure, quick(name).comparisons
    assert len(rows(name)) == len(comparisons) > 0
    for row in comparisons:
        if row.paper in ("oscillates", "does not oscillate"):
            assert row.verdict == "undecided"
    assert (figure is not None) == SCRIPTS[name].draws
    if figure:
        assert "Quick mode" in figure.get_suptitle()
        for ax in figure.axes:
            assert ax.has_data()
            for label in (ax.get_xlabel(), ax.get_ylabel()):
                assert label in DIMENSIONLESS or re.search(r"\(.+\)$", label)


@pytest.mark.parametrize(
    ("name", "quantity", "reference"),
    [
        case("figure03", "mean-field breathing period, M = 20", 103.44),
        case("figure03", "mean-field time with both sisters moving AP, M = 25", 119.45),
        case("figure06", "stiffness for bistability, many MTs", 7.7366),
        case("figure08", "stiffness for oscillation, many MTs", 15.906),
        case("figure10", "largest flux that allows oscillation", 3.135),
        case("figure11", "mean-field breathing period, M = 25", 84.2),
        case("figure13", "stiffness for bistability, n = 1", 177.2),
        case("figure13", "stiffness for oscillation, n = ∞", 1.2353),
        case("figure13", "mean-field n for oscillation, c = 20 pN/µm", 26.4),
    ],
)
def test_the_theory_is_exact_in_quick_mode_too(name, quantity, reference):
    """The references come from a separate implementation."""
    assert rows(name)[quantity].ours.value == pytest.approx(reference, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "quantity", "verdicts"),
    [
        case("figure13", "mean-field n for oscillation, c = 20 pN/µm", {"differs"}),
        case("table7", "n 50 → 200: frequency ratio, mean field", {"differs"}),
        case("table6", "P speed over 1 s", {"differs"}),
        case("figure05", "share of microtubules attached, M = 25", {"differs", "undecided"}),
    ],
)
def test_known_differences_never_pass_for_agreement(name, quantity, verdicts):
    assert rows(name)[quantity].verdict in verdicts


def test_the_mean_field_has_the_other_directions_of_table_7():
    theory = [row for name, row in rows("table7").items() if name.endswith("mean field")]
    assert (len(theory), sum(row.verdict == "agrees" for row in theory)) == (18, 17)


def test_the_seed_decides_the_runs():
    again, other = (
        reproduce_figure("table6", quick=True, seed=seed).comparisons for seed in (1, 2)
    )
    assert again == quick("table6").comparisons != other


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("figure02", [2, "2", "02", "fig2", "Fig. 2", "figure-2", "FIGURE_02", "2b"]),
        ("figure10", ["10", "f10", "figure 10"]),
        ("table6", ["table6", "Table 6", "tab-6", "t6"]),
        ("pef_profiles", ["pef-profiles", "PEF profiles"]),
    ],
)
def test_names_are_read_as_people_type_them(name, spellings):
    assert {script_name(typed) for typed in spellings} == {name}


@pytest.mark.parametrize("typed", ["1", "0", "15", "table5", "figure", "", "../runs", "runs"])
def test_other_names_get_the_choices(typed):
    with pytest.raises(InputError, match="2 to 14, table6, table7"):
        script_name(typed)


@pytest.mark.parametrize(("edge", "found"), [(0.5, 1), (7, 7), (200, 100)])
def test_an_onset_is_found_or_else_is_the_end_of_its_range(edge, found):
    assert onset(lambda x: x > edge, 1, 100, 1e-4) == pytest.approx(found, rel=1e-4)


@pytest.mark.parametrize("stiffness", [1.3, 10, 500])
def test_figure_13_hatches_just_where_the_drifting_fixed_point_exists(stiffness):
    def drifts(n):
        field = mean_field(figure13.waiting(n, stiffness), math.inf)
        return field.drifting_fixed_point() is not None

    low, high = figure13._drifting_range(stiffness, 0.1)
    assert [drifts(n) for n in (low / 1.15, low * 1.15, high / 1.15)] == [False, True, True]
    assert high == 1000 or not drifts(high * 1.15)
