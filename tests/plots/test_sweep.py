"""Where a sweep's values and boundaries are drawn."""

import io

import numpy as np
import pytest

from kinetochore_abm.plots.style import new_figure
from kinetochore_abm.plots.sweep import Statistic, Swept, plot_along, plot_over

NAN = np.nan


def statistic(values, lacking=None):
    value = np.array(values, float)
    lacking = np.zeros(value.shape, bool) if lacking is None else np.array(lacking)
    return Statistic("period", "s", value, value - 1, value + 1, lacking)


@pytest.fixture
def ax():
    figure, (ax,) = new_figure()
    yield ax
    figure.savefig(io.BytesIO(), format="svg")  # It must also draw.


def lines_of(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_regimes_reach_to_their_boundaries_and_gaps_are_told_apart(ax):
    x = Swept("c", "pN/um", [30.0, 10.0, 20.0, 40.0])
    regimes = np.array(["oscillatory", "monostable", "oscillatory", ""])
    crossings = {
        "bistable": np.array([NAN, 12, NAN, NAN]),
        "oscillatory": np.array([NAN, 17, NAN, NAN]),
    }
    plot_along(ax, x, statistic([3, NAN, 2, NAN], [False, False, False, True]), regimes, crossings)
    np.testing.assert_array_equal(
        ax.lines[0].get_xydata(), [[10, NAN], [20, 2], [30, 3], [40, NAN]]
    )
    assert (lines_of(ax)["no value"][0, 0], lines_of(ax)["not done"][0, 0]) == (10, 40)
    spans = {
        shade.get_label(): [tuple(path.get_extents().intervalx) for path in shade.get_paths()]
        for shade in ax.collections[1:]
    }
    assert spans == {
        "monostable": [(5, 12)],
        "bistable": [(12, 17)],
        "oscillatory": [(17, 25), (25, 35)],
    }
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("c (pN/µm)", "period (s)")


def test_a_boundary_around_an_island_closes(ax):
    x, y = Swept("x", "1", [0.0, 1.0, 2.0]), Swept("y", "1", [0.0, 10.0, 20.0])
    along_x, along_y = np.full((2, 3, 3), NAN)
    along_x[:2, 1], along_y[1, :2] = (0.4, 1.7), (3, 16)
    plot_over(ax, x, y, statistic(np.ones((3, 3))), {"oscillatory": [along_x, along_y]})
    line = lines_of(ax)["mean field: oscillatory"][:-1]
    assert line[0].tolist() == line[-1].tolist()
    assert sorted(line[1:].tolist()) == [[0.4, 10], [1, 3], [1, 16], [1.7, 10]]
    assert np.all(np.diff(line, axis=0) != 0)  # Never straight across the island.


def test_boundaries_are_not_joined_across_texts(ax):
    x, y = Swept("c", "1", [1.0, 3.0]), Swept("use", "1", ["$a", "b"])
    along_x = np.array([[1.5, 2.5], [NAN, NAN]])
    plot_over(ax, x, y, statistic(np.ones((2, 2))), {"bistable": [along_x, np.full((2, 2), NAN)]})
    expected = [[1.5, -0.5], [1.5, 0.5], [NAN, NAN], [2.5, 0.5], [2.5, 1.5], [NAN, NAN]]
    np.testing.assert_array_equal(lines_of(ax)["mean field: bistable"], expected)


@pytest.mark.parametrize(
    "x",
    [
        Swept("v", "um/s", [-0.01, -0.1, -1.0], log=True),
        Swept("c", "1", [1.0, 1.1, 1.21], log=True),
        Swept("c", "1", [5.0], log=True),
        Swept("x", "um", [0.0]),
        Swept("flag", "1", [True, False]),
    ],
)
def test_every_point_lies_inside_its_own_cell_even_without_values(ax, x):
    plot_over(ax, x, Swept("M", "1", [1, 2]), statistic(np.full((len(x.values), 2), NAN)), {})
    assert np.all((x.edges[:-1] < x.places) & (x.places < x.edges[1:]))
    assert ax.get_xlim() == (x.edges[0], x.edges[-1])
