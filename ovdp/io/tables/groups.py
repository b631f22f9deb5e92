"""Rows that agree in some columns. A grouping gives each row its group's number, from 0."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from ovdp.io.tables.table import Table


def numbered(keys: Iterable[Hashable]) -> np.ndarray:
    """Groups of equal keys, in the order in which they first occur."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64)


def groups(table: Table, columns: Sequence[int]) -> np.ndarray:
    grouping = np.zeros(len(table), np.int64)
    for column in columns:
        grouping = crossed(grouping, numbered(table.labels(column)))
    return grouping


def crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Groups of the rows that are together in both."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def count(grouping: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(grouping)))


def first_rows(grouping: np.ndarray) -> np.ndarray:
    return np.unique(grouping, return_index=True)[1]


def splits(grouping: np.ndarray, by: np.ndarray) -> bool:
    """Whether `by` differs within some group."""
    one_of_each = np.zeros(grouping.max() + 1, by.dtype)
    one_of_each[grouping] = by
    return bool((one_of_each[grouping] != by).any())
