"""A real scheduler and two workers, all on 127.0.0.1."""

import json

import psutil
import pytest

from ppplugin import UsageError
from ppplugin.service.cluster import ClusterPool
from ppplugin.settings import ServiceSettings
from tests.service.helpers import BROKEN, contents, is_gone, part, shop, trap, until
from tests.support import run

distributed = pytest.importorskip("distributed", reason="the extra [dask] is not installed")

# Dask serves its health page even without a dashboard, so that is bound here too.
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(start, traps, tmp_path):
    file = tmp_path / "scheduler.json"
    scheduler = start(
        *LOCAL, "--port", 0, "--scheduler-file", file, module="distributed.cli.dask_scheduler"
    )
    until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    assert address.startswith("tcp://127.0.0.1:")
    common = (address, *LOCAL, "--nthreads", 1, "--local-directory", tmp_path)
    # One of each kind: under a nanny a worker is a daemon.
    workers = [
        start(*common, kind, module="distributed.cli.dask_worker")
        for kind in ("--no-nanny", "--nanny")
    ]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    return address, workers, scheduler


def test_a_cluster_gives_the_bytes_of_the_local_pool(cluster, inbox, start, tmp_path):
    address, (victim, _), _ = cluster
    for number in range(30):
        (inbox / f"p{number}.json").write_bytes(part(number))
    for number in range(8):
        (inbox / f"p2{number}-held.json").write_bytes(trap("gate", tmp_path / "gate", number))
    (inbox / "bad.json").write_bytes(BROKEN)
    (inbox / "crash.json").write_bytes(trap("crash"))
    (tmp_path / "shop.json").write_bytes(shop(1))
    command = ("batch", inbox, "--shop", tmp_path / "shop.json", "--to", "json", "--to", "xml")

    (tmp_path / "gate").touch()
    assert run(*command, "--out", tmp_path / "local").returncode == 3
    expected = contents(tmp_path / "local")
    assert len([name for name in expected if ".routing." in name]) == 76
    assert run(*command, "--out", tmp_path / "whole", "--scheduler", address).returncode == 3
    assert contents(tmp_path / "whole") == expected

    for each in [tmp_path / "gate", *tmp_path.glob("reached-*")]:
        each.unlink()
    batch = start(*command, "--out", tmp_path / "maimed", "--scheduler", address)
    until((tmp_path / f"reached-{victim.pid}").exists)
    victim.kill()
    (tmp_path / "shop.json").unlink()
    (tmp_path / "gate").touch()
    assert batch.wait(120) == 3
    assert contents(tmp_path / "maimed") == expected


@pytest.mark.parametrize("address", ["foo://127.0.0.1:1", "127.0.0.1", "127.0.0.1:port"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(UsageError, match="tcp://HOST:8786"):
        ClusterPool(address, ServiceSettings())


def test_a_lost_scheduler_ends_the_batch_with_its_summary(cluster, inbox, outbox, start, tmp_path):
    address, _, scheduler = cluster
    (inbox / "a.json").write_bytes(trap("gate", tmp_path / "gate"))
    batch = start("batch", inbox, "--out", outbox, "--scheduler", address)
    until(lambda: list(tmp_path.glob("reached-*")))
    scheduler.kill()
    assert batch.wait(120) == 5
    (line,) = batch.log.read_text().splitlines()
    assert "the cluster does not serve" in line
    assert b"a.json,,pending" in (outbox / "summary.csv").read_bytes()


def test_ctrl_c_ends_the_solve_and_a_cluster_without_workers_ends_the_batch(
    cluster, inbox, outbox, start, tmp_path
):
    address, workers, _ = cluster
    (inbox / "a.json").write_bytes(trap("hang", tmp_path / "pids"))
    command = ("batch", inbox, "--out", outbox, "--scheduler", address)
    batch = start(*command)
    until((tmp_path / "pids").exists)
    batch.terminate()
    assert batch.wait(120) == 130
    until(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()), 30)

    (inbox / "a.json").write_bytes(trap("gate", tmp_path / "gate"))
    batch = start(*command, "--timeout", 4)
    until(lambda: list(tmp_path.glob("reached-*")))
    for each in (psutil.Process(worker.pid) for worker in workers):
        for member in [each, *each.children()]:
            member.kill()
    assert batch.wait(120) == 5
    warning, error = batch.log.read_text().splitlines()
    assert "waiting 4 s" in warning and "no worker for 4 s" in error
    assert b"a.json,,pending" in (outbox / "summary.csv").read_bytes()
