"""The linear system of the exact metric, and what it costs in products with L.

(Γ⁻¹ + S) d = r comes down to Γ₁⁻¹ + Lᵀ Γ₂ L, or to Γ₂⁻¹ + L Γ₁ Lᵀ, whichever is cheaper. Its rows are ordered
to lie near the diagonal, and it is factorised as a band, of which a dense matrix is the widest case.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ovdp.core.operators.base import Operator
from ovdp.core.operators.matrix import Matrix
from ovdp.core.problem import Problem

#: The most entries of L, and of the band: 32 MB each.
_MOST_ENTRIES = 4_000_000
#: Above this share of entries, a matrix is multiplied faster as a dense one.
_DENSE = 0.2
#: Added to the diagonal, relative to it, where rounding has made the matrix indefinite.
_SHIFTS = (1e-14, 1e-11, 1e-8, 1e-4)


def reading_cost(problem: Problem, rows: Sequence[int]) -> float:
    """The products that it takes to learn the entries of L; infinite if they are too many to hold."""
    entries, products = 0.0, 0
    if sum(map(math.prod, problem.primal_shapes + problem.dual_shapes)) > _MOST_ENTRIES / 16:
        return math.inf
    for block in (block for j in rows for block in problem.blocks[j] if block):
        counts, columns = block.entry_bounds(0.0), math.prod(block.input_shape)
        most = columns * math.prod(block.output_shape)
        entries += min(counts.forward(np.ones(block.input_shape)).sum(), most) if counts else most
        products += 1 if counts else columns
        # A part may be far larger than the whole, as a Fourier transform is that is sampled thinly.
        for part in block.all_parts()[1:]:
            counts = part.entry_bounds(0.0)
            whole = math.prod(part.input_shape) * math.prod(part.output_shape)
            if (
                min(counts.forward(np.ones(part.input_shape)).sum() if counts else whole, whole)
                > _MOST_ENTRIES
            ):
                return math.inf
    return products if entries <= _MOST_ENTRIES else math.inf


def _multiplications(block: Operator, entries: int) -> float:
    """Of one product. An operator that stores no matrix is taken to be as fast as an FFT."""
    if any(isinstance(part, Matrix) and part.is_explicit for part in block.all_parts()):
        return entries
    length = math.prod(block.input_shape) + math.prod(block.output_shape)
    return min(entries, length * math.log2(length))


class _Side:
    """The band of D + Aᵀ W A, for one of A = L and A = −Lᵀ, without the columns that have a single entry."""

    def __init__(self, whole: sparse.csr_array) -> None:
        is_lone = np.bincount(whole.indices, minlength=whole.shape[1]) <= 1
        is_lone[0] &= not is_lone.all()
        self.lone, kept = np.flatnonzero(is_lone), np.flatnonzero(~is_lone)
        matrix, size = whole[:, kept], kept.size
        counts = np.diff(matrix.indptr).astype(np.float64)
        self.kept, self.width, forming = kept, size - 1, float(counts @ counts) / 2
        if counts.max() < size / 2 and forming <= 4 * _MOST_ENTRIES:
            pattern = sparse.csr_array(abs(matrix.sign()).T @ abs(matrix.sign()))
            order = reverse_cuthill_mckee(pattern, symmetric_mode=True)
            places, entries = np.argsort(order), pattern.tocoo()
            self.kept = kept[order]
            self.width = int(np.abs(places[entries.row] - places[entries.col]).max(initial=0))
        heights = np.minimum(np.arange(size), self.width) + 1.0
        fits = size * (self.width + 1) <= _MOST_ENTRIES
        #: Multiplications.
        self.solving = 2 * float(heights.sum()) if fits else math.inf
        self.factorising = forming + float(heights @ heights) / 2


def _explicit(problem: Problem, rows: Sequence[int]) -> tuple[sparse.csr_array, float]:
    """These rows of L, and the multiplications of one product with their operators."""
    table: list[list[sparse.csr_array]] = [[] for _ in rows]
    multiplications = 0.0
    for matrices, j in zip(table, rows, strict=True):
        for block, shape in zip(problem.blocks[j], problem.primal_shapes, strict=True):
            empty = math.prod(problem.dual_shapes[j]), math.prod(shape)
            matrices.append(block.matrix() if block else sparse.csr_array(empty))
            multiplications += _multiplications(block, matrices[-1].nnz) if block else 0
    matrix = sparse.csr_array(sparse.block_array(table), dtype=np.float64, copy=True)
    matrix.eliminate_zeros()
    return matrix, max(multiplications, 1)


def _fastest_form(matrix: sparse.csr_array) -> Any:
    return matrix.toarray() if matrix.nnz > _DENSE * math.prod(matrix.shape) else matrix


class NormalEquations:
    """`products` counts all its work, with as many multiplications to a product as L itself takes.

    The unknowns fall in three sets. With A as the side's matrix, `kept` and `lone` are its columns, and
    `others` its rows. Only those that are kept need the factorisation.
    """

    def __init__(self, problem: Problem, rows: Sequence[int], interval: int) -> None:
        matrix, product = _explicit(problem, rows)
        primal, dual = np.split(np.arange(sum(matrix.shape)), [matrix.shape[1]])
        choices = [(matrix, primal, dual), (sparse.csr_array(-matrix.T), dual, primal)]
        side, (matrix, columns, self._others) = min(
            ((_Side(choice[0]), choice) for choice in choices),
            key=lambda pair: pair[0].solving + pair[0].factorising / interval,
        )
        self._width, self._kept, self._lone = side.width, columns[side.kept], columns[side.lone]
        self._matrix, self._lone_matrix = (_fastest_form(matrix[:, part]) for part in (side.kept, side.lone))
        self._transposed, self._lone_transposed = self._matrix.T, self._lone_matrix.T
        self._product = matrix.nnz / product
        self._solving = 3 * self._product + side.solving / product
        self._factorising = side.factorising / product
        #: Products for one iteration, with its share of a factorisation.
        self.iteration_cost = self._solving + self._factorising / interval
        self.products = 0.0

    def skew_product(self, z: np.ndarray) -> np.ndarray:
        """S z."""
        image, others = np.empty_like(z), z[self._others]
        image[self._kept], image[self._lone] = self._transposed @ others, self._lone_transposed @ others
        image[self._others] = -(self._matrix @ z[self._kept]) - self._lone_matrix @ z[self._lone]
        self.products += 2 * self._product
        return image

    def factorise(self, steps: np.ndarray) -> None:
        self._lone_steps = steps[self._lone]
        self._weights = 1 / (1 / steps[self._others] + self._lone_matrix**2 @ self._lone_steps)
        gram = sparse.coo_array(self._transposed @ (sparse.diags_array(self._weights) @ self._matrix))
        lower = gram.row >= gram.col
        band = np.zeros((self._width + 1, self._kept.size))
        band[(gram.row - gram.col)[lower], gram.col[lower]] = gram.data[lower]
        band[0] += 1 / steps[self._kept]
        self.products += self._factorising
        for shift in _SHIFTS:
            band[0] *= 1 + shift
            try:
                self._factor = linalg.cholesky_banded(band, lower=True, check_finite=False)
            except linalg.LinAlgError:
                continue
            return
        self._factor = np.full_like(band, np.nan)  # only after an overflow, which the run then reports

    def correction(self, z: np.ndarray, s: np.ndarray) -> np.ndarray:
        """(Γ⁻¹ + S)⁻¹ (s + S z). Since that is a residual, a rough solve leaves the fixed point exact."""
        move, others = np.empty_like(z), z[self._others]
        lone = self._lone_steps * (s[self._lone] + self._lone_transposed @ others)
        rest = s[self._others] - self._matrix @ z[self._kept] + self._lone_matrix @ (lone - z[self._lone])
        right = s[self._kept] + self._transposed @ (others - self._weights * rest)
        move[self._kept] = kept = linalg.cho_solve_banded((self._factor, True), right, check_finite=False)
        move[self._others] = others = self._weights * (rest + self._matrix @ kept)
        move[self._lone] = lone - self._lone_steps * (self._lone_transposed @ others)
        self.products += self._solving
        return move
