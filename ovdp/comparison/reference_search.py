"""Making a reference: once, by whichever of its askers has time."""

from __future__ import annotations

import hashlib
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakValueDictionary

import numpy as np

from ovdp.comparison import reference_cache
from ovdp.comparison.earlier_keys import earlier_key
from ovdp.comparison.reference import Reference
from ovdp.core.designs.auto.design import Auto
from ovdp.core.designs.base import Design
from ovdp.core.iteration.engine import Cancelled, never
from ovdp.core.iteration.solver import Solver
from ovdp.core.problem import Arrays, Problem
from ovdp.core.state import Status
from ovdp.core.stopping.rule import DEFAULT_TOLERANCE
from ovdp.errors import InputError, cause_of
from ovdp.models.application import Application

_MAKER = Auto()
_FIRST_CHECKPOINT, _FEWEST_ITERATIONS = 16, 256
#: Shares of the threshold: a reference that moves by less than the first is finished, since float32 may
#: never meet the tight tolerance, and one that moves by more than the second is rough.
_SETTLED, _ROUGH = 0.02, 0.5
#: The Residual curve needs the objective too. It must have moved by less than this share since half-way.
_OBJECTIVE_SETTLED = 0.01


@dataclass(frozen=True)
class Effort:
    """When the making of a reference ends. The outcome does not depend on the machine's speed."""

    tolerance: float = DEFAULT_TOLERANCE / 100
    iterations: int = 65_536
    #: A lower cap for large problems: the iterations times the entries of all primal and dual variables.
    work: float | None = 3e10
    design: Design = _MAKER

    def cap(self, problem: Problem) -> int:
        if self.work is None:
            return self.iterations
        return min(self.iterations, max(int(self.work / entries_of(problem)), _FEWEST_ITERATIONS))


def entries_of(problem: Problem) -> int:
    """Of all its primal and dual variables."""
    return sum(map(math.prod, (*problem.primal_shapes, *problem.dual_shapes)))


