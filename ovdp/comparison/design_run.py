"""One design in a race."""

from __future__ import annotations

import math
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ovdp.comparison.background import Background
from ovdp.comparison.history import Crossing
from ovdp.comparison.limits import Limits
from ovdp.comparison.measurements import Measurements
from ovdp.comparison.snapshot import FAILED, INTERRUPTED, Standing
from ovdp.core.designs.base import Design
from ovdp.core.iteration.engine import Cancelled
from ovdp.core.iteration.solver import Clock, Solver
from ovdp.core.problem import Arrays
from ovdp.core.state import Point, Status
from ovdp.errors import NotApplicableError, cause_of
from ovdp.models.application import Application


class DesignRun:
    """A solver with its limits and its measurements. Whatever it raises becomes its status."""

    def __init__(
        self,
        application: Application,
        design: Design,
        limits: Limits,
        start: Point | None,
        measurements: Measurements,
        clock: Clock,
    ) -> None:
        self.design, self.limits, self.measurements = design, limits, measurements
        self.status: str = Status.RUNNING
        self.advice = ""
        self.solver: Solver | None = None
        #: Seconds for one iteration in the latest turn.
        self.cost = math.inf
        self._problem, self._start, self._clock = application.problem, start, clock
        self._preparing: Background[Solver] | None = None
        self._out_of = ""
        self._error: Exception | None = None
        self._crossing = Crossing(limits.stop_at_rmse or application.threshold)
        self._rmse_of: Callable[[Arrays], float] | None = None
        self._rmse: float | None = None
        #: The first iteration under the threshold since the reference came, with its sample.
        self._under_at: tuple[int, dict[str, float]] | None = None
        self._best_objective = math.nan
        #: The iterations that ran before the reference came, and the solver that repeats them.
        self._unmeasured = 0
        self._rerun: Solver | None = None
        self._standing: Standing | None = None

    @property
    def iterations(self) -> int:
        return self.solver.iterations if self.solver else 0

    @property
    def running(self) -> bool:
        return self.status == Status.RUNNING

    @property
    def can_continue(self) -> bool:
        return self.status in (Status.STOPPED, Status.ITERATION_LIMIT)

    @property
    def lacks_rmse(self) -> bool:
        return self._unmeasured > 0 and self.status != FAILED

    def ready_solver(self) -> Solver:
        """The solver, also if the race was stopped before it had been set up."""
        return self.solver or (self._preparing.result() if self._preparing else self._new_solver())

    def _new_solver(self) -> Solver:
        return Solver(
            self._problem, self.design, start=self._start, tolerance=self.limits.tolerance, clock=self._clock
        )

    @contextmanager
    def _working(self) -> Iterator[None]:
        self._standing = None
        try:
            yield
        except Exception as error:
            # The traceback would keep the run's arrays alive, so only its text stays.
            error.add_note("".join(traceback.format_tb(error.__traceback__)))
            self.status, self.advice, self._error = FAILED, cause_of(error), error.with_traceback(None)
            self._rerun = None

    def set_up(self, cancelled: Cancelled) -> None:
        """Compiling and factorising cannot be interrupted, so they go on alone after `cancelled()`."""
        with self._working():
            preparing = self._preparing = self._preparing or Background(self._new_solver)
            if preparing.ends_before(cancelled):
                self._preparing = None
                self.solver = preparing.result()

    def advance(self, seconds: float, cancelled: Cancelled) -> None:
        """Iterate for about `seconds`, and at least once."""
        solver, deadline = self.solver, time.perf_counter() + seconds
        assert solver is not None
        with self._working():
            last = self.limits.iterations
            while not self._reached_end(solver) and not cancelled():
                self._stride(solver, min(last, self.measurements.next_due), seconds, cancelled)
                self.measurements.take_due(solver, self._rmse)
                if time.perf_counter() > deadline:
                    break
            if self._reached_end(solver):
                self.measurements.take_last(solver, self._rmse)
            elif solver.iterations:
                self.measurements.refresh_picture(solver)

    def _stride(self, solver: Solver, last: int, seconds: float, cancelled: Cancelled) -> None:
        before, spent, timed = solver.iterations, solver.seconds, self.limits.seconds is not None
        left = (self.limits.seconds or math.inf) - spent
        started = self._clock() if timed else 0.0  # a thread's clock takes a call to the system
        count = 1 if self._rmse_of else min(last - before, max(int(min(seconds, left) / self.cost), 1))

        def out_of_time() -> bool:
            return timed and self._clock() - started > left

        # An inner solve may be cut short by Stop or by the budget, but never by the end of a turn,
        # since it would then never finish.
        solver.advance(count, lambda: cancelled() or out_of_time())
        if solver.iterations == before:
            if out_of_time():
                self._end_of_time()
            return
        self.cost = max(solver.seconds - spent, 1e-9) / (solver.iterations - before)
        if self._rmse_of:
            self._rmse = self._rmse_of(solver.primal)
            self._crossing.see(solver.iterations, self._rmse)
            if self._crossing.first == solver.iterations:
                values = {"seconds": solver.seconds, "products": solver.products, "rmse": self._rmse}
                self._under_at = solver.iterations, values
                self._record_crossing()

    def _record_crossing(self) -> None:
        """Only once no earlier one can turn up: a stray sample would show when the reference came."""
        if self._under_at and self._under_at[0] == self._crossing.first and not self._unmeasured:
            self.measurements.recorder.record(self._under_at[0], **self._under_at[1])

    def _reached_end(self, solver: Solver) -> bool:
        limits = self.limits
        if not self.running:
            return True
        if solver.status is not Status.RUNNING:
            self.status, self.advice = solver.status, solver.advice
        elif limits.stop_at_rmse and self._crossing.first:
            self.status = Status.CONVERGED
        elif solver.iterations >= limits.iterations:
            self.status, last = Status.ITERATION_LIMIT, solver.residuals
            if last and max(last.primal, last.dual) <= limits.tolerance:
                self.advice = solver.advice_at_limit()
        elif limits.seconds and solver.seconds >= limits.seconds:
            self._end_of_time()
        elif limits.products and self.measurements.products >= limits.products:
            self._end_of_budget("work", f"{limits.products:,} products")
        return not self.running

    def _end_of_time(self) -> None:
        self._end_of_budget("time", f"{self.limits.seconds:g} s")

    def _end_of_budget(self, kind: str, amount: str) -> None:
        self.status, self._out_of = Status.STOPPED, kind
        self.advice = f"The {kind} budget of {amount} is used up. A larger one goes further."

    def stop(self) -> None:
        with self._working():
            self.status, self.advice = Status.STOPPED, INTERRUPTED
            if self.solver:
                self.measurements.take_last(self.solver, self._rmse)

    def resume(self, limits: Limits) -> None:
        with self._working():
            self.limits = limits
            if self.can_continue:
                self.status, self.advice, self._out_of = Status.RUNNING, "", ""

    def measure_against(self, rmse_of: Callable[[Arrays], float], best_objective: float) -> None:
        with self._working():
            self._rmse_of, self._best_objective, self._unmeasured = rmse_of, best_objective, self.iterations

    def fill_in_rmse(self, seconds: float, cancelled: Cancelled) -> None:
        """Repeat, off the clock, some of the iterations that ran before there was a reference."""
        assert self._rmse_of is not None
        deadline, recorder = time.perf_counter() + seconds, self.measurements.recorder
        with self._working():
            rerun = self._rerun = self._rerun or self._new_solver()
            while rerun.iterations < self._unmeasured and rerun.status is Status.RUNNING:
                before = rerun.iterations
                rerun.advance(1, cancelled)
                if rerun.iterations == before:
                    return
                rmse = self._rmse_of(rerun.primal)
                self._crossing.see(rerun.iterations, rmse)
                if rerun.iterations in recorder or rerun.iterations == self._crossing.first:
                    recorder.record(rerun.iterations, products=rerun.products, rmse=rmse)
                if time.perf_counter() > deadline:
                    return
            self._unmeasured, self._rerun = 0, None
            self._record_crossing()

    def standing(self) -> Standing:
        if self._standing is None:
            history, solver = self.measurements.recorder.history(self._best_objective), self.solver
            has_rmse = self._rmse_of is not None and not self._unmeasured
            first = self._crossing.first if has_rmse else None
            stays = self._crossing.last_over + 1
            self._standing = Standing(
                self.design,
                self.status,
                self.advice,
                self.iterations,
                solver.seconds if solver else 0.0,
                history,
                tuple(solver.step_history) if solver else (),
                first,
                history.at("seconds", first) if first else None,
                stays if first and stays <= self.iterations else None,
                has_rmse,
                self.measurements.frame_store.frames(),
                self._error,
                solver.steps if solver else None,
                self._out_of,
                solver.products if solver else 0,
                not isinstance(self._error, NotApplicableError),
            )
        return self._standing
