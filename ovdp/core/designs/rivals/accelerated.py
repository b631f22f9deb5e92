"""Chambolle and Pock's acceleration, for problems that are strongly convex on one side or on both."""

import math
from dataclasses import dataclass

from ovdp.core.designs.base import Design
from ovdp.core.iteration.engine import Cancelled, Engine
from ovdp.core.iteration.scalar_steps import ScalarStepEngine, scalar_steps, whole_norm_bound
from ovdp.core.kernels.vectors import extrapolate
from ovdp.core.problem import Arrays, Problem
from ovdp.core.state import Point
from ovdp.core.steps import Steps
from ovdp.errors import NotApplicableError


@dataclass(frozen=True)
class Accelerated(Design):
    """Chambolle and Pock's accelerated primal-dual algorithm. It is not from the paper.

    If every fᵢ is γ-strongly convex, θ = 1 / √(1 + γτ), τ ← θτ and σ ← σ / θ, and x is extrapolated by θ,
    from τ = σ = 1 / ‖L‖. If every gⱼ is smooth, so that g* is δ-strongly convex, the sides change roles. If
    both hold, μ = 2 √(γδ) / ‖L‖ fixes τ = μ / 2γ, σ = μ / 2δ and θ = 1 / (1 + μ). If neither does, it raises
    `NotApplicableError`. It takes no argument: γ and δ come from each function's `curvature_bounds`.

    >>> x = Variable(2)
    >>> solve(Problem(squared_error(x, [0, 5]) + l1(gradient(x))), Accelerated())[x].round(2)
    array([1., 4.])
    """

    def steps(self, problem: Problem) -> Steps:
        """Those with which it starts."""
        (gamma, delta), step = _moduli(problem), 1 / whole_norm_bound(problem)
        ratio = math.sqrt(delta / gamma) if gamma and delta else 1.0
        return scalar_steps(problem, step * ratio, step / ratio)

    def own_engine(self, problem: Problem, steps: Steps, start: Point) -> Engine:
        return _AcceleratedEngine(problem, steps, start)


def _moduli(problem: Problem) -> tuple[float, float]:
    """γ and δ, of which one may be zero."""
    gamma = min(f.curvature_bounds()[0] if f else 0.0 for f in problem.primal_functions)
    steepest = max(g.curvature_bounds()[1] for g in problem.dual_functions)
    delta = 1 / steepest if steepest else 0.0
    if not (gamma or delta):
        raise NotApplicableError(
            "Chambolle and Pock's acceleration needs strong convexity, and this problem shows none. "
            "Either the first term on each variable alone must be a squared error with no gaps, "
            "or all other terms must be smooth, as a squared error or Huber's loss is."
        )
    return gamma, delta


class _AcceleratedEngine(ScalarStepEngine):
    def __init__(self, problem: Problem, steps: Steps, start: Point) -> None:
        super().__init__(problem, steps, start)
        self._gamma, self._delta = _moduli(problem)
        #: The extrapolated y, where only the dual is strongly convex.
        self._dual_ahead = [] if self._gamma else [y.copy() for y in self.dual]

    def iterate(self, cancelled: Cancelled) -> None:
        if self._gamma:
            self._descend(self.dual, self.ahead)
            if self._delta:
                theta = 1 / (1 + 2 * self._gamma * self.tau)
            else:
                theta = 1 / math.sqrt(1 + self._gamma * self.tau)
                self.tau, self.sigma = self.tau * theta, self.sigma / theta
            self._extrapolate(self.primal, self.ahead, theta)
            self._ascend(self.ahead, self.dual)
        else:
            self._descend(self._dual_ahead, self.primal)
            self._ascend(self.primal, self._dual_ahead)
            theta = 1 / math.sqrt(1 + self._delta * self.sigma)
            self.tau, self.sigma = self.tau / theta, self.sigma * theta
            self._extrapolate(self.dual, self._dual_ahead, theta)

    def _descend(self, dual: Arrays, out: Arrays) -> None:
        for i, x in enumerate(self.primal):
            self.apply_column(i, dual, out[i], -self.tau, x)
        self.prox_primal(out, self.tau)

    def _ascend(self, primal: Arrays, out: Arrays) -> None:
        for j, y in enumerate(out):
            self.step_dual(j, primal, self.sigma, y)

    def _extrapolate(self, old: Arrays, new: Arrays, theta: float) -> None:
        for before, after in zip(old, new, strict=True):
            extrapolate(before, after, theta, 1.0, self.work)
