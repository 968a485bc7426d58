import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from kinetochore_abm.apps.cli.flags import as_flag
from kinetochore_abm.core.argument_names import spelled_by
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.fitting import fit
from kinetochore_abm.fitting.runs.target import TableTarget
from kinetochore_abm.scenario import load_scenario
from support.sweeps import dask_cluster
from support.synthetic_tracks import (
    COHESIN,
    GROWTH,
    PEF,
    TABLE_HEADER,
    small_spindle,
    synthetic_tracks,
)

REST = "plugins.cohesin.rest_length"
BOUNDS = {GROWTH: ("12 nm/s", "60 nm/s"), COHESIN: (10, 200), PEF: (3, 60)}


def test_a_known_parameter_is_recovered_from_tracks():
    data = synthetic_tracks(small_spindle({GROWTH: "35 nm/s"}), 3, interval=1)
    result = fit(small_spindle(), data, {GROWTH: BOUNDS[GROWTH]}, runs=100)
    found = result.parameters[GROWTH].estimate
    # Over 24 seeds the value has an SD of 0.8 nm/s, and its interval is 5 ± 1 nm/s wide.
    assert found.value == pytest.approx(0.035, abs=4 * 0.0008)
    assert found.high - found.low == pytest.approx(0.005, abs=4 * 0.001)
    assert found.low < found.value < found.high
    assert result.scenario.get(GROWTH) == found.value
    assert result.unconstrained == {}


@pytest.mark.validation
def test_known_parameters_are_recovered_over_several_seeds():
    misses, widths = [], []
    for seed in range(8):
        random = np.random.default_rng(seed)
        truth = {
            GROWTH: random.uniform(0.02, 0.04),
            COHESIN: random.uniform(25, 80),
            PEF: random.uniform(8, 30),
        }
        data = synthetic_tracks(
            small_spindle().replace_numbers(truth), 100 + seed, pairs=35, frames=240
        )
        result = fit(small_spindle({"run.seed": seed}), data, BOUNDS, runs=500)
        for key, value in truth.items():
            found = result.parameters[key].estimate
            widths.append(found.high / found.low)
            misses += [] if found.low <= value <= found.high else [(seed, key, value, found)]
    # Of 24 intervals that cover 95 %, more than four miss once in 170 times.
    assert len(misses) <= 4, misses
    assert np.median(widths) < 1.5


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "measured.csv"
    path.write_text(TABLE_HEADER + "separation,2.5,0.05,um\n")
    return path


def quick_fit(table, output=None, changes=None, vary=None, **settings):
    brief = {"run.sample_interval": "20 s", "run.duration": "20 min"}
    scenario = small_spindle(brief | (changes or {}))
    vary = vary or {REST: (0.5, 4)}
    return fit(scenario, table, vary, output, runs=50 * (len(vary) + 1), **settings)


def test_a_parameter_that_does_nothing_is_not_pinned_down(table):
    result = quick_fit(table, vary={REST: (0.5, 4), "initial.centre": (-0.1, 0.1)})
    assert list(result.unconstrained) == ["initial.centre"]
    assert result.comparison.statistics["separation"].model.value == pytest.approx(2.5, rel=0.05)
    frame, found = result.to_pandas(), result.parameters[REST].estimate
    assert tuple(frame.loc[REST]) == ("um", found.value, found.low, found.high, 0.5, 4, "")
    assert frame.doubt["initial.centre"] == result.unconstrained["initial.centre"]
    assert f">{REST}</td>" in result._repr_html_()
    assert result.comparison._repr_html_() in result._repr_html_()


def test_a_best_value_beyond_the_bounds_is_reported(table):
    result = quick_fit(table, vary={REST: (0.2, 1)})
    assert REST in result.unconstrained
    assert result.parameters[REST].estimate.high == 1
    assert "too low" in result.comparison.mismatches["separation"]


def stop_after(reports):
    """The shares themselves follow the clock."""
    count = itertools.count(1)

    def progress(done):
        if next(count) >= reports:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("workers", [1, 2])
