"""Small sweeps, and ways to compare what they give."""

import contextlib

import numpy as np

from kinetochore_abm import load_scenario
from kinetochore_abm.core.workers import open_pool
from kinetochore_abm.simulation import batches
from kinetochore_abm.sweeps import run as sweeping

STIFFNESSES = ["10 pN/um", "30 pN/um"]

# On the agents engine it needs no compiling. It goes wrong only once a run is under way.
FRAGILE_PLUGIN = """
import os

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class Fragile:
    fate: str = "lives"
    unless_exists: str = ""
    force: float = quantity("pN", default="1 pN")

    @hookimpl
    def kinetochore_force(self, time):
        if 1.7 < time < 1.9 and not os.path.exists(self.unless_exists):
            if self.fate == "dies":
                os._exit(3)
            if self.fate == "raises":
                raise ValueError("=broken law")
        return self.force
"""


def swept(table, name="minimal", **run):
    settings = {"duration": "10 min", "warmup": "1 min"} | run
    return load_scenario(name, {f"run.{k}": v for k, v in settings.items()} | {"sweep": table})


def plane(**run):
    return swept({"linker.stiffness": STIFFNESSES, "spindle.microtubules": [3, 10]}, **run)


def fragile(folder, table):
    """A quick scenario with a plugin file, which stops going wrong once folder/mended exists."""
    (folder / "fragile.py").write_text(FRAGILE_PLUGIN)
    changes = {
        "spindle.microtubules": 2,
        "plugins.fragile.use": f"{folder / 'fragile.py'}:Fragile",
        "plugins.fragile.unless_exists": str(folder / "mended"),
    }
    return swept(table, duration="3 s", warmup="0 s", engine="agents").replace(changes)


def sweep_in_this_process(monkeypatch):
    """Spare a test the seconds that a worker takes to start."""
    monkeypatch.setattr(sweeping, "open_pool", lambda *_, **__: open_pool())


def use_short_batches(monkeypatch):
    """Make every point come back in pieces, as a long one does."""
    monkeypatch.setattr(batches, "BATCH_BYTES", 1)


def assert_same(first, second):
    assert first.axes == second.axes
    assert first.descriptions == second.descriptions
    for name in first.descriptions:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def stamps(folder):
    """What changes when any file is written again."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): (path.stat().st_ino, path.stat().st_mtime_ns)
        for path in files
    }


@contextlib.contextmanager
def dask_cluster(workers=2, processes=True):
    """A real scheduler with workers on loopback. It gives a task up after one death."""
    import dask
    import distributed

    settings = {
        "distributed.scheduler.allowed-failures": 0,
        "distributed.scheduler.http.routes": [],
        "distributed.worker.http.routes": [],
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(
            n_workers=workers,
            processes=processes,
            protocol="tcp://",
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as cluster,
    ):
        yield cluster
