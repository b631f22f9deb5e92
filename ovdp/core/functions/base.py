"""What the fᵢ and gⱼ of the general problem are: convex functions with a proximity operator."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ovdp.core.checks import Shape, is_users_own, require_non_negative
from ovdp.core.kernels.workspace import RangeKernel, Workspace
from ovdp.core.norms import norm

#: One step for a whole variable, or an array of them that broadcasts to its shape.
Step = float | np.ndarray


class Function(ABC):
    """A convex function. A subclass gives `value` and `prox`.

    prox(x, step) is the z that minimises f(z) + ‖z − x‖² / (2 step). It must leave x as it is. `Term` applies
    the function to an expression.

    Attributes:
        separable: Set it to True if `prox` acts on each element alone, and can take an array of steps.
            Otherwise it gets one step, and an inner solver deals with the metrics of ASP and PDP.

    Methods:
        value, prox: A subclass must give these.
        conjugate_prox: The prox of f*. By default it comes from Moreau's identity.
        curvature_bounds: Its modulus of strong convexity and its gradient's Lipschitz constant, which
            `Accelerated` needs.

    >>> class PositivePart(Function):
    ...     separable = True
    ...     def value(self, x):
    ...         return np.maximum(x, 0).sum()
    ...     def prox(self, x, step):
    ...         return x - np.clip(x, 0, step)
    >>> x = Variable(2)
    >>> solve(Problem(Term(PositivePart(), x) + squared_error(x, [3, -3])))[x].round(2)
    array([ 2., -3.])
    """

    #: True if it is a sum over elements, so that `prox` takes an array of steps as it stands.
    separable = False
    #: True if `prox` takes an array of steps by some other exact method.
    has_exact_skewed_prox = False
    #: True if f(x) = f(|x|). The prox of such an f on x ≥ 0 is its prox at max(x, 0).
    ignores_signs = False
    #: The closure of the set on which it is finite, if that is not everything. Leaving it is a violation.
    domain: Constraint | None = None

    @abstractmethod
    def value(self, x: np.ndarray) -> float:
        """f(x)."""

    @abstractmethod
    def prox(self, x: np.ndarray, step: Step) -> np.ndarray:
        """The z that minimises f(z) + Σ (z − x)² / (2 step)."""

    def conjugate_prox(self, y: np.ndarray, step: Step) -> np.ndarray:
        """The same for the conjugate f*, by Moreau's identity."""
        return y - step * self.prox(y / step, 1 / step)

    def prox_into(self, x: np.ndarray, step: Step, weight: Step, work: Workspace) -> None:
        """x ← the prox of weight · f at x. A function with a kernel overrides this, and `prox` is its twin.

        A weight that is an array is constant wherever the function does not separate.
        """
        if not work.compiling:
            x[...] = self.prox(x, weight * step)

    def conjugate_prox_into(self, y: np.ndarray, step: Step, weight: Step, work: Workspace) -> None:
        """The same for the conjugate of weight · f."""
        if work.compiling:
            return
        if isinstance(weight, np.ndarray):
            y -= step * self.prox(y / step, weight / step)
        elif weight == 1:
            y[...] = self.conjugate_prox(y, step)
        else:
            y[...] = weight * self.conjugate_prox(y / weight, step / weight)

    def has_closed_form(self, step: Step) -> bool:
        """Whether these steps leave the prox as easy as one step does."""
        return self.separable or np.ndim(step) == 0

    def typical_argument(self, shape: Shape) -> float | None:
        """The norm to expect of the argument at a solution, if the function says anything about it."""
        return None

    def typical_slope(self, shape: Shape) -> float | None:
        """The same for its subgradient."""
        return None

    def curvature_bounds(self) -> tuple[float, float]:
        """Its modulus of strong convexity, and the Lipschitz constant of its gradient, as far as known."""
        return 0.0, math.inf


class Constraint(Function):
    """The indicator function of a convex set: `prox` projects on it. Its finite part is zero.

    A subclass gives prox(x, step), the point of the set nearest to x, whatever the step.

    Methods:
        distance: From x to the set, which counts towards a state's `violation`. By default from `prox`.

    >>> class MeanZero(Constraint):
    ...     def prox(self, x, step):
    ...         return x - x.mean()
    >>> x = Variable(2)
    >>> solve(Problem(squared_error(x, [5, 1]), [Term(MeanZero(), x)]))[x].round(2)
    array([ 2., -2.])
    """

    def value(self, x: np.ndarray) -> float:
        return 0.0

    def distance(self, x: np.ndarray) -> float:
        return norm(x - self.prox(x, 1.0))


