"""A fit that a full disk or a signal stops says so in a line, and can go on."""

import errno
import json
import os
import signal
import sys

import pytest

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.core.workers.interrupts import Interrupted
from kinetochore_abm.fitting import each_fit, fit
from kinetochore_abm.fitting.runs import journal
from support.runs import cli, program
from support.synthetic_tracks import TABLE_HEADER, small_spindle

REST = "plugins.cohesin.rest_length"
BRIEF = {"run.sample_interval": "20 s", "run.duration": "20 min"}


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "measured.csv"
    path.write_text(TABLE_HEADER + "separation,2.5,0.05,um\n")
    return path


def quick_fit(table, **settings):
    folder = table.with_name("fit")
    return fit(small_spindle(BRIEF), table, {REST: (0.5, 4)}, folder, runs=100, **settings)


def saved_runs(table):
    return len(json.loads((table.with_name("fit") / "runs.json").read_text())["results"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_results_that_cannot_be_written_leave_only_the_runs(table, tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (25_000, 25_000))

    scenario, folder = tmp_path / "small.toml", tmp_path / "fit"
    scenario.write_text(small_spindle(BRIEF).to_toml(), encoding="utf-8")
    command = ["fit", scenario, table, "-o", folder, "--runs=100", f"--vary={REST}=0.5:4 um"]
    stopped = program(*command, preexec_fn=limit)
    assert (stopped.returncode, "Traceback" in stopped.stderr) == (1, False)
    assert stopped.stderr.splitlines()[-1].startswith(
        f"Error: {folder} could not be written: File too large."
    )
    assert [file.name for file in folder.iterdir()] == ["runs.json"]
    assert saved_runs(table) == 140
    assert cli(*command, "--resume").exit_code == 0
    assert (folder / "posterior.nc").stat().st_size > 25_000


def test_runs_that_cannot_be_saved_name_the_file_and_keep_those_before(table, monkeypatch):
    write = journal.write_whole

    def nearly_full(path, text):
        if len(json.loads(text)["results"]) > 35:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(path, text)

    monkeypatch.setattr(journal, "write_whole", nearly_full)
    with pytest.raises(RunError, match=r"runs\.json could not be written: No space.*resume=True"):
        quick_fit(table)
    assert saved_runs(table) == 35


def test_a_signal_that_also_ends_the_last_workers_is_an_interruption(table, monkeypatch):
    def ended(*arguments, **settings):
        signal.raise_signal(signal.SIGTERM)
        raise RunError("its worker process died")

    monkeypatch.setattr(each_fit, "compare_in", ended)
    with pytest.raises(Interrupted, match="run it again with resume=True"):
        quick_fit(table)
    assert saved_runs(table) == 140
