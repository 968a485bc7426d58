"""Memory limits, and the ways of Windows and macOS, as far as Linux can imitate them."""

import errno
import math
import os
import shlex
import subprocess
import sys
import types
from pathlib import Path

import pytest

from kinetochore_abm import load_scenario, run_sweep, simulate
from kinetochore_abm.apps.cli.options import chosen_workers
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files import cgroups, shell
from kinetochore_abm.core.files import output as files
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


SLURM_V2 = {
    "cgroup": "0::/slurm/job_7/step_0",
    "mountinfo": "30 23 0:26 / HERE/fs rw shared:4 - cgroup2 cgroup2 rw",
    "fs/slurm/memory.max": "9000000",
    "fs/slurm/job_7/memory.max": "5000000",
    "fs/slurm/job_7/cpu.max": "50000 100000",
    "fs/slurm/job_7/step_0/memory.max": "max",
    "fs/slurm/job_7/step_0/cpu.max": "max 100000",
    "fs/slurm/job_8/memory.max": "1000",
}
CONTAINER_V1 = {
    "cgroup": "4:memory:/docker/ab/inner\n2:cpu,cpuacct:/docker/ab\n0::/",
    "mountinfo": "36 32 0:33 /docker/ab HERE/memory rw - cgroup cgroup rw,memory\n"
    "37 32 0:34 /docker/ab HERE/cpu rw - cgroup cgroup rw,cpu,cpuacct",
    "memory/memory.limit_in_bytes": "9223372036854771712",
    "memory/inner/memory.limit_in_bytes": "5000000",
    "cpu/cpu.cfs_quota_us": "50000",
    "cpu/cpu.cfs_period_us": "100000",
}


def imitate_cgroups(tree, folder, monkeypatch):
    for name, text in tree.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("HERE", str(folder)) + "\n")
    monkeypatch.setattr(cgroups, "_PROCESS", folder)


@linux_only
@pytest.mark.parametrize("tree", [SLURM_V2, CONTAINER_V1])
def test_the_tightest_enclosing_cgroup_bounds_memory_and_workers(tree, tmp_path, monkeypatch):
    imitate_cgroups(tree, tmp_path, monkeypatch)
    assert (files.memory_size(), cgroups.cpu_limit()) == (5e6, 0.5)
    assert (chosen_workers(None), chosen_workers(3)) == (1, 3)
    with pytest.raises(InputError, match=r"5 MB of memory.*output="):
        simulate(load_scenario("minimal", {"run.duration": "1000 h"}))


@pytest.mark.parametrize("tree", [{}, CONTAINER_V1 | {"cpu/cpu.cfs_quota_us": "-1"}])
def test_without_a_quota_there_is_no_limit(tree, tmp_path, monkeypatch):
    imitate_cgroups(tree, tmp_path, monkeypatch)
    assert cgroups.cpu_limit() == math.inf


def hold_open(monkeypatch, held, attempts=math.inf):
    """As on Windows, the file can be neither replaced nor deleted, for so many attempts."""
    refused = []

    def guarded(change):
        def attempt(*paths, **options):
            if held in paths and len(refused) < attempts:
                refused.append(paths)
                raise PermissionError(errno.EACCES, "Access is denied")
            return change(*paths, **options)

        return attempt

    monkeypatch.setattr(files, "_RETRY_SECONDS", (0, 0))
    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))


def test_a_file_held_for_a_moment_is_replaced(tmp_path, monkeypatch):
    hold_open(monkeypatch, tmp_path / "file", attempts=2)
    files.write_whole(tmp_path / "file", "new")
    assert (tmp_path / "file").read_text() == "new"


def test_a_run_whose_old_file_is_mapped_loses_nothing(tmp_path, monkeypatch):
    scenario, output = fragile(tmp_path, {}), tmp_path / "run.h5"
    expected = simulate(scenario.replace({"run.seed": 2})).separation
    simulate(scenario.replace({"run.seed": 1}), output)
    with monkeypatch.context() as patch:
        hold_open(patch, output)
        with pytest.raises(RunError, match=r"is in use.*Close it.*resume=True"):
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
        with pytest.raises(InputError, match=r"summary\.csv is in use"):
            run_sweep(scenario, folder, plots=[], **options)
    assert stamps(folder) == before


@pytest.mark.parametrize("supported", [True, False])
def test_macos_flushes_the_drive_where_it_can(tmp_path, monkeypatch, supported):
    calls = []

    def control(descriptor, command):
        if not supported:
            raise OSError(errno.ENOTSUP, "not supported")
        calls.append(command)

    fcntl = pytest.importorskip("fcntl")
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda _: calls.append("fsync"))
    files.write_whole(tmp_path / "file", "text")
    assert calls == [51 if supported else "fsync"] * 2  # The file, then its folder.


@pytest.mark.parametrize(
    ("word", "posix", "windows"),
    [
        ("run.seed=3", "run.seed=3", "run.seed=3"),
        ("a=5 pN/um", '"a=5 pN/um"', '"a=5 pN/um"'),
        ("a=it's", '"a=it\'s"', '"a=it\'s"'),
        ('a=["x & y"]', "'a=[\"x & y\"]'", '"a=[""x & y""]"'),
        ("a=$HOME", "'a=$HOME'", '"a=$HOME"'),
        ("C:\\my laws\\", "'C:\\my laws\\'", '"C:\\my laws\\\\"'),
    ],
)
def test_commands_are_quoted_for_the_shell_at_hand(monkeypatch, word, posix, windows):
    assert shlex.split(posix) == [word]
    for platform, expected in (("linux", posix), ("win32", windows)):
        monkeypatch.setattr(shell, "sys", types.SimpleNamespace(platform=platform))
        assert shell.command_line([word]) == expected
