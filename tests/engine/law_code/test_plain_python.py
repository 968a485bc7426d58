"""A law has the same values compiled, in plain Python and in the theory."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from kinetochore_abm import InputError, RunError, load_scenario, simulate, theory
from kinetochore_abm.engine.compiler.kernel_cache import disagreements
from kinetochore_abm.testing import assert_engines_agree
from kinetochore_abm.validation.mean_field import tip_laws
from support.runs import write_law

TIP = "tip_velocity(self, growing, attached, tension)"
NO_BASE_LAW = {"microtubule.growth_velocity": "0 um/s", "microtubule.shrink_velocity": "0 um/s"}


def forms(patterns, *parts):
    return st.builds(lambda pattern, *x: pattern.format(*x), st.sampled_from(patterns), *parts)


def flags(depth):
    if not depth:
        return st.sampled_from(["growing", "attached", "(tension > 0.3)"])
    flag, number = flags(depth - 1), numbers(depth - 1)
    logic = ["(~{})", "(not {})", "({} & {})", "({} | ~{})", "({} ^ {})", "({} and {})"]
    tests = ["({} < {})", "({} >= {})", "(np.tanh({}) > {})", "(math.atan({}) <= {})"]
    # The offset keeps rounding from deciding a comparison of two equal values.
    return forms(logic, flag, flag) | forms(tests, number, forms(["{} + 0.137"], number))


def numbers(depth):
    if not depth:
        return st.sampled_from(
            ["tension", "(-1 - attached)", "0", "3", "0.5", "growing", "abs(tension)"]
        )
    flag, number = flags(depth - 1), numbers(depth - 1)
    arithmetic = ["({} / {})", "(({}) ** {})", "({} - {})", "({} * {})", "max({}, {})"]
    choices = ["np.where({}, {}, {})", "({1} if {0} else {2})", "({} * {} + {})"]
    counts = ["({} + {})", "({} - {})", "(-{} / 2)", "np.exp({})"]
    return (
        forms(arithmetic, number, number)
        | forms(choices, flag, number, number)
        | forms(counts, flag, flag)
    )


SEARCH = settings(
    derandomize=True,
    database=None,
    phases=[Phase.generate],  # Shrinking would compile hundreds of laws.
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


@pytest.mark.parametrize("examples", [5, pytest.param(25, marks=pytest.mark.validation)])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_any_law_of_a_small_grammar_is_the_same_everywhere(tmp_path, examples):
    @settings(SEARCH, max_examples=examples)
    @given(terms=st.lists(numbers(3), min_size=3, max_size=3))
    def search(terms):
        assert_the_same_everywhere(tmp_path, terms)

    search()


def assert_the_same_everywhere(tmp_path, terms):
    # Each term is made finite, so that it hides no other. The sign of 1 / 0.0 is not kept.
    above = "def seen(x):\n    return 7.0 if x != x else math.atan(abs(x) if abs(x) > 1e9 else x)"
    body = f"return {' + '.join(f'{n} * seen({term})' for n, term in enumerate(terms, 1))}"
    scenario = load_scenario(write_law(tmp_path, body, above, TIP), NO_BASE_LAW)
    laws, theirs = scenario.laws(), tip_laws(scenario)
    assert list(disagreements(laws)) == []
    for growing in np.array([True, False]):
        for tension in np.array([-3.3, 0.0, 0.7, 4.1]):
            plain = laws.tip_velocity(bool(growing), True, float(tension), 1.0, 0.0)
            assert theirs.tip_velocity(growing, tension) == plain


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("~growing + 2 * ~attached + 4 * ~(math.cos(tension) > 2)", 6),
        ("(np.cos(tension) > 0) + (np.cos(tension) > 0) - (-np.isfinite(tension))", 3),
        ("1.0 if (np.cos(tension) > 0) is True and growing is True else 0.0", 1),
        ("np.exp(growing)", math.e),
        ("math.atan(abs(tension) ** (-1 - growing))", math.pi / 2),
        ("1 / (1 + (2 / tension) ** 2) + 1 / (1 + math.exp(1000 + tension))", 0),
        ("np.where(tension > 1, math.log(tension) + math.sqrt(tension - 1), 5.0)", 5),
        ("max(2.0, (tension - 8) ** 0.5) + min(1, 2.0, tension / tension)", 3),
        ("np.clip(tension, 1, None) + np.interp(tension, X, X, left=4.0) + helper(growing)", 5),
    ],
)
def test_it_means_what_a_reader_takes_it_to(tmp_path, formula, value):
    above = "X = np.array([1.0, 2.0])\ndef helper(flag):\n    return ~flag"
    laws = load_scenario(write_law(tmp_path, f"return {formula}", above, TIP), NO_BASE_LAW).laws()
    assert laws.tip_velocity(True, False, 0.0, 1.0, 0.0) == pytest.approx(value, rel=1e-12)
    assert list(disagreements(laws)) == []


IDIOMS = """
    import functools

    def negated(flag):
        return ~flag

    def scaled(by):
        return lambda flag: by * ~flag

    def factorial(n):
        return n * factorial(n - 1) if n else 1

    class Switch:
        __gain = 3
        def __call__(self, flag):
            return self.__gain * ~flag
        @property
        def off(self):
            return ~True

    class Double(Switch):
        def __call__(self, flag):
            return 2 * super().__call__(flag)

    PAIR = (lambda flag: 5 + ~flag, lambda flag: 7 + ~flag)
    CACHED, TWICE = functools.cache(negated), scaled(2)
