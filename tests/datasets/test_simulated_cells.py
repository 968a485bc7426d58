"""Runs of whole cells in `analyze`, `export`, `check`, `theory`, the figures, sweeps and fits."""

import csv

import numpy as np
import pytest

import kinetochore_abm as kabm
from kinetochore_abm.fitting.observation.model_run import Movie, run_model
from support.cells import SMALL_CELL
from support.runs import cli

HUMAN = {
    "spindle.chromosomes": 12,
    "run.replicas": 3,
    "run.record_tips": True,
    "run.sample_interval": "0.5 s",
    "run.duration": "9 min",
    "run.warmup": "1 min",
    "radial.microtubule.shrink_velocity.edge": 0.5,
    "events.b": {"at": "2 min", "over": "6 min", "set": {"spindle.pole_distance": "10 um"}},
}


@pytest.fixture(scope="module")
def cells():
    return kabm.simulate(kabm.load_scenario("rpe1", HUMAN))


def test_what_a_cells_pairs_share_widens_the_intervals():
    """Each cell draws its motors' force, and so its separation."""
    changes = {"spread.plugins.interpolar_motors.stall_force.cv": 0.2, "events": []}
    changes |= {"spindle.chromosomes": 8, "plugins.interpolar_motors.stall_force": "150 pN"}
    run = kabm.simulate(kabm.load_scenario("fission_yeast", changes | {"run.replicas": 6}))
    found = kabm.analyze(run)["separation"]
    means = run.separation[:, :, 70:].mean(axis=(1, 2))
    assert found.value == pytest.approx(means.mean())
    assert found.high - found.value == pytest.approx(2.5706 * means.std(ddof=1) / 6**0.5, rel=1e-3)
    as_if_independent = kabm.analysis.mean_estimate(run.separation[:, :, 70:].reshape(48, -1))
    assert found.high - found.low > 2 * (as_if_independent.high - as_if_independent.low)


def test_each_replica_is_a_cell(cells):
    analysis = kabm.analyze_cells(cells, end="3 min")
    assert [cell.name for cell in analysis.cells] == ["replica 0", "replica 1", "replica 2"]
    for number, cell in enumerate(analysis.cells):
        force = cells.kinetochore_force[number, :, 120:361].mean()
        assert cell.statistics["kinetochore_force"].value == pytest.approx(force)
        assert cell.statistics["pairs"].value == 12


def test_an_exported_cell_reads_as_a_filmed_one(cells, tmp_path):
    path = kabm.export_csv(cells, tmp_path / "cells.csv", every="2 s", end="2 min")
    *_, last = csv.DictReader(path.read_text().splitlines())
    assert (last["replica"], last["chromosome"], last["side"]) == ("2", "11", "right")
    assert [float(last[x]) for x in ("y_um", "z_um")] == pytest.approx(
        cells.lateral_position[2, 11]
    )
    assert float(last["pole_position_um"]) == pytest.approx(cells.pole_position[2, 240, 1])
    filmed = kabm.read_tracks(path)
    assert [cell.tracks.pairs for cell in filmed.cells] == [12, 12, 12]
    np.testing.assert_allclose(
        np.sort(filmed.cells[2].tracks.separation, axis=0),
        np.sort(cells.separation[2, :, 120:241:4], axis=0),
        atol=1e-6,
    )


def test_check_holds_each_chromosome_to_its_own_laws_in_its_poles_frame(cells):
    found = kabm.check(cells)
    assert found.verdict == "agrees"
    assert {"growth_velocity", "shrink_velocity", "rescue_rate"} <= set(found.tested)
    assert kabm.check(cells, {"radial.microtubule.shrink_velocity.edge": 1}).verdict == "disagrees"


def test_the_theory_says_what_it_leaves_out(cells):
    result = cli("theory", "ptk1", "--set", "spindle.microtubules=[3, 0]")
    assert result.exit_code == 2
    assert "The sides have 3 and 0 microtubules" in result.output
    changes = ("spindle.chromosomes=46", "plugins.neighbour_springs.stiffness=1 pN/um")
    result = cli("theory", "ptk1", *(f"--set={change}" for change in changes))
    assert (
        "of one pair, on the spindle's axis. It leaves out the neighbours' forces." in result.output
    )


def test_the_figures_draw_the_whole_cell_and_its_poles(tmp_path):
    run = kabm.simulate(kabm.load_scenario("fission_yeast", SMALL_CELL))
    ax = kabm.plot(run, pair=4).axes[0]
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), run.kinetochore_position[1, 1, :, 0])
    np.testing.assert_array_equal(ax.lines[-1].get_ydata(), run.pole_position[1, :, 1])
    assert [len(faint.get_segments()) for faint in ax.collections] == [3, 3]
    *_, right, _, poles = kabm.animate(run, pair=4).show(20)
    np.testing.assert_array_equal(right.get_xdata(), run.kinetochore_position[1, :, 20, 1])
    np.testing.assert_array_equal(right.get_ydata(), run.lateral_position[1, :, 0])
    np.testing.assert_array_equal(poles.get_xdata(), run.pole_position[1, 20])
    assert "6 pairs" in kabm.report(run, tmp_path / "cell.html").read_text(encoding="utf-8")


def test_a_sweep_varies_keys_together_and_takes_a_cell(tmp_path):
    keys = ["events.anaphase.jitter", "radial.linker.stiffness.edge"]
    table = {
        keys[0]: {"from": "1 s", "to": "3 s", "count": 3},
        "spindle.microtubules": [2, [3, 1]],
        keys[1]: [0.5, 0.5, 2],
        "together": keys,
    }
    scenario = kabm.load_scenario("fission_yeast", SMALL_CELL | {"sweep": table})
    kabm.run_sweep(scenario, tmp_path / "scan", workers=1)
    summary = kabm.open_sweep(tmp_path / "scan")
    assert summary.finished
    assert summary["separation"].shape == (3, 2)
    np.testing.assert_array_equal(summary[keys[1]][:, 1], [0.5, 0.5, 2])
    last = kabm.plan_sweep(scenario).point(5)
    assert [last.get(key) for key in (*keys, "spindle.microtubules")] == [3, 2, (3, 1)]
    expected = kabm.analyze(kabm.simulate(last))["separation"]
    found = [summary[name][2, 1] for name in ("separation", "separation_high")]
    assert found == pytest.approx([expected.value, expected.high])
    *_, row = csv.DictReader((tmp_path / "scan" / "summary.csv").read_text().splitlines())
    assert row[keys[1]] == "2.0"
    assert f"{keys[1]}=2" in row["rerun"]
    for changes, message in [
        ({keys[1]: [1, 2]}, "has 3 values and .* has 2"),
        ({"together": keys[::-1]}, "repeats a value"),
        ({"together": [keys[0], "linker.stiffness"]}, "has no values"),
    ]:
        with pytest.raises(kabm.InputError, match=message):
            kabm.plan_sweep(scenario.replace({"sweep": table | changes}))


def test_a_fit_takes_its_tracks_from_as_many_cells_as_it_needs():
    scenario = kabm.load_scenario("fission_yeast", SMALL_CELL)
    tracks = run_model(scenario, 1, Movie(1.0, 20), 5)["kinetochore_position"]
    expected = kabm.simulate(scenario).read_pairs("kinetochore_position", slice(5), slice(20))
    np.testing.assert_array_equal(tracks, expected)
