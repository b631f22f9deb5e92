"""Engines for the methods that change one primal and one dual step as they go."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ovdp.core.iteration.engine import Cancelled, never
from ovdp.core.iteration.general import GeneralEngine
from ovdp.core.kernels.vectors import change_and_size, put
from ovdp.core.problem import Arrays, Problem
from ovdp.core.state import Point
from ovdp.core.steps import Steps


def scalar_steps(problem: Problem, tau: float, sigma: float) -> Steps:
    return Steps([tau] * len(problem.primal_shapes), [sigma] * len(problem.dual_shapes))


def whole_norm_bound(problem: Problem) -> float:
    """A bound on ‖L‖ from those of its blocks; one where L is zero, and any steps are right."""
    return float(np.linalg.norm(problem.norm_bounds, 2)) or 1.0


def guessed_norm(problem: Problem) -> float:
    """√(‖LᵀL x‖ / ‖x‖) for one random x. It lies under ‖L‖, and serves a method that can back off."""
    random = np.random.default_rng(0)
    x = [random.standard_normal(shape) for shape in problem.primal_shapes]
    image = problem.apply_adjoint([problem.apply_row(j, x) for j in range(len(problem.dual_shapes))])
    return math.sqrt(math.hypot(*map(np.linalg.norm, image)) / math.hypot(*map(np.linalg.norm, x))) or 1.0


class ScalarStepEngine(GeneralEngine):
    """A subclass's `iterate` may change τ and σ. `steps` shows them as they stand after `advance`.

    It may keep what follows from its iterate, so nothing else may write to that.
    """

    sets_own_steps = True

    def __init__(self, problem: Problem, steps: Steps, start: Point) -> None:
        super().__init__(problem, steps, start)
        self.tau, self.sigma = float(self.primal_steps[0]), float(self.dual_steps[0])

    def advance(self, count: int, cancelled: Cancelled = never) -> None:
        before = self.tau, self.sigma
        super().advance(count, cancelled)
        if (self.tau, self.sigma) != before:
            self.use(scalar_steps(self.problem, self.tau, self.sigma))

    def compile(self) -> None:
        super().compile()
        self.work.compiling = True
        self.load_kernels(*self.zeros([(1,)] * 3))
        self.work.compiling = False

    def load_kernels(self, first: np.ndarray, second: np.ndarray, third: np.ndarray) -> None:
        """Call every kernel that `iterate` needs beyond those of a plain iteration."""
        for source in (first, second):
            for base in (None, first, third):
                put(source, first, 1.0, base, self.work)
        change_and_size(first, second, self.work)

    def prox_primal(self, points: Arrays, tau: float) -> None:
        for f, point in zip(self.problem.primal_functions, points, strict=True):
            if f:
                f.prox_into(point, tau, 1.0, self.work)

    def prox_dual(self, points: Arrays, sigma: float) -> None:
        for g, point in zip(self.problem.dual_functions, points, strict=True):
            g.conjugate_prox_into(point, sigma, 1.0, self.work)

    def add(self, out: Arrays, base: Arrays | None, multiple: float, addend: Arrays) -> None:
        """out = base + multiple · addend, for each variable."""
        bases: Sequence[np.ndarray | None] = base or [None] * len(out)
        for target, under, source in zip(out, bases, addend, strict=True):
            put(source, target, multiple, under, self.work)

    def distance(self, first: Arrays, second: Arrays) -> float:
        return math.sqrt(sum(change_and_size(a, b, self.work)[0] for a, b in zip(first, second, strict=True)))


class Iterate(NamedTuple):
    """x and y, with their products."""

    primal: list[np.ndarray]
    dual: list[np.ndarray]
    #: L x and Lᵀ y.
    rows: list[np.ndarray]
    columns: list[np.ndarray]


class KeptProductsEngine(ScalarStepEngine):
    """Keeps L x and Lᵀ y, so that a residual or an extrapolation takes no further product."""

    def __init__(self, problem: Problem, steps: Steps, start: Point) -> None:
        super().__init__(problem, steps, start)
        self.now = Iterate(self.primal, self.dual, self.zeros(problem.dual_shapes), self.ahead)
        self.new = self.blank()
        self.ahead = self.new.primal  # a plain iteration, which only `compile` runs, writes there
        self._stale = any(array.any() for array in self.primal + self.dual)

    def blank(self) -> Iterate:
        primal, dual = self.problem.primal_shapes, self.problem.dual_shapes
        return Iterate(self.zeros(primal), self.zeros(dual), self.zeros(dual), self.zeros(primal))

    def iterate(self, cancelled: Cancelled) -> None:
        if self._stale:
            self.multiply(self.now.primal, self.now.rows)
            self.multiply_adjoint(self.now.dual, self.now.columns)
            self._stale = False
        self.take_step()

    def take_step(self) -> None:
        """One iteration. As it stands it is P-PDS."""
        self.try_primal()
        self.try_dual()
        self.accept()

    def multiply(self, primal: Arrays, out: Arrays) -> None:
        for j, row in enumerate(out):
            self.apply_row(j, primal, row, 1.0, None)

    def multiply_adjoint(self, dual: Arrays, out: Arrays) -> None:
        for i, column in enumerate(out):
            self.apply_column(i, dual, column, 1.0, None)

    def try_primal(self) -> None:
        """x⁺ and L x⁺, into `new`."""
        self.add(self.new.primal, self.now.primal, -self.tau, self.now.columns)
        self.prox_primal(self.new.primal, self.tau)
        self.multiply(self.new.primal, self.new.rows)

    def try_dual(self, theta: float = 1.0, *, multiply: bool = True) -> None:
        """y⁺ from the point x⁺ + θ (x⁺ − x), and Lᵀ y⁺, into `new`."""
        now, new = self.now, self.new
        self.add(new.dual, new.rows, -theta / (1 + theta), now.rows)
        self.add(new.dual, now.dual, self.sigma * (1 + theta), new.dual)
        self.prox_dual(new.dual, self.sigma)
        if multiply:
            self.multiply_adjoint(new.dual, new.columns)

    def accept(self) -> None:
        self.now, self.new = self.new, self.now
        self.primal, self.dual, self.ahead = self.now.primal, self.now.dual, self.new.primal
