"""Memory limits, and the ways of Windows, as far as Linux can imitate them."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from kinetochore_abm import load_scenario, run_sweep, simulate
from kinetochore_abm.apps.cli.options import chosen_workers
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.simulation import run as simulating
from support.sweeps import fragile, stamps, sweep_in_this_process

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")

LIMITED = """
import resource, sys
from kinetochore_abm import InputError, load_scenario, simulate
from kinetochore_abm.core.files.output import memory_size

resource.setrlimit(getattr(resource, sys.argv[1]), (2_000_000_000,) * 2)
assert memory_size() < 2e9
try:
    simulate(load_scenario("minimal", {"run.duration": "3e8 s"}))
except InputError as error:
    print(error)
"""


@linux_only
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_run_beyond_ulimit_is_refused(limit):
    threads = {"OPENBLAS_NUM_THREADS": "1"}  # Each maps a buffer.
    command = [sys.executable, "-c", LIMITED, limit]
    assert "output=" in subprocess.check_output(command, text=True, env=os.environ | threads)


def test_a_failed_allocation_is_refused_likewise(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(simulating, "SampleArrays", fail)
    with pytest.raises(InputError, match="output="):
        simulate(load_scenario("minimal", {"run.duration": "1 h"}))


def test_a_run_beyond_the_machines_memory_is_refused():
    with pytest.raises(InputError, match=r"TB of samples.*output="):
        simulate(load_scenario("minimal", {"run.duration": "3e8 s", "run.replicas": 5000}))


def test_workers_are_no_more_than_the_cores_allowed_unless_asked_for(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert (chosen_workers(None), chosen_workers(3)) == (1, 3)


def hold_open(monkeypatch, held):
    """As on Windows, the file can be neither replaced nor deleted."""

    def guarded(change):
        def attempt(*paths, **options):
            if held in paths:
                raise PermissionError(errno.EACCES, "Access is denied")
            return change(*paths, **options)

        return attempt

    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))


def test_a_run_whose_old_file_is_mapped_loses_nothing(tmp_path, monkeypatch):
    scenario, output = fragile(tmp_path, {}), tmp_path / "run.h5"
    expected = simulate(scenario.replace({"run.seed": 2})).separation
    simulate(scenario.replace({"run.seed": 1}), output)
    with monkeypatch.context() as patch:
        hold_open(patch, output)
        with pytest.raises(RunError, match=r"Access is denied.*resume=True"):
            simulate(scenario.replace({"run.seed": 2}), output, overwrite=True)
    resumed = simulate(scenario.replace({"run.seed": 2}), output, resume=True)
    assert (resumed.separation == expected).all()


def test_a_summary_open_in_a_spreadsheet_stops_a_sweep_before_any_change(tmp_path, monkeypatch):
    sweep_in_this_process(monkeypatch)
    scenario, folder = fragile(tmp_path, {"run.seed": [1]}), tmp_path / "scan"
    run_sweep(scenario, folder, plots=[])
    before = stamps(folder)
    hold_open(monkeypatch, folder / "summary.csv")
    for options in ({"overwrite": True}, {"trajectories": True}):
        with pytest.raises(InputError, match=r"summary\.csv cannot be written"):
            run_sweep(scenario, folder, plots=[], **options)
    assert stamps(folder) == before
