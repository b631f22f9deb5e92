"""The preconditioners Γ₁ and Γ₂."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ovdp.core.checks import broadcasts_to
from ovdp.core.functions.base import Step
from ovdp.core.problem import Problem
from ovdp.errors import InputError

Inner = Literal["best", "fista"]


@dataclass(frozen=True)
class GramMetric:
    """PDP's Γ₂⁻¹ = τ (L Lᵀ + θI): for each dual variable alone if `blockwise`, else for all together."""

    tau: float
    theta: float
    blockwise: bool
    #: A τ for each dual variable in place of the common one, which `auto` uses.
    taus: tuple[float, ...] = ()

    def tau_of(self, rows: Sequence[int]) -> float:
        return self.taus[rows[0]] if self.taus else self.tau

    def groups(self, problem: Problem) -> list[list[int]]:
        """The dual variables that share a block of Γ₂."""
        rows = list(range(len(problem.dual_shapes)))
        return [[j] for j in rows] if self.blockwise else [rows]

    def curvature(self, problem: Problem, rows: Sequence[int]) -> float:
        """An upper bound on the norm of that block of Γ₂⁻¹."""
        bounds = problem.norm_bounds[list(rows)]
        largest = math.hypot(*bounds[0]) if len(bounds) == 1 else float(np.linalg.norm(bounds, 2))
        return self.tau_of(rows) * (largest**2 + self.theta)


@dataclass(frozen=True, eq=False)
class Steps:
    """Γ₁ and Γ₂: for each variable one step, or an array of steps that broadcasts to its shape.

    Args:
        primal: Γ₁, in the order of the problem's variables.
        dual: Γ₂, in the order of its dual variables.
        inner: How a prox that arrays of steps skew is found: `"best"`, or `"fista"` for FISTA from zero.
        relaxation: ρ in z ← z + ρ (T z − z), between 0 and 2.

    Attributes:
        primal, dual: As given. The `dual` of PDP, and of `auto` in unmixing, is an opaque metric. Where
            `auto` meets bounds in its primal step, that term's dual step takes no part in the run.
        inner, relaxation: As given.

    Methods:
        scalars: The sides that are plain numbers.

    >>> Steps(primal=[0.5], dual=[np.array([1.0, 2.0])]).scalars()
    {'primal': [0.5], 'dual': None}
    """

    primal: Sequence[Step]
    dual: Sequence[Step] | GramMetric
    inner: Inner = "best"
    #: ρ in z ← z + ρ (T z − z). The published designs have one.
    relaxation: float = 1.0
    #: For each gⱼ that bounds xᵢ and is met in the prox of fᵢ, its i. Such a row is no part of the iteration:
    #: its dual only records the multiplier, and its step, 1 / Γ₁ᵢ, only weighs that in the residuals.
    folded_rows: Mapping[int, int] = field(default_factory=dict, repr=False, kw_only=True)

    def scalars(self) -> dict[str, list[float] | None]:
        """One number for each primal and each dual variable; None for a side that has other steps."""
        return {"primal": _scalars(self.primal), "dual": None if self.folded_rows else _scalars(self.dual)}

    def typical_steps(self, problem: Problem) -> Steps:
        """One number for each variable: the mean of an array's logarithms, or a metric's smallest step."""
        dual = self.smallest_steps(problem)[1].tolist() if isinstance(self.dual, GramMetric) else self.dual
        return Steps(
            list(map(_log_mean, self.primal)), list(map(_log_mean, dual)), folded_rows=self.folded_rows
        )

    def smallest_steps(self, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
        """For each variable, a lower bound on its steps."""
        primal = np.array([np.min(step) for step in self.primal], np.float64)
        if isinstance(self.dual, GramMetric):
            groups = self.dual.groups(problem)
            return primal, np.array([1 / self.dual.curvature(problem, rows) for rows in groups for _ in rows])
        return primal, np.array([np.min(step) for step in self.dual], np.float64)


def _log_mean(step: Step) -> float:
    if not isinstance(step, np.ndarray):
        return step
    return float(np.exp(np.log(step.flat[:: step.size // 1000 + 1]).mean()))


def _scalars(side: Sequence[Step] | GramMetric) -> list[float] | None:
    if isinstance(side, GramMetric) or any(np.ndim(step) for step in side):
        return None
    return [float(step) for step in side]


def require_inner(inner: str) -> None:
    if inner not in ("best", "fista"):
        raise InputError(f"The inner solver must be 'best' or 'fista', not {inner!r}.")


def require_fit(steps: Steps, problem: Problem) -> None:
    if not isinstance(steps, Steps):
        raise InputError(f"A design must give `Steps`, not {type(steps).__name__}.")
    require_inner(steps.inner)
    sides = (("primal", steps.primal, problem.primal_shapes), ("dual", steps.dual, problem.dual_shapes))
    for name, side, shapes in sides:
        if isinstance(side, GramMetric):
            continue
        if not np.iterable(side):
            raise InputError(f"The {name} steps must be a list, one for each variable, not {side!r}.")
        if len(side) != len(shapes):
            raise InputError(f"The problem has {len(shapes)} {name} variables, but {len(side)} {name} steps.")
        for step, shape in zip(side, shapes, strict=True):
            if not broadcasts_to(np.shape(step), shape):
                raise InputError(f"Steps of shape {np.shape(step)} do not fit a variable of shape {shape}.")
            if not 0 < np.min(step) <= np.max(step) < np.inf:
                raise InputError(f"Every {name} step must be positive and finite.")
    if not 0 < steps.relaxation < 2:
        raise InputError(f"The relaxation must lie between 0 and 2, but is {steps.relaxation}.")
