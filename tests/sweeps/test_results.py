"""What a finished sweep's folder holds."""

import csv
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from kinetochore_abm import InputError, load_scenario, open_trajectory, simulate
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.sweeps import open_sweep, plan_sweep, plot_sweep, run_sweep
from support.runs import cli
from support.sweeps import assert_same, plane, sweep_in_this_process, swept, use_short_batches

C, M = "linker.stiffness", "spindle.microtubules"
FROZEN = Path(__file__).parents[1] / "frozen" / "v1" / "sweep_summary.h5"


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    sweep_in_this_process(monkeypatch)


def seedless():
    return plane(seed=None, replicas=2, record_tips=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep")
    with pytest.MonkeyPatch.context() as monkeypatch:
        sweep_in_this_process(monkeypatch)
        run_sweep(seedless(), path, trajectories=True)
    return path


def rows_of(folder):
    with (folder / "summary.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_point_reruns_alone_to_the_same_arrays_and_statistics(folder, tmp_path, monkeypatch):
    summary = open_sweep(folder)
    shutil.copy(folder / "scenario.toml", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert rows_of(folder)[0]["rerun"] in (folder / "README.txt").read_text()
    for point, row in enumerate(rows_of(folder)):
        words = shlex.split(row["rerun"])
        assert cli(*words[1:]).exit_code == 0
        alone, kept = (open_trajectory(p / words[-1]) for p in (tmp_path, folder / "trajectories"))
        xarray.testing.assert_equal(alone.to_xarray(), kept.to_xarray())
        assert alone.time_step == kept.time_step
        statistics = analyze(alone)
        for name in (x for x in summary.statistics if STATISTICS[x].needs != "wrong"):
            found = [summary[name + end].flat[point] for end in ("", "_low", "_high")]
            expected = [statistics[name].value, statistics[name].low, statistics[name].high]
            np.testing.assert_array_equal(found, np.array(expected, float), err_msg=name)
            assert summary[f"{name}_reason"].flat[point] == (statistics[name].reason or "")


def test_numbers_depend_neither_on_batches_nor_on_trajectories(folder, tmp_path, monkeypatch):
    use_short_batches(monkeypatch)
    monkeypatch.setattr("kinetochore_abm.simulation.replica.BLOCK_BYTES", 15_000)
    shares = []
    scenario = seedless().replace({"run.seed": open_sweep(folder).seed})
    summary = run_sweep(scenario, tmp_path, plots=[], progress=shares.append)
    assert_same(summary, open_sweep(folder))
    assert len(set(shares)) > 4 * 2 * 2
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)
    assert not [*tmp_path.rglob("*.partial"), *tmp_path.glob("trajectories")]


def test_the_table_has_a_row_for_each_point_with_every_digit(folder):
    rows, summary = rows_of(folder), open_sweep(folder)
    cells = [(r["point"], r[f"{C}_pN_per_um"], r[M], r["status"], r["regime"]) for r in rows]
    assert cells == [
        ("0", "10.0", "3", "done", "bistable"),
        ("1", "10.0", "10", "done", "bistable"),
        ("2", "30.0", "3", "done", "oscillatory"),
        ("3", "30.0", "10", "done", "oscillatory"),
    ]
    speeds = [float(row["poleward_speed_um_per_s"]) for row in rows]
    assert speeds == summary["poleward_speed"].ravel().tolist()
    assert all(row["period_s"] or row["period_reason"] for row in rows)


@pytest.mark.parametrize("engine", ["h5netcdf", None])
def test_the_summary_opens_in_xarray_with_axes_and_units(folder, engine):
    with xarray.open_dataset(folder / "summary.h5", engine=engine) as data:
        assert data["separation"].dims == (C, M)
        assert (data[C].units, data["separation"].units) == ("pN/um", "um")
        assert data["attached_count"].sel({C: 30, M: 10}) == 10
        assert data["regime"].sel({C: 10, M: 3}) == "bistable"
        assert all(data[name].units and data[name].long_name for name in data.variables)
        xarray.testing.assert_equal(data, open_sweep(folder).to_xarray())


def test_the_usual_plots_are_drawn_and_the_size_was_foreseen(folder):
    assert {"separation.png", "separation_sd.png"} <= {p.name for p in folder.glob("plots/*")}
    size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    assert plan_sweep(seedless(), trajectories=True).size == pytest.approx(size, rel=0.3)


def test_boundaries_lie_at_the_reference_thresholds_whatever_the_order(tmp_path):
    table = {M: [25, 1, 5], C: ["40 pN/um", "4 pN/um"]}
    summary = run_sweep(swept(table), tmp_path, plots=[])
    bistable = summary[f"bistable_boundary.{C}"]
    assert bistable[:, 1] == pytest.approx([7.772, 8.612, 7.915], abs=2e-3)
    assert np.isnan(bistable[:, 0]).all()
    assert summary[f"oscillatory_boundary.{C}"][0, 1] == pytest.approx(15.91, abs=0.02)

    (ax, _) = plot_sweep(summary, "separation", over=[C, M]).axes
    np.testing.assert_array_equal(
        ax.collections[0].get_array(), summary["separation"][[1, 2, 0], ::-1]
    )
    line = ax.lines[0].get_xydata()[:-1]
    assert sorted(line.tolist()) == sorted([bistable[n, 1], m] for n, m in enumerate([25, 1, 5]))


def test_a_boundary_along_a_count_lies_between_two_whole_numbers(tmp_path):
    scenario = swept({M: [1, 25]}).replace({C: "8 pN/um"})
    summary = run_sweep(scenario, tmp_path, plots=[])
    # The threshold is 8.612 pN/um for M = 1 and 7.915 for 5, and goes nearly as 1 / M.
    assert summary[f"bistable_boundary.{M}"][0] == 3.5


def test_laws_without_a_theory_leave_the_regime_empty_with_the_reason(tmp_path):
    scenario = swept({M: [2]}, "kinesin8", duration="2 s", warmup="0 s", engine="agents")
    summary = run_sweep(scenario, tmp_path, plots=[])
    assert summary.finished
    assert summary["regime"][0] == ""
    assert "reads length" in summary["regime_reason"][0]


def test_boolean_and_text_axes_survive_the_files_and_can_be_plotted(tmp_path):
    table = {
        "linker.detachable": [False, True],
        "spindle.pole_distance": ["none", "6 µm"],
        M: [2, 3],
    }
    scenario = swept(table).replace({"title": "$\\frac$ at 5 µm"})
    summary = run_sweep(scenario, tmp_path, plots=["attached_count"])
    assert_same(summary, open_sweep(tmp_path / "summary.h5"))
    with xarray.open_dataset(tmp_path / "summary.h5") as data:
        permanent = data.sel({"linker.detachable": False, "spindle.pole_distance": "6 um"})
        assert permanent["attached_count"].values.tolist() == [2, 3]
    at = {"linker.detachable": True, "spindle.pole_distance": "6 um"}
    figure = plot_sweep(summary, "separation", at=at)
    np.testing.assert_array_equal(figure.axes[0].lines[0].get_ydata(), summary["separation"][1, 1])
    assert "linker.detachable = true" in figure.get_suptitle()


def test_a_plot_along_one_key_holds_the_other_where_asked(folder):
    summary = open_sweep(folder)
    (ax,) = plot_sweep(summary, "separation", over=M, at={C: "0.03 pN/nm"}).axes
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), summary["separation"][1])


