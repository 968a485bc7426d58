import pytest
from scipy import stats

from kinetochore_abm.datasets.cells.means import cell_difference, cell_mean


def test_the_intervals_are_students_and_welchs():
    few, many = [1.0, 1.9, 1.3], [0.8, 0.9, 0.85, 1.0, 0.7, 0.95]
    mean, difference = cell_mean(few, "um"), cell_difference(few, many, "um")
    assert (mean.low, mean.high) == pytest.approx(stats.ttest_1samp(few, 0).confidence_interval())
    welch = stats.ttest_ind(few, many, equal_var=False).confidence_interval()
    assert (difference.low, difference.high) == pytest.approx(welch)
    assert difference.value == pytest.approx(1.4 - 5.2 / 6)


@pytest.mark.parametrize(
    ("values", "value", "reason"),
    [([], None, "no cell"), ([3.0], 2.0, "one cell"), ([0.1 * 30, 3.0], 2.0, "do not vary")],
)
def test_a_difference_without_an_interval_says_why(values, value, reason):
    difference = cell_difference(values, [1.0, 1.0], "s")
    assert (difference.value, difference.low) == (pytest.approx(value), None)
    assert reason in difference.reason
