"""A graph from an array of weights, edges or coordinates, and from the arrays beside it."""

from __future__ import annotations

import numpy as np

from ovdp.errors import InputError
from ovdp.io.containers import Container, Entry
from ovdp.io.graphs.draft import Draft, matrix_draft, require_graph_size
from ovdp.io.graphs.places import latitude_column
from ovdp.io.graphs.variables import (
    WEIGHT_NAMES,
    choose_variable,
    is_narrow,
    is_square,
    longitudes_beside,
    targets_beside,
)
from ovdp.io.record import Record
from ovdp.io.tables import words
from ovdp.io.tables.numbers import are_whole


def draft_from_arrays(container: Container, record: Record) -> Draft:
    entry = choose_variable(container, record)
    if is_square(entry) and entry.leaf not in words.POSITIONS:
        require_graph_size(record.name, entry.shape[0], 0 if entry.kind == "sparse" else entry.size // 100)
        draft = matrix_draft(container.load(entry.name), record.name)
        draft.distances = entry.leaf in words.DISTANCE
    elif entry.leaf in words.LATITUDE and longitudes_beside(container, entry):
        draft = Draft(entry.size)
    elif is_narrow(entry) or targets_beside(container, entry):
        draft = _from_narrow(container, entry, record)
    else:
        raise InputError(
            f"{entry} in {record.name} is not a square matrix, a list of edges or a list of coordinates. "
            f"The file holds {container.summary()}."
        )
    if draft.coordinates is None:
        _add_places(draft, container, entry, record)
    if draft.ends is None and draft.coordinates is None:
        raise InputError(f"{entry} in {record.name} has missing coordinates. Remove those nodes.")
    draft.names = draft.names or container.names_beside(entry, draft.nodes)
    return draft


def _rows(container: Container, entry: Entry) -> np.ndarray:
    values = container.load(entry.name).astype(float)
    return values if values.shape[1] in (2, 3) else values.T


def _side_by_side(container: Container, *vectors: Entry) -> np.ndarray:
    return np.column_stack([container.load(vector.name).ravel() for vector in vectors]).astype(float)


def _from_narrow(container: Container, entry: Entry, record: Record) -> Draft:
    require_graph_size(record.name, 0, max(entry.shape))
    if targets := targets_beside(container, entry):
        rows = _side_by_side(container, entry, targets)
    else:
        rows = _rows(container, entry)
    ends = rows[:, :2]
    whole = are_whole(ends)
    guess = "edges" if whole and entry.leaf not in words.POSITIONS else "coordinates"
    if (
        not whole
        or record.choose("graph-from", "The array holds", guess, ("edges", "coordinates")) != "edges"
    ):
        if not np.isfinite(rows).all():
            raise InputError(f"{entry} in {record.name} has missing coordinates. Remove those nodes.")
        draft = Draft(len(rows))
        _place(draft, rows, entry.leaf, record)
        return draft
    ids = _all_nodes(container, entry, np.unique(ends.astype(np.int64)))
    draft = Draft(len(ids), np.searchsorted(ids, ends).T, names=tuple(map(str, ids.tolist())))
    vectors = [e for e in container.siblings(entry) if e.kind == "numeric" and e.size == len(rows)]
    beside = [e for names in (WEIGHT_NAMES, words.DISTANCE) for e in vectors if e.leaf in names]
    if rows.shape[1] == 3:
        draft.values = rows[:, 2]
    elif beside:
        record.note(f"The numbers on the edges are those of {beside[0].name}.")
        draft.values = container.load(beside[0].name).astype(float).ravel()
        draft.distances = words.says_distances(beside[0].leaf)
    return draft


def _all_nodes(container: Container, edges: Entry, joined: np.ndarray) -> np.ndarray:
    """Edges omit the isolated nodes, but coordinates beside them count those too."""
    for other in container.siblings(edges):
        if is_narrow(other) and other.leaf in words.POSITIONS and len(joined):
            count = other.size // min(other.shape)
            first = int(joined[0] > 0 and (joined[-1] == count or "MATLAB" in container.format))
            if joined[-1] < first + count:
                require_graph_size(container.path.name, count, 0)
                return np.arange(first, first + count)
    return joined


def _add_places(draft: Draft, container: Container, entry: Entry, record: Record) -> None:
    for other in container.siblings(entry):
        if other.leaf in words.LATITUDE and (longitudes := longitudes_beside(container, other)):
            points, name = _side_by_side(container, longitudes, other), "lon lat"
        elif is_narrow(other) and other.leaf in words.POSITIONS and draft.nodes in other.shape:
            points, name = _rows(container, other), other.leaf
        else:
            continue
        if len(points) == draft.nodes and np.isfinite(points).all():
            _place(draft, points, name, record)
            return


def _place(draft: Draft, points: np.ndarray, name: str, record: Record) -> None:
    said = words.plain(name).replace(" ", "")
    latitude = 0 if "latlon" in said else 1 if "lonlat" in said else latitude_column(points)
    draft.geographic = record.confirm("geographic", "Longitude and latitude", latitude is not None)
    if draft.geographic:
        if latitude is None:
            latitude = int(np.abs(points[:, 0]).max() > 90 or said == "xy")
        order = record.choose(
            "coordinates", "Columns of longitude, latitude", ("2,1", "1,2")[latitude], ("1,2", "2,1")
        )
        points = points[:, [0, 1] if order == "1,2" else [1, 0]]
        if (largest := np.abs(points[:, 1]).max()) > 90:
            raise InputError(
                f"{record.name} has a latitude of {largest:g}. Use --geographic no, or --coordinates."
            )
    draft.coordinates = points
