"""A graph and samples of a signal on it, as every model of graph recovery sees them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy import sparse

from ovdp.core.operators.graph_difference import GraphDifference
from ovdp.core.problem import working_precision
from ovdp.errors import InputError
from ovdp.memory import require_memory
from ovdp.models.data import Data
from ovdp.models.graph.estimate import default_radius, estimate_sigma
from ovdp.models.model import Named
from ovdp.models.noise import spread
from ovdp.models.options import Value
from ovdp.models.values import decibels, matching_truth, on_unit_sphere, range_of, real_array

_BYTES_FOR_EACH_EDGE = 120
_STEPS_FOR_NOISE = 12


class SampledSignal(Data):
    """Models work on `edges`, the scaled weights, and `samples`, the scaled signal with NaN elsewhere.

    The signal is (nodes,), or (nodes, times) for a series.
    """

    def __init__(
        self,
        weights: Any,
        observed: ArrayLike,
        *,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        truth: ArrayLike | None = None,
        data_range: tuple[float, float] | None = None,
        scale: bool = True,
        dtype: DTypeLike | None = None,
        known: Mapping[str, Value] | None = None,
    ) -> None:
        super().__init__(known)
        self.weights = self._checked(weights)
        axes = ("nodes", "times") if np.ndim(observed) > 1 else ("nodes",)
        self.observed = real_array(observed, "signal", axes).astype(np.float64)
        self.shapes = {"estimate": self.observed.shape}
        if len(self.observed) != self.weights.shape[0]:
            raise InputError(
                f"The graph has {self.weights.shape[0]} nodes, but the signal has {len(self.observed)} "
                "values. Give one value for each node, with NaN where it is not sampled."
            )
        if np.isnan(self.observed).all():
            raise InputError(
                "No node is sampled: every value of the signal is blank or NaN. Give at least one."
            )
        self.truth = matching_truth(truth, self.observed.shape)
        self.dtype = working_precision(dtype or np.float64)
        self.is_series = self.observed.ndim == 2
        if self.is_series:
            needed = _BYTES_FOR_EACH_EDGE * self.weights.nnz * self.observed.shape[1]
            require_memory(needed, "Recovery of all time steps", "Use fewer time steps.")
        #: Where the nodes lie, in a space whose straight distances count; None where that is not known.
        self.points = None if coordinates is None else self._points(coordinates, geographic)
        #: The data that these are a part of, from which estimates are taken.
        self.whole = self
        self.undetermined = self._unreached_nodes()

        self.data_range = low, high = range_of(data_range, self.truth, self.observed)
        self.threshold = 0.001 * (high - low)
        self.offset, self.unit = (low, high - low) if scale else (0.0, 1.0)
        weight_unit = float(np.abs(self.weights.data).max()) if scale else 1.0
        self.data_unit, self.objective_unit = self.unit, self.unit * weight_unit
        self.edges = self.weights / weight_unit
        self.samples = self.scaled("estimate", self.observed).astype(self.dtype)

    def _checked(self, weights: Any) -> sparse.csr_array:
        matrix = weights if sparse.issparse(weights) else np.asarray(weights)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
            raise InputError(
                f"The weights must be a real square matrix, not {matrix.dtype} of shape {matrix.shape}."
            )
        edges = sparse.csr_array(matrix, dtype=np.float64, copy=True)
        require_memory(_BYTES_FOR_EACH_EDGE * edges.nnz, "Recovery on this graph", "Use a part of the graph.")
        if not np.isfinite(edges.data).all():
            raise InputError("The weights hold NaN or infinite values. Use zero where there is no edge.")
        edges.sum_duplicates()
        if loops := np.count_nonzero(edges.diagonal()):
            self.notes.append(f"{loops} self-loops are left out: they add nothing to the total variation.")
            edges = sparse.csr_array(edges - sparse.diags_array(edges.diagonal()))
        edges.eliminate_zeros()
        if edges.nnz == 0:
            raise InputError(
                "The graph has no edge between two different nodes, so nothing can be recovered."
            )
        return edges

    def _points(self, coordinates: ArrayLike, geographic: bool) -> np.ndarray | None:
        points = real_array(coordinates, "coordinates", ("nodes", "dimensions")).astype(np.float64)
        if len(points) != len(self.observed) or (geographic and points.shape[1] < 2):
            raise InputError(
                f"The coordinates have shape {points.shape}. Give a row for each of the {len(self.observed)} "
                "nodes, with the longitude and the latitude where they are geographic."
            )
        if np.isnan(points).any() or not np.ptp(points, axis=0).any():
            return None
        if geographic:
            points = on_unit_sphere(points)
        points -= points.mean(axis=0)
        return points / (2 * np.linalg.norm(points, axis=1).max() or 1.0)

    @cached_property
    def components(self) -> np.ndarray:
        """The number of each node's connected component."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self.weights, directed=False)[1]

    @cached_property
    def counts(self) -> np.ndarray:
        """How many readings each node has."""
        return np.sum(~np.isnan(self.observed).reshape(len(self.observed), -1), axis=1)

    @cached_property
    def reached(self) -> np.ndarray:
        """For each node and time, whether the node's component has a reading at that time."""
        found = np.zeros((self.components.max() + 1, *self.observed.shape[1:]), bool)
        np.logical_or.at(found, self.components, ~np.isnan(self.observed))
        return found[self.components]

    def _unreached_nodes(self) -> np.ndarray:
        empty = np.bincount(self.components, self.counts) == 0
        if empty.any():
            self.warnings.append(
                f"No node is sampled in {empty.sum()} of the graph's {len(empty)} components. Nothing "
                f"determines the level of their {empty[self.components].sum()} nodes, so those come back as "
                "no-data."
            )
        return empty[self.components]

    @cached_property
    def links(self) -> sparse.csr_array:
        """The weights without sign or direction, scaled to a mean degree of one."""
        links = sparse.csr_array(abs(self.edges) + abs(self.edges.T))
        return links * (links.shape[0] / links.sum())

    @cached_property
    def laplacian(self) -> sparse.csr_array:
        return sparse.csr_array(sparse.diags_array(self.links.sum(axis=1)) - self.links)

    @cached_property
    def incidence(self) -> tuple[sparse.csr_array, np.ndarray]:
        """The differences D along each link, and the links' weights w: Dᵀ diag(w) D is `laplacian`."""
        upper = sparse.csr_array(sparse.triu(self.links))
        unweighted = sparse.csr_array((np.ones(upper.nnz), upper.indices, upper.indptr), upper.shape)
        return GraphDifference(unweighted).entries, upper.data

    def require_layout(self, model: str, series: bool) -> None:
        if series and not (self.is_series and self.observed.shape[1] > 1):
            raise InputError(
                f"The model {model} needs two time steps or more. Give --all-times, or a signal of shape "
                "(nodes, times)."
            )
        if self.is_series and not series:
            raise InputError(
                f"The model {model} takes one time step. Leave out --all-times, or use the model best."
            )

    @cached_property
    def sigma(self) -> float:
        """An estimate of the noise's standard deviation, in the input's units."""
        steps = self.observed.reshape(len(self.observed), -1).T
        steps = steps[np.sum(~np.isnan(steps), axis=1) > 1]
        sigmas = [estimate_sigma(self.weights, step) for step in steps[spread(len(steps), _STEPS_FOR_NOISE)]]
        self.findings["sigma"] = sigma = math.hypot(*sigmas) / math.sqrt(len(sigmas) or 1)
        return sigma

    def radius(self) -> float:
        """An estimate of ε, in the input's units."""
        return default_radius(self.observed, self.sigma)

    def scaled(self, name: str, output: np.ndarray) -> np.ndarray:
        return (output - self.offset) / self.unit

    def unscaled(self, outputs: Named) -> dict[str, np.ndarray]:
        estimate = outputs["estimate"].astype(np.float64) * self.unit + self.offset
        estimate[self.undetermined] = np.nan
        return {"estimate": estimate}

    def quality(self, estimate: np.ndarray) -> float | None:
        """PSNR, with the data range as the peak."""
        if self.truth is None:
            return None
        errors = self.unscaled({"estimate": estimate})["estimate"] - self.truth
        return decibels(np.nanmean((errors / (self.data_range[1] - self.data_range[0])) ** 2))

    def arrays(self) -> Sequence[np.ndarray]:
        points = [] if self.points is None else [self.points]
        return [self.weights.indptr, self.weights.indices, self.weights.data, self.observed, *points]
