import json

import attrs
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kinetochore_abm import analyze_cells, compare, draw_comparison, export_csv
from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.workers import open_pool
from kinetochore_abm.datasets import load_dataset
from kinetochore_abm.fitting.comparison import Comparison
from kinetochore_abm.fitting.comparison.compare_to_data import compare_in
from kinetochore_abm.fitting.comparison.verdicts import compared_curves, compared_means
from kinetochore_abm.fitting.observation.correlation_lags import Lags
from support.runs import cli
from support.synthetic_tracks import small_spindle, synthetic_tracks


def cell(seed, wider=0.0, interval=2, pairs=4, frames=100):
    tracks = synthetic_tracks(small_spindle(), seed, pairs, frames, interval)
    return attrs.evolve(tracks, position=tracks.position + np.array([0, wider]))


@pytest.fixture(scope="module")
def unlike():
    """The model's own cells but for their widths, which average out. Two have slower frames."""
    return [cell(i, wider, 2 + i % 2) for i, wider in enumerate([-0.6, -0.3, 0, 0.3, 0.6])]


@pytest.fixture(scope="module")
def comparison(unlike):
    return compare(small_spindle(), unlike)


def test_the_data_are_the_means_that_analyze_gives(unlike, comparison):
    (means,) = analyze_cells(unlike).conditions.values()
    for name, row in comparison.statistics.items():
        assert row.data == means[name]
    assert comparison.noise == means["separate_tracking_error"]


def test_differences_between_cells_are_no_failure_of_the_model(unlike, comparison):
    row = comparison.statistics["separation_sd"]
    assert row.data.value == pytest.approx(np.mean([np.nanstd(x.separation) for x in unlike]))
    assert np.nanstd(comparison.data_tracks.separation) > 1.5 * row.model.value
    assert comparison.mismatches == {}
    assert "a frame every 2 to 3 s" in str(comparison)


def test_a_fit_to_pooled_cells_compares_cell_by_cell(unlike, comparison):
    brief = SisterTracks(np.tile([0.0, 9.0], (1, 5, 1)), 2)
    with open_pool(1) as pool:
        found = compare_in(pool, small_spindle().seeded(), load_dataset([*unlike, brief]), None, 10)
    assert found.statistics == comparison.statistics
    assert "Left out 1 cell" in str(found)


def means(values):
    return [{"x": Estimate(value, "s")} for value in values]


@pytest.mark.parametrize("count", [3, 13])
def test_unlike_cells_rarely_fail_a_model_of_their_mean_and_often_another(count):
    random, lags = np.random.default_rng(count), Lags(6.0, np.arange(20.0))
    # Each cell's curve has one number of its own, which is the worst case.
    shape, alarms, found = np.sin(lags.times / 3), np.zeros(2), np.zeros(2)
    for _ in range(400):
        cells, copies = random.normal(0, 0.05, count), random.normal(0, 0.005, (8, count))
        for total, off in ((alarms, 0.0), (found, 0.1 if count > 3 else 1.0)):
            row = compared_means("x", means(cells), [means(x + off) for x in copies])
            curves = compared_curves(
                cells[:, None] * shape, (copies[..., None] + off) * shape, lags
            )
            total += [row.verdict == "differs", curves.verdict == "differs"]
    assert (alarms <= stats.binom.ppf(0.999, 400, 2 * stats.norm.sf([3, 2.2]))).all()
    assert (found > 360).all()


@pytest.mark.parametrize(
    ("cells", "one_copy", "verdict"),
    [
        ([90, 95, 100, None], [None] * 4, "differs"),
        ([90, 95, 100, None], [95, None, None, None], "differs"),
        ([90, None, None, None], [None] * 4, "untested"),
    ],
)
def test_a_period_in_a_stray_cell_decides_nothing(cells, one_copy, verdict):
    copies = [means(one_copy), *[means([None] * 4)] * 7]
    assert compared_means("x", means(cells), copies).verdict == verdict


def test_conditions_are_compared_each_on_its_own():
    cells = {"control": [cell(1, frames=30)], "wide": [cell(2, 2.0, frames=30)]}
    found = compare(small_spindle(), cells)
    alone = compare(small_spindle(), {"wide": cells["wide"]})
    assert isinstance(alone, Comparison)
    assert found["wide"].statistics == alone.statistics
    assert ["separation" in x.mismatches for x in found.values()] == [False, True]
    assert str(found).endswith(f"Condition: wide\n{alone}")
    rows = found.to_pandas().loc["separation"].set_index("condition")
    assert rows["data"]["wide"] == pytest.approx(np.nanmean(cells["wide"][0].separation))
    assert [x.get_suptitle() for x in draw_comparison(found).subfigs] == ["control", "wide"]


@pytest.mark.parametrize("form", ["folders", "options", "column"])
def test_the_command_takes_conditions_as_analyze_does(form, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.toml").write_text(small_spindle().to_toml())
    tables, widths = [], {"dmso": [], "taxol": []}
    for seed, condition in enumerate(["dmso", "dmso", "taxol", "taxol"]):
        tracks = cell(seed, 2.0 * (condition == "taxol"), pairs=1, frames=20)
        widths[condition].append(np.nanmean(tracks.separation))
        table = pd.read_csv(export_csv(tracks, f"{condition}/{seed}.csv"))
        tables.append(table.assign(cell=seed, condition=condition))
    pd.concat(tables).to_csv("all.csv", index=False)
    data = {
        "folders": ["dmso", "taxol"],
        "options": ["--condition", "dmso=dmso/*.csv", "--condition", "taxol=taxol"],
        "column": ["all.csv", "--cell-column", "cell", "--condition-column", "condition"],
    }
    result = cli("compare", "model.toml", *data[form], "--json")
    assert result.exit_code == 0, result.output
    found = json.loads(result.stdout)["conditions"]
    separations = {name: x["data_separation"]["value"] for name, x in found.items()}
    assert separations == pytest.approx({name: np.mean(x) for name, x in widths.items()})
    assert len(result.stderr.splitlines()) == 1
    assert "Kept" not in result.stderr
