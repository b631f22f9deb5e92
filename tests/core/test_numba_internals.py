"""The private parts are there in the installed Numba, and the results are the same without them."""

import ctypes
import importlib.util
import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from llvmlite.binding import add_symbol
from numba import njit

from ovdp.core.kernels import numba_internals, phases
from ovdp.core.kernels.phases import hand_in, open_next_phase, take_ticket
from ovdp.locations import project_folder

# Numba itself goes on with what it has imported already.
UNMIX_WITHOUT_PRIVATE_PARTS = """
import json, numba, numba.core.caching, numba.core.cpu, numba.extending, numpy as np, sys

numba.njit(lambda: 0)()
del numba.core.caching.FunctionCache, numba.core.cpu.CPUTargetOptions, numba.extending.intrinsic

import ovdp
from ovdp.fused.unmixing import engine

engine.split = lambda length, *_: [(0, length // 2), (length // 2, length)]
case = np.load(sys.argv[1])
solution = ovdp.Unmixing(case["cube"], case["library"], epsilon=1e-4).solve("ovdp2", iterations=20_000)
print(json.dumps(solution.estimate.tolist()))
"""


def test_the_installed_numba_has_every_part():
    assert numba_internals.quicker_options()
    assert numba_internals.counter_type() is np.int64
    assert phases.sharing_threads(4) == 4


@pytest.mark.slow
def test_unmixing_finds_the_abundances_without_any_of_them(tmp_path):
    random = np.random.default_rng(0)
    library, abundances = random.random((3, 20)), random.dirichlet(np.ones(3), (6, 5))
    np.savez(tmp_path / "case.npz", cube=abundances @ library, library=library.T)
    done = subprocess.run(
        [sys.executable, "-c", UNMIX_WITHOUT_PRIVATE_PARTS, tmp_path / "case.npz"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(project_folder())},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    np.testing.assert_allclose(json.loads(done.stdout), abundances, atol=2e-3)
    assert [done.stderr.count(loss) for loss in ("compiled anew", "on one core")] == [1, 1]
    assert not list(tmp_path.rglob("*.nb?"))


def log_phases(counters, blocks, log, totals):
    """Each block of a phase notes how many blocks the phase before it had finished."""
    phase, block = take_ticket(counters, blocks, len(log))
    while phase < len(log):
        log[phase, block] = 1 + (totals[phase - 1] if phase else 0)
        if hand_in(counters, blocks):
            totals[phase] = np.count_nonzero(log[phase])
            open_next_phase(counters)
        phase, block = take_ticket(counters, blocks, len(log))


@pytest.mark.parametrize(("plain", "threads"), [(False, 4), (True, 1)])
def test_every_block_is_done_once_and_after_the_phase_before(plain, threads):
    counters = phases.new_counters().astype(np.uint64 if plain else np.int64)
    log, totals = np.zeros((300, 5), np.int64), np.zeros(300, np.int64)
    run = njit(nogil=True)(log_phases)
    workers = [threading.Thread(target=run, args=(counters, 5, log, totals)) for _ in range(threads)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert (log[0] == 1).all()
    assert (log[1:] == 6).all()


@pytest.mark.parametrize(("platform", "offers"), [("linux", 0), ("win32", 20_000)])
def test_a_waiting_thread_sleeps_and_on_windows_first_offers_its_core(monkeypatch, platform, offers):
    counters, lengths = phases.new_counters(), []
    spec = importlib.util.spec_from_file_location("phases_elsewhere", phases.__file__)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        spec.loader.exec_module(elsewhere := importlib.util.module_from_spec(spec))

    @ctypes.CFUNCTYPE(None, ctypes.c_uint32)
    def system_sleep(length):
        lengths.append(length)
        if lengths[-3:] == [1, 1, 1]:
            open_next_phase(counters)

    take_ticket(counters, 1, 2)
    add_symbol(numba_internals._SLEEP, ctypes.cast(system_sleep, ctypes.c_void_p).value)
    try:
        assert njit(elsewhere.take_ticket)(counters, 1, 2) == (1, 0)
    finally:
        numba_internals.counter_type.__wrapped__()
    assert lengths == [0] * offers + [1, 1, 1]
