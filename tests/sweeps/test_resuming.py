"""Crashes, full disks, failed points and reruns."""

import errno
import os
import shutil
import signal

import numpy as np
import pytest

from kinetochore_abm import InputError, RunError, open_trajectory
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.workers.interrupts import Interrupted
from kinetochore_abm.simulation import batches
from kinetochore_abm.sweeps import open_sweep, run_sweep
from kinetochore_abm.sweeps.point_result import PointResult
from support.sweeps import (
    STIFFNESSES,
    assert_same,
    fragile,
    plane,
    stamps,
    sweep_in_this_process,
    swept,
    use_short_batches,
)

C, M = "linker.stiffness", "spindle.microtubules"
SOME_MOMENTS_OR_ALL = [9, pytest.param(1, marks=pytest.mark.validation)]


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    sweep_in_this_process(monkeypatch)
    monkeypatch.setattr("kinetochore_abm.fpe.stationary.thresholds._PRECISION", 0.1)


def sweep(folder, scenario=None, **options):
    scenario = scenario or swept({C: STIFFNESSES}, replicas=2)
    return run_sweep(scenario, folder, **{"plots": []} | options)


def assert_finishes_as(folder, unbroken, trajectories):
    """What was saved opens and is right, and a rerun completes it."""
    expected = open_sweep(unbroken)
    if (folder / "points").exists():
        saved = open_sweep(folder)
        done = saved["status"] == "done"
        np.testing.assert_array_equal(saved["separation"][done], expected["separation"][done])
    sweep(folder, trajectories=trajectories)
    assert_same(open_sweep(folder / "summary.h5"), expected)
    assert stamps(folder).keys() == stamps(unbroken).keys()
    assert not list(folder.rglob("*.partial"))
    assert (folder / "summary.csv").read_bytes() == (unbroken / "summary.csv").read_bytes()
    for path in unbroken.glob("trajectories/*"):
        resumed = open_trajectory(folder / "trajectories" / path.name)
        assert resumed.to_xarray().identical(open_trajectory(path).to_xarray())


@pytest.mark.parametrize("stride", SOME_MOMENTS_OR_ALL)
@pytest.mark.parametrize("trajectories", [False, True])
def test_a_kill_at_any_moment_loses_nothing(tmp_path, monkeypatch, trajectories, stride):
    """A copy of the folder before each change to it is what a kill at that moment would leave."""
    use_short_batches(monkeypatch)
    folder, moments = tmp_path / "unbroken", []
    # Its owner, this process, lives on, so a copy of it would have to expire first.
    lease = shutil.ignore_patterns("*.lease")

    def copying_first(change):
        def changed(*arguments, **options):
            moments.append(shutil.copytree(folder, tmp_path / str(len(moments)), ignore=lease))
            return change(*arguments, **options)

        return changed

    with monkeypatch.context() as patch:
        for name in ("replace", "rmdir"):
            patch.setattr(os, name, copying_first(getattr(os, name)))
        patch.setattr(shutil, "rmtree", copying_first(shutil.rmtree))
        sweep(folder, trajectories=trajectories)
    assert len(moments) > 15
    for moment in moments[::stride]:
        assert_finishes_as(moment, folder, trajectories)