def test_a_speed_is_plotted_per_minute(folder):
    summary = open_sweep(folder)
    (ax,) = plot_sweep(summary, "poleward_speed", over=M).axes
    assert ax.get_ylabel().endswith("(µm/min)")
    assert ax.lines[0].get_ydata() == pytest.approx(60 * summary["poleward_speed"][0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"statistic": "perod"}, "Did you mean 'period'"),
        ({"over": "linker.stifness"}, "was not swept"),
        ({"over": [C, C]}, "two different"),
        ({"at": {C: "6 pN/um"}}, "Choose from: 10 pN/um, 30 pN/um"),
        ({"at": {C: 10, M: 3}}, "one swept key"),
    ],
)
def test_a_plot_that_cannot_be_is_refused(folder, arguments, message):
    with pytest.raises(InputError, match=message):
        plot_sweep(open_sweep(folder), **{"statistic": "separation"} | arguments)


def test_a_summary_of_format_version_1_opens_whole():
    summary = open_sweep(FROZEN)
    assert summary.attributes["format_version"] == 1
    assert (summary.title, summary.seed, summary.finished) == ("Minimal two-sided spindle", 1, True)
    assert [(axis.key, axis.unit, axis.values, axis.scale) for axis in summary.axes] == [
        (C, "pN/um", (5.0, 30.0), "log"),
        (M, "1", (5, 25), "linear"),
        ("linker.detachable", "1", (False,), "linear"),
        ("run.engine", "1", ("compiled",), "linear"),
    ]
    with h5py.File(FROZEN) as file:
        for name, dataset in file.items():
            stored = dataset.asstr()[()] if dataset.dtype == object else dataset[()]
            np.testing.assert_array_equal(summary[name], stored, err_msg=name)
    assert summary["attached_count"].ravel().tolist() == [5, 25, 5, 25]
    assert summary["regime"].ravel().tolist() == ["monostable"] * 2 + ["oscillatory"] * 2
    assert summary[f"bistable_boundary.{C}"][0].ravel() == pytest.approx([7.915, 7.772], abs=2e-3)
    assert summary.to_xarray()["separation"].units == "um"
    assert plot_sweep(summary, "breathing_period").axes[0].get_xscale() == "log"


