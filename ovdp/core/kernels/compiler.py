"""How kernels are compiled, and the small ones that every application shares."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import njit, types
from numba.extending import overload, register_jitable

from ovdp.core.kernels import elements
from ovdp.core.kernels.numba_internals import keep_on_disk, quicker_options

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_OPTIONS: Any = {"fastmath": _FAST_MATH, "error_model": "numpy", "nogil": True, **quicker_options()}


def kernel(function: Kernel) -> Kernel:
    """Compile on first use and keep the result on disk, if any folder can be written."""
    compiled = njit(**_OPTIONS)(function)
    keep_on_disk(compiled, function)
    return compiled


def piece(function: Kernel) -> Kernel:
    """A part of kernels. No entry from Python is compiled for it: called from there, it is plain Python."""
    return register_jitable(**_OPTIONS)(function)


for _word in (elements.indices, elements.flushed, elements.clipped):
    piece(_word)


@overload(elements.at, jit_options=_OPTIONS)
def _at(operand, k):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 - Numba compares the signatures
    if isinstance(operand, types.Array):
        return lambda operand, k: operand[k]
    return lambda operand, k: operand


@piece
def ball_scale(squared_norm: float, radius: float) -> float:
    """The factor that shortens a vector by `radius`, or to zero: the prox of the conjugate of a ball."""
    length = np.sqrt(squared_norm)
    return 0.0 if length <= radius else 1 - radius / length


@piece
def variable_zero() -> int:
    """Numba gives the literal 0 a type of its own, and would compile a kernel that gets it a second time."""
    return int(np.intp(0))


@kernel
def squared_distance(x: np.ndarray, reference: np.ndarray) -> float:
    """Σ (x − reference)², leaving out where the reference is NaN."""
    total = 0.0
    for k in range(x.size):
        error = float(np.float64(x[k] - reference[k]))
        error = error if reference[k] == reference[k] else 0.0  # choosing what to add would not vectorise
        total += error * error
    return total


@kernel
def column_errors(x: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The mean of (x − reference)² down each column, leaving out where the reference is NaN."""
    totals, counts = np.zeros(x.shape[1]), np.zeros(x.shape[1])
    for row in range(x.shape[0]):
        for k in range(x.shape[1]):
            known = reference[row, k] == reference[row, k]
            totals[k] += np.float64(x[row, k] - reference[row, k]) ** 2 if known else 0.0
            counts[k] += 1.0 if known else 0.0
    return totals[counts > 0] / counts[counts > 0]
