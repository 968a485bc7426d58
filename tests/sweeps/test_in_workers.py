"""Sweeps in real worker processes, local and on Dask."""

import attrs
import pytest

from kinetochore_abm import InputError, RunError, Scenario, hookimpl, open_trajectory
from kinetochore_abm.sweeps import open_sweep, run_sweep
from support.sweeps import (
    STIFFNESSES,
    assert_same,
    dask_cluster,
    fragile,
    plane,
    sweep_in_this_process,
    swept,
    use_short_batches,
)


@pytest.fixture(
    scope="module", params=["threads", pytest.param("processes", marks=pytest.mark.validation)]
)
def address(request):
    with dask_cluster(workers=1, processes=request.param == "processes") as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def two_workers():
    with dask_cluster() as cluster:
        yield cluster.scheduler_address


def test_batches_on_dask_give_the_numbers_of_this_process(tmp_path, monkeypatch, address):
    scenario = fragile(tmp_path, {"run.seed": [4, 5]}).replace({"run.replicas": 3})
    with monkeypatch.context() as patch:
        use_short_batches(patch)
        there = run_sweep(scenario, tmp_path / "there", scheduler=address, plots=[])
    assert there.finished
    sweep_in_this_process(monkeypatch)
    assert_same(there, run_sweep(scenario, tmp_path / "here", plots=[]))


def test_one_worker_two_workers_and_dask_give_identical_numbers(tmp_path, monkeypatch, two_workers):
    address = two_workers

    def sweep(name, **where):
        scenario = swept({"linker.stiffness": STIFFNESSES}, replicas=3)
        return run_sweep(scenario, tmp_path / name, trajectories=True, plots=[], **where)

    one = sweep("one")
    assert one.finished
    assert_same(sweep("dask", scheduler=address), one)
    use_short_batches(monkeypatch)
    assert_same(sweep("two", workers=2), one)
    assert_same(sweep("dask in batches", scheduler=address), one)
    for name in ("dask", "two", "dask in batches"):
        for point in range(2):
            paths = (tmp_path / f / "trajectories" / f"point-{point}.h5" for f in ("one", name))
            first, second = (open_trajectory(path).to_xarray() for path in paths)
            assert first.identical(second)


def test_plugin_files_and_objects_travel_to_dask_with_the_task(tmp_path, monkeypatch, address):
    @attrs.frozen
    class Push:
        @hookimpl
        def kinetochore_force(self):
            return 2.0

    scenario = fragile(tmp_path, {"plugins.fragile.force": ["1 pN", "2 pN"]})
    scenario = scenario.with_plugin("push", Push())
    (tmp_path / "fragile.py").unlink()
    there = run_sweep(scenario, tmp_path / "there", scheduler=address, plots=[])
    assert there.finished
    sweep_in_this_process(monkeypatch)
    assert_same(there, run_sweep(scenario, tmp_path / "here", plots=[]))


def test_a_worker_with_another_version_of_a_plugin_gives_no_numbers(tmp_path, monkeypatch, address):
    reduce = Scenario.__reduce__

    def as_if_newer(scenario):
        rebuild, (*arguments, fingerprints) = reduce(scenario)
        return rebuild, (*arguments, fingerprints | {"cohesin": "newer"})

    monkeypatch.setattr(Scenario, "__reduce__", as_if_newer)
    summary = run_sweep(plane(), tmp_path, scheduler=address, plots=[])
    assert all("another version of plugins.cohesin" in error for error in summary["error"].flat)


def test_the_only_worker_dies_and_the_other_points_are_kept(tmp_path):
    scenario = fragile(tmp_path, {"plugins.fragile.fate": ["dies", "lives"]})
    summary = run_sweep(scenario, tmp_path / "sweep", plots=[])
    assert summary["status"].tolist() == ["failed", "done"]
    assert "fate = dies): its worker process died" in summary.failures[0]


def test_a_lost_scheduler_stops_the_sweep_without_blaming_points(tmp_path, monkeypatch):
    monkeypatch.setattr("kinetochore_abm.core.workers.cluster._CONNECT_SECONDS", 1)
    with dask_cluster(workers=0) as cluster:
        address = cluster.scheduler_address
        with pytest.raises(RunError, match=r"was lost.*run it again"):
            run_sweep(plane(), tmp_path, scheduler=address, progress=lambda done: cluster.close())
    assert set(open_sweep(tmp_path / "summary.h5")["status"].flat) == {"missing"}
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        run_sweep(plane(), tmp_path, scheduler=address)
