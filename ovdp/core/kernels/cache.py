"""Keeps compiled kernels on disk, in the folder that Numba picks.

Numba's own files go stale when a callee in another module changes, raise when damaged, and can be mixed up
when two processes save different precisions at once. Here each specialisation has a file of its own, sealed
with a digest of its content and its sources. Any other file is compiled again and replaced.
"""

import hashlib
import inspect
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_SEAL_LENGTH = hashlib.sha256().digest_size


class SealedFiles:
    """Those of one kernel. `dumps` pickles what Numba has compiled."""

    def __init__(self, folder: Path, function: Callable[..., Any], dumps: Callable[[Any], bytes]) -> None:
        self._dumps = dumps
        self._folder, self._name = folder, f"{function.__module__}.{function.__name__}"
        self._stamp = f"{numba.__version__} {_source_digest(function.__module__)}".encode()

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(f"{sys.implementation.cache_tag} {key!r}".encode()).hexdigest()
        return self._folder / f"{self._name}.{digest[:16]}.nbc"

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._stamp + content).digest()

    def load(self, key: Any) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        seal, content = stored[:_SEAL_LENGTH], stored[_SEAL_LENGTH:]
        return pickle.loads(content) if seal == self._seal(content) else None

    def save(self, key: Any, data: Any) -> None:
        content, draft = self._dumps(data), self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(self._seal(content) + content)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)


@cache
def _source_digest(module: str) -> str:
    """Of a module, and of all in its package that it imports names from, directly or not."""
    source, package = inspect.getsource(sys.modules[module]), module.partition(".")[0]
    imported = re.findall(rf"^from ({package}\.[\w.]+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_source_digest, imported)]).encode()).hexdigest()
