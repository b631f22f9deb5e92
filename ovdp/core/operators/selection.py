"""Sampling, indexing, transposing and broadcasting: every element of the output is one of the input."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ovdp.core.checks import Shape
from ovdp.core.kernels.elements import indices
from ovdp.core.kernels.vectors import put
from ovdp.core.kernels.workspace import RangeKernel, Workspace
from ovdp.core.operators.base import Operator
from ovdp.errors import InputError


class _Selection(Operator):
    """`sources` has the shape of the output, and each element's place in the flattened input."""

    is_complex, one_entry_per_row = False, True

    def __init__(self, shape: Shape, sources: np.ndarray, most_copies: int) -> None:
        super().__init__(shape, sources.shape)
        self.indices, self._most_copies = sources.flatten(), most_copies
        self.one_entry_per_column = most_copies == 1

    def forward(self, x: np.ndarray) -> np.ndarray:
        return x.take(self.indices).reshape(self.output_shape)

    def adjoint(self, y: np.ndarray) -> np.ndarray:
        if self.one_entry_per_column:
            x = np.zeros(self.input_shape, y.dtype)
            x.put(self.indices, y)
            return x
        x = np.bincount(self.indices, y.ravel(), math.prod(self.input_shape))
        return x.astype(np.result_type(y, np.float32), copy=False).reshape(self.input_shape)

    def forward_into(
        self, x: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        picked = work.scratch("product", out.shape)
        work.run(_gather, out.size, x.ravel(), self.indices, picked.ravel())
        put(picked, out, scale, base, work)

    def adjoint_into(
        self, y: np.ndarray, out: np.ndarray, scale: float, base: np.ndarray | None, work: Workspace
    ) -> None:
        if base is not out:
            out[...] = 0 if base is None else base
        job = y.size if self.one_entry_per_column else 1  # threads must not add to the same element
        work.run(_scatter, y.size, y.ravel(), self.indices, work.number(scale), out.ravel(), values=job)

    def find_norm_bound(self) -> float:
        return 1.0 if self.one_entry_per_column else math.sqrt(self._most_copies) * (1 + 1e-13)

    def matrix(self) -> sparse.csr_array:
        return sparse.eye_array(math.prod(self.input_shape), format="csr")[self.indices]

    def absolute_operator(self, power: float = 1.0) -> Operator:
        return self


class Sampling(_Selection):
    """Φ: the entries at which `mask` is true, as a vector.

    It is x[mask], as an operator that can be composed. Its adjoint puts them back among zeros.

    Args:
        mask: True and False, in the shape of x.

    >>> Sampling(np.array([True, False, True])) @ np.array([1.0, 4.0, 9.0])
    array([1., 9.])
    """

    def __init__(self, mask: np.ndarray) -> None:
        mask = np.asarray(mask)
        if mask.dtype != bool:
            raise InputError(f"Sampling takes an array of True and False, not of {mask.dtype}.")
        super().__init__(mask.shape, np.flatnonzero(mask), 1)


class Indexing(_Selection):
    """What `rearrange` does to an array, such as `lambda x: x[1:, ::2]`. It may repeat elements."""

    def __init__(self, shape: Shape, rearrange: Callable[[np.ndarray], np.ndarray]) -> None:
        try:
            sources = np.atleast_1d(rearrange(np.arange(math.prod(shape)).reshape(shape)))
        except (IndexError, TypeError, ValueError) as error:
            raise InputError(f"That does not fit an expression of shape {shape}: {error}.") from None
        if sources.size == 0:
            raise InputError(f"That index selects no element of an expression of shape {shape}.")
        super().__init__(shape, sources, int(np.bincount(sources.ravel()).max()))


@RangeKernel
def _gather(first: int, end: int, x: np.ndarray, places: np.ndarray, out: np.ndarray) -> None:
    for k in indices(first, end):
        out[k] = x[np.uint64(places[k])]


@RangeKernel
def _scatter(first: int, end: int, y: np.ndarray, places: np.ndarray, scale: float, out: np.ndarray) -> None:
    for k in indices(first, end):
        out[np.uint64(places[k])] += scale * y[k]
