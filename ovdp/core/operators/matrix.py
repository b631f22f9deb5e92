"""Arrays, sparse matrices, and the `LinearOperator`s of SciPy and PyLops, as operators."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ovdp.core.checks import Shape, as_shape, checked_axis
from ovdp.core.kernels.vectors import put
from ovdp.core.kernels.workspace import Workspace
from ovdp.core.norms import bound_norm
from ovdp.core.operators.base import Operator, absolute_power, as_left_factor, require_adjoint
from ovdp.core.operators.matrix_kernels import multiply, prepared
from ovdp.errors import InputError

_LARGEST_SIDE_FOR_SVD = 1000


def as_operator(matrix: Any, shape: int | Sequence[int] | None = None, axis: int | None = None) -> Operator:
    """x ↦ matrix @ x, as an `Operator`.

    Its norm is bounded when first needed: exactly if it is small, and otherwise by Lanczos plus 0.05 %.

    Args:
        matrix: An array, a sparse matrix, or a `LinearOperator` of SciPy or PyLops, real or complex.
        shape: The shape of x. By default it is a vector, or has the `dims` of a PyLops operator.
        axis: The axis of x to multiply along. By default x is flattened.

    >>> mixing = as_operator([[1, 1], [1, -1]], shape=(5, 2), axis=1)
    >>> mixing.output_shape, round(mixing.norm_bound, 3)
    ((5, 2), 1.414)
    """
    if isinstance(matrix, Operator):
        return matrix
    if sparse.issparse(matrix):
        matrix = sparse.csr_array(matrix)
    elif not hasattr(matrix, "matvec"):
        matrix = np.asarray(matrix)
    if len(matrix.shape) != 2 or np.dtype(matrix.dtype).kind not in "biufc":
        raise InputError(
            f"An operator needs a matrix of numbers, not {matrix.dtype} of shape {matrix.shape}."
        )
    if hasattr(matrix, "matvec"):
        _require_adjoint(matrix)
    else:
        matrix = matrix.astype(np.complex128 if matrix.dtype.kind == "c" else np.float64, copy=False)
        if not np.isfinite(matrix.data if sparse.issparse(matrix) else matrix).all():
            raise InputError("The matrix of an operator holds NaN or infinite entries.")
    operator = Matrix(matrix, getattr(matrix, "dims", matrix.shape[1]) if shape is None else shape, axis)
    if axis is None and operator.input_shape == getattr(matrix, "dims", None):
        operator.output_shape = as_shape(matrix.dimsd)  # PyLops knows the shapes of both sides
    return operator


as_left_factor.register(object, as_operator)


def _require_adjoint(operator: Any) -> None:
    try:
        operator.rmatvec(np.zeros(operator.shape[0]))
    except NotImplementedError:
        raise InputError("The LinearOperator has no adjoint. Give it an `rmatvec`.") from None
    require_adjoint(Matrix(operator, operator.shape[1]))


def matrix_along(shape: Shape, axis: int, matrix: Any) -> sparse.csr_array:
    """The matrix that applies `matrix` along one axis of a flattened array."""
    before, after = sparse.eye_array(math.prod(shape[:axis])), sparse.eye_array(math.prod(shape[axis + 1 :]))
    return sparse.csr_array(sparse.kron(sparse.kron(before, sparse.csr_array(matrix)), after))


class Matrix(Operator):
    """See `as_operator`."""

    def __init__(self, entries: Any, shape: int | Sequence[int], axis: int | None = None) -> None:
        shape = as_shape(shape)
        rows, columns = entries.shape
        self.axis = None if axis is None else checked_axis(shape, axis)
        if columns != (math.prod(shape) if self.axis is None else shape[self.axis]):
            along = "" if axis is None else f" along axis {axis}"
            raise InputError(f"A matrix of shape {entries.shape} does not fit shape {shape}{along}.")
        if self.axis is None:
            super().__init__(shape, rows)
        else:
            super().__init__(shape, (*shape[: self.axis], rows, *shape[self.axis + 1 :]))
            self.acting_axes = frozenset({self.axis})
        self.entries, self.is_explicit = entries, not hasattr(entries, "matvec")
        # A LinearOperator may declare a real type and still give complex values.
        self.is_complex = np.dtype(entries.dtype).kind == "c" or (
            not self.is_explicit and np.iscomplexobj(entries @ np.ones(columns))
        )
        if self.is_complex:
            self._transposed = entries.T.conj() if self.is_explicit else entries.H
        else:
            self._transposed = entries.T

    def is_flattened_input(self, shape: Shape) -> bool:
        """Whether it is a PyLops operator on arrays, and gets a vector. It then gives a vector too."""
        has_dims = len(self.input_shape) > 1 and self.input_shape == getattr(self.entries, "dims", None)
        return has_dims and shape == (self.entries.shape[1],)

    def forward(self, x: np.ndarray) -> np.ndarray:
        return self._multiply(self.entries, x).reshape(self.output_shape)

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        return self._multiply(self._transposed, y).reshape(self.input_shape)

    def forward_into(
        self, x: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        if self.is_explicit and x.size and out.size:
            self._multiply_into(self.entries, x, out, scale, base, work)
        else:
            super().forward_into(x, out, scale, base, work)

    def adjoint_into(
        self, y: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        if self.is_explicit and y.size and out.size:
            self._multiply_into(self._transposed, y, out, scale, base, work)
        else:
            super().adjoint_into(y, out, scale, base, work)

    def _multiply_into(
        self,
        entries: Any,
        x: np.ndarray,
        out: np.ndarray,
        scale: float,
        base: np.ndarray | None,
        work: Workspace,
    ) -> None:
        matrix = work.derived(entries, "prepared", lambda: prepared(entries, work.dtype))
        sides = ((), ()) if self.axis is None else (x.shape[: self.axis], x.shape[self.axis + 1 :])
        product = work.scratch("product", out.shape) if base is out else out
        multiply(matrix, x, product, math.prod(sides[0]), math.prod(sides[1]), work)
        if base is not None or scale != 1:
            put(product, out, scale, base, work)

    def _multiply(self, entries: Any, x: np.ndarray) -> np.ndarray:
        dtype = np.result_type(x, np.complex64 if self.is_complex else np.float32)
        if self.axis is None:
            return np.asarray(entries @ x.ravel(), dtype)
        if isinstance(entries, np.ndarray):
            product = np.moveaxis(x, self.axis, -1) @ entries.T.astype(dtype, copy=False)
            return np.moveaxis(product, -1, self.axis)
        moved = np.moveaxis(x, self.axis, 0)
        product = np.asarray(entries @ moved.reshape(len(moved), -1), dtype)
        return np.moveaxis(product.reshape(-1, *moved.shape[1:]), 0, self.axis)

    def find_norm_bound(self) -> float:
        rows, columns = self.entries.shape
        if min(rows, columns) == 0:
            return 0.0
        if isinstance(self.entries, np.ndarray) and min(rows, columns) <= _LARGEST_SIDE_FOR_SVD:
            return float(np.linalg.norm(self.entries, 2)) * (1 + 1e-13)
        proven = np.inf
        if self.is_explicit:
            absolute = abs(self.entries)
            proven = math.sqrt(absolute.sum(axis=0).max() * absolute.sum(axis=1).max()) * (1 + 1e-13)
        if self.is_complex:
            return min(super().find_norm_bound(), proven)
        if rows < columns:
            return bound_norm(lambda y: self.entries @ (self._transposed @ y), rows, proven)
        return bound_norm(lambda x: self._transposed @ (self.entries @ x), columns, proven)

    def matrix(self) -> sparse.csr_array:
        if not self.is_explicit:
            return super().matrix()
        if self.axis is None:
            return sparse.csr_array(self.entries)
        return matrix_along(self.input_shape, self.axis, self.entries)

    def entry_bounds(self, power: float = 1.0) -> Operator | None:
        return self.absolute_operator(power) if self.is_explicit else None

    def absolute_operator(self, power: float = 1.0) -> Operator:
        if not self.is_explicit:
            return super().absolute_operator(power)
        return Matrix(absolute_power(self.entries, power), self.input_shape, self.axis)
