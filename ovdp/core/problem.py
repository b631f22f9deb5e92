"""The paper's general problem."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ovdp.core.checks import is_users_own
from ovdp.core.expressions import Variable
from ovdp.core.functions.base import (
    Constraint,
    Function,
    domain_of,
    finite_value,
    nearest_in_domain,
    unweighted,
)
from ovdp.core.norms import norm
from ovdp.core.operators.base import Operator, require_adjoint
from ovdp.core.terms import Objective, Term
from ovdp.errors import InputError

Arrays = Sequence[np.ndarray]


def working_precision(dtype: DTypeLike) -> np.dtype:
    if not any(dtype == allowed or dtype is allowed.type for allowed in map(np.dtype, "fd")):
        raise InputError(f"The working precision must be float32 or float64, not {dtype}.")
    return np.dtype(dtype)


def _has_domain(function: Function) -> bool:
    return bool(domain_of(function)) or is_users_own(unweighted(function)[0])


def _distance(function: Function, x: np.ndarray) -> float:
    held = domain_of(function)
    return held.distance(x) if held else norm(x - nearest_in_domain(function, x))


class Problem:
    """Minimise Σᵢ fᵢ(xᵢ) + Σⱼ gⱼ(Σᵢ Lⱼᵢ xᵢ).

    The first term on a bare variable is its fᵢ. Every other term is a gⱼ with a dual variable of its own,
    in the order written. Terms add, and a number that is not negative scales them. Prefer a term's `weights=`
    to `weights * x`: it acts inside the prox, and leaves the conditioning of L alone.

    Args:
        objective: A term, or a sum of terms and multiples of them; None to look for any feasible point.
        subject_to: The constraints.
        dtype: The working precision, float64 or float32.

    Attributes:
        variables: In the order in which they were made.
        dtype: The working precision.
        primal_shapes, dual_shapes: One shape for each primal and each dual variable.
        norm_bounds: The table of μⱼᵢ, which bound ‖Lⱼᵢ‖, with zero for an absent block.

    Methods:
        objective, violation: As in a `State`, for a list of arrays.

    >>> x = Variable(3)
    >>> problem = Problem(l1(x), subject_to=[equal(np.array([[1, 2, 4]]) @ x, [8])])
    >>> problem.primal_shapes, problem.dual_shapes
    (((3,),), ((1,),))
    >>> round(solve(problem).objective, 2)
    2.0
    """

    #: A `Specialisation`, where fused kernels have recognised this problem.
    specialisation: Any = None

    def __init__(
        self, objective: Objective | None, subject_to: Sequence[Term] = (), *, dtype: DTypeLike = np.float64
    ) -> None:
        if objective is not None and not isinstance(objective, Objective):
            raise InputError(f"The objective must be a sum of terms such as l1(x), not {objective!r}.")
        constraints = list(subject_to.terms if isinstance(subject_to, Objective) else subject_to or ())
        if not all(isinstance(term, Term) and term.is_constraint for term in constraints):
            raise InputError("`subject_to` takes constraints only, such as l2_ball(x, centre, radius).")
        terms = [*(objective.terms if objective else ()), *constraints]
        if not terms:
            raise InputError("A problem needs at least one term.")

        self.dtype = working_precision(dtype)
        found = {variable for term in terms for variable in term.argument.blocks}
        self.variables: tuple[Variable, ...] = tuple(sorted(found, key=lambda variable: variable.serial))
        own: dict[Variable, Term] = {}
        for term in terms:
            if isinstance(term.argument, Variable):
                own.setdefault(term.argument, term)
        coupled = {x for term in terms if term not in own.values() for x in term.argument.blocks}
        # A variable that no operator touches would get no step from any design, so its term becomes a gⱼ.
        own = {x: term for x, term in own.items() if x in coupled}
        self.primal_functions: list[Function | None] = [
            own[x].function if x in own else None for x in self.variables
        ]
        dual_terms = list(terms)
        for term in own.values():
            dual_terms.remove(term)
        self.dual_functions = [term.function for term in dual_terms]
        self.blocks: list[list[Operator | None]] = [
            [term.argument.real_block(x) for x in self.variables] for term in dual_terms
        ]
        self.primal_shapes = tuple(x.real_shape for x in self.variables)
        self.dual_shapes = tuple(term.argument.real_shape for term in dual_terms)
        self.norm_seconds = 0.0
        for term in dual_terms:
            for x, block in term.argument.blocks.items():
                for part in block.all_parts():
                    if is_users_own(part):
                        require_adjoint(part, complex_input=x.is_complex)

    @cached_property
    def norm_bounds(self) -> np.ndarray:
        """μⱼᵢ: a row for each dual variable, a column for each primal one, and zero for an absent block."""
        started = time.thread_time()
        bounds = np.array([[block.norm_bound if block else 0.0 for block in row] for row in self.blocks])
        if not (np.isfinite(bounds).all() and (bounds >= 0).all()):
            raise InputError(f"Norm bounds must be finite and not negative, but are {bounds.tolist()}.")
        self.norm_seconds = max(self.norm_seconds, time.thread_time() - started)
        return bounds

    def objective(self, primal: Arrays) -> float:
        """The finite part of the objective: constraints count as zero."""
        if hasattr(self.specialisation, "evaluate"):
            return self.specialisation.evaluate(primal)[0]
        own = sum(finite_value(f, x) for f, x in zip(self.primal_functions, primal, strict=True) if f)
        rows = (j for j, g in enumerate(self.dual_functions) if not isinstance(g, Constraint))
        return own + sum(finite_value(self.dual_functions[j], self.apply_row(j, primal)) for j in rows)

    def violation(self, primal: Arrays) -> float:
        """The Euclidean distance from meeting all constraints."""
        if hasattr(self.specialisation, "evaluate"):
            return self.specialisation.evaluate(primal)[1]
        pairs = zip(self.primal_functions, primal, strict=True)
        own = [_distance(f, x) for f, x in pairs if f and _has_domain(f)]
        rows = enumerate(self.dual_functions)
        return math.hypot(*own, *(_distance(g, self.apply_row(j, primal)) for j, g in rows if _has_domain(g)))

    def apply_row(self, j: int, primal: Arrays) -> np.ndarray:
        """Σᵢ Lⱼᵢ xᵢ."""
        first, *rest = (block.forward(x) for block, x in zip(self.blocks[j], primal, strict=True) if block)
        return sum(rest, first)

    def apply_adjoint(self, dual: Arrays, rows: Sequence[int] | None = None) -> list[np.ndarray]:
        """Σⱼ Lⱼᵢᵀ yⱼ for each i, where `dual` holds the given rows, or all."""
        blocks = self.blocks if rows is None else [self.blocks[j] for j in rows]
        totals = []
        for i, shape in enumerate(self.primal_shapes):
            parts = [block.adjoint(y) for row, y in zip(blocks, dual, strict=True) if (block := row[i])]
            totals.append(sum(parts[1:], parts[0]) if parts else np.zeros(shape, dual[0].dtype))
        return totals

    def absolute_sums(self) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The absolute row sums and column sums of L. Each broadcasts to its variable's shape."""
        rows = [np.zeros(shape, self.dtype) for shape in self.dual_shapes]
        columns = [np.zeros(shape, self.dtype) for shape in self.primal_shapes]
        for row, blocks in zip(rows, self.blocks, strict=True):
            for column, block in zip(columns, blocks, strict=True):
                if block:
                    absolute = block.absolute_operator()
                    row += absolute.forward(np.ones_like(column))
                    column += absolute.adjoint(np.ones_like(row))
        return rows, columns
