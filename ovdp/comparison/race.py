"""Designs that advance together on one application."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from ovdp.comparison.design_run import DesignRun
from ovdp.comparison.frames import FrameMaker
from ovdp.comparison.limits import Limits
from ovdp.comparison.measurements import Measurements
from ovdp.comparison.reference import Reference
from ovdp.comparison.reference_search import ReferenceSearch, entries_of
from ovdp.comparison.snapshot import FAILED, NO_REFERENCE_YET, RACING, Snapshot
from ovdp.core.designs.base import Design
from ovdp.core.designs.catalogue import parse_design
from ovdp.core.iteration.engine import Cancelled, never
from ovdp.core.iteration.solver import Clock
from ovdp.core.state import Point, Status
from ovdp.errors import InputError
from ovdp.memory import require_memory
from ovdp.models.application import Application, Solution

_TURN_SECONDS = 0.02
_IDLE_SECONDS = 0.005
#: The reference gets this many times the designs' time, since all that they do before it must be repeated.
_REFERENCE_SHARE = 3


class Race:
    """One thread calls `advance` or `run`. Any thread may call the rest.

    `reference` is a finished one, or a search that the race shares its time with. `start` is an earlier
    solution for the same data, with any radii. `frames` turns an iterate into what is kept for replay,
    within `frame_bytes` for all designs together. `clock` gives the designs' seconds.
    """

    def __init__(
        self,
        application: Application,
        designs: Sequence[Design | str],
        limits: Limits | None = None,
        *,
        reference: Reference | ReferenceSearch | None = None,
        start: Solution | Point | None = None,
        frames: FrameMaker | None = None,
        frame_bytes: float = 200e6,
        clock: Clock = time.perf_counter,
    ) -> None:
        self.application, self.limits = application, limits or Limits()
        parsed = (parse_design(design) if isinstance(design, str) else design for design in designs)
        self.designs = tuple({design.name: design for design in parsed}.values())
        if not self.designs:
            raise InputError("No design is chosen. Choose at least one.")
        if self.limits.stop_at_rmse and reference is None:
            raise InputError("Stopping at an RMSE needs a reference solution to measure it against.")
        solvers, problem = len(self.designs) + 2 * isinstance(reference, ReferenceSearch), application.problem
        #: In bytes, roughly, without the frames.
        self.memory_needed = int(1.4 * solvers * entries_of(problem) * problem.dtype.itemsize)
        if solvers > 1:  # the application has checked that one fits
            advice = "Choose fewer designs, or use a part of the data."
            require_memory(self.memory_needed, "A race of these designs", advice)
        if isinstance(start, Solution):
            start = application.start_at(start)
        share = frame_bytes / len(self.designs)
        self._runs = [
            DesignRun(
                application, design, self.limits, start, Measurements(application, frames, share), clock
            )
            for design in self.designs
        ]
        #: The designs share the time equally.
        self._spent = dict.fromkeys(self._runs, 0.0)
        self._search = reference if isinstance(reference, ReferenceSearch) else None
        self.reference: Reference | None = None
        self._reference_note = ""
        if isinstance(reference, Reference):
            self._adopt(reference)
        #: Seconds that the designs have had more than the work on the reference.
        self._owed = 0.0
        self._stop, self._skip, self._lock = threading.Event(), threading.Event(), threading.Lock()
        #: Whether it ended by Stop.
        self.stopped = False
        self._publish()

    def snapshot(self) -> Snapshot:
        """The latest standings, at once."""
        return self._snapshot

    def stop(self) -> None:
        """Make `advance` end every design as `stopped`."""
        self._stop.set()

    def skip_reference(self) -> None:
        """Give up on a reference that is still being made."""
        self._skip.set()

    def resume(self, limits: Limits | None = None) -> None:
        """Let `advance` go on after Stop, or as far as wider limits allow."""
        with self._lock:
            self.limits = limits or self.limits
            self._stop.clear()
            self.stopped = False
            for run in self._runs:
                run.resume(self.limits)
            self._publish()

    def run(
        self, cancelled: Cancelled = never, watch: Callable[[Snapshot], object] = lambda _: None
    ) -> Snapshot:
        """Advance to the end, and show `watch` the standings after each slice."""
        while self.advance(cancelled=cancelled):
            watch(self._snapshot)
        return self._snapshot

    def advance(self, seconds: float = 0.05, cancelled: Cancelled = never) -> bool:
        """Work for about `seconds`, and tell whether there is more to do. `cancelled()` acts as Stop."""
        deadline = time.perf_counter() + seconds

        def stopping() -> bool:
            return self._stop.is_set() or cancelled()

        with self._lock:
            while self._activity():
                if stopping():
                    self._halt()
                    break
                self._take_turn(stopping)
                if time.perf_counter() >= deadline:
                    break
            self._publish()
        return not self._snapshot.finished

    def solution(self, name: str | None = None, *, copy: bool = True) -> Solution:
        """The iterate of the design with this name, by default the first.

        Without `copy` it shares the solver's arrays, and holds only until the race goes on.
        """
        with self._lock:
            run = {run.design.name: run for run in self._runs}[name or self.designs[0].name]
            if run.status == FAILED:
                raise InputError(f"{run.design.label} failed, so it has no result. {run.advice}")
            state = run.ready_solver().state(Status(run.status), copy=copy)
            return Solution(self.application, replace(state, advice=run.advice))

    def _take_turn(self, stopping: Cancelled) -> None:
        self._collect_reference()
        if unprepared := self._unprepared():
            self._publish()
            unprepared.set_up(stopping)
            return
        # The paper's stopping rule is the one thing that has to wait for the reference.
        waiting = self._search is not None and self.limits.stop_at_rmse
        running = [] if waiting else [run for run in self._runs if run.running]
        started = time.perf_counter()
        if (not running or self._owed > 0) and self._work_on_reference(stopping):
            self._owed = max(self._owed - (time.perf_counter() - started), -_TURN_SECONDS)
        elif running:
            run = min(running, key=self._spent.__getitem__)
            run.advance(_TURN_SECONDS, stopping)
            spent = time.perf_counter() - started
            # The first turn may compile what measures every design, and no one of them pays for that.
            self._spent[run] += spent if self._spent[run] else _TURN_SECONDS
            self._owed = min(self._owed + _REFERENCE_SHARE * spent, 1.0)
        else:
            time.sleep(_IDLE_SECONDS)

    def _unprepared(self) -> DesignRun | None:
        return next((run for run in self._runs if run.running and run.solver is None), None)

    def _work_on_reference(self, stopping: Cancelled) -> bool:
        if self._search:
            return self._search.advance(_TURN_SECONDS, stopping)
        if lacking := [run for run in self._runs if run.lacks_rmse]:
            min(lacking, key=lambda run: run.cost).fill_in_rmse(_TURN_SECONDS, stopping)
        return bool(lacking)

    def _collect_reference(self) -> None:
        search = self._search
        if search and search.look_up():
            self._adopt(search.reference())
        elif search and (search.failure or self._skip.is_set()):
            self._search, self._reference_note = None, search.failure or "The reference was skipped."

    def _adopt(self, reference: Reference) -> None:
        self.reference, self._search, self._reference_note = reference, None, reference.description
        rmse_of = self.application.rmse_to(reference.primal)
        for run in self._runs:
            run.measure_against(rmse_of, reference.objective * self.application.objective_unit)

    def _halt(self) -> None:
        for run in self._runs:
            if run.running:
                run.stop()
        self.stopped = True

    def _activity(self) -> str:
        if self.stopped:
            return ""
        if unprepared := self._unprepared():
            return f"Setting up {unprepared.design.label}"
        if any(run.running for run in self._runs) and not (self._search and self.limits.stop_at_rmse):
            return RACING
        if self._search:
            return "Making the reference"
        return "Filling in RMSE" if any(run.lacks_rmse for run in self._runs) else ""

    def _publish(self) -> None:
        application, search, activity = self.application, self._search, self._activity()
        note = self._reference_note
        if search:
            note = search.note if activity else NO_REFERENCE_YET
        self._snapshot = Snapshot(
            tuple(run.standing() for run in self._runs),
            self.limits,
            dict(application.parameters),
            self.limits.stop_at_rmse or application.threshold,
            application.quality_name,
            application.variable_names,
            application.dual_names,
            activity,
            not activity and (self.stopped or any(run.can_continue for run in self._runs)),
            self.reference is not None,
            note,
            search.progress if search and activity else None,
        )
