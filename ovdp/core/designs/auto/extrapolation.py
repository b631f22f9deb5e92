"""Anderson's extrapolation, between strides of one or a few iterations.

Near a solution a stride is an almost affine map, and its slow modes are few: those that swing round the
solution on a linear program, or creep towards it on an ill-conditioned fit. The combination of the last
strides whose moves cancel best takes them out, at the cost of no product with L. Halpern's iteration with
restarts does as well on linear programs, but is slower on images.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ovdp.core.functions.base import Step
from ovdp.core.sizes import sketch

MEMORY = 10
_DAMPING = 1e-8
#: After this many the run is left alone, so the convergence theorem holds from there on.
_MOST_USES = 20_000


class Extrapolation:
    """Works on the live arrays of an iterate. It keeps `MEMORY` + 1 copies, and sketches of their moves."""

    def __init__(self, arrays: Sequence[np.ndarray]) -> None:
        self._arrays, self._uses = arrays, 0
        self._ends = [np.zeros((MEMORY + 1, array.size), array.dtype) for array in arrays]
        self._moves = np.zeros((MEMORY + 1, sum(sketch(array).size for array in arrays)))
        self._gram = np.zeros((MEMORY + 1, MEMORY + 1))
        self._weights, self._begin = np.ones(self._moves.shape[1]), self._sketch()
        self._strides, self._to_beat = 0, math.inf

    def _sketch(self) -> np.ndarray:
        return np.concatenate([sketch(array) for array in self._arrays], dtype=np.float64)

    def restart(self, steps: Sequence[Step]) -> None:
        """Call when the steps or the iterate have been changed: the strides so far were of another map."""
        shapes = (array.shape for array in self._arrays)
        roots = (
            sketch(np.broadcast_to(1.0, s), 1 / step) / sketch(np.broadcast_to(1.0, s))
            for s, step in zip(shapes, steps, strict=True)
        )
        self._weights, self._begin = np.concatenate(list(roots)), self._sketch()
        self._strides, self._to_beat = 0, math.inf

    def end_stride(self) -> None:
        if self._uses == _MOST_USES:
            return
        end = self._sketch()
        move = (end - self._begin) * self._weights
        square = float(move @ move)
        if square > self._to_beat:  # the last combination made things worse, so go back to before it
            self._combine(np.eye(MEMORY + 1)[(self._strides - 1) % (MEMORY + 1)])
            self._strides, self._to_beat = 0, math.inf
            return
        slot, kept = self._strides % (MEMORY + 1), min(self._strides + 1, MEMORY + 1)
        for ends, array in zip(self._ends, self._arrays, strict=True):
            ends[slot] = array.ravel()
        self._moves[slot] = move
        self._gram[slot, :kept] = self._gram[:kept, slot] = self._moves[:kept] @ move
        self._strides, self._begin, self._to_beat = self._strides + 1, end, math.inf
        gram = self._gram[:kept, :kept]
        if kept > 1 and square > 0 and np.isfinite(gram).all():
            shares = np.linalg.solve(gram + _DAMPING * np.diag(gram.diagonal() + square), np.ones(kept))
            self._combine(shares / shares.sum())
            self._to_beat, self._uses = square, self._uses + 1

    def _combine(self, shares: np.ndarray) -> None:
        """As a correction to the latest end, or large shares would magnify the rounding of an offset."""
        latest = (self._strides - 1) % (MEMORY + 1)
        for ends, array in zip(self._ends, self._arrays, strict=True):
            changes = ends[: shares.size] - ends[latest]
            array[...] = (ends[latest] + shares.astype(ends.dtype) @ changes).reshape(array.shape)
        self._begin = self._sketch()
