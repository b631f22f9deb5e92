"""P-PDS for any problem and any steps, from the in-place kernels of its operators and functions."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ovdp.core.folding import folded_cuts
from ovdp.core.functions.base import Function, Step
from ovdp.core.iteration.engine import Cancelled, Engine, fill, never
from ovdp.core.iteration.fista import SCHEDULES, Descent, fista
from ovdp.core.kernels.elements import at, clipped, indices
from ovdp.core.kernels.vectors import extrapolate, put, relax
from ovdp.core.kernels.workspace import RangeKernel, Workspace
from ovdp.core.operators.base import Identity, Operator
from ovdp.core.operators.selection import Sampling
from ovdp.core.problem import Arrays, Problem
from ovdp.core.state import Point
from ovdp.core.steps import GramMetric, Steps
from ovdp.memory import require_memory

#: About how many copies of x and y a run holds, its checks included, and the bytes that need no asking.
_COPIES, _COPIES_WITH_INNER_SOLVER, _SURELY_FREE = 4, 7, 2**25

#: A block's `forward_into` or `adjoint_into`, and the array that it is applied to.
_Product = tuple[Callable[[np.ndarray, np.ndarray, float, np.ndarray | None, Workspace], None], np.ndarray]


class GeneralEngine(Engine):
    """Repeats

        x⁺ = prox of f  in the metric Γ₁⁻¹ at  x − Γ₁ Lᵀ y
        y⁺ = prox of g* in the metric Γ₂⁻¹ at  y + Γ₂ L (2x⁺ − x)

    which converges when ‖Γ₂^½ L Γ₁^½‖² < 1. After the first iteration it allocates no array, unless a part
    has no kernel. A method with an iteration of its own overrides `iterate`, and builds on the other members.
    What goes through `apply_row` and `apply_column` is counted among its products.
    """

    def __init__(self, problem: Problem, steps: Steps, start: Point) -> None:
        super().__init__(problem, steps)
        values = sum(map(math.prod, (*problem.primal_shapes, *problem.dual_shapes)))
        copies = _COPIES_WITH_INNER_SOLVER if isinstance(steps.dual, GramMetric) else _COPIES
        if (size := copies * values * problem.dtype.itemsize) > _SURELY_FREE:
            require_memory(size, "This design, on this problem,")
        self.work: Workspace = Workspace(problem.dtype)
        self.primal, self.dual = self.zeros(problem.primal_shapes), self.zeros(problem.dual_shapes)
        #: Holds x⁺ after `step_primal`, and then the extrapolated point.
        self.ahead = self.zeros(problem.primal_shapes)
        fill(self.primal, start.primal)
        fill(self.dual, start.dual)
        self._blocks_applied = 0
        self._cuts = folded_cuts(problem, steps.folded_rows)
        self.use(steps)

    def zeros(self, shapes: Sequence[tuple[int, ...]]) -> list[np.ndarray]:
        return [np.zeros(shape, self.problem.dtype) for shape in shapes]

    def use(self, steps: Steps) -> None:
        super().use(steps)
        self.primal_steps = self._in_precision(steps.primal)
        self.dual_steps = [] if isinstance(steps.dual, GramMetric) else self._in_precision(steps.dual)
        #: Those that are not folded into a primal step.
        self.coupled_rows = [j for j in range(len(self.dual)) if j not in steps.folded_rows]
        self._block_count = sum(bool(block) for j in self.coupled_rows for block in self.problem.blocks[j])

    def _in_precision(self, steps: Sequence[Step]) -> list[Step]:
        return [np.asarray(step, self.problem.dtype) if np.ndim(step) else float(step) for step in steps]

    def own_primal(self) -> list[np.ndarray]:
        return self.primal

    def own_dual(self) -> list[np.ndarray]:
        return self.dual

    def compile(self) -> None:
        """A plain iteration on nothing. A part may still write to its output, so the dual is a stand-in."""
        dual, self.work.compiling = self.dual, True
        self.dual = self.zeros(self.problem.dual_shapes)
        try:
            with np.errstate(all="ignore"):
                GeneralEngine.iterate(self, never)
        finally:
            self.dual, self.work.compiling = dual, False

    def advance(self, count: int, cancelled: Cancelled = never) -> None:
        for _ in range(count):
            self._blocks_applied = 0
            self.iterate(cancelled)
            self.extra_products += math.ceil(self._blocks_applied / self._block_count) - 2

    def iterate(self, cancelled: Cancelled) -> None:
        """One iteration."""
        if (
            isinstance(self.steps.dual, GramMetric)
            or self.steps.inner == "fista"
            or self._needs_inner_solver()
        ):
            self._iterate_with_inner_solver(cancelled)
            return
        work, relaxation = self.work, self.steps.relaxation
        self.step_primal()
        for old, new in zip(self.primal, self.ahead, strict=True):
            extrapolate(old, new, 1.0, relaxation, work)
        for j in self.coupled_rows:
            y, step = self.dual[j], self.dual_steps[j]
            in_place = relaxation == 1 and not isinstance(step, np.ndarray)
            new = y if in_place else work.scratch("dual", y.shape)
            self.step_dual(j, self.ahead, step, new)
            if not in_place:
                relax(y, new, relaxation, work)

    def apply_row(
        self, j: int, primal: Arrays, out: np.ndarray, scale: Step, base: np.ndarray | None
    ) -> None:
        """out = base + scale · Σᵢ Lⱼᵢ xᵢ. With an array for a scale, `base` must not be `out`."""
        pairs = zip(self.problem.blocks[j], primal, strict=True)
        self._add_up([(block.forward_into, x) for block, x in pairs if block], out, scale, base)

    def apply_column(
        self,
        i: int,
        dual: Arrays,
        out: np.ndarray,
        scale: Step,
        base: np.ndarray | None,
        rows: Sequence[int] | None = None,
    ) -> None:
        """The same for Σⱼ Lⱼᵢᵀ yⱼ, where `dual` holds the given rows, or all."""
        blocks = self.problem.blocks
        pairs = ((j, dual[j]) for j in self.coupled_rows) if rows is None else zip(rows, dual, strict=True)
        self._add_up([(block.adjoint_into, y) for j, y in pairs if (block := blocks[j][i])], out, scale, base)

    def _add_up(
        self, products: list[_Product], out: np.ndarray, scale: Step, base: np.ndarray | None
    ) -> None:
        if not products:
            out[...] = 0 if base is None else base
        elif isinstance(scale, np.ndarray):
            self._add_up(products, out, 1.0, None)
            put(out, out, scale, base, self.work)
        else:
            self._blocks_applied += len(products)
            for apply, source in products:
                apply(source, out, scale, base, self.work)
                base = out

    def step_primal(self, cancelled: Cancelled = never) -> None:
        """`ahead` ← x⁺."""
        parts = zip(self.problem.primal_functions, self.primal, self.ahead, self.primal_steps, strict=True)
        for i, (f, x, new, step) in enumerate(parts):
            descent = (
                self.work.derived(step, "negative", step.__neg__) if isinstance(step, np.ndarray) else -step
            )
            self.apply_column(i, self.dual, new, descent, x)
            if i in self._cuts:
                j, cut = self._cuts[i]
                operands = (self.work.operand(values, new.shape) for values in (step, *cut))
                self.work.run(_cut, new.size, new.ravel(), self.dual[j].ravel(), *operands)
            if f:
                self._prox(f, f.prox_into, new, step, x, cancelled)

    def step_dual(
        self, j: int, ahead: Arrays, step: Step, out: np.ndarray, cancelled: Cancelled = never
    ) -> None:
        """out ← yⱼ⁺, for this extrapolated point. With one step for all elements, `out` may be yⱼ itself."""
        g, y = self.problem.dual_functions[j], self.dual[j]
        self.apply_row(j, ahead, out, step, y)
        self._prox(g, g.conjugate_prox_into, out, step, y, cancelled)

    def _is_exact(self, function: Function, step: Step) -> bool:
        exact_if_skewed = function.has_exact_skewed_prox and self.steps.inner == "best"
        return not isinstance(step, np.ndarray) or exact_if_skewed or function.has_closed_form(step)

    def _needs_inner_solver(self) -> bool:
        pairs = zip(self.problem.dual_functions, self.dual_steps, strict=True)
        return not all(self._is_exact(g, step) for g, step in pairs)

    def _prox(
        self,
        function: Function,
        prox_into: Callable[[np.ndarray, Step, Step, Workspace], None],
        point: np.ndarray,
        step: Step,
        warm_start: np.ndarray,
        cancelled: Cancelled,
    ) -> None:
        """A prox in a diagonal metric, in place."""
        work = self.work
        if self._is_exact(function, step):
            prox_into(point, step, 1.0, work)
            return
        smallest = work.derived(step, "smallest", lambda: float(np.min(step)))
        pull = work.derived(step, "pull", lambda: smallest / step)

        def descend(probe: Arrays, out: Arrays) -> None:
            put(probe[0], out[0], -1.0, point, work)
            put(out[0], out[0], pull, probe[0], work)
            prox_into(out[0], smallest, 1.0, work)

        put(self._solve(descend, [warm_start], cancelled)[0], point, 1.0, None, work)

    def _iterate_with_inner_solver(self, cancelled: Cancelled) -> None:
        """Such an iteration may be interrupted, so the iterate changes only at its end."""
        work, metric = self.work, self.steps.dual
        primal, dual = work.scratch_like("new primal", self.primal), work.scratch_like("new dual", self.dual)
        self.step_primal(cancelled)
        for old, kept, new in zip(self.primal, primal, self.ahead, strict=True):
            put(old, kept, 1.0, None, work)
            extrapolate(kept, new, 1.0, self.steps.relaxation, work)
        if isinstance(metric, GramMetric):
            for rows in metric.groups(self.problem):
                if rows[0] in self.coupled_rows:
                    self._step_in_gram_metric(metric, rows, dual, cancelled)
        else:
            for j in self.coupled_rows:
                self.step_dual(j, self.ahead, self.dual_steps[j], dual[j], cancelled)
        for old, new in zip(self.primal, primal, strict=True):
            put(new, old, 1.0, None, work)
        for j in self.coupled_rows:
            relax(self.dual[j], dual[j], self.steps.relaxation, work)

    def _step_in_gram_metric(
        self, metric: GramMetric, rows: list[int], dual: Arrays, cancelled: Cancelled
    ) -> None:
        """Minimise g*(y) + ½⟨y − yᵏ, Γ₂⁻¹ (y − yᵏ)⟩ − ⟨y − yᵏ, L ahead⟩, by products with L and Lᵀ alone."""
        problem, work, last = self.problem, self.work, [self.dual[j] for j in rows]
        step, tau = 1 / metric.curvature(problem, rows), metric.tau_of(rows)
        blocks: list[Operator] = [block for j in rows for block in problem.blocks[j] if block]
        if len(rows) == 1 and all(type(block) in (Identity, Sampling) for block in blocks):
            self.step_dual(rows[0], self.ahead, step, dual[rows[0]])  # L Lᵀ is a multiple of the identity
            return
        shifted, applied = work.scratch_like("shifted", self.primal), self._blocks_applied + len(blocks)

        def descend(probe: Arrays, out: Arrays) -> None:
            for y, z, move in zip(last, probe, out, strict=True):
                put(y, move, -1.0, z, work)
            for i, x in enumerate(shifted):
                self.apply_column(i, out, x, -tau, self.ahead[i], rows)
            for j, z, new in zip(rows, probe, out, strict=True):
                put(new, new, -step * tau * metric.theta, z, work)
                self.apply_row(j, shifted, new, step, new)
                problem.dual_functions[j].conjugate_prox_into(new, step, 1.0, work)
            # An inner step counts as two whole products, as in the fused kernels, whichever rows it takes.
            self._blocks_applied, self.extra_products = applied, self.extra_products + 2

        for j, solution in zip(rows, self._solve(descend, last, cancelled), strict=True):
            put(solution, dual[j], 1.0, None, work)

    def _solve(self, descend: Descent, warm_start: Arrays, cancelled: Cancelled) -> Arrays:
        return fista(descend, warm_start, SCHEDULES[self.steps.inner], cancelled, self.work)


@RangeKernel
def _cut(
    first: int,
    end: int,
    x: np.ndarray,
    multiplier: np.ndarray,
    step: float,
    lower: float,
    lower_slope: float,
    upper: float,
    upper_slope: float,
) -> None:
    """Meets folded bounds, and records their multiplier."""
    for k in indices(first, end):
        size = at(step, k)
        kept = clipped(
            x[k], at(lower, k) + size * at(lower_slope, k), at(upper, k) + size * at(upper_slope, k)
        )
        multiplier[k] = (x[k] - kept) / size
        x[k] = kept
