"""Each function draws what it is given, on the Axes that it is given."""

import numpy as np
import pytest

from kinetochore_abm import analysis, plots
from kinetochore_abm.core.errors import InputError


@pytest.fixture
def ax():
    return plots.new_figure()[1][0]


def test_a_spectrum_in_millihertz_still_integrates_to_the_variance(ax):
    series = np.random.default_rng(1).normal(0, 2, 20_000)
    plots.plot_spectrum(ax, analysis.spectrum(series, 2.0))
    frequency, power = ax.lines[0].get_data()
    assert frequency[-1] == pytest.approx(250, rel=0.01)
    assert np.trapezoid(power, frequency) == pytest.approx(4, rel=0.05)


def test_a_kymograph_greys_a_tip_from_when_it_detaches(ax):
    tips = np.arange(4.0).reshape(4, 1, 1)
    plots.plot_kymograph(ax, range(4), np.zeros((4, 1)), tips, np.reshape([1, 1, 0, 0], tips.shape))
    detached, attached = (lines.get_paths()[0].vertices[:, 1] for lines in ax.collections)
    np.testing.assert_array_equal(detached, [np.nan, np.nan, 2, 3])
    np.testing.assert_array_equal(attached, [0, 1, 2, np.nan])


def test_a_density_has_the_inverse_unit(ax):
    plots.plot_distribution(ax, analysis.distribution([0.1, 0.5]), "speed", "um/s")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("speed (µm/min)", "probability density (min/µm)")
    density, edges, _ = ax.patches[0].get_data()
    assert edges[[0, -1]] == pytest.approx([6, 30])
    assert density @ np.diff(edges) == pytest.approx(1)


def test_a_regime_map_marks_where_there_is_no_theory(ax):
    regimes = [["none", "oscillatory"]]
    plots.plot_regime_map(ax, [1, 100], [5], regimes, xlabel="x", ylabel="y", xlog=True)
    assert ax.get_legend_handles_labels()[1] == ["oscillatory", "no theory"]
    assert ax.get_xlim() == pytest.approx((0.1, 1000))


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")]
)
def test_a_figure_is_saved_by_its_ending_and_not_replaced_unasked(ax, suffix, start, tmp_path):
    path = plots.save_figure(ax.figure, tmp_path / f"a.{suffix}")
    assert path.read_bytes().startswith(start)
    with pytest.raises(InputError, match="exists"):
        plots.save_figure(ax.figure, path)
