"""When a run is over, and with which status.

Small residuals alone allow a large error: on an ill-conditioned problem, under an offset, or where the units
of rows or columns differ. So x and the objective must also have held still over the run's last quarter, and
the point must pass the tests of `Optimality`. With the tolerance T, each of these is at most:

    T     the primal residual, relative to the size of Lᵀy's parts
    T     the dual residual and the violation, relative to the size of Lx
    T     the move of x in the last quarter, relative to ‖x‖; 5T in the paper's denoising
    5T    the same for the objective
    3T    the gap from the objective to convexity's lower bound, relative to the objective
    3T    each constraint's violation beside its own row's size, typically; 100T at worst
    10T   what mending the violations would add to the objective, relative to it
    10 %  the growth of the violated rows' multipliers in the last quarter
    10T   the force left on each element of x beside those that meet there, unless they are negligible

An optimal value of zero has no relative gap, so there every term must be at its own minimum to ten digits, or
to rounding in float32. With a linear term, accuracy is relative to any constant that an offset adds too.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ovdp.core.condition import condition
from ovdp.core.functions.base import domain_of, unweighted
from ovdp.core.functions.linear import Linear
from ovdp.core.iteration.engine import Engine
from ovdp.core.kernels.workspace import Workspace
from ovdp.core.norms import norm
from ovdp.core.sizes import sketch, typical_sizes
from ovdp.core.specialisation import specialisation_of
from ovdp.core.state import Residuals, Status
from ovdp.core.steps import Steps
from ovdp.core.stopping.feasibility import FeasibilitySearch
from ovdp.core.stopping.optimality import Optimality
from ovdp.core.stopping.probing import Probes
from ovdp.core.stopping.residuals import ResidualNorms
from ovdp.core.stopping.unboundedness import is_endless_descent

DEFAULT_TOLERANCE = 1e-4

#: A variable that tends to zero is measured against this share of the largest size that it has had.
_SHARE_OF_PEAK = 1e-3
#: The share once the whole dual has vanished in float32, whose rounding would hide any less.
_SHARE_IN_FLOAT32 = 0.1
#: A move of this share of x is rounding, in float64.
_AT_REST = 1e-14
_FIRST_STALL_CHECK, _FEWEST_SEARCH_STEPS = 25, 300
#: In tolerances: the residuals at which the watch on x and the objective begins, and how far the objective
#: may move in the last quarter.
_NEAR, _OBJECTIVE_DRIFT = 30.0, 5.0


class _Mark(NamedTuple):
    iteration: int
    primal: np.ndarray
    dual: list[np.ndarray]
    objective: float
    violation: float


def next_check(iteration: int) -> int:
    """Checks thin out as a run goes on. They depend on the count alone, so every run repeats exactly."""
    return iteration + min(max(iteration // 20, min(iteration, 10), 1), 200)


def _ratio(residuals: np.ndarray, scales: np.ndarray) -> float:
    return max(
        r / s if s > 0 else float(r > 0) for r, s in zip(residuals.tolist(), scales.tolist(), strict=True)
    )


class StoppingRule:
    """Looks at one iteration now and then, and says whether the run is over."""

    def __init__(self, engine: Engine, tolerance: float, *, steps_are_safe: bool) -> None:
        self.engine, self.problem, self.tolerance = engine, engine.problem, tolerance
        self.residuals: Residuals | None = None
        self._known, self._first_steps = specialisation_of(self.problem), engine.steps
        self._steps_are_safe = steps_are_safe or engine.sets_own_steps
        self._probes = Probes(self.problem, engine.work or Workspace(self.problem.dtype))
        self._feasible = self._known.feasibility_is_settled or not any(
            map(domain_of, self.problem.dual_functions)
        )
        self._peak_primal, self._peak_forces = 0.0, np.zeros(len(self.problem.primal_shapes))
        self._typical_sizes: tuple[float, float] | None = None
        self._marks: list[_Mark] = []
        self._doubt, self._next_test = "", 0
        self._next_stall_check, self._earlier = _FIRST_STALL_CHECK, (math.inf, math.inf, math.inf)

    def verdict(self, iteration: int) -> tuple[Status, str]:
        """The status after an iteration that the engine has watched, and advice where it is a failure."""
        norms, step = self.engine.residual_norms(), None
        if norms is None:
            norms = (step := self._plain_step()).residual_norms()
        if not math.isfinite(norms.primal_size.sum() + norms.dual_size.sum()):
            return Status.DIVERGED, _too_large(condition(self.problem, self.engine.steps))
        self.residuals = self._relative_residuals(iteration, norms)
        worst = max(self.residuals.primal, self.residuals.dual)
        if not self._known.is_well_scaled and self.residuals.change <= _AT_REST:
            worst = 0.0  # a residual and its scale may both be rounding, so the other tests must decide
        if self.tolerance > 0 and worst <= _NEAR * self.tolerance:
            if (
                worst <= self.tolerance
                and self._has_settled(iteration, norms)
                and self._passes(iteration, step)
            ):
                # A linear term grows with x, and beside it a conflict could seem cheap to mend.
                if self._has_linear_term() and (conflict := self._conflict(iteration)):
                    return conflict
                if not (self._has_linear_term() and self._may_conflict()):
                    return Status.CONVERGED, ""
                self._doubt = "no point has been found that meets the constraints"
            if not self._marks or iteration >= 1.1 * self._marks[-1].iteration:
                self._marks = [*self._marks[-3:], self._mark(iteration)]
        if iteration >= self._next_stall_check:
            self._next_stall_check = 2 * iteration
            return self._diagnose(iteration, norms, step)
        return Status.RUNNING, ""

    def advice_at_limit(self) -> str:
        """Why the run has not converged, and what may help."""
        if not (self.tolerance and self.residuals):
            return ""
        worst = max(self.residuals.primal, self.residuals.dual)
        cause = f"The residuals are under the tolerance, but {self._doubt}."
        if not worst <= self.tolerance:
            cause = f"The larger residual is {worst:.2g}, and the tolerance {self.tolerance:g}."
        precision = " float64," if self.problem.dtype == np.float32 else ""
        return f"{cause} Try more iterations,{precision} another design, or centred data in like units."

    def _plain_step(self) -> Optimality:
        engine = self.engine
        primal, dual = engine.as_primal(engine.own_primal()), engine.dual_converter()(engine.own_dual())
        steps = engine.steps
        if engine.sets_own_steps:  # one may grow without end, and a step that long would magnify any error
            first, now = self._first_steps.smallest_steps(self.problem), steps.smallest_steps(self.problem)
            steps = Steps(np.sqrt(first[0] * now[0]).tolist(), np.sqrt(first[1] * now[1]).tolist())
        return Optimality(self._probes, steps, primal, dual)

    def _mark(self, iteration: int) -> _Mark:
        primal = np.concatenate([sketch(x) for x in self.engine.own_primal()])
        dual = [] if self._known.feasibility_is_settled else list(map(sketch, self.engine.own_dual()))
        return _Mark(iteration, primal, dual, *self.engine.evaluate())

    def _quarter_ago(self, iteration: int) -> _Mark | None:
        return next((mark for mark in reversed(self._marks) if mark.iteration <= 0.75 * iteration), None)

    def _has_settled(self, iteration: int, norms: ResidualNorms) -> bool:
        if then := self._quarter_ago(iteration):
            now = self._mark(iteration)
            size = max(norm(now.primal), _SHARE_OF_PEAK * self._peak_primal)
            # An objective that tends to zero is measured against the largest that ⟨Lᵀ y, x⟩ could have been.
            negligible = max(_SHARE_OF_PEAK * self.tolerance, float(np.finfo(self.problem.dtype).eps))
            floor = negligible * self._peak_primal * float(self._peak_forces.max())
            reach = max(size, self._typical(norms)[0]) * math.hypot(1, *norms.gains.flat)
            if (
                now.violation <= self.tolerance * reach
                and norm(now.primal - then.primal) <= self._known.drift * self.tolerance * size
                and abs(now.objective - then.objective)
                <= _OBJECTIVE_DRIFT * self.tolerance * abs(now.objective) + floor
            ):
                return True
        self._doubt = "the estimate, objective or violation has not yet settled"
        return False

    def _passes(self, iteration: int, step: Optimality | None) -> bool:
        if self._known.is_well_scaled:
            return True
        if iteration < self._next_test:  # the tests take some dozens of products
            return False
        self._next_test = iteration * 11 // 10
        then, least_size = self._quarter_ago(iteration), _SHARE_OF_PEAK * self._peak_primal
        self._doubt = (step or self._plain_step()).doubt(
            self.tolerance, least_size, then.dual if then else []
        )
        return not self._doubt

    def _typical(self, norms: ResidualNorms) -> tuple[float, float]:
        self._typical_sizes = self._typical_sizes or typical_sizes(self.problem, norms.gains)
        return self._typical_sizes

    def _relative_residuals(self, iteration: int, norms: ResidualNorms) -> Residuals:
        size, (typical_size, typical_force) = math.hypot(*norms.primal_size), self._typical(norms)
        # Extreme steps make extreme transients, which must not set the scale.
        self._peak_primal = min(max(self._peak_primal, size), typical_size or math.inf)
        self._peak_forces = np.minimum(np.maximum(self._peak_forces, norms.forces), typical_force or math.inf)
        least = _SHARE_OF_PEAK * self._peak_forces
        if self.problem.dtype == np.float32 and (norms.forces < least).all():
            least = _SHARE_IN_FLOAT32 * self._peak_forces
        forces = np.maximum(norms.forces, least)
        reach = np.linalg.norm(norms.gains, axis=1) * max(size, _SHARE_OF_PEAK * self._peak_primal)
        # Where x or y stays exactly zero, the data or the step itself must give the scale.
        if not (forces.all() and reach.all()):
            primal_steps, dual_steps = self.engine.steps.smallest_steps(self.problem)
            forces = np.where(forces > 0, forces, size / primal_steps)
            terms = zip(
                self.problem.dual_functions,
                self.problem.dual_shapes,
                norms.dual_size / dual_steps,
                strict=True,
            )
            reach = np.where(reach > 0, reach, [g.typical_argument(shape) or own for g, shape, own in terms])
        change = norms.change / size if size else 0.0
        return Residuals(iteration, _ratio(norms.primal, forces), _ratio(norms.dual, reach), change)

    @cached_property
    def _search(self) -> FeasibilitySearch:
        return FeasibilitySearch(self.problem)

    def _conflict(self, iteration: int) -> tuple[Status, str] | None:
        """Searches for a feasible point, unless one is known."""
        if self._feasible:
            return None
        primal, steps = self.engine.as_primal(self.engine.own_primal()), max(iteration, _FEWEST_SEARCH_STEPS)
        least = self._search.least_violation(primal, steps)
        if (
            not least and self._has_linear_term()
        ):  # it may have drawn x so far out that any violation looks small
            least = self._search.least_violation([0 * x for x in primal], steps)
        self._feasible = least == 0
        if not least:
            return None
        return Status.INFEASIBLE, (
            f"The constraints cannot all be met: the nearest point misses them by {least:.4g}. "
            "Widen a radius or a bound, or drop a constraint."
        )

    def _may_conflict(self) -> bool:
        primal = self.engine.as_primal(self.engine.own_primal())
        return not self._feasible and self._search.casts_doubt_on(primal, self.tolerance)

    def _has_linear_term(self) -> bool:
        functions = (*self.problem.primal_functions, *self.problem.dual_functions)
        return any(isinstance(unweighted(f)[0], Linear) for f in functions if f)

    def _diagnose(self, iteration: int, norms: ResidualNorms, step: Optimality | None) -> tuple[Status, str]:
        """Looks for the cause of whatever has hardly fallen since the run was half as long."""
        engine, steps = self.engine, self.engine.steps
        now = (
            math.hypot(*norms.primal),
            math.hypot(*norms.dual),
            0.0 if self._feasible else engine.evaluate()[1],
        )
        primal_stalls, dual_stalls, violation_stalls = (
            value > share * earlier
            for value, earlier, share in zip(now, self._earlier, (0.25, 0.25, 0.7), strict=True)
        )
        self._earlier = now
        if not self._steps_are_safe and (primal_stalls or dual_stalls) and not (step and step.stretch() <= 1):
            value = condition(self.problem, steps)
            # Past 1 the paper's theorem is silent, but P-PDS is known to converge up to this bound.
            if value > 1.01 * 4 / (steps.relaxation * (4 - steps.relaxation)):
                return Status.DIVERGED, _too_large(value)
            self._steps_are_safe = True
        descends = (
            primal_stalls
            and step is not None
            and any(is_endless_descent(self.problem, d, engine.own_dual()) for d in (step.moves, step.primal))
        )
        if (violation_stalls or descends) and (conflict := self._conflict(iteration)):
            return conflict
        if descends and self._feasible:
            return Status.UNBOUNDED, (
                "The objective falls without end along a direction that no constraint blocks. "
                "Bound the variables, or add a term that grows with them."
            )
        return Status.RUNNING, ""


def _too_large(value: float) -> str:
    if value > 1.01:
        return (
            f"The steps are too large: ‖Γ₂^½ L Γ₁^½‖² is {value:.3g}, and must be under 1. "
            "Take smaller steps, or check any norm bound that you gave."
        )
    return "The iterates overflowed. Use float64, less extreme steps, or data nearer to the range 0 to 1."
