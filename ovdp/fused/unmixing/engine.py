"""Drives the fused kernels of unmixing."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial

import numpy as np

from ovdp.core.iteration.engine import Cancelled, Engine, fill, never
from ovdp.core.iteration.fista import SCHEDULES, run_inner
from ovdp.core.kernels.compiler import ball_scale
from ovdp.core.kernels.phases import new_counters, sharing_threads
from ovdp.core.kernels.threads import in_parallel, serial_blas, split
from ovdp.core.norms import norm
from ovdp.core.problem import Arrays, Problem
from ovdp.core.state import Point
from ovdp.core.steps import GramMetric, Steps
from ovdp.fused.engine import FusedEngine
from ovdp.fused.unmixing import inner, kernels
from ovdp.fused.unmixing.basis import Basis
from ovdp.fused.unmixing.data import UnmixingData, alike_for_all_pixels
from ovdp.memory import require_memory

#: Pixels in a block: enough that BLAS's lock is seldom met, but few enough for the cache and to share out.
_NARROWEST, _WIDEST, _CACHED_VALUES, _FEWEST_BLOCKS = 512, 4096, 65_536, 16
_VALUES_PER_THREAD = 250_000
#: BLAS starts threads of its own for products from about this many multiplications.
_SMALL_PRODUCT = 200_000


def fused_engine(problem: Problem, data: UnmixingData, steps: Steps, start: Point) -> Engine | None:
    dual, pixels, library = steps.dual, data.pixels, data.library
    if not alike_for_all_pixels(steps) or (
        not dual.blockwise if isinstance(dual, GramMetric) else np.ndim(dual[1])
    ):
        return None
    by_band = not isinstance(dual, GramMetric) and np.ndim(dual[0]) > 0
    fista = steps.inner == "fista" and (by_band or isinstance(dual, GramMetric))
    if fista and steps.relaxation != 1:
        return None
    ball_start = start.dual[0] if start.dual else None

    def engine_on(basis: Basis) -> Engine | None:
        flat = None
        if ball_start is not None:
            flat = basis.reduce(ball_start)
            # `auto` is content with the nearest start that its basis holds.
            if not ((isinstance(dual, GramMetric) and dual.taus) or basis.holds(ball_start, flat)):
                return None
        return (_FistaEngine if fista else _PassEngine)(problem, data, steps, start, basis, flat)

    if isinstance(dual, GramMetric):
        # With gaps the metric in that basis is not PDP's as published, though `auto` is content with it.
        covered = dual.taus or not data.has_gaps
        return engine_on(Basis.of_library(pixels, library, data.has_gaps)) if covered else None
    shrinks = not (by_band or data.has_gaps) and library.shape[1] < library.shape[0]
    reduced = engine_on(Basis.of_library(pixels, library, has_gaps=False)) if shrinks else None
    return reduced or engine_on(Basis.of_bands(pixels, library))


class _PassEngine(FusedEngine):
    """Every design, with its exact inner solver."""

    inexact = False

    def __init__(
        self,
        problem: Problem,
        data: UnmixingData,
        steps: Steps,
        start: Point,
        basis: Basis,
        ball_start: np.ndarray | None,
    ) -> None:
        super().__init__(problem, steps)
        self.data = data
        (rows, maps), pixels, dtype = basis.library.shape, len(data.pixels), problem.dtype
        require_memory((4 * rows + 5 * maps) * pixels * dtype.itemsize, "This design, on this cube,")
        width = max(
            min(_WIDEST, _CACHED_VALUES // (rows + maps), pixels // _FEWEST_BLOCKS) // 64 * 64, _NARROWEST
        )
        blocks = -(-pixels // width)
        width = -(-pixels // (16 * blocks)) * 16  # even blocks, so that no thread waits for a longer one
        self.basis = basis
        self._multiplier_is_due = False
        self.ball = np.zeros(rows * pixels + 1, dtype)  # the rows, then the part outside the basis
        self.mix = kernels.Mixture(
            library=np.ascontiguousarray(basis.library, dtype),
            transposed=np.ascontiguousarray(basis.library.T, dtype),
            data=basis.data,
            gaps=basis.gaps,
            triangles=np.ascontiguousarray(basis.triangles, dtype),
            first_gaps=np.searchsorted(basis.gaps, width * np.arange(blocks + 1)),
            abundances=np.zeros((maps, pixels), dtype),
            trial=np.zeros((maps, pixels), dtype),
            sign_dual=np.zeros((maps, pixels), dtype),
            raw=self.ball[:-1].reshape(rows, pixels),
            old=np.zeros((rows, pixels), dtype),
            scales=np.ones(rows, dtype),
            shrinks=np.zeros(maps, dtype),
            map_steps=np.zeros(maps, dtype),
            row_steps=np.zeros(rows + 1),
            map_squares=np.zeros((blocks, maps)),
            row_squares=np.zeros((blocks, rows)),
            width=width,
            folded=bool(steps.folded_rows),
            numbers=np.zeros(3, dtype),
            exact=np.array([0, basis.outside, data.epsilon]),
        )
        self.parts = split(blocks, (rows + maps + rows * maps / 16) * pixels, _VALUES_PER_THREAD)
        self.scratch = np.zeros((len(self.parts), (rows + maps) * width), dtype)
        self._blas = (
            serial_blas if len(self.parts) > 1 or rows * maps * width > _SMALL_PRODUCT else nullcontext
        )
        self.use(steps)
        fill([self.mix.abundances.T], start.primal)
        fill([self.ball, self.mix.sign_dual.T], [ball_start, start.dual[1] if start.dual else None])
        self.moved()

    def own_primal(self) -> list[np.ndarray]:
        return [self.mix.abundances]

    def own_dual(self) -> list[np.ndarray]:
        if self.mix.numbers[kernels.KEEP] != 0 or (self.mix.scales != 1).any():
            kernels.settle_ball(self.mix)
        self.ball[-1] = self.mix.exact[kernels.OUTSIDE_DUAL]
        self._record_multiplier()
        return [self.ball, self.mix.sign_dual]

    def _record_multiplier(self) -> None:
        """Of a folded a ≥ 0, from the last trial. No iteration needs it, so it is written only on demand."""
        if self._multiplier_is_due:
            np.minimum(self.mix.trial, 0, out=self.mix.sign_dual)
            self.mix.sign_dual[:] /= self.mix.map_steps[:, None]
            self._multiplier_is_due = False

    def moved(self) -> None:
        self.mix.exact[kernels.OUTSIDE_DUAL] = self.ball[-1]

    def as_primal(self, own: Arrays) -> list[np.ndarray]:
        return [own[0].T]

    def dual_converter(self) -> Callable[[Arrays], list[np.ndarray]]:
        expand = self.basis.expand
        return lambda own: [expand(own[0]), own[1].T]

    def own_adjoint(self, j: int, dual: np.ndarray) -> list[np.ndarray]:
        if j:
            return [dual]
        rows = self.basis.through_gaps(dual[:-1].reshape(self.mix.raw.shape), transposed=True)
        with self._blas():
            return [self.mix.transposed @ rows]

    def evaluate(self) -> tuple[float, float]:
        abundances = self.mix.abundances
        with self._blas():
            misfit = self.basis.through_gaps(self.mix.library @ abundances)
        misfit -= self.mix.data
        if self.data.has_gaps:
            misfit[np.isnan(self.mix.data)] = 0
        outside_ball = max(math.hypot(norm(misfit), self.basis.outside) - self.data.epsilon, 0.0)
        return sum(map(norm, abundances)), math.hypot(outside_ball, norm(np.minimum(abundances, 0)))

    def compile(self) -> None:
        with self._blas():
            kernels.iterate(self.mix, 0, True, new_counters(), self.scratch[0])

    def use(self, steps: Steps) -> None:
        self._record_multiplier()
        super().use(steps)
        mix, metric = self.mix, steps.dual
        mix.map_steps[:] = np.ravel(steps.primal[0])
        mix.row_steps[-1], mix.numbers[kernels.SIGN_STEP] = steps.smallest_steps(self.problem)[1]
        mix.numbers[kernels.RELAXATION] = steps.relaxation
        if isinstance(metric, GramMetric):
            squared_singular_values = np.append(np.sum(self.basis.library**2, axis=1), 0)
            mix.row_steps[:] = 1 / (metric.tau_of([0]) * (squared_singular_values + metric.theta))
        else:
            mix.row_steps[:-1] = np.ravel(metric[0])

    def advance(self, count: int, cancelled: Cancelled = never) -> None:
        with self._blas():
            self._iterate(count, finish=True)
        self._multiplier_is_due |= self.mix.folded and count > 0

    def _iterate(self, count: int, *, finish: bool) -> None:
        counters, threads = new_counters(), sharing_threads(len(self.parts))
        in_parallel(lambda k: kernels.iterate(self.mix, count, finish, counters, self.scratch[k]), threads)


class _FistaEngine(_PassEngine):
    """ASP and PDP with FISTA from zero."""

    def compile(self) -> None:
        super().compile()
        none, pulls = self.mix.raw[:0], self.mix.scales
        for dtype in {none.dtype, np.dtype(np.float64)}:
            empty, weights = none.astype(dtype), pulls.astype(dtype)
            inner.trial_squares(empty, empty, weights)
            inner.accept(empty, empty, empty, weights, 0.0, 0.0)

    def advance(self, count: int, cancelled: Cancelled = never) -> None:
        with self._blas():
            for _ in range(count):
                with self.undone_if_interrupted():
                    self._iterate(1, finish=False)
                    self._solve_ball(cancelled)

    def _solve_ball(self, cancelled: Cancelled) -> None:
        mix, exact = self.mix, self.mix.exact
        step = float(mix.row_steps.min())
        pulls = step / mix.row_steps
        outside = np.array([[exact[kernels.OUTSIDE_DUAL] - mix.row_steps[-1] * exact[kernels.OUTSIDE_DATA]]])
        row_parts = split(len(mix.raw), mix.raw.size, _VALUES_PER_THREAD)
        parts = [(mix.raw[a:b], pulls[a:b].astype(mix.raw.dtype)) for a, b in row_parts]
        parts.append((outside, pulls[-1:]))
        work = [(raw, np.zeros_like(raw), np.zeros_like(raw), pull) for raw, pull in parts]

        def total(run: Callable[..., float]) -> float:
            return sum(in_parallel(lambda k: run(*work[k]), len(row_parts))) + run(*work[-1])

        def take_step(momenta: np.ndarray) -> tuple[float, float]:
            squares = total(lambda raw, probe, _, pull: inner.trial_squares(raw, probe, pull))
            scale = ball_scale(squares, step * self.data.epsilon)
            return total(partial(inner.accept, scale=scale, momentum=momenta[0])), scale**2 * squares

        self.inner_error = run_inner(take_step, SCHEDULES["fista"], cancelled)
        for raw, _, current, _ in work:
            raw[:] = current
        exact[kernels.OUTSIDE_DUAL] = outside[0, 0]