@pytest.mark.parametrize("stride", SOME_MOMENTS_OR_ALL)
def test_a_full_disk_at_any_moment_loses_nothing(tmp_path, monkeypatch, stride):
    writes = []
    monkeypatch.setattr(os, "fsync", writes.append)
    sweep(tmp_path / "unbroken", trajectories=True)
    # Each file is synced, and then its folder.
    for room in range(0, len(writes), 2 * stride):
        left = iter(range(room))

        def filling(descriptor, left=left):
            if next(left, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", filling)
            with pytest.raises(RunError, match=r"No space left.*run it again"):
                sweep(tmp_path / str(room), trajectories=True)
        assert_finishes_as(tmp_path / str(room), tmp_path / "unbroken", True)


def interrupted_at(share, folder, scenario=None):
    def progress(done):
        if done >= share and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    with pytest.raises(Interrupted, match="To go on, run it again"):
        sweep(folder, scenario, progress=progress)


def test_an_interrupted_point_goes_on_from_its_checkpoints_with_its_drawn_seed(
    tmp_path, monkeypatch
):
    use_short_batches(monkeypatch)
    scenario = swept({M: [5]}, replicas=8, seed=None)
    interrupted_at(0.25, tmp_path / "broken", scenario)
    saved = open_sweep(tmp_path / "broken" / "summary.h5")
    assert saved["status"].tolist() == ["missing"]
    shares = []
    resumed = sweep(tmp_path / "broken", scenario, progress=shares.append)
    assert 0.25 <= shares[0] < 1
    assert_same(resumed, sweep(tmp_path / "whole", scenario.replace({"run.seed": saved.seed})))


def test_a_damaged_block_fails_its_point_alone(tmp_path, monkeypatch):
    use_short_batches(monkeypatch)
    interrupted_at(0.1, tmp_path)
    next(tmp_path.glob("points/point-0.partial/replica-*")).write_bytes(b"")
    summary = sweep(tmp_path)
    assert summary["status"].tolist() == ["failed", "done"]
    assert "damaged" in summary.failures[0]


def test_a_batch_ends_when_its_time_is_up(tmp_path, monkeypatch):
    scenario = fragile(tmp_path, {M: [2]}).replace({"run.duration": "6 s"})
    whole = sweep(tmp_path / "whole", scenario)
    monkeypatch.setattr(batches, "BATCH_SECONDS", 0.0)
    monkeypatch.setattr("kinetochore_abm.engine.engine._SECONDS_PER_ADVANCE", 0.005)
    shares = []
    assert_same(sweep(tmp_path / "batches", scenario, progress=shares.append), whole)
    assert any(0 < share < 1 for share in shares)


def test_a_point_whose_replicas_fail_in_separate_batches_fails_once(tmp_path, monkeypatch, caplog):
    use_short_batches(monkeypatch)
    monkeypatch.setattr("kinetochore_abm.simulation.replica.BLOCK_BYTES", 1)
    scenario = fragile(tmp_path, {"plugins.fragile.fate": ["raises", "lives"]})
    summary = sweep(tmp_path / "sweep", scenario.replace({"run.replicas": 3}))
    assert summary["status"].tolist() == ["failed", "done"]
    assert caplog.text.count("Going on without") == 1


def test_a_failed_point_is_named_and_only_it_runs_again(tmp_path):
    scenario = fragile(tmp_path, {"plugins.fragile.fate": ["lives", "raises", "=lives too"]})
    folder = tmp_path / "sweep"
    summary = sweep(folder, scenario, plots=["separation"])
    assert summary["status"].tolist() == ["done", "failed", "done"]
    (failure,) = summary.failures
    assert failure.startswith("point 1 (plugins.fragile.fate = raises): ")
    assert "broken law" in failure
    assert "\n2,'=lives too,done," in (folder / "summary.csv").read_text()

    before = stamps(folder)
    (tmp_path / "mended").touch()
    assert sweep(folder, scenario, plots=["separation"]).finished
    written = {name for name, stamp in stamps(folder).items() if stamp != before.get(name)}
    assert written == {"points/point-1.json", "summary.csv", "summary.h5", "plots/separation.png"}


def test_a_rerun_adds_only_what_is_missing(tmp_path):
    first = sweep(tmp_path)
    before = stamps(tmp_path)
    assert_same(sweep(tmp_path), first)
    assert stamps(tmp_path) == before

    (tmp_path / "points" / "point-1.json").write_text("{")
    assert_same(sweep(tmp_path), first)
    assert stamps(tmp_path)["points/point-0.json"] == before["points/point-0.json"]

    assert_same(sweep(tmp_path, trajectories=True), first)
    assert len(list(tmp_path.glob("trajectories/*.h5"))) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"run.duration": "20 min"}, "run.duration was 600 s and is now 1200 s"),
        ({"run.seed": 2}, "run.seed was 1 and is now 2"),
        ({f"sweep.{M}": [3, 11]}, f"{M}=10 is now {M}=11"),
        ({f"sweep.{M}": [3]}, "had 2 values, 3 to 10 and now has 1 value"),
        ({"sweep.run.replicas": [1]}, "run.replicas had no values"),
        ({"sweep": {M: [3, 10], C: ["5 pN/um"]}}, "stood in the order"),
    ],
)
def test_a_changed_scenario_is_refused_by_name(tmp_path, changes, message):
    scenario = plane().replace({f"sweep.{C}": ["5 pN/um"]})
    sweep(tmp_path, scenario)
    before = stamps(tmp_path)
    with pytest.raises(InputError, match=message):
        sweep(tmp_path, scenario.replace(changes))
    assert stamps(tmp_path) == before


