"""A kernel is compiled once, and again whenever its file on disk cannot be trusted."""

import errno
import importlib
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from ovdp.core.kernels import cache as kernel_cache
from ovdp.core.kernels import numba_internals

OUTER = """
from ovdp.core.kernels.compiler import kernel
from sums.constants import OFFSET

@kernel
def shifted(x):
    return x + OFFSET
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "sums").mkdir()
    (tmp_path / "sums/outer.py").write_text(OUTER)
    (tmp_path / "sums/constants.py").write_text("OFFSET = 1")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield tmp_path
    forget()


def forget():
    for name in ("sums", "sums.outer", "sums.constants"):
        sys.modules.pop(name, None)
    kernel_cache._source_digest.cache_clear()


def call_afresh(value):
    """The result in a new import, as another process would get it, and whether it came from the disk."""
    forget()
    shifted = importlib.import_module("sums.outer").shifted
    return shifted(value), bool(shifted.stats.cache_hits)


def files(package):
    return [path for path in (package / "cache").rglob("*") if path.is_file()]


def test_each_precision_is_compiled_once(package):
    values = [0.25, np.float32(0.5)]
    assert [call_afresh(value) for value in values] == [(1.25, False), (1.5, False)]
    assert [call_afresh(value) for value in values] == [(1.25, True), (1.5, True)]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-100],
        lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    ],
    ids=["empty", "truncated", "one bit"],
)
def test_a_damaged_file_is_rebuilt(package, damage):
    call_afresh(2)
    (path,) = files(package)
    path.write_bytes(damage(path.read_bytes()))
    assert [call_afresh(2), call_afresh(2)] == [(3, False), (3, True)]


def test_a_change_in_an_imported_module_is_noticed(package):
    call_afresh(2)
    (package / "sums/constants.py").write_text("OFFSET = 40")
    assert call_afresh(2) == (42, False)
    assert len(files(package)) == 1


def test_a_full_disk_costs_only_the_cache(package, monkeypatch):
    def write_nothing(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_nothing)
    assert call_afresh(2) == (3, False)
    assert files(package) == []


@pytest.mark.parametrize(
    ("part", "changed"),
    [
        ("numba.core.caching.Cache._index_key", lambda self: None),
        ("numba.core.caching.Cache.__init__", lambda self, function: None),
        ("numba.core.caching.Cache.cache_path", None),
        ("numba.core.caching.CompileResultCacheImpl.reduce", lambda self, compiled: "other"),
    ],
    ids=["other arguments", "other attributes", "no folder", "other content"],
)
def test_a_change_in_numbas_cache_costs_only_the_cache(package, monkeypatch, part, changed):
    losses = []
    monkeypatch.setattr(numba_internals, "_report", losses.append)
    monkeypatch.setattr(part, changed)
    assert [call_afresh(2), call_afresh(2)] == [(3, False), (3, False)]
    assert set(losses) == {"Kernels are compiled anew in every run."}
