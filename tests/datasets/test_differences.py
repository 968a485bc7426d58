"""P-values from shuffling cells, and what earns the word "differs"."""

import numpy as np
import pytest
from scipy import stats

import kinetochore_abm as kabm
from kinetochore_abm.datasets import Source
from kinetochore_abm.datasets.cells import differences
from kinetochore_abm.datasets.cells.cell import Cell
from kinetochore_abm.datasets.cells.differences import permutation_test, smallest_p
from kinetochore_abm.datasets.cells.result import CellAnalysis

STILL = kabm.SisterTracks(np.zeros((1, 2, 2)), 1)


def analysis_of(values, conditions, chosen=()):
    """`values` has each statistic for each cell."""
    cells = []
    for number, condition in enumerate(conditions):
        found = {name: kabm.Estimate(float(x[number]), "1") for name, x in values.items()}
        cells.append(Cell("", "", condition, Source("", STILL), STILL, found))
    return CellAnalysis(tuple(cells), {}, None, {}, (), chosen)


def correlated(rng, cells):
    """Twenty skewed statistics, which follow four traits of a cell."""
    traits = rng.normal(size=(4, cells)).repeat(5, axis=0)
    return {f"s{n}": np.exp(x / 2) for n, x in enumerate(rng.normal(traits, 0.3))}


def test_p_is_that_of_the_exact_permutation_test():
    one, other = [1.0, 1.9, 1.3, 1.2, 0.9], [0.8, 0.9, 0.85, 1.1, 0.7, 0.95]
    exact = stats.permutation_test(
        (one, other),
        lambda a, b, axis: stats.ttest_ind(a, b, axis=axis, equal_var=False).pvalue,
        alternative="less",
    ).pvalue
    found = analysis_of({"x": one + other}, "aaaaabbbbbb").differences["b"]["x"]
    assert found.p == found.p_adjusted == pytest.approx(exact, abs=4 * np.sqrt(exact / 9999))


@pytest.mark.parametrize("conditions", ["a" * 6 + "b" * 7, "a" * 5 + "b" * 4 + "c" * 9])
def test_alike_conditions_show_any_difference_once_in_twenty(conditions, monkeypatch):
    monkeypatch.setattr(differences, "SHUFFLES", 99)
    rng, trials, starred = np.random.default_rng(1), 400, 0
    for _ in range(trials):
        values = correlated(rng, len(conditions))
        values["s0"][rng.random(len(conditions)) < 0.5] = np.nan
        tested = [(x, name) for x in set(conditions) - {"a"} for name in values]
        found = permutation_test(values, list(conditions), tested)
        starred += min(adjusted for _, adjusted in found.values()) <= 0.05
    assert starred / trials == pytest.approx(0.05, abs=0.033)  # Three sampling errors.


def test_a_statistic_that_repeats_another_costs_nothing_and_a_new_one_does():
    rng = np.random.default_rng(2)
    x, conditions = rng.normal(size=16) + np.repeat([0, 1.5], 8), "a" * 8 + "b" * 8
    repeats = {f"s{n}": n * x for n in range(2, 22)}
    alone, repeated, among_others, chosen = (
        analysis_of({"x": x} | others, conditions, names).differences["b"]
        for others, names in (
            ({}, ()),
            (repeats, ()),
            (correlated(rng, 16), ()),
            (correlated(rng, 16), ("x",)),
        )
    )
    assert repeated["x"] == alone["x"] == chosen["x"]
    assert among_others["x"].p == alone["x"].p < among_others["x"].p_adjusted / 3
    assert chosen["s1"].p is None


def test_one_condition_that_differs_does_not_star_another():
    values = correlated(np.random.default_rng(3), 18)
    values["s7"][12:] += 10
    found = analysis_of(values, "a" * 6 + "b" * 6 + "c" * 6)
    starred = [(c, n) for c, x in found.differences.items() for n in x if x[n].is_significant]
    assert starred == [("c", "s7")]
    alike, unlike = found._findings()[:2]
    assert "no difference was detected" in alike
    assert "'c' differs from 'a' in s7 by " in unlike


def test_three_cells_of_each_can_show_no_difference_and_the_sentence_says_so():
    found = analysis_of({"x": [1, 2, 3, 101, 102, 103]}, "aaabbb")
    assert found.differences["b"]["x"].p == pytest.approx(smallest_p(3, 3, 0), abs=0.012)
    (sentence,) = found._findings()
    assert "no difference was detected" in sentence
    assert "100 (95 %: 97.73 to 102.3)" in sentence
    assert "no p can be below 0.1" in sentence


def test_the_record_and_the_settings_are_not_tested():
    names = ("separation", "pairs", "speed_window", "frame_interval", "shared_tracking_error")
    found = analysis_of(dict.fromkeys(names, np.arange(10)), "aaaaabbbbb").differences["b"]
    assert [name for name in names if "p_adjusted" in found[name].to_json()] == ["separation"]
    assert found.to_pandas()["p"].isna().tolist() == [False, True, True, True, True]
