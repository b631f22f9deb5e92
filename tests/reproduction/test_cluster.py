import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ovdp import InputError
from ovdp.jobs import Job
from ovdp.locations import project_folder
from ovdp.reproduction import Case, Plan, Sweep

distributed = pytest.importorskip("distributed")

PLAN = Plan([Case(Job("graph", "sample:sensor", size=(60,)))], seeds=2, iterations=200, inner_cap=20)

#: A worker that is killed as it begins its sixth task, while it holds a reference and some runs.
DOOMED_WORKER = """
import asyncio, sys
import psutil
from distributed import Worker, WorkerPlugin

class Doom(WorkerPlugin):
    begun = 0

    def transition(self, key, start, finish, **_):
        self.begun += finish == "executing"
        if self.begun == 6:
            print("killed", flush=True)
            psutil.Process().kill()

async def work(address, folder):
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": folder}
    async with Worker(address, nthreads=1, plugins=[Doom()], **place) as worker:
        await worker.finished()

asyncio.run(work(*sys.argv[1:]))
"""


@pytest.fixture
def cluster(tmp_path):
    """A scheduler without workers. Those that it is scaled to are threads of this process."""
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(
        n_workers=0, threads_per_worker=1, processes=False, protocol="tcp://", memory_limit=0, **place
    ) as cluster:
        yield cluster


def outcomes(result):
    keys = ("design", "status", "iterations")
    return [(run.seed, *map(run.summary.get, keys)) for run in result.experiments[0].runs]


def objectives(result):
    return [run.summary["objective"] for run in result.experiments[0].runs]


@pytest.mark.slow
def test_the_counts_are_the_same_on_a_cluster_that_loses_a_worker(cluster, tmp_path, monkeypatch):
    here = Sweep(PLAN, "").run()
    monkeypatch.setenv("OVDP_CACHE", str(tmp_path / "unshared"))
    with (
        subprocess.Popen(
            [sys.executable, "-c", DOOMED_WORKER, cluster.scheduler_address, tmp_path],
            env=os.environ | {"OVDP_CACHE": str(tmp_path / "doomed"), "PYTHONPATH": str(project_folder())},
            stdout=subprocess.PIPE,
            text=True,
        ) as doomed,
        ThreadPoolExecutor() as pool,
    ):
        # The second worker comes only when the first is gone, so the order of events is always the same.
        last_words = pool.submit(doomed.stdout.read)
        last_words.add_done_callback(lambda _: cluster.scale(1))
        try:
            there = Sweep(PLAN, "").run(scheduler=cluster.scheduler_address)
        finally:
            doomed.kill()
    assert last_words.result() == "killed\n"
    assert there.complete
    assert outcomes(there) == outcomes(here)
    # A kernel that is loaded may order its sums otherwise than one that was just compiled.
    assert objectives(there) == pytest.approx(objectives(here), rel=1e-9)
    assert "converged" in {status for _, _, status, _ in outcomes(there)}


def test_a_sweep_that_waits_for_workers_can_be_stopped(cluster):
    answers = iter([False, True])
    assert not Sweep(PLAN, "").run(lambda: next(answers), scheduler=cluster.scheduler_address).complete


def test_an_address_without_a_scheduler_gets_a_clear_message(monkeypatch):
    monkeypatch.setattr("ovdp.scenes.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:  # it holds the port, so that nothing else can answer there
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            Sweep(PLAN, "").run(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
