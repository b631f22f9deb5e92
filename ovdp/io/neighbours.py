"""Graphs from where their nodes lie, and weights from distances."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ovdp.models.values import on_unit_sphere

DEFAULT_NEIGHBOURS = 6


def neighbour_graph(coordinates: np.ndarray, neighbours: int, geographic: bool) -> csr_array:
    """Join each node, both ways, to its nearest neighbours, with the weights of `distance_weights`.

    `coordinates` is (nodes, dimensions). Where `geographic`, it holds longitude and latitude in
    degrees, and distances are taken along the sphere.
    """
    from scipy.spatial import KDTree

    nodes = len(coordinates)
    neighbours = min(neighbours, nodes - 1)
    if neighbours < 1:
        return csr_array((nodes, nodes))

    points = on_unit_sphere(coordinates) if geographic else _in_unit_box(coordinates)
    distances, found = KDTree(points).query(points, neighbours + 1)
    # Among nodes at one place, a node need not be the first of its own matches, nor be among them.
    others = found != np.arange(nodes)[:, None]
    others[others.all(axis=1), -1] = False
    distances = distances[others]
    if geographic:
        distances = 2 * np.arcsin(np.minimum(distances / 2, 1))

    sources = np.repeat(np.arange(nodes), neighbours)
    one_way = csr_array((distance_weights(distances), (sources, found[others])), shape=(nodes, nodes))
    return csr_array(one_way.maximum(one_way.T))


def distance_weights(distances: np.ndarray) -> np.ndarray:
    """exp(-(d / s)²), with s the mean distance; at least 0.001, so that a remote node stays attached."""
    scale = distances.mean() if distances.any() else 1.0
    return np.maximum(np.exp(-np.square(distances / scale)), 1e-3)


def _in_unit_box(coordinates: np.ndarray) -> np.ndarray:
    """Scale by a power of two, which is exact, so that squared distances cannot overflow."""
    points = np.asarray(coordinates, float)
    return np.ldexp(points, -np.frexp(np.abs(points).max())[1])
