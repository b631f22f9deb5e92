"""`auto`'s iteration on a problem that has no fused kernel."""

from __future__ import annotations

import math

from ovdp.core.designs.auto.exact_metric import INTERVAL, ExactIteration
from ovdp.core.designs.auto.extrapolation import MEMORY, Extrapolation
from ovdp.core.designs.auto.normal_equations import NormalEquations, reading_cost
from ovdp.core.iteration.engine import Cancelled, never
from ovdp.core.iteration.general import GeneralEngine
from ovdp.core.problem import Problem
from ovdp.core.state import Point
from ovdp.core.steps import Steps

#: The most values that extrapolation may keep.
_MOST_KEPT = 4_000_000
#: Extrapolation takes as long as some iterations, and an easy image needs none. So it waits one iteration for
#: so many values, and its stride is this share of the run, within limits.
_VALUES_PER_DELAY = 200
_STRIDE_SHARE, _STRIDES = 0.025, (1, 12)
#: The exact metric takes over once the run has cost as much as this many of its iterations would. It takes
#: about as many or a few times more, so a change that was not needed loses little.
_PATIENCE = 60
#: Finding its cost waits until the run is long enough to bear that too.
LEAST_WAIT: float = 128
_VALUES_PER_WAIT = 50


class AutoEngine(GeneralEngine):
    """P-PDS with extrapolation, and then the exact metric where that is affordable."""

    def __init__(self, problem: Problem, steps: Steps, start: Point) -> None:
        self._extrapolation: Extrapolation | None = None
        self._system: NormalEquations | None = None
        self._exact: ExactIteration | None = None
        super().__init__(problem, steps, start)
        self._arrays = [*self.primal, *(self.dual[j] for j in self.coupled_rows)]
        size, self._iterations, self._exact_products = sum(array.size for array in self._arrays), 0, 0
        self._stride_end = size // _VALUES_PER_DELAY if size * (MEMORY + 1) <= _MOST_KEPT else math.inf
        self._next_stage = max(LEAST_WAIT, size // _VALUES_PER_WAIT)
        self._reading: float | None = None

    @property
    def is_exact(self) -> bool:
        return self._exact is not None

    def use(self, steps: Steps) -> None:
        super().use(steps)
        self.moved()

    def moved(self) -> None:
        if self._extrapolation:
            self._extrapolation.restart(
                [*self.primal_steps, *(self.dual_steps[j] for j in self.coupled_rows)]
            )
            self._stride = int(min(max(_STRIDE_SHARE * self._iterations, _STRIDES[0]), _STRIDES[1]))
            self._stride_end = self._iterations + self._stride

    def advance(self, count: int, cancelled: Cancelled = never) -> None:
        for _ in range(count):
            if self._iterations == self._stride_end:
                self._end_stride()
            while self._iterations >= self._next_stage:
                self._approach_exact_metric()
            if self._exact:
                self._exact.iterate()
                self.extra_products -= 2
            else:
                super().advance(1, cancelled)
            self._iterations += 1
            if self._system:
                counted, self._exact_products = self._exact_products, math.ceil(self._system.products)
                self.extra_products += self._exact_products - counted

    def _end_stride(self) -> None:
        if self._extrapolation:
            self._extrapolation.end_stride()
            self._stride_end += self._stride
        else:
            self._extrapolation = Extrapolation(self._arrays)
            self.moved()

    def _approach_exact_metric(self) -> None:
        """In three stages, each put off until the run has cost more than it will."""
        if self._reading is None:
            self._next_stage = self._reading = reading_cost(self.problem, self.coupled_rows)
        elif self._system is None:
            self._system = NormalEquations(self.problem, self.coupled_rows, INTERVAL)
            self._system.products += self._reading
            self._next_stage = _PATIENCE * self._system.iteration_cost / 2
        else:
            live, steps = (self.primal, self.dual), (self.primal_steps, self.dual_steps)
            self._exact = ExactIteration(self.problem, self._system, self.steps.folded_rows, live, steps)
            self._extrapolation, self._stride_end, self._next_stage = None, math.inf, math.inf
