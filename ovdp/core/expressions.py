"""Variables, and sums of linear operators applied to them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ovdp.core.checks import Shape, as_shape, broadcasts_to, inverse, is_number
from ovdp.core.operators.axis_sum import AxisSum
from ovdp.core.operators.base import Identity, Operator, Reshape
from ovdp.core.operators.diagonal import Diagonal
from ovdp.core.operators.matrix import Matrix, as_operator
from ovdp.core.operators.pylops_support import let_pylops_apply_to
from ovdp.core.operators.real_form import RealForm
from ovdp.core.operators.selection import Indexing
from ovdp.errors import InputError


class Expression:
    """Σᵢ Lᵢ xᵢ: one row of the paper's block operator. What is linear in an array can be done to it."""

    __array_ufunc__ = None  # so that `array @ expression` comes to `__rmatmul__`

    def __init__(
        self, blocks: Mapping[Variable, Operator], shape: Shape, *, is_complex: bool = False
    ) -> None:
        self.blocks = dict(blocks)
        self.shape = shape
        if is_complex:
            self.is_complex = True

    @cached_property
    def is_complex(self) -> bool:
        return any(x.is_complex or operator.is_complex for x, operator in self.blocks.items())

    @property
    def real_shape(self) -> Shape:
        """As the solver holds it: a complex array has a last axis for its real and imaginary parts."""
        return (*self.shape, 2) if self.is_complex else self.shape

    def real_block(self, variable: Variable) -> Operator | None:
        """The operator on that variable, between the shapes that the solver holds."""
        operator = self.blocks.get(variable)
        if operator is None or not self.is_complex:
            return operator
        if variable.is_complex and isinstance(operator, Identity):
            return Identity(self.real_shape)
        return RealForm(operator, complex_input=variable.is_complex)

    def __add__(self, other: Expression) -> Expression:
        _require_linear(other)
        if other.shape != self.shape:
            if other.shape == (1,):
                return self + other._broadcast(self.shape)
            if self.shape == (1,):
                return self._broadcast(other.shape) + other
            raise InputError(f"Cannot add an expression of shape {self.shape} to one of shape {other.shape}.")
        blocks = dict(self.blocks)
        for variable, operator in other.blocks.items():
            blocks[variable] = blocks[variable] + operator if variable in blocks else operator
        return Expression(blocks, self.shape)

    def __radd__(self, other: Any) -> Expression:
        return self if isinstance(other, int) and other == 0 else self + other  # `sum` starts from 0

    def __sub__(self, other: Expression) -> Expression:
        _require_linear(other)
        return self + -other

    def __rsub__(self, other: Any) -> Expression:
        return -self + other

    def __neg__(self) -> Expression:
        return self * -1.0

    def __mul__(self, factor: Any) -> Expression:
        if is_number(factor):
            return Expression({x: operator * factor for x, operator in self.blocks.items()}, self.shape)
        factors = np.asarray(factor)
        if factors.dtype.kind not in "biufc" or not np.isfinite(factors).all():
            raise InputError("`*` takes a number or an array of finite numbers. Use `@` for an operator.")
        if broadcasts_to(factors.shape, self.shape):
            return Diagonal(factors, self.shape) @ self
        if broadcasts_to(self.shape, factors.shape):
            return self._broadcast(factors.shape) * factors
        raise InputError(f"Factors of shape {factors.shape} do not fit an expression of shape {self.shape}.")

    __rmul__ = __mul__

    def __truediv__(self, divisor: ArrayLike) -> Expression:
        divisors = np.asarray(divisor)
        if is_number(divisor):
            return self * inverse(divisors.item())
        if divisors.dtype.kind not in "biufc" or not divisors.all():
            raise InputError("`/` takes a number or an array of numbers, none of them zero.")
        return self * (1 / divisors)

    def __rmatmul__(self, left: Any) -> Expression:
        size = math.prod(self.shape)
        if not isinstance(left, Operator) and np.ndim(left) == 1:
            return (np.reshape(left, (1, -1)) @ self).reshape(-1)
        if not isinstance(left, Operator):
            by_columns = len(self.shape) == 2 and np.shape(left)[1:] == self.shape[:1] != (size,)
            left = as_operator(left, self.shape, 0 if by_columns else None)
        elif isinstance(left, Matrix) and left.is_flattened_input(self.shape):
            return (left @ self.reshape(left.input_shape)).reshape(-1)
        return Expression({x: left @ inner for x, inner in self.blocks.items()}, left.output_shape)

    def __matmul__(self, right: Any) -> Expression:
        """Along the last axis, as in NumPy."""
        matrix = right if hasattr(right, "T") else np.asarray(right)
        if len(matrix.shape) == 1:
            return (self @ matrix[:, None]).reshape(self.shape[:-1] or 1)
        return as_operator(matrix.T, self.shape, -1) @ self

    def __getitem__(self, index: Any) -> Expression:
        return Indexing(self.shape, lambda x: x[index]) @ self

    def __iter__(self) -> Iterator[Expression]:
        return (self[k] for k in range(self.shape[0]))

    def sum(self, axis: int | Sequence[int] | None = None) -> Expression:
        """The sum along an axis or several; by default of everything, which has the shape (1,)."""
        return AxisSum(self.shape, axis) @ self

    def reshape(self, *shape: Any) -> Expression:
        """The same elements in another shape, in which one length may be −1."""
        return Reshape(self.shape, shape[0] if len(shape) == 1 else shape) @ self

    def transpose(self, *axes: Any) -> Expression:
        """With the axes in another order; by default reversed."""
        return Indexing(self.shape, lambda x: x.transpose(*axes)) @ self

    def _broadcast(self, shape: Shape) -> Expression:
        return Indexing(self.shape, lambda x: np.broadcast_to(x, shape)) @ self