def test_a_resumed_fit_equals_an_unbroken_one_and_repeats_no_run(
    table, tmp_path, monkeypatch, workers
):
    folder, unseeded = tmp_path / "fit", {"run.seed": None}
    for reports in (15, 70):
        with pytest.raises(KeyboardInterrupt):
            quick_fit(table, folder, unseeded, resume=True, progress=stop_after(reports))
    saved = len(json.loads((folder / "runs.json").read_text())["results"])
    for module in ("fitting.results.folder", "simulation.resume_check"):
        monkeypatch.setattr(f"kinetochore_abm.{module}.__version__", "99.0")
    made, measure = [], TableTarget.measure
    with monkeypatch.context() as patch:
        patch.setattr(TableTarget, "measure", lambda *run: made.append(run) or measure(*run))
        resumed = quick_fit(table, folder, unseeded, resume=True)
    assert 0 < len(made) <= resumed.runs - saved < 60
    unbroken = quick_fit(table, changes={"run.seed": resumed.scenario.run.seed}, workers=workers)
    assert unbroken.figures() == resumed.figures()
    assert load_scenario(folder / "fitted.toml") == unbroken.scenario


def test_a_fit_that_release_1_0_began_is_refused_and_left_as_it_is(table, tmp_path):
    """That release wrote the folder with `quick_fit`, interrupted after the first ten runs."""
    folder = shutil.copytree(Path(__file__).with_name("released_fit"), tmp_path / "fit")
    (folder / "summary.txt").write_text("as that release wrote it")
    before = {file.name: file.read_bytes() for file in folder.iterdir()}
    with pytest.raises(InputError, match="left as it is"):
        quick_fit(table, folder, resume=True)
    assert {file.name: file.read_bytes() for file in folder.iterdir()} == before


def test_a_folder_is_not_replaced_or_resumed_for_another_fit(table, tmp_path):
    folder = tmp_path / "fit"
    with pytest.raises(KeyboardInterrupt):
        quick_fit(table, folder, progress=stop_after(1))
    with pytest.raises(InputError, match="Use resume=True to go on"):
        quick_fit(table, folder)
    with pytest.raises(InputError, match=r"spindle.microtubules was 12 and is now 13"):
        quick_fit(table, folder, {"spindle.microtubules": 13}, resume=True)
    with pytest.raises(InputError, match=": vary was"):
        quick_fit(table, folder, vary={REST: (0.5, 5)}, resume=True)
    with spelled_by(as_flag), pytest.raises(InputError, match="--vary was"):
        quick_fit(table, folder, vary={REST: (0.5, 5)}, resume=True)
    table.write_text(TABLE_HEADER + "separation,2.6,0.05,um\n")
    with pytest.raises(InputError, match="data's checksum"):
        quick_fit(table, folder, resume=True)
    (folder / "runs.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        quick_fit(table, folder, resume=True)


def failing_above(limit):
    measure = TableTarget.measure

    def fragile(target, scenario, *run):
        if scenario.get(REST) > limit:
            raise RunError("it ran away")
        return measure(target, scenario, *run)

    return fragile


def test_runs_that_fail_count_as_bad_fits(table, monkeypatch):
    monkeypatch.setattr(TableTarget, "measure", failing_above(3.5))
    result = quick_fit(table)
    assert result.comparison.mismatches == {}
    assert any("it ran away" in note for note in result.notes)


def test_no_draw_lies_where_runs_fail_though_the_data_pull_there(table, monkeypatch):
    best = quick_fit(table).parameters[REST].estimate.value
    monkeypatch.setattr(TableTarget, "measure", failing_above(best))
    draws = quick_fit(table).posterior.draws[REST]
    assert 0.95 * best < draws.max() <= best


def test_a_fit_in_which_every_run_fails_says_why(table, monkeypatch):
    monkeypatch.setattr(TableTarget, "measure", failing_above(0))
    with pytest.raises(RunError, match=r"Every run .* it ran away"):
        quick_fit(table)


@pytest.mark.validation
def test_a_fit_on_a_dask_cluster_equals_a_local_one(table):
    with dask_cluster() as cluster:
        there = quick_fit(table, scheduler=cluster.scheduler_address)
    assert there.figures() == quick_fit(table).figures()
