"""The condition that the steps must meet."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence

import numpy as np

from ovdp.core.flat import flattened, unflattened
from ovdp.core.functions.base import Step
from ovdp.core.norms import Map, largest_eigenvalue
from ovdp.core.problem import Problem
from ovdp.core.specialisation import specialisation_of
from ovdp.core.steps import GramMetric, Steps, require_fit

_DENSE_SIZE, _LOBPCG_STEPS = 200, 60


def condition(problem: Problem, steps: Steps) -> float:
    """‖Γ₂^½ L Γ₁^½‖², to about three digits. P-PDS converges when it is under one.

    Args:
        problem: It gives L.
        steps: Γ₁ and Γ₂, from any design or by hand.

    >>> problem = Problem(l1(3 * Variable(2)))
    >>> round(condition(problem, Steps([0.5], [0.1])), 3)
    0.45
    """
    require_fit(steps, problem)
    known = specialisation_of(problem)
    problem = known.miniature(problem, steps)
    shapes = problem.primal_shapes
    roots = flattened(
        [np.broadcast_to(np.sqrt(t), shape) for t, shape in zip(steps.primal, shapes, strict=True)]
    )

    def gram(rows: Sequence[int], dual_steps: Sequence[Step]) -> Map:
        def apply(flat: np.ndarray) -> np.ndarray:
            x = unflattened(flat, shapes)
            stretched = [step * problem.apply_row(j, x) for j, step in zip(rows, dual_steps, strict=True)]
            return flattened(problem.apply_adjoint(stretched, rows))

        return apply

    rough = known.roughest()
    start = None if rough is None else flattened(rough) / roots

    def largest(middle: Map) -> float:
        return largest_eigenvalue(
            lambda x: roots * middle(roots * x), roots.size, tolerance=2e-3, start=start
        )

    metric = steps.dual
    if not isinstance(metric, GramMetric):
        rows = [j for j in range(len(metric)) if j not in steps.folded_rows]
        return largest(gram(rows, [metric[j] for j in rows]))
    groups = [rows for rows in metric.groups(problem) if rows[0] not in steps.folded_rows]
    if len(groups) == 1:
        primal_step = float(roots[0] ** 2)
        squared_norm = largest(gram(groups[0], [1.0] * len(groups[0]))) / primal_step
        return primal_step / metric.tau_of(groups[0]) * squared_norm / (squared_norm + metric.theta)
    return _blockwise_condition(problem, steps.primal, metric, [j for (j,) in groups])


def _blockwise_condition(
    problem: Problem, primal: Sequence[Step], metric: GramMetric, rows: list[int]
) -> float:
    """The largest λ in L Γ₁ Lᵀ y = λ Γ₂⁻¹ y. Stated so, it needs no solve with L Lᵀ + θI."""
    from scipy.linalg import eigh
    from scipy.sparse.linalg import LinearOperator, lobpcg

    shapes = [problem.dual_shapes[j] for j in rows]
    sizes = list(map(math.prod, shapes))
    size, curvatures = sum(sizes), [metric.curvature(problem, [j]) for j in rows]

    def stretch(flat: np.ndarray) -> np.ndarray:
        pulls = problem.apply_adjoint(unflattened(flat, shapes), rows)
        x = [step * pull for step, pull in zip(primal, pulls, strict=True)]
        return flattened([problem.apply_row(j, x) for j in rows])

    def weigh(flat: np.ndarray) -> np.ndarray:
        return flattened(
            [
                metric.tau_of([j])
                * (problem.apply_row(j, problem.apply_adjoint([y], [j])) + metric.theta * y)
                for j, y in zip(rows, unflattened(flat, shapes), strict=True)
            ]
        )

    if size <= _DENSE_SIZE:
        left, right = (np.array([side(column) for column in np.eye(size)]) for side in (stretch, weigh))
        return float(eigh(left, right, eigvals_only=True)[-1])
    random, scales = np.random.default_rng(0), 1 / np.repeat(curvatures, sizes)
    x = [random.standard_normal(shape) for shape in problem.primal_shapes]
    start = scales * flattened([problem.apply_row(j, x) for j in rows])
    if not start.any():
        return 0.0
    maps = (stretch, weigh, lambda y: scales * y.ravel())
    left, right, rough_inverse = (LinearOperator((size, size), each, dtype=np.float64) for each in maps)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the vector has not converged, which the value does much sooner
        values, _ = lobpcg(left, start[:, None], right, rough_inverse, tol=1e-12, maxiter=_LOBPCG_STEPS)
    return float(values[0])
