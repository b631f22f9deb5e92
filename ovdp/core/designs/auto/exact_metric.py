"""What `auto` goes over to when a small or banded problem turns out to be ill-conditioned.

With z = (x, y), a solution has 0 ∈ ∂h(z) + S z, where h = f + g* and S z = (Lᵀ y, −L x). P-PDS takes S
explicitly, and so its steps are bounded by L. Douglas-Rachford splitting solves a linear system with S
instead:

    z = prox of h in the metric Γ⁻¹ at u,    s = Γ⁻¹ (u − z),    u ← u − ρ (Γ⁻¹ + S)⁻¹ (s + S z)

It converges for any positive diagonal Γ, whatever the conditioning of L. That frees each element to take the
step that suits its own function: one over its curvature, which is how far z has lately moved over how far s
has.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ovdp.core.designs.auto.normal_equations import NormalEquations
from ovdp.core.flat import flattened
from ovdp.core.folding import folded_cuts
from ovdp.core.functions.base import Function, Step
from ovdp.core.problem import Arrays, Problem

_RELAXATION = 1.6
#: Iterations between two changes of the steps, at first. It grows with the run.
INTERVAL = 10
#: An element's past travel fades by this at each change. So its step holds still while the run gains faster.
_FADING = 0.3
#: The largest factor of one change, and of all.
_LARGEST_MOVE, _FARTHEST = 10.0, 1e24
#: A step passes this factor only while its element slides steadily one way. Noise would drive all steps to
#: the extremes, where a degenerate problem is lost to rounding.
_USUAL_RANGE = 1e5
#: Travel under this share of a value is rounding.
_ROUNDING = 1e-10
#: After this many changes the steps are fixed, so the theorem for fixed steps holds from there on.
_MOST_CHANGES = 150


class ExactIteration:
    """Works on flat copies in float64, and writes each iterate to the live arrays."""

    def __init__(
        self,
        problem: Problem,
        system: NormalEquations,
        folded: Mapping[int, int],
        live: tuple[Arrays, Arrays],
        steps: tuple[Sequence[Step], Sequence[Step]],
    ) -> None:
        self._system, self._primal_count = system, len(problem.variables)
        rows = [j for j in range(len(problem.dual_shapes)) if j not in folded]
        self._arrays = [*live[0], *(live[1][j] for j in rows)]
        self._functions = [*problem.primal_functions, *(problem.dual_functions[j] for j in rows)]
        self._cuts = {i: (cut, live[1][j]) for i, (j, cut) in folded_cuts(problem, folded).items()}
        ends = accumulate((array.size for array in self._arrays), initial=0)
        self._places = [slice(*pair) for pair in pairwise(ends)]
        pairs = zip([*steps[0], *(steps[1][j] for j in rows)], self._arrays, strict=True)
        self._first = self._steps = flattened([np.broadcast_to(step, array.shape) for step, array in pairs])
        self._z = flattened(self._arrays)
        self._s = -system.skew_product(self._z)
        #: Each has a row for z and one for s.
        self._mark = np.stack([self._z, self._s])
        self._moves = self._travel = np.zeros_like(self._mark)
        self._iterations, self._due, self._changes = 0, INTERVAL, 0
        self._use_steps()
        self._take_prox(self._z + self._steps * self._s)

    def iterate(self) -> None:
        if self._iterations == self._due and self._changes < _MOST_CHANGES:
            self._change_steps()
        move = self._system.correction(self._z, self._s)
        self._take_prox(self._z + self._steps * self._s - _RELAXATION * move)
        self._iterations += 1

    def _use_steps(self) -> None:
        self._system.factorise(self._steps)
        self._prox_steps = [
            _as_taken(f, self._steps[place].reshape(array.shape))
            for f, place, array in zip(self._functions, self._places, self._arrays, strict=True)
        ]

    def _take_prox(self, point: np.ndarray) -> None:
        self._z = np.empty_like(point)
        parts = zip(self._functions, self._places, self._arrays, self._prox_steps, strict=True)
        for k, (function, place, array, step) in enumerate(parts):
            new = old = point[place].reshape(array.shape)
            if k in self._cuts:
                cut, multiplier = self._cuts[k]
                new = cut.applied(old, step)
                multiplier[...] = (old - new) / step
            if function:
                prox = function.prox if k < self._primal_count else function.conjugate_prox
                new = prox(new, step)
            array[...], self._z[place] = new, new.ravel()
        self._s = (point - self._z) / self._steps

    def _change_steps(self) -> None:
        self._due, self._changes = self._due + max(INTERVAL, self._due // 20), self._changes + 1
        now = np.stack([self._z, self._s])
        moves, rounding = now - self._mark, _ROUNDING * np.abs(now)
        is_sliding = (np.abs(moves) > rounding) & (moves * self._moves > self._moves**2 / 2)
        self._mark, self._moves = now, moves
        travel = np.maximum(np.abs(moves), rounding)
        if self._changes == 1:
            longer = np.maximum(travel[0], self._steps * travel[1])
            self._travel = np.stack([longer, longer / self._steps])  # as if the first steps had been right
        self._travel = np.maximum(travel, _FADING * self._travel)
        factors = np.nan_to_num(self._travel[0] / (self._travel[1] * self._steps), nan=1.0)
        factors = np.clip(factors, 1 / _LARGEST_MOVE, _LARGEST_MOVE)
        for function, place in zip(self._functions, self._places, strict=True):
            if function and not _is_free(function):  # all its elements must change by one factor
                factors[place], is_sliding[:, place] = np.exp(np.log(factors[place]).mean()), False
        lowest = np.where(is_sliding[1], 1 / _FARTHEST, 1 / _USUAL_RANGE) * self._first
        highest = np.where(is_sliding[0], _FARTHEST, _USUAL_RANGE) * self._first
        self._steps = np.clip(
            self._steps * factors, np.minimum(lowest, self._steps), np.maximum(highest, self._steps)
        )
        self._use_steps()


def _is_free(function: Function) -> bool:
    """Whether each element's step may change by its own factor."""
    return function.separable or function.has_exact_skewed_prox


def _as_taken(function: Function | None, steps: np.ndarray) -> Step:
    """The steps as the function's prox takes them best: without the axes where they are the same."""
    for axis in range(steps.ndim) if function and not function.separable else ():
        first = steps.take([0], axis)
        if np.allclose(steps, first, rtol=1e-9, atol=0):
            steps = first
    return steps if steps.size > 1 else steps.item()
