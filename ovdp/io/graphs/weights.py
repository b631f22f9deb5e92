"""From the edges that a file lists to a matrix of weights, saying what was changed on the way."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ovdp.errors import AmbiguousInputError, InputError
from ovdp.io.graphs.draft import Draft, require_graph_size
from ovdp.io.neighbours import DEFAULT_NEIGHBOURS, distance_weights, neighbour_graph
from ovdp.io.record import Record, plural

_MEANINGS = ("weights", "distances", "absolute", "ignore")
_SMALLEST, _LARGEST = 1e-100, 1e100  # beyond these, sums of squared weights leave the range of floats
_MOST_NEIGHBOURS = 1000
_MOST_AT_ONE_PLACE = 20_000


def build_weights(draft: Draft, record: Record) -> csr_array:
    if draft.nodes < 2:
        raise InputError(f"{record.name} has {plural(draft.nodes, 'node')}; a graph needs at least two.")
    weights = None if draft.ends is None else _from_edges(draft, draft.ends, record)
    if weights is not None and not (weights.nnz and weights.data.max() > _SMALLEST):
        cause = f"its largest weight is {weights.data.max():.3g}" if weights.nnz else "none joins two nodes"
        if draft.coordinates is None:
            raise InputError(
                f"{record.name} has no usable edges: {cause}. Give other weights, or a table of coordinates."
            )
        record.note(f"The file's edges are unusable ({cause}), so the graph is built from its coordinates.")
        weights = None
    if weights is None:
        weights = _from_coordinates(draft, record)

    linked = np.diff(weights.indptr) + np.bincount(weights.indices, minlength=draft.nodes) > 0
    if isolated := int((~linked).sum()):
        record.note(
            f"{plural(isolated, 'node has', 'nodes have')} no edge; only a sample can tell its value."
        )
    return weights


def _from_coordinates(draft: Draft, record: Record) -> csr_array:
    assert draft.coordinates is not None
    neighbours = _neighbours(draft, record)
    require_graph_size(record.name, draft.nodes, draft.nodes * neighbours)
    # A k-d tree takes quadratic time over points that coincide.
    mixed = draft.coordinates @ np.array([1, 1j, np.pi + np.e * 1j])[: draft.coordinates.shape[1]]
    together = np.unique(mixed, return_counts=True)[1].max()
    if together > _MOST_AT_ONE_PLACE or together == draft.nodes:
        raise InputError(
            f"{together:,} nodes of {record.name} are at one place, so none is nearest. "
            "Remove them, or pick other columns with --coordinates."
        )
    record.note(
        f"Each node is joined to its {neighbours} nearest{' on the sphere' if draft.geographic else ''}, "
        "with the weight exp(-(distance / mean distance)²)."
    )
    return neighbour_graph(draft.coordinates, neighbours, draft.geographic)


def _neighbours(draft: Draft, record: Record) -> int:
    count = record.count("neighbours", "Nearest neighbours", DEFAULT_NEIGHBOURS, _MOST_NEIGHBOURS)
    return min(count, draft.nodes - 1)


def _from_edges(draft: Draft, ends: np.ndarray, record: Record) -> csr_array:
    require_graph_size(record.name, draft.nodes, ends.shape[1])
    meaning = "ignore"
    if draft.values is not None:
        guess = "distances" if draft.distances else "weights"
        meaning = record.choose("edge-values", "Numbers on the edges", guess, _MEANINGS)

    keep = ends[0] != ends[1]
    if loops := int((~keep).sum()):
        record.note(f"Dropped {plural(loops, 'self-loop')}: a node does not differ from itself.")
    if draft.values is None or meaning == "ignore":
        values = np.ones(len(keep))
    else:
        values = _checked_values(draft, draft.values, keep, meaning, record)
        keep &= np.isfinite(values) if meaning == "distances" else values != 0
    ends, values = _merge_repeats(ends[:, keep], values[keep], draft.nodes, meaning, record)

    if meaning == "distances" and len(values):
        complete = len(values) >= 0.45 * draft.nodes * (draft.nodes - 1) and draft.nodes > 20
        if complete or record.given("neighbours"):
            ends, values = _nearest(ends, values, _neighbours(draft, record), draft.nodes)
            record.note("Of the distances, only those to each node's nearest neighbours are kept as edges.")
        record.note(f"Distances became weights by exp(-(distance / {values.mean():.4g})²).")
        values = distance_weights(values)
    weights = csr_array((values, (ends[0], ends[1])), shape=(draft.nodes, draft.nodes))
    return _orient(weights, draft.directed, record)


def _checked_values(
    draft: Draft, values: np.ndarray, edges: np.ndarray, meaning: str, record: Record
) -> np.ndarray:
    unusable = edges & ~(np.abs(values) < _LARGEST)
    if meaning == "distances":
        unusable &= values != np.inf  # the usual way to say that there is no road
    if unusable.any():
        first = int(unusable.argmax())
        found = "no value" if np.isnan(values[first]) else f"the value {values[first]:g}"
        raise InputError(
            f"In {record.name}, {draft.describe_edge(first)} has {found} "
            f"({plural(unusable.sum(), 'such edge')} in all). Give each a finite number under 1e100, "
            "or weigh all edges alike with --edge-values ignore."
        )
    negative = edges & (values < 0)
    if meaning == "absolute" or not negative.any():
        return np.abs(values)
    if meaning == "weights" and _is_laplacian(draft, values, edges):
        record.note("The matrix is a Laplacian, so the weights are its negated entries off the diagonal.")
        return -values
    first = int(negative.argmax())
    raise AmbiguousInputError(
        f"{record.name} has {plural(negative.sum(), 'negative value')}, such as {values[first]:g} on "
        f"{draft.describe_edge(first)}. A weight says how alike two nodes are, so it cannot be negative.",
        "edge-values",
        ("absolute", "ignore"),
    )


def _is_laplacian(draft: Draft, values: np.ndarray, edges: np.ndarray) -> bool:
    assert draft.ends is not None
    sums = np.bincount(draft.ends[0], values)
    return bool((values[edges] <= 0).all() and np.abs(sums).max() <= 1e-4 * np.abs(values[edges]).max())


def _merge_repeats(
    ends: np.ndarray, values: np.ndarray, nodes: int, meaning: str, record: Record
) -> tuple[np.ndarray, np.ndarray]:
    keys = ends[0].astype(np.int64) * nodes + ends[1]
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    if len(firsts) == len(keys):
        return ends, values
    outcome = {"distances": "the shortest is kept", "ignore": "each counts once"}.get(meaning)
    record.note(f"Merged {plural(len(keys) - len(firsts), 'repeated edge')}: {outcome or 'weights add up'}.")
    return ends[:, order[firsts]], (np.minimum if outcome else np.add).reduceat(values[order], firsts)


def _nearest(
    ends: np.ndarray, distances: np.ndarray, count: int, nodes: int
) -> tuple[np.ndarray, np.ndarray]:
    """The edges that are among the `count` shortest of either end."""
    both = np.concatenate([ends, ends[::-1]], axis=1)
    keys, pair = np.unique(both[0].astype(np.int64) * nodes + both[1], return_inverse=True)
    shortest = np.full(len(keys), np.inf)
    np.minimum.at(shortest, pair, np.tile(distances, 2))
    order = np.lexsort((shortest, keys // nodes))
    owners = keys[order] // nodes
    near = np.empty(len(keys), bool)
    near[order] = np.arange(len(keys)) - np.searchsorted(owners, owners) < count
    keep = near[pair].reshape(2, -1).any(axis=0)
    return ends[:, keep], distances[keep]


def _orient(weights: csr_array, directed: bool | None, record: Record) -> csr_array:
    symmetric = not (weights != weights.T).nnz
    if directed is None:
        # Whoever lists an undirected graph gives each pair once, or else always twice.
        pattern = weights.astype(bool)
        directed = bool(pattern.multiply(pattern.T).nnz)
    if record.confirm("directed", "Directed", directed and not symmetric) or symmetric:
        return weights
    return csr_array(weights.maximum(weights.T))