def test_a_new_summary_keeps_every_name_and_unit_of_format_version_1(folder):
    old, new = open_sweep(FROZEN), open_sweep(folder)
    assert old.attributes.keys() <= new.attributes.keys()
    for name, description in old.descriptions.items():
        assert new.descriptions[name]["units"] == description["units"]


def test_what_is_not_a_readable_summary_is_refused(folder, tmp_path):
    data = (folder / "summary.h5").read_bytes()
    (tmp_path / "cut.h5").write_bytes(data[: len(data) // 2])
    (tmp_path / "newer.h5").write_bytes(data)
    with h5py.File(tmp_path / "newer.h5", "r+") as file:
        file.attrs["format_version"] = 2
    for path, message in {
        tmp_path / "cut.h5": "truncated",
        tmp_path / "newer.h5": "Upgrade",
        tmp_path / "absent": "no such file",
        tmp_path: "holds no sweep",
        folder / "summary.csv": "not a sweep's summary",
        folder / "trajectories" / "point-0.h5": "not from a kinetochore-abm sweep",
    }.items():
        with pytest.raises(InputError, match=message):
            open_sweep(path)


@pytest.mark.validation
def test_the_bundled_plane_oscillates_beyond_the_mean_field_boundary(tmp_path):
    summary = run_sweep("regime_plane", tmp_path)
    assert (tmp_path / "plots" / "separation_sd.png").exists()
    many = summary["separation_sd"][:, -1]
    regime = summary["regime"][:, -1]
    assert many[regime == "oscillatory"].min() > 5 * many[regime == "monostable"].max()
    limits = [
        np.nanmax(summary[f"{name}_boundary.{C}"][:, -1]) for name in ("bistable", "oscillatory")
    ]
    assert limits == pytest.approx([7.737, 15.91], rel=1e-3)
    alone = simulate(load_scenario("regime_plane", {C: "100 pN/um", M: 200}))
    assert analyze(alone)["separation_sd"].value == many[-1]


def test_a_data_frame_has_the_rows_of_the_table(folder):
    table, rows = open_sweep(folder).to_pandas(), rows_of(folder)
    assert table.index.tolist() == [0, 1, 2, 3]
    for name, heading in {C: f"{C}_pN_per_um", M: M, "separation": "separation_um"}.items():
        assert table[name].tolist() == [float(row[heading]) for row in rows]
    assert table.attrs["units"].keys() == set(table)
    assert table.attrs["units"][C] == "pN/um"


def test_a_notebook_shows_the_points_and_keeps_the_title_as_text(folder):
    summary = open_sweep(folder)
    summary.title = "<b>"
    page = summary._repr_html_()
    assert "&lt;b&gt;: 4 of 4 points done" in page
    assert (page.count("<tr>"), page.count(">30 pN/um<"), page.count(">bistable<")) == (5, 2, 2)
