"""The primal-dual method with a line search, of Malitsky and Pock."""

import math
from dataclasses import dataclass

import numpy as np

from ovdp.core.checks import require_positive
from ovdp.core.designs.base import Design, RunSetup, exact_text
from ovdp.core.functions.base import Function
from ovdp.core.functions.box import Box
from ovdp.core.iteration.engine import Engine
from ovdp.core.iteration.scalar_steps import KeptProductsEngine, guessed_norm, scalar_steps
from ovdp.core.problem import Problem
from ovdp.core.state import Point
from ovdp.core.steps import Steps

#: μ, by which a failed trial is shortened, and δ of the test.
_BACKTRACK, _MARGIN = 0.7, 0.99
#: While y stands still every trial passes. The step stops growing at this many times the first.
_LONGEST = 1e6
#: Lᵀ y is computed afresh this often where a recurrence carries it, which gathers rounding errors.
_REFRESH = 100


@dataclass(frozen=True)
class LineSearch(Design):
    """Malitsky and Pock's primal-dual algorithm with a line search. It is not from the paper.

    Each iteration tries τ⁺ = τ √(1 + θ), with θ = τ⁺ / τ of the last one, and σ = β τ⁺. It shortens τ⁺ until
    √β τ⁺ ‖Lᵀ Δy‖ ≤ δ ‖Δy‖, so no norm is needed. A trial takes one product, or none where the only gⱼ is a
    squared error or an equality. It follows the authors' code, github.com/ymalitsky/primal-dual-linesearch.

    Args:
        beta: β = σ / τ, which the method leaves to its user.

    >>> x = Variable(2)
    >>> solve(Problem(l1(x) + squared_error(2 * x, [3, 5])), LineSearch(beta=4))[x].round(2)
    array([1.25, 2.25])
    """

    beta: float = 1.0

    def __post_init__(self) -> None:
        require_positive(self.beta, "The line search's β")

    @property
    def name(self) -> str:
        return "linesearch" + f":{exact_text(self.beta)}" * (self.beta != 1)

    @property
    def label(self) -> str:
        return "Line search" + f" β={self.beta:g}" * (self.beta != 1)

    def steps(self, problem: Problem) -> Steps:
        """Those with which it starts."""
        tau = 1 / (math.sqrt(self.beta) * guessed_norm(problem))
        return scalar_steps(problem, tau, self.beta * tau)

    def run_setup(self, problem: Problem) -> RunSetup:
        return RunSetup(self.steps(problem), uses_norms=False, products=2)

    def own_engine(self, problem: Problem, steps: Steps, start: Point) -> Engine:
        g, *others = problem.dual_functions
        curvature = None if others else _conjugate_curvature(g)
        if curvature is None:
            return _SearchEngine(problem, steps, start)
        return _AffineSearchEngine(problem, steps, start, curvature)


def _conjugate_curvature(g: Function) -> float | None:
    """q, if g*(y) = q ‖y‖² / 2 + ⟨c, y⟩. Its prox at v is then (v − σ c) / (1 + σ q)."""
    if isinstance(g, Box):
        return 0.0 if np.all(g.lower == g.upper) else None
    least, most = g.curvature_bounds()
    return 1 / most if 0 < least == most else None


class _SearchEngine(KeptProductsEngine):
    def __init__(self, problem: Problem, steps: Steps, start: Point) -> None:
        super().__init__(problem, steps, start)
        self._beta, self._theta, self._longest = self.sigma / self.tau, 1.0, _LONGEST * self.tau

    def take_step(self) -> None:
        now, new, last = self.now, self.new, self.tau
        self.try_primal()
        theta = min(math.sqrt(1 + self._theta), self._longest / last)
        while True:
            self.tau, self.sigma = theta * last, self._beta * theta * last
            self.try_dual(theta)
            pull = math.sqrt(self._beta) * self.tau * self.distance(new.columns, now.columns)
            if not 0 < _MARGIN * self.distance(new.dual, now.dual) < pull < math.inf:
                break
            theta *= _BACKTRACK
        self._theta = theta
        self.accept()


class _AffineSearchEngine(_SearchEngine):
    """Lᵀ y⁺ is a sum of Lᵀ y, Lᵀ(L x⁺ − c) and Lᵀ(L x − c), of which only the second is new."""

    def __init__(self, problem: Problem, steps: Steps, start: Point, curvature: float) -> None:
        super().__init__(problem, steps, start)
        self._curvature, self._count = curvature, 0
        (g,), (shape,) = problem.dual_functions, problem.dual_shapes
        self._centre = [(-(1 + curvature) * g.conjugate_prox(np.zeros(shape), 1.0)).astype(problem.dtype)]
        self._pull, self._last_pull = self.zeros(problem.primal_shapes), self.zeros(problem.primal_shapes)

    def _find_pull(self, rows: list[np.ndarray]) -> None:
        self._pull, self._last_pull = self._last_pull, self._pull
        self.add(self.new.dual, rows, -1.0, self._centre)
        self.multiply_adjoint(self.new.dual, self._pull)

    def try_primal(self) -> None:
        if self._count == 0:
            self._find_pull(self.now.rows)
        elif self._count % _REFRESH == 0:
            self.multiply_adjoint(self.now.dual, self.now.columns)
        self._count += 1
        super().try_primal()
        self._find_pull(self.new.rows)

    def try_dual(self, theta: float = 1.0, *, multiply: bool = True) -> None:
        super().try_dual(theta, multiply=False)
        share, columns = 1 / (1 + self.sigma * self._curvature), self.new.columns
        self.add(columns, None, share, self.now.columns)
        self.add(columns, columns, share * self.sigma * (1 + theta), self._pull)
        self.add(columns, columns, -share * self.sigma * theta, self._last_pull)
