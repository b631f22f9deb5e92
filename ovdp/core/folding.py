"""Bounds on a variable that the prox of its own function can meet, so that they need no block of L.

For a separable f, the prox on [a, b] is the prox at the point cut off at a + Γ f′(a) and b + Γ f′(b), where
f′ is any subgradient. What is cut off, over Γ, is the multiplier of the bounds. For x ≥ 0 the same holds,
with f′ = 0, for any f that ignores signs.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ovdp.core.functions.base import Function, Step, unweighted
from ovdp.core.functions.box import Box
from ovdp.core.functions.l1 import L1Norm
from ovdp.core.functions.linear import Linear
from ovdp.core.functions.squared_error import SquaredError
from ovdp.core.functions.weighted_losses import WeightedL1, WeightedSquaredError
from ovdp.core.operators.base import Identity
from ovdp.core.problem import Problem


class Cut(NamedTuple):
    lower: Step
    lower_slope: Step
    upper: Step
    upper_slope: Step

    def applied(self, point: np.ndarray, step: Step) -> np.ndarray:
        return np.clip(point, self.lower + step * self.lower_slope, self.upper + step * self.upper_slope)


def _find_cut(f: Function | None, g: Function) -> Cut | None:
    """How the prox of f meets g, if it can."""
    if not (f and isinstance(g, Box)):
        return None
    if f.ignores_signs and not np.any(g.lower) and np.all(np.isposinf(g.upper)):
        return Cut(0.0, 0.0, np.inf, 0.0)
    lower, upper = (_subgradient(f, np.where(np.isfinite(b), b, 0.0)) for b in (g.lower, g.upper))
    return None if lower is None or upper is None else Cut(g.lower, lower, g.upper, upper)


def _subgradient(f: Function, x: np.ndarray) -> Step | None:
    f, weight = unweighted(f)
    if isinstance(f, Linear):
        return weight * f.coefficients
    if not isinstance(f, L1Norm | WeightedL1 | SquaredError | WeightedSquaredError):
        return None
    offset = np.nan_to_num(x - f.centre)
    slope = weight * (np.sign(offset) if isinstance(f, L1Norm | WeightedL1) else offset)
    slope = slope * f.weights if isinstance(f, WeightedL1 | WeightedSquaredError) else slope
    return slope if np.ndim(slope) else float(slope)


def foldable_rows(problem: Problem) -> dict[int, int]:
    """{j: i} for each gⱼ that bounds xᵢ and that fᵢ can meet, where another operator sets xᵢ's step."""
    rows: dict[int, int] = {}
    for j, (g, row) in enumerate(zip(problem.dual_functions, problem.blocks, strict=True)):
        (i, block), *others = ((i, block) for i, block in enumerate(row) if block)
        if isinstance(block, Identity) and not others and _find_cut(problem.primal_functions[i], g):
            rows.setdefault(i, j)
    return {j: i for i, j in rows.items() if np.count_nonzero(problem.norm_bounds[:, i]) > 1}


def folded_cuts(problem: Problem, folded: Mapping[int, int]) -> dict[int, tuple[int, Cut]]:
    """For each variable whose bounds are folded in, their row and its cut."""
    cuts = (
        (i, j, _find_cut(problem.primal_functions[i], problem.dual_functions[j])) for j, i in folded.items()
    )
    return {i: (j, cut) for i, j, cut in cuts if cut}