def _require_linear(addend: Any) -> None:
    if not isinstance(addend, Expression):
        raise InputError(
            "Only variables and operators applied to them can be added. "
            "Give a constant as the centre of the function: l2_ball(A @ x, b, radius)."
        )


def require_expression(argument: Expression) -> None:
    if not isinstance(argument, Expression):
        raise InputError(
            f"A term needs a Variable or an operator applied to one, not {type(argument).__name__}."
        )


class Variable(Expression):
    """An unknown array xᵢ. A problem keeps its variables in the order in which they were made.

    Whatever is linear makes an expression of it: `A @ x`, `x @ A`, `2 * x`, `weights * x`, `x + y`,
    `x - y`, `x / factors`, `x[index]` and the methods below. A constant does not: give it as a term's centre.
    A single element has the shape (1,), and can be added to any shape, as an intercept.

    On the left, an array or a sparse matrix acts on the flattened expression, or else on each column of one
    with two axes. On the right it acts along the last axis. A vector gives an inner product. A PyLops
    operator maps its `dims` to its `dimsd`; for that, making a variable after PyLops has been imported wraps
    its `LinearOperator.dot`. SciPy's `LinearOperator` needs `as_operator`.

    Args:
        shape: A length, or several.
        name: What tables and figures call it.
        complex: Whether its values are complex. A real variable stays real under a complex operator.

    Attributes:
        shape: Every expression has one, and so it has the members that follow.
        is_complex: Whether a variable, an operator or a factor in it is complex.

    Methods:
        sum: Along one axis, several or all.
        reshape, transpose: As in NumPy.

    >>> z = Variable(2, complex=True)
    >>> solve(Problem(squared_error(1j * z, [1 + 2j, 3 + 4j])))[z].round(2)
    array([2.-1.j, 4.-3.j])
    """

    _count = itertools.count()

    def __init__(self, shape: int | Sequence[int], name: str = "", *, complex: bool = False) -> None:
        shape = as_shape(shape)
        if math.prod(shape) == 0:
            raise InputError(f"A variable needs at least one element, but its shape is {shape}.")
        super().__init__({self: Identity(shape)}, shape)
        self.name, self.is_complex = name, bool(complex)
        self.serial = next(self._count)
        let_pylops_apply_to(Expression)

    def __repr__(self) -> str:
        return f"Variable({self.shape}, {self.name!r}{', complex=True' * self.is_complex})"
