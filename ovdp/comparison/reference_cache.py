"""References on disk.

In format 1, `KEY.npz` holds `format`, `objective`, `description`, and the variables from `primal0` on.
"""

from __future__ import annotations

from typing import IO, Any

import numpy as np

from ovdp.comparison.cache import CacheFolder
from ovdp.comparison.reference import Reference
from ovdp.core.problem import Problem

FORMAT = 1
CACHE = CacheFolder("references", most_bytes=1e9, most_files=500)


def load(key: str, problem: Problem) -> Reference | None:
    """None if it is absent, of another format or damaged; the archive's checksums tell the last."""

    def read(file: IO[bytes]) -> Reference | None:
        with np.load(file) as stored:
            primal = [stored[f"primal{i}"] for i in range(len(problem.primal_shapes))]
            if stored["format"] != FORMAT or tuple(x.shape for x in primal) != problem.primal_shapes:
                return None
            return Reference(primal, float(stored["objective"]), str(stored["description"]))

    return CACHE.load(f"{key}.npz", read)


def store(key: str, reference: Reference) -> None:
    arrays: dict[str, Any] = {f"primal{i}": x for i, x in enumerate(reference.primal)}
    if sum(x.nbytes for x in arrays.values()) < CACHE.most_bytes:
        arrays |= {"format": FORMAT, "objective": reference.objective, "description": reference.description}
        CACHE.store(f"{key}.npz", lambda file: np.savez(file, **arrays))
