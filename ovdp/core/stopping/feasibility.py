"""Evidence that the constraints of a problem cannot all be met."""

import math
from typing import NamedTuple

import numpy as np

from ovdp.core.flat import flattened, unflattened
from ovdp.core.functions.base import Constraint, domain_of
from ovdp.core.kernels.workspace import Workspace
from ovdp.core.norms import largest_eigenvalue, norm
from ovdp.core.problem import Arrays, Problem
from ovdp.core.stopping.probing import Probes, quotient

#: Infeasible means that no feasible point lies within this many times the violation, in equilibrated units.
#: An offset can leave too few digits to show that much.
_FAR, _FAR_UNDER_AN_OFFSET = 1e9, 1e7
#: Of equilibration. A sparse matrix whose rows and columns both differ in units needs many.
_ROUNDS = 12
#: Feasible means a violation under this share of the point.
_MET = 1e-11
#: A miss under this share of the violation is none, and pulls cancel if they leave this share of their size.
_SLIGHT, _CANCELLED = 1e-7, 1e-4


class _Held(NamedTuple):
    """A constraint on row j of L, or on variable i, and the weight of its squared violation."""

    constraint: Constraint
    on_row: bool
    place: int
    weight: np.ndarray | float


class FeasibilitySearch:
    """Minimises the squared violations alone, by FISTA with restarts, with rows and columns equilibrated.

    By convexity, a point with violation r and gradient g has no feasible point nearer than r² / 2‖g‖.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._probes = problem, Probes(problem, Workspace(np.dtype(np.float64)))
        self._reached = 0.0, 0.0
        self._steps = self._equilibrated_steps()
        widths = [np.sqrt(step) for step in self._steps]
        own = zip(problem.primal_functions, widths, strict=True)
        rows = zip(problem.dual_functions, self._probes.row_sizes(widths), strict=True)
        self._held = [
            _Held(held, on_row, place, _weight(sizes, held))
            for on_row, pairs in ((False, own), (True, rows))
            for place, (function, sizes) in enumerate(pairs)
            if (held := domain_of(function))
        ]
        roots = flattened(widths)

        def gram(flat: np.ndarray) -> np.ndarray:
            x = unflattened(roots * flat, problem.primal_shapes)
            return roots * flattened(self._pulls(self._arguments(x)))

        self._curvature = 1.05 * largest_eigenvalue(gram, roots.size, tolerance=1e-2)

    def _equilibrated_steps(self) -> list[np.ndarray]:
        """One over the squared column norms of the constrained rows, once those rows have equal norms."""
        pairs = zip(self._problem.dual_functions, self._probes.tell_of_units, strict=True)
        held = [domain_of(g) if tells else None for g, tells in pairs]
        weights = [
            np.full(shape, float(bool(c))) for c, shape in zip(held, self._problem.dual_shapes, strict=True)
        ]
        for _ in range(_ROUNDS):
            norms = self._probes.column_sizes([np.sqrt(weight) for weight in weights])
            widths = [1 / np.where(size > 0, size, 1.0) for size in norms]
            rows = zip(held, self._probes.row_sizes(widths), strict=True)
            weights = [np.full(sizes.shape, _weight(sizes, c) if c else 0.0) for c, sizes in rows]
        return [width**2 for width in widths]

    def _arguments(self, primal: Arrays) -> list[np.ndarray]:
        return [self._probes.row(h.place, primal) if h.on_row else primal[h.place] for h in self._held]

    def _pulls(self, misses: Arrays) -> list[np.ndarray]:
        weighted = {(h.on_row, h.place): h.weight * miss for h, miss in zip(self._held, misses, strict=True)}
        pulls = self._probes.columns([weighted.get((True, j)) for j in range(len(self._problem.blocks))])
        return [pull + weighted.get((False, i), 0.0) for i, pull in enumerate(pulls)]

    def _misses(self, primal: Arrays) -> tuple[list[np.ndarray], float]:
        pairs = zip(self._held, self._arguments(primal), strict=True)
        misses = [z - held.constraint.prox(z, 1.0) for held, z in pairs]
        return misses, _length(misses, [held.weight for held in self._held])

    def casts_doubt_on(self, primal: Arrays, tolerance: float) -> bool:
        """Whether the last search ended far from feasible, and this point misses by about as much."""
        violation, size = self._reached
        return violation > tolerance * size and self._misses(primal)[1] > violation / 10

    def least_violation(self, primal: Arrays, most_steps: int) -> float | None:
        """If the constraints are shown to conflict; zero if they are met; None if the steps ran out first."""
        current = previous = [x.astype(np.float64) for x in primal]
        since_restart = 0
        for _ in range(most_steps):
            momentum = since_restart / (since_restart + 3)
            ahead = [x + momentum * (x - old) for x, old in zip(current, previous, strict=True)]
            misses, violation = self._misses(ahead)
            pulls, size = self._pulls(misses), _length(ahead, [1 / step for step in self._steps])
            self._reached = violation, size
            if violation <= _MET * size:
                return 0.0
            gradient, rounding = _length(pulls, self._steps), 4 * np.finfo(np.float64).eps * size
            if (
                violation > _FAR * max(gradient, rounding)
                or gradient <= rounding < violation / _FAR_UNDER_AN_OFFSET
            ):
                return self._problem.violation(ahead) if self._cancel_out(misses, violation) else None
            parts = zip(ahead, self._steps, pulls, strict=True)
            previous, current = current, [x - step / self._curvature * pull for x, step, pull in parts]
            ascent = sum(np.vdot(g, x - old) for g, x, old in zip(pulls, current, previous, strict=True))
            since_restart = 0 if ascent > 0 else since_restart + 1
        return None

    def _cancel_out(self, misses: Arrays, violation: float) -> bool:
        """Whether the violated rows' pulls cancel at each element too, for equilibration is inexact."""
        pairs = list(zip(self._held, misses, strict=True))
        kept = [
            np.where(np.abs(miss) * np.sqrt(h.weight) > _SLIGHT * violation, miss, 0) for h, miss in pairs
        ]
        forces = {(h.on_row, h.place): h.weight * miss for h, miss in zip(self._held, kept, strict=True)}
        shapes = enumerate(self._problem.dual_shapes)
        sizes = self._probes.column_sizes([forces.get((True, j), np.zeros(shape)) for j, shape in shapes])
        return all(
            (np.abs(pull) <= _CANCELLED * size).all()
            for pull, size in zip(self._pulls(kept), sizes, strict=True)
        )


def _weight(sizes: np.ndarray, constraint: Constraint) -> np.ndarray | float:
    """A projection is the nearest point under weights only if they are equal, or the elements separate."""
    largest = float(sizes.max(initial=0)) or 1.0
    if constraint.separable:
        return quotient(np.ones(sizes.shape), np.where(sizes > 0, sizes, largest) ** 2)
    return 1 / largest**2


def _length(arrays: Arrays, weights: list) -> float:
    return math.hypot(*(norm(a * np.sqrt(weight)) for a, weight in zip(arrays, weights, strict=True)))
