"""A graph as its file lists it, before repeats, loops and distances are dealt with."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array, issparse

from ovdp.errors import InputError
from ovdp.memory import require_memory

MAX_NODES = 20_000_000
MAX_EDGES = 200_000_000
_BYTES_PER_EDGE = 100


@dataclass(eq=False)
class Draft:
    nodes: int
    ends: np.ndarray | None = None  # (2, edges) of sources and targets; None builds them from coordinates
    values: np.ndarray | None = None
    distances: bool = False  # whether the values look like distances rather than weights
    directed: bool | None = None  # None where the file does not say
    names: tuple[str, ...] | None = None
    coordinates: np.ndarray | None = None
    geographic: bool = False

    def describe_edge(self, edge: int) -> str:
        assert self.ends is not None
        source, target = (self.names[end] if self.names else end + 1 for end in self.ends[:, edge])
        return f"the edge from node {source} to node {target}"


def require_graph_size(name: str, nodes: int, edges: int) -> None:
    if nodes > MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"{name} has {nodes:,} nodes and {edges:,} edges; the limits are {MAX_NODES:,} and "
            f"{MAX_EDGES:,}. Use a part of the graph."
        )
    require_memory(_BYTES_PER_EDGE * edges + 40 * nodes, f"The graph of {name}", "Use a part of the graph.")


def matrix_draft(matrix: Any, name: str) -> Draft:
    """Entry (i, j) of a square matrix, dense or sparse, is the edge from i to j."""
    nodes = matrix.shape[0]
    require_graph_size(name, nodes, matrix.nnz if issparse(matrix) else int(np.count_nonzero(matrix)))
    if issparse(matrix):
        entries = coo_array(matrix)
        ends, values = np.array(entries.coords, np.int64), entries.data
    else:
        ends = np.array(np.nonzero(matrix))
        values = matrix[ends[0], ends[1]]
    return Draft(nodes, ends, values.astype(float), directed=True)
