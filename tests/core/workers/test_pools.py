"""Every kind of pool keeps the same promises."""

import os
import sys
import threading
import time

import pytest

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.workers import Failure, open_pool
from support.sweeps import dask_cluster

# Dask workers in threads of this process start at once. Those in processes take seconds.
DASK = pytest.param("dask", marks=pytest.mark.validation)


@pytest.fixture(scope="module")
def address_of_threads():
    with dask_cluster(processes=False) as cluster:
        yield cluster.scheduler_address


@pytest.fixture(scope="module")
def address():
    with dask_cluster() as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def pool(request):
    options = {
        "here": dict,
        "isolated": lambda: {"isolated": True},
        "two": lambda: {"workers": 2},
        "dask threads": lambda: {"scheduler": request.getfixturevalue("address_of_threads")},
        "dask": lambda: {"scheduler": request.getfixturevalue("address")},
    }
    with open_pool(**options[request.param]()) as pool:
        yield pool


def outcomes(pool, tasks):
    """Tasks are lambdas, which travel by value: a worker cannot import this file."""
    found = dict(pool.run(lambda task: task(), tasks))
    assert not pool.busy
    return [found[index] for index in range(len(tasks))]


@pytest.mark.parametrize("pool", ["here", "two", "dask threads", DASK], indirect=True)
def test_errors_become_failures_and_leave_the_others_alone(pool):
    def refuse():
        raise InputError("one", "two")

    done = outcomes(pool, [lambda: 1, refuse, lambda: 1 / 0, lambda: sys.exit(4), lambda: 5])
    assert (done[0], done[4]) == (1, 5)
    assert done[1].error.problems == ("one", "two")
    assert "ZeroDivisionError" in done[2].message
    assert done[3] == Failure("SystemExit(4)")


@pytest.mark.parametrize("pool", ["here", "two", "dask threads", DASK], indirect=True)
def test_tasks_are_taken_only_as_results_are(pool):
    tasks = iter(range(1000))
    next(pool.run(abs, tasks))
    assert next(tasks) < 12


@pytest.mark.parametrize("pool", ["isolated", "dask"], indirect=True)
def test_a_death_fails_only_the_task_that_caused_it(pool):
    def die():
        time.sleep(0.3)  # Long enough for Dask to queue others behind it.
        os._exit(3)

    death, *others = outcomes(pool, [die, *(lambda n=n: time.sleep(0.1) or n for n in range(7))])
    assert "worker process died" in death.message
    assert others == list(range(7))


@pytest.mark.parametrize("pool", ["isolated", "dask threads", DASK], indirect=True)
def test_a_task_that_cannot_travel_is_a_failure(pool):
    lock = threading.Lock()
    failure, result = outcomes(pool, [lambda: lock, lambda: 2])
    assert "cannot pickle" in failure.message
    assert result == 2


@pytest.mark.parametrize("pool", ["isolated", "dask threads", DASK], indirect=True)
def test_waiting_gives_up_while_a_task_still_runs(pool, tmp_path):
    def until_exists(path):
        while not path.exists():
            time.sleep(0.01)
        return "seen"

    pool.submit("key", until_exists, tmp_path / "go")
    assert not pool.wait(0.05)
    (tmp_path / "go").touch()
    assert pool.next_done() == ("key", "seen")


@pytest.mark.parametrize("pool", [DASK], indirect=True)
def test_a_worker_with_another_version_does_no_work(pool, monkeypatch):
    monkeypatch.setattr("kinetochore_abm.core.workers.cluster.__version__", "0.0")
    assert outcomes(pool, [lambda: 1])[0].message.endswith(", not 0.0")


def test_a_cluster_without_workers_says_so_and_its_loss_is_an_error(caplog, monkeypatch):
    monkeypatch.setattr("kinetochore_abm.core.workers.cluster._CONNECT_SECONDS", 1)
    with dask_cluster(workers=0) as cluster, open_pool(scheduler=cluster.scheduler_address) as pool:
        pool.submit(0, abs, -1)
        assert not pool.wait(0.05)
        assert "Waiting for workers" in caplog.text
        cluster.close()
        with pytest.raises(RunError, match="was lost"):
            pool.next_done()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "1 or more"),
        ({"workers": 2, "scheduler": "unused://"}, "not both"),
        ({"scheduler": " "}, "address is empty"),
        ({"scheduler": "nonsense://"}, "No Dask scheduler answers"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message), open_pool(**options):
        pass


def test_without_dask_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"), open_pool(scheduler="unused://"):
        pass
