"""Where a run starts, and what it hands out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from ovdp.core.complex_values import as_complex, as_parts
from ovdp.core.expressions import Variable
from ovdp.core.problem import Problem
from ovdp.core.steps import Steps
from ovdp.errors import InputError


class Status(StrEnum):
    """How a run stands, or how it ended.

    It is text too. Only `converged` vouches for the result; a state's `advice` says what else to do.

    Attributes:
        CONVERGED: `"converged"`: it passed every test of optimality.
        ITERATION_LIMIT: `"iteration limit"`: it ran all its iterations.
        STOPPED: `"stopped"`: it was cancelled, or used up a budget.
        INFEASIBLE: `"infeasible"`: the constraints cannot all be met.
        UNBOUNDED: `"unbounded"`: the objective falls without end.
        DIVERGED: `"diverged"`: the steps are too large, or the iterates overflowed.
        RUNNING: `"running"`: it has not ended. Only `iterate` gives this.

    >>> x = Variable(2)
    >>> solve(Problem(l1(x), [box(x, 0, 1), equal(x.sum(), 5)])).status == Status.INFEASIBLE == "infeasible"
    True
    """

    RUNNING = "running"
    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration limit"
    STOPPED = "stopped"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    DIVERGED = "diverged"


@dataclass(frozen=True, eq=False)
class Point:
    """A starting point: an array for each primal and each dual variable. None is zero.

    Args:
        primal: The xᵢ, in the order of the problem's `variables`.
        dual: The yⱼ, in the order of its `dual_shapes`.

    Attributes:
        primal, dual: As given.

    >>> x = Variable(2)
    >>> solve(Problem(l1(x)), start=Point(primal=[np.array([3.0, -4.0])]), iterations=0).objective
    7.0
    """

    primal: Sequence[np.ndarray | None] | None = None
    dual: Sequence[np.ndarray | None] | None = None


@dataclass(frozen=True)
class Residuals:
    """How far from optimal an iterate is, free of units and of the steps. See `ovdp.core.stopping`."""

    iteration: int
    primal: float
    dual: float
    #: The paper's normalised change, ‖x⁺ − x‖ / ‖x⁺‖.
    change: float


@dataclass(frozen=True, eq=False)
class State:
    """One iterate. `state[x]` is the value of the variable x.

    `solve` and `iterate` make it. `state[x]` is complex if x is. In `primal`, `dual`, their shapes and arrays
    of steps, a complex array is real with a last axis of two.

    Attributes:
        primal, dual: The lists of all xᵢ, and of the multiplier yⱼ of each gⱼ.
        status, advice: A `Status`, and what to do about it where that needs saying.
        iterations, seconds: The time is the design's set-up and iterations, without compiling or measuring.
        objective, violation: The sum of the finite terms, and the distance from meeting the constraints.
        residuals: From the latest check: its `iteration`, the relative `primal` and `dual` residuals, and the
            relative `change` of x.
        problem, steps: What was solved, and the steps now in use.

    >>> x = Variable(2)
    >>> state = solve(Problem(squared_error(x), [equal(x.sum(), 4)]))
    >>> state[x].round(2), state.dual[0].round(2), round(state.objective, 2)
    (array([2., 2.]), array([-2.]), 4.0)
    """

    problem: Problem = field(repr=False)
    iterations: int
    #: The design's own set-up and iterations, without compiling or measuring.
    seconds: float
    status: Status
    #: Why the run ended, and what to do about it, where that needs saying.
    advice: str
    steps: Steps = field(repr=False)
    #: From the latest check, which may be some iterations old.
    residuals: Residuals | None
    primal: Sequence[np.ndarray] = field(repr=False)
    _read_dual: Callable[[], list[np.ndarray]] = field(repr=False)

    @cached_property
    def dual(self) -> Sequence[np.ndarray]:
        return self._read_dual()

    @cached_property
    def objective(self) -> float:
        """The finite part of the objective."""
        return self.problem.objective(self.primal)

    @cached_property
    def violation(self) -> float:
        """The distance from meeting the constraints."""
        return self.problem.violation(self.primal)

    def __getitem__(self, variable: Variable) -> np.ndarray:
        value = dict(zip(self.problem.variables, self.primal, strict=True))[variable]
        return as_complex(value) if variable.is_complex else value


Start = State | Point | Mapping[Variable, np.ndarray] | None


def as_point(start: Start, problem: Problem) -> Point:
    """The start with both sides filled in and checked against the problem."""
    if isinstance(start, Mapping):
        if not set(start) <= set(problem.variables):
            raise InputError("The start names a variable that is not in the problem.")
        start = Point([start.get(variable) for variable in problem.variables])
    elif start is None:
        start = Point()
    elif not isinstance(start, State | Point):
        raise InputError(
            "The start must be an earlier state, a Point or a dictionary from variables to arrays, "
            f"not {type(start).__name__}."
        )
    primal = start.primal
    if primal is not None and len(primal) == len(problem.variables):
        pairs = zip(problem.variables, primal, strict=True)
        primal = [_as_held(variable, x) for variable, x in pairs]
    return Point(
        _checked(primal, problem.primal_shapes, "primal"),
        _checked(start.dual, problem.dual_shapes, "dual"),
    )


def _as_held(variable: Variable, x: np.ndarray | None) -> np.ndarray | None:
    in_own_shape = x is not None and variable.is_complex and np.shape(x) == variable.shape
    return as_parts(np.asarray(x)) if in_own_shape else x


def _checked(
    arrays: Sequence[np.ndarray | None] | None, shapes: Sequence[tuple[int, ...]], side: str
) -> list[np.ndarray | None]:
    if arrays is None:
        return [None] * len(shapes)
    if len(arrays) != len(shapes):
        raise InputError(f"The start has {len(arrays)} {side} arrays, but the problem has {len(shapes)}.")
    for array, shape in zip(arrays, shapes, strict=True):
        if array is not None and np.shape(array) != shape:
            raise InputError(f"A {side} start has shape {np.shape(array)}, but its variable has {shape}.")
        if array is not None and not (np.asarray(array).dtype.kind in "biuf" and np.isfinite(array).all()):
            raise InputError(f"A {side} start holds NaN, infinite values or values that are not real.")
    return [None if array is None else np.asarray(array) for array in arrays]
