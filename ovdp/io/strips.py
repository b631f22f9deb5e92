"""Arrays that are written a strip of rows at a time, and so need never be held whole."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

_STRIP_VALUES = 4_000_000


@dataclass(frozen=True)
class LazyArray:
    """An array whose rows are made by `read` when they are asked for."""

    shape: tuple[int, ...]
    dtype: np.dtype
    read: Callable[[slice], np.ndarray]

    @property
    def nbytes(self) -> int:
        return prod(self.shape) * self.dtype.itemsize

    def __getitem__(self, rows: slice) -> np.ndarray:
        return self.read(slice(*rows.indices(self.shape[0])[:2]))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


RowSource = np.ndarray | LazyArray


def strips(array: RowSource) -> Iterator[tuple[slice, np.ndarray]]:
    """The rows from the first to the last: which they are, and their values."""
    length, step = array.shape[0], max(_STRIP_VALUES // max(prod(array.shape[1:]), 1), 1)
    for start in range(0, length, step):
        rows = slice(start, min(start + step, length))
        yield rows, array[rows]


def mapped(array: RowSource, function: Callable[[np.ndarray], np.ndarray]) -> LazyArray:
    """`function` works on each value by itself."""
    return LazyArray(array.shape, function(array[:1]).dtype, lambda rows: function(array[rows]))
