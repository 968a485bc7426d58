import numpy as np
import pytest
from scipy import stats

import kinetochore_abm as kabm
from support.runs import cli
from support.signals import sawtooth_sisters


def cell(seed, period=60, pairs=3, stretch=0.0):
    rng = np.random.default_rng(seed)
    tracks = sawtooth_sisters(rng, period=period, frames=600, pairs=pairs, noise=0.02)
    return kabm.SisterTracks(tracks.position + np.array([0, stretch]), 1)


CONDITIONS = {"control": [cell(n) for n in range(3)], "_$drug": [cell(n, 40) for n in (3, 4)]}


def test_each_condition_has_a_spectrum_that_peaks_at_its_own_period():
    figure = kabm.plot(CONDITIONS, "spectra")
    peaks = [line.get_xdata()[np.nanargmax(line.get_ydata())] for line in figure.axes[0].lines]
    assert peaks == pytest.approx([1000 / 60, 1000 / 40], rel=0.1)
    names = [text.get_text() for text in figure.legends[0].texts]
    assert names == ["control, n = 3", r"_\$drug, n = 2"]


def test_each_cell_weighs_the_same_however_many_pairs_it_has():
    ax = kabm.plot([cell(1, pairs=1), cell(2, pairs=9, stretch=5)], "distributions").axes[1]
    separation, density = ax.lines[0].get_data()
    assert np.average(separation, weights=density) == pytest.approx(5.5, abs=0.05)


def test_the_band_is_students_interval_over_cells():
    stretches = [0, 0.3, 1]
    cells = [cell(n, stretch=stretch) for n, stretch in enumerate(stretches)]
    ax = kabm.plot(cells, "switches").axes[0]
    top = ax.collections[0].get_paths()[0].vertices[:, 1].max()
    low, high = stats.ttest_1samp(stretches, 0).confidence_interval()
    assert top - np.nanmax(ax.lines[0].get_ydata()) == pytest.approx((high - low) / 2, rel=0.05)


def test_time_courses_show_a_pair_of_each_condition_on_one_scale():
    figure = kabm.plot({"a": cell(1), "b": cell(2, stretch=3)}, "tracks")
    assert [place.get_suptitle() for place in figure.subfigs] == ["a", "b"]
    first, second = (place.axes[1] for place in figure.subfigs)
    assert np.mean(second.lines[0].get_ydata()) == pytest.approx(6, abs=0.05)
    assert first.get_ylim() == second.get_ylim()
    with pytest.raises(kabm.InputError, match="one condition"):
        kabm.animate({"a": cell(1), "b": cell(2)})


def test_runs_are_compared_by_their_linkers_too():
    runs = {
        str(count): kabm.simulate(
            kabm.load_scenario("ptk1", {"run.duration": "20 min", "spindle.microtubules": count})
        )
        for count in (10, 30)
    }
    curves = [line.get_data() for line in kabm.plot(runs, "distributions").axes[3].lines]
    means = [np.average(count, weights=share) for count, share in curves]
    assert means == pytest.approx([run.attached_count.mean() for run in runs.values()], rel=0.05)


def test_the_command_takes_folders_or_conditions_and_sums_up_its_notes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in range(6):
        kabm.export_csv(cell(number), f"{'ab'[number % 2]}/{number // 2}.csv")
    for given in (("a", "b"), ("--condition", "a=a", "--condition", "b=b/*.csv")):
        result = cli("plot", *given, "-k", "spectra", "-o", "out.svg", "--overwrite")
        assert result.exit_code == 0, result.output
        assert len(result.stderr.splitlines()) == 1
        assert "b, n = 3" in (tmp_path / "out.svg").read_text()
    assert kabm.load_dataset(["a", "b"]).title == "0.csv, 1.csv, 2.csv and 3 more"