class ReferenceSearch:
    """A long run of one design. It has no thread of its own, and any thread may advance it.

    Without a `key` it neither reads nor writes the cache.
    """

    def __init__(self, application: Application, effort: Effort, key: str = "") -> None:
        #: From 0 to 1, and the same in words.
        self.progress, self.note = 0.0, "The reference is being made."
        #: Why there will be no reference, if so.
        self.failure = ""
        self._application, self._effort, self._key = application, effort, key
        self._lock, self._looked_up = threading.Lock(), not key
        self._cap = effort.cap(application.problem)
        self._result: Reference | None = None
        self._solver: Solver | None = None
        self._batch = 1
        #: The iterates at the last two powers of two.
        self._checkpoints: list[tuple[int, Arrays]] = []
        self._last_objective = math.inf

    def look_up(self) -> bool:
        """Whether the reference is ready. The first call tries the cache."""
        if not self._looked_up:
            with self._lock:
                if not self._looked_up:
                    self._result = self._cached()
                    self._looked_up = True
        return self._result is not None

    def _cached(self) -> Reference | None:
        problem = self._application.problem
        found = reference_cache.load(self._key, problem)
        if found is None and self._effort == Effort() and (key := earlier_key(self._application)):
            return reference_cache.load(key, problem)
        return found

    def reference(self) -> Reference:
        """The finished reference."""
        if self._result is None:
            raise InputError(self.failure or "The reference was not finished.")
        return self._result

    def run(
        self,
        cancelled: Cancelled = never,
        watch: Callable[[ReferenceSearch], object] = lambda _: None,
    ) -> Reference | None:
        """Advance to the end; None if cancelled before it."""
        while not (self.look_up() or self.failure):
            if cancelled():
                return None
            if not self.advance(0.05, cancelled):
                time.sleep(0.01)
            watch(self)
        return self.reference()

    def advance(self, seconds: float, cancelled: Cancelled = never) -> bool:
        """Work for about `seconds`. False, at once, if it is over or another thread is at work."""
        if self.look_up() or self.failure or not self._lock.acquire(blocking=False):
            return False
        try:
            if not (self._result or self.failure):
                self._iterate(seconds, cancelled)
        except Exception as error:
            self.failure = f"No reference could be made. {cause_of(error)}"
        finally:
            if self._result or self.failure:
                self._solver, self._checkpoints = None, []
            self._lock.release()
        return True

    def _iterate(self, seconds: float, cancelled: Cancelled) -> None:
        effort = self._effort
        solver = self._solver = self._solver or Solver(
            self._application.problem, effort.design, tolerance=effort.tolerance
        )
        checkpoint = 2 * self._checkpoints[-1][0] if self._checkpoints else _FIRST_CHECKPOINT
        before, started = solver.iterations, time.perf_counter()
        solver.advance(min(self._batch, min(checkpoint, self._cap) - before), cancelled)
        self._batch = max(int((solver.iterations - before) * seconds / (time.perf_counter() - started)), 1)

        if solver.status in (Status.DIVERGED, Status.INFEASIBLE, Status.UNBOUNDED):
            raise InputError(solver.advice)
        worst = max(solver.residuals.primal, solver.residuals.dual) if solver.residuals else 1.0
        if solver.status is Status.CONVERGED:
            self._finish(solver, f"to relative residuals of {effort.tolerance:g}")
        elif solver.iterations >= self._cap:
            self._finish(solver, "which is its cap")
        elif solver.iterations == checkpoint:
            halfway, self._last_objective = self._last_objective, solver.evaluate()[0]
            if (
                worst < DEFAULT_TOLERANCE
                and math.isclose(halfway, self._last_objective, rel_tol=_OBJECTIVE_SETTLED)
                and self._drift(solver)[1] < _SETTLED * self._application.threshold
            ):
                self._finish(solver, "until it had settled")
            else:
                self._checkpoints = [*self._checkpoints[-1:], (checkpoint, _copy(solver))]
        self._report(solver, worst)

    def _report(self, solver: Solver, residual: float) -> None:
        effort = self._effort
        shares = [self.progress, solver.iterations / self._cap]
        if 0 < effort.tolerance < residual < 1:
            shares.append((math.log(residual) / math.log(effort.tolerance)) ** 3)
        self.progress = min(max(shares), 1.0)
        self.note = f"{effort.design.label} is making the reference, at iteration {solver.iterations:,}."

    def _drift(self, solver: Solver) -> tuple[int, float]:
        """An iteration in the first half of the run, and the RMSE from there to the present."""
        earlier = [point for point in self._checkpoints if 2 * point[0] <= solver.iterations]
        since, primal = earlier[-1] if earlier else (0, [np.zeros_like(x) for x in solver.primal])
        return since, self._application.rmse_to(primal)(solver.primal)

    def _finish(self, solver: Solver, ending: str) -> None:
        (since, drift), threshold = self._drift(solver), self._application.threshold
        maker = self._effort.design.label
        rough = drift > _ROUGH * threshold and solver.status is not Status.CONVERGED
        description = (
            f"The reference was made by {maker} in {solver.iterations:,} iterations, {ending}. From "
            f"iteration {since:,} on it moved by an RMSE of {drift:.2g}, against a threshold of "
            f"{threshold:.3g}{', so it is rough, and so is any count to that threshold' * rough}. "
            f"Where the minimiser is not unique, it favours {maker}."
        )
        reference = Reference(_copy(solver), solver.evaluate()[0], description)
        if self._key:
            reference_cache.store(self._key, reference)
        self._result = reference


def _copy(solver: Solver) -> list[np.ndarray]:
    return [x.copy() for x in solver.primal]


_searches: WeakValueDictionary[str, ReferenceSearch] = WeakValueDictionary()
_searches_lock = threading.Lock()


def search_reference(application: Application, effort: Effort | None = None) -> ReferenceSearch:
    """The one search for this problem, shared by all who hold it. Nothing is computed yet."""
    effort = effort or Effort()
    # The fingerprint holds the data, the model, its version and its options.
    identity = (application.fingerprint, float(application.threshold), effort)
    key = hashlib.sha256(repr(identity).encode()).hexdigest()[:32]
    with _searches_lock:
        search = _searches.get(key)
        if search is None or search.failure:
            search = _searches[key] = ReferenceSearch(application, effort, key)
    return search