"""


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("return sum(~flag for flag in (growing, attached)) + sum([n**-1 for n in (1, 2)])", 2.5),
        ("return sum(map(negated, {growing, attached})) + factorial(3)", 7),
        ("return PAIR[0](growing) * PAIR[1](attached) + TWICE(attached)", 42),
        ("return Double()(attached) + Switch().off", 6),
        ("return CACHED(growing) + functools.partial(negated, attached)()", 1),
        ("return np.vectorize(negated)([growing, attached]).sum()", 1),
        (
            "n = np.isfinite(0)\nn += n\nrow = [n]\nrow[0] /= tension\nreturn n + 1 / row[0]",
            2,
        ),
        ("n = 0\nwhile True:\n    if (n := n + 1) > 2:\n        return n", 3),
        ("match -growing:\n    case -1 if ~attached: return 4\n    case _: return 0", 4),
        ("def inner(x: float = 2.0) -> float:\n    return x * ~attached\nreturn inner()", 2),
        ("def inner():\n    return 2\nif growing:\n    return inner()\nraise ValueError", 2),
    ],
)
def test_it_means_that_in_every_idiom(tmp_path, body, value):
    laws = load_scenario(write_law(tmp_path, body, IDIOMS, TIP), NO_BASE_LAW).laws()
    assert laws.tip_velocity(True, False, 0.0, 1.0, 0.0) == value


def test_a_law_with_a_tilde_has_the_theory_of_its_if_and_else(tmp_path):
    laws = ("np.where(~growing, -0.03, 0.0)", "0.0 if growing else -0.03")
    one, other = (theory(write_law(tmp_path, f"return {law}", hook=TIP)) for law in laws)
    assert one.figures == other.figures


def test_an_except_still_gets_its_error(tmp_path):
    body = "try:\n    return inverse(position)\nexcept ZeroDivisionError:\n    return 4.0"
    path = write_law(tmp_path, body, "def inverse(x):\n    return 1 / x")
    assert load_scenario(path).laws().kinetochore_force(0.0, 1.0, 0, 0.0) == 4


def test_a_table_in_falling_order_stops_the_run(tmp_path):
    path = write_law(tmp_path, "return np.interp(position, X, X)", "X = np.array([1.0, -1.0])")
    with pytest.raises(RunError, match="rising order"):
        simulate(load_scenario(path, {"run.engine": "agents"}))


def test_a_rate_that_compiles_to_other_values_is_caught(tmp_path):
    # Twice a list is twice as long, and twice the array that it compiles to is not.
    body = "return 1e-5 * len(2 * RATES) if growing and tension > 6 else 0.0"
    path = write_law(tmp_path, body, "RATES = [1.0, 2.0]", "switch_rate(self, growing, tension)")
    said = r"switch_rate\(growing=True, tension=.*\) gives 4e-05 in Python and 2e-05 compiled"
    with pytest.raises(AssertionError, match=said):
        assert_engines_agree(path)
    with pytest.raises(InputError, match=said):
        simulate(path)


def test_the_built_in_laws_have_the_same_values_compiled():
    assert list(disagreements(load_scenario("ptk1").laws(), built_in=True)) == []
