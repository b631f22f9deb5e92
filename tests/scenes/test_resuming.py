"""Interruptions of every kind, and real clusters on loopback."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from distributed import LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

from ovdp.locations import project_folder
from ovdp.scenes.store import TileStore

LINE = "denoise town.npy --model htv --design ovdp2 --tolerance 0 --iterations 60 --tile 16"
TILES = 12


def stored():
    return sorted(Path().glob("r.*.tiles/*/tile-*.npz"))


@pytest.fixture
def expected(ovdp, town):
    ovdp(f"{LINE} --out expected.npy")
    return np.load("expected.npy")


@contextmanager
def after_tiles(monkeypatch, count, act):
    """`act` is called as the next tile is about to be stored."""
    put = TileStore.put

    def watched(store, name, piece):
        if len(stored()) == count:
            act()
        put(store, name, piece)

    with monkeypatch.context() as patch:
        patch.setattr(TileStore, "put", watched)
        yield


def fill_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_and_a_damaged_tile_cost_only_their_own_tiles(ovdp, expected, monkeypatch):
    with monkeypatch.context() as patch, after_tiles(patch, 5, lambda: patch.setattr(os, "fsync", fill_disk)):
        refusal = ovdp(f"{LINE} --out r.npy --quiet").refusal
    assert "No space left on device" in refusal
    assert "the same command goes on" in refusal
    assert (len(stored()), Path("r.npy").exists()) == (5, False)
    assert json.loads((stored()[0].parent / "run.json").read_text())["format"] == 1

    content = bytearray(stored()[0].read_bytes())
    content[len(content) // 2] ^= 1
    stored()[0].write_bytes(content)
    assert ovdp(f"{LINE} --out r.npy --json").json["tiling"]["resumed"] == 4
    assert_array_equal(np.load("r.npy"), expected)
    assert list(Path().glob("r.*")) == [Path("r.npy")]


def test_a_failure_while_writing_keeps_the_tiles_and_the_earlier_result(ovdp, town, monkeypatch):
    Path("r.hdr").write_text("earlier")
    with monkeypatch.context() as patch:
        patch.setattr("ovdp.io.envi.writer.strips", fill_disk)
        assert "No space left" in ovdp(f"{LINE} --out r.hdr --quiet").refusal
    assert (Path("r.hdr").read_text(), Path("r.img").exists()) == ("earlier", False)
    assert ovdp(f"{LINE} --out r.hdr --json").json["tiling"]["resumed"] == TILES


@pytest.mark.parametrize("change", ["option", "input"])
def test_the_tiles_of_another_problem_are_not_taken(ovdp, town, monkeypatch, change):
    with after_tiles(monkeypatch, 3, lambda: signal.raise_signal(signal.SIGINT)):
        assert ovdp(f"{LINE} --out r.npy").status == 130
    assert len(stored()) == 3
    if change == "input":
        np.save("town.npy", town)
    words = ["--eta", "1"] * (change == "option")
    assert ovdp(f"{LINE} --out r.npy --json", *words).json["tiling"]["resumed"] == 0


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="It signals a group of processes.")
@pytest.mark.parametrize("ending", ["Ctrl-C", "kill"])
def test_a_run_on_two_processes_goes_on_after_its_end(ovdp, expected, ending):
    # Storing the fourth tile takes for ever, so the run is sure to be under way when the signal comes.
    stalling = (
        "import sys, time; from ovdp.cli import main; from ovdp.scenes.store import TileStore as S;"
        "put = S.put;"
        "S.put = lambda s, *a: time.sleep(600) if len(list(s.folder.glob('*.npz'))) == 3 else put(s, *a);"
        "sys.exit(main())"
    )
    process = psutil.Popen(
        [sys.executable, "-c", stalling, *LINE.split(), "--out", "r.npy"],
        env=os.environ | {"OVDP_THREADS": "2", "PYTHONPATH": str(project_folder())},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while len(stored()) < 3:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)
        family = process.children(recursive=True)
        assert len(family) >= 2
        assert {c.laddr.ip for member in (process, *family) for c in member.net_connections()} == {
            "127.0.0.1"
        }
        os.killpg(process.pid, signal.SIGINT) if ending == "Ctrl-C" else process.kill()
        said = process.communicate(timeout=120)[1]  # the pipe closes once the workers have gone too
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    if ending == "Ctrl-C":
        assert process.returncode == 130
        assert said.endswith("the same command goes on from there.\nInterrupted.\n"), said
        assert "Traceback" not in said
    assert not Path("r.npy").exists()
    assert ovdp(f"{LINE} --out r.npy --json").json["tiling"]["resumed"] == 3
    # A kernel that is loaded may order its sums otherwise than one that was just compiled.
    assert_allclose(np.load("r.npy"), expected, atol=1e-5)


@pytest.mark.slow
def test_a_named_scheduler_gives_the_same_result_and_outlives_a_worker(ovdp, expected, monkeypatch, tmp_path):
    place = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path / "dask"),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, memory_limit=0, **place) as cluster:
        victim = psutil.Process(cluster.workers[0].pid)
        with after_tiles(monkeypatch, 2, victim.kill):
            outcome = ovdp(f"{LINE} --out r.npy --json --scheduler {cluster.scheduler_address}")
        assert outcome.status == 0, outcome.err
        assert not victim.is_running()
        assert outcome.json["tiling"]["statuses"] == {"iteration limit": TILES}
        assert_allclose(np.load("r.npy"), expected, atol=1e-5)

        monkeypatch.setattr("ovdp.scenes.cluster.source_digest", lambda *_: "another")
        refusal = ovdp(f"{LINE} --quiet --scheduler {cluster.scheduler_address}").refusal
        assert "another version of ovdp" in refusal