def scaled_weights(weights: Step, factor: Step, work: Workspace) -> Step:
    """Their product, made once for a run."""
    if isinstance(weights, np.ndarray) and not isinstance(factor, np.ndarray):
        return weights if factor == 1 else work.derived(weights, ("times", factor), lambda: factor * weights)
    return factor * weights


def nearest_in_domain(function: Function, x: np.ndarray) -> np.ndarray:
    """x, or the nearest point at which a user's own function is finite: iterates may stray by a hair."""
    if not is_users_own(unweighted(function)[0]):
        return x
    with np.errstate(all="ignore"):
        return x if math.isfinite(function.value(x)) else function.prox(x.astype(np.float64), 1e-30)


def finite_value(function: Function, x: np.ndarray) -> float:
    return function.value(nearest_in_domain(function, x))


def domain_of(function: Function | None) -> Constraint | None:
    """The set to which a function holds its argument, if any."""
    return function if function is None or isinstance(function, Constraint) else function.domain


class Weighted(Function):
    """A function times a positive weight."""

    def __init__(self, function: Function, weight: float) -> None:
        self.function, self.weight = function, require_non_negative(weight, "The weight of a term")
        self.separable, self.has_exact_skewed_prox = function.separable, function.has_exact_skewed_prox
        self.ignores_signs = function.ignores_signs
        self.domain = function.domain if self.weight else None

    def value(self, x: np.ndarray) -> float:
        return self.weight * self.function.value(x)

    def prox(self, x: np.ndarray, step: Step) -> np.ndarray:
        return self.function.prox(x, self.weight * step) if self.weight else x

    def prox_into(self, x: np.ndarray, step: Step, weight: Step, work: Workspace) -> None:
        if self.weight:
            self.function.prox_into(x, step, self.weight * weight, work)

    def conjugate_prox_into(self, y: np.ndarray, step: Step, weight: Step, work: Workspace) -> None:
        if self.weight:
            self.function.conjugate_prox_into(y, step, self.weight * weight, work)
        else:
            y[...] = 0

    def has_closed_form(self, step: Step) -> bool:
        return self.function.has_closed_form(step)

    def typical_argument(self, shape: Shape) -> float | None:
        return self.function.typical_argument(shape)

    def typical_slope(self, shape: Shape) -> float | None:
        slope = self.function.typical_slope(shape)
        return None if slope is None else self.weight * slope

    def curvature_bounds(self) -> tuple[float, float]:
        least, most = self.function.curvature_bounds()
        return (self.weight * least, self.weight * most) if self.weight else (0.0, 0.0)


def unweighted(function: Function) -> tuple[Function, float]:
    """The function without the numbers that multiply it, and their product."""
    weight = 1.0
    while isinstance(function, Weighted):
        weight *= function.weight
        function = function.function
    return function, weight


class Centred(Function):
    """A function of x − centre, which ignores the elements where the centre is NaN."""

    def __init__(self, centre: Step = 0.0) -> None:
        self.centre = centre

    def centred(self, x: np.ndarray) -> np.ndarray:
        offset = np.subtract(x, self.centre, dtype=np.result_type(x, np.float32))
        np.copyto(offset, 0, where=np.isnan(self.centre))
        return offset

    def run_kernel(self, kernel: RangeKernel, x: np.ndarray, work: Workspace, *operands: Step) -> Any:
        """`kernel(first, end, x, centre, *operands)`, with all of them flat."""
        flat = [work.operand(values, x.shape) for values in (self.centre, *operands)]
        return work.run(kernel, x.size, x.ravel(), *flat)

    def typical_argument(self, shape: Shape) -> float | None:
        centre = np.atleast_1d(self.centre)
        size = norm(centre)
        if math.isnan(size):
            size = norm(centre[~np.isnan(centre)])
        return size * math.sqrt(math.prod(shape) / max(centre.size, 1)) or None
