"""A user's own Dask client, on a cluster that speaks TLS."""

import shutil
import subprocess
import time

import distributed
import pytest

from kinetochore_abm import fit, run_sweep
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.workers import open_pool
from support.sweeps import assert_same, fragile, sweep_in_this_process


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl makes the certificate")
    folder = tmp_path_factory.mktemp("tls")
    command = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=test -keyout key -out cert"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    files = {
        f"tls_{role}_{name}": str(folder / name)
        for role in ("client", "scheduler", "worker")
        for name in ("key", "cert")
    }
    with (
        distributed.LocalCluster(
            n_workers=1,
            processes=False,
            threads_per_worker=1,
            host="127.0.0.1",
            protocol="tls://",
            security=distributed.Security(True, tls_ca_file=str(folder / "cert"), **files),
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_sweep_runs_over_tls_and_leaves_the_client_open(client, tmp_path, monkeypatch):
    scenario = fragile(tmp_path, {"run.seed": [4, 5]})
    assert client.scheduler.address.startswith("tls://")
    with distributed.get_task_stream(client) as stream:
        first = run_sweep(scenario, tmp_path / "first", client=client, plots=[])
    assert stream.data
    assert_same(first, run_sweep(scenario, tmp_path / "second", scheduler=client, plots=[]))
    assert client.submit(abs, -3).result() == 3
    sweep_in_this_process(monkeypatch)
    assert_same(first, run_sweep(scenario, tmp_path / "here", plots=[]))


def test_a_pool_gives_up_its_own_tasks_and_no_others(client):
    theirs = client.submit(abs, -7)
    with open_pool(scheduler=client) as pool:
        pool.submit(0, time.sleep, 0.2)
    assert theirs.result() == 7
    assert not [key for key in client.futures if "run_pickled" in key]


def test_what_is_no_usable_client_is_refused(client):
    with distributed.Client(client.cluster, set_as_default=False) as closed:
        pass
    for scheduler, message in ((closed, "is closed"), (client.cluster, "not LocalCluster")):
        with pytest.raises(InputError, match=message), open_pool(scheduler=scheduler):
            pass
    with pytest.raises(InputError, match="not both"):
        fit("minimal", "ptk1_measured", {}, scheduler=client, client=client)


def test_a_fit_works_on_the_client(client, monkeypatch):
    def stop(*_, **__):
        raise ZeroDivisionError

    monkeypatch.setattr(client, "submit", stop)
    with pytest.raises(ZeroDivisionError):
        fit("ptk1", "ptk1_measured", {"linker.stiffness": (10, 30)}, client=client)
    assert client.status == "running"
