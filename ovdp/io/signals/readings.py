"""Readings as a file lists them, and their places on a graph."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ovdp.errors import InputError
from ovdp.io.contents import Graph
from ovdp.io.record import Record, listed, plural
from ovdp.io.tables.nodes import NodeIndex
from ovdp.memory import require_memory


@dataclass(frozen=True, eq=False)
class Readings:
    values: np.ndarray  # (the file's nodes, time steps)
    name: str = "value"
    labels: Sequence[str] | None = None  # None where nodes are known by position
    steps: Sequence[str] = ()

    def step_name(self, step: int) -> str:
        return f"step {step + 1}" + (f" ({self.steps[step]})" if self.steps else "")


@lru_cache(maxsize=1)
def node_index(graph: Graph) -> NodeIndex:
    """A graph without names answers to the numbers from 0 to its size, counted either way."""
    return NodeIndex(graph.names or [str(number) for number in range(graph.weights.shape[0] + 1)])


def place_on_graph(values: np.ndarray, readings: Readings, graph: Graph, record: Record) -> np.ndarray:
    """From (the file's nodes, steps) to (the graph's nodes, steps)."""
    if readings.labels is None:
        return _by_position(values, graph, record)
    labels = np.array(readings.labels, object)
    nodes = graph.weights.shape[0]
    found = node_index(graph).find(readings.labels)
    if graph.names is None:
        guess = 0 if (found == 0).any() else 1 if (found == nodes).any() or (found < 0).all() else None
        question = f"The graph's nodes have no names, and {record.name} may count them from 0 or from 1."
        found -= first_node(record, guess, question)
    elif _counts_otherwise(readings.labels, graph.names):
        question = (
            f"The graph's nodes count from {graph.names[0]}, and those of {record.name} from "
            f"{1 - int(graph.names[0])}. Which number in {record.name} is the graph's first node?"
        )
        found = labels.astype(np.int64) - first_node(record, None, question)
    known = (found >= 0) & (found < nodes)
    if not known.any():
        raise InputError(
            f"No name in {record.name} ({listed(readings.labels, 3)}) is that of a node "
            f"({listed(graph.names or ['numbered from 0 or 1'], 3)}). Pick the column of names with "
            "--match-by, or take the rows in order with --match-by position."
        )
    if not known.all():
        shifted = " They may count from another number than the graph." if _shifted(labels, graph) else ""
        record.note(
            f"Left out {plural((~known).sum(), 'name')} that the graph lacks: "
            f"{listed(labels[~known].tolist(), 5)}.{shifted}"
        )
    rows, steps = np.nonzero(known[:, None] & ~np.isnan(values))
    return tabulated(values[rows, steps], found[rows], steps, (nodes, values.shape[1]), record)


def tabulated(
    values: np.ndarray, nodes: np.ndarray, steps: np.ndarray, shape: tuple[int, int], record: Record
) -> np.ndarray:
    """(nodes, steps) with each value in its place, and the mean where several share one."""
    require_memory(32 * shape[0] * shape[1], "The table of nodes and times", "Keep fewer times.")
    cells = nodes * shape[1] + steps
    counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    if repeated := int((counts > 1).any(axis=1).sum()):
        record.note(
            f"{plural(repeated, 'node has', 'nodes have')} several readings"
            f"{' at one time' * (shape[1] > 1)}; each takes their mean."
        )
    sums = np.bincount(cells, values, counts.size).reshape(shape)
    return np.divide(sums, counts, out=np.full(shape, np.nan), where=counts > 0)


def _counts_otherwise(labels: Sequence[str], names: Sequence[str]) -> bool:
    """Whether one side numbers all the nodes from 0, and the other from 1."""
    if names[0] not in ("0", "1") or len(labels) != len(names):
        return False
    first, count = int(names[0]), len(names)
    ours, theirs = ([str(start + at) for at in range(count)] for start in (first, 1 - first))
    return list(names) == ours and set(labels) == set(theirs)


def _shifted(labels: np.ndarray, graph: Graph) -> bool:
    names = set(graph.names or ())
    numbers = [int(label) for label in labels if label.isdecimal() and len(label) < 19]
    return len(numbers) == len(labels) and any(all(str(n + by) in names for n in numbers) for by in (-1, 1))


def first_node(record: Record, guess: int | None, question: str, possible: Sequence[int] = (0, 1)) -> int:
    likely = None if guess is None else str(guess)
    return int(
        record.choose("first-node", "Number of the first node", likely, [*map(str, possible)], question)
    )


def _by_position(values: np.ndarray, graph: Graph, record: Record) -> np.ndarray:
    nodes = graph.weights.shape[0]
    if len(values) == nodes:
        if graph.names:
            record.note(f"The values are taken in the graph's order of nodes: {listed(graph.names, 3)}.")
        return values
    # An edge list leaves out its isolated nodes, but their numbers keep their places in the signal.
    if graph.names and len(values) > nodes and all(n.isdecimal() and len(n) < 19 for n in graph.names):
        numbers = np.array(graph.names).astype(np.int64)
        first = 0 if numbers.min() == 0 else 1
        if numbers.max() - first == len(values) - 1:
            record.note(f"The values are matched to the nodes' numbers, from {first}; some have no node.")
            return values[numbers - first]
    raise InputError(
        f"{record.name} has {plural(len(values), 'value')}, but the graph has {nodes:,} nodes. Give one for "
        "each node, blank or NaN where it is not sampled, or add a column of node names."
    )