@pytest.mark.parametrize("edited", ["fragile.py", "other.py"])
def test_a_changed_plugin_is_refused(tmp_path, edited):
    scenario = fragile(tmp_path, {"plugins.fragile.use": [f"{tmp_path / 'other.py'}:Fragile"]})
    shutil.copy(tmp_path / "fragile.py", tmp_path / "other.py")
    sweep(tmp_path / "sweep", scenario)
    with (tmp_path / edited).open("a") as file:
        file.write("# edited")
    with pytest.raises(InputError, match=rf"source of .*{edited}.* has changed"):
        sweep(tmp_path / "sweep", tmp_path / "sweep" / "scenario.toml")


def test_overwrite_starts_anew_and_spares_the_users_files(tmp_path):
    mine = [tmp_path / "notes.txt", tmp_path / "trajectories" / "point-0.html"]
    mine[0].touch()
    sweep(tmp_path, trajectories=True)
    mine[1].touch()
    summary = sweep(tmp_path, swept({M: [4]}), overwrite=True)
    assert summary["attached_count"].tolist() == [4]
    assert all(path.exists() for path in mine)
    assert [p.name for p in tmp_path.rglob("point-*") if p not in mine] == ["point-0.json"]


@pytest.mark.parametrize("name", ["scenario.toml", "summary.csv", "sweep.json"])
def test_a_users_file_under_one_of_our_names_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="Give another folder"):
        sweep(tmp_path, overwrite=True)
    with pytest.raises(InputError, match="is a file"):
        sweep(tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_second_writer_is_refused(tmp_path):
    with sole_writer(tmp_path / "summary.h5"), pytest.raises(InputError, match="Another process"):
        sweep(tmp_path, overwrite=True)


def test_a_refused_sweep_leaves_no_folder(tmp_path, monkeypatch):
    folder = tmp_path / "sweep"
    with pytest.raises(InputError, match="cannot be compiled"):
        sweep(folder, fragile(tmp_path, {"run.engine": ["agents", "compiled"]}))
    with pytest.raises(InputError, match="no statistic 'perod'"):
        sweep(folder, plots=["perod"])
    usage = shutil.disk_usage(tmp_path)._replace(free=100_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(InputError, match="has 100 kB free"):
        sweep(folder, trajectories=True)
    assert not folder.exists()


def test_a_later_version_goes_on_with_a_warning(tmp_path, monkeypatch, caplog):
    sweep(tmp_path)
    (tmp_path / "points" / "point-0.json").unlink()
    for module in ("sweeps.manifest", "simulation.resume_check"):
        monkeypatch.setattr(f"kinetochore_abm.{module}.__version__", "99.0")
    assert sweep(tmp_path).finished
    assert "was begun by version" in caplog.text


def test_points_saved_without_a_newer_statistic_open_and_resume(tmp_path, monkeypatch):
    to_json = PointResult.to_json

    def as_released(result):
        saved = to_json(result)
        del saved["statistics"]["poleward_run_duration"]
        return saved

    with monkeypatch.context() as older:
        older.setattr(PointResult, "to_json", as_released)
        sweep(tmp_path)
    (tmp_path / "summary.h5").unlink()
    (tmp_path / "points" / "point-1.json").unlink()
    assert open_sweep(tmp_path)["status"].tolist() == ["done", "missing"]
    summary = sweep(tmp_path)
    assert np.isnan(summary["poleward_run_duration"]).tolist() == [True, False]
    assert "lacked the statistic" in summary["poleward_run_duration_reason"][0]
    assert np.isfinite(summary["separation"]).all()
