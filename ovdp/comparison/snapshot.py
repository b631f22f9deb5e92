"""How a race stands at one moment. Nothing here changes, so any thread may read it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ovdp.comparison.frames import Frame
from ovdp.comparison.history import History
from ovdp.comparison.limits import Limits
from ovdp.core.designs.base import Design
from ovdp.core.state import Status
from ovdp.core.steps import Steps

#: The status of a design that raised an exception.
FAILED = "failed"
RACING = "Racing"
NO_REFERENCE_YET = "The reference was not finished."
INTERRUPTED = "The run was stopped before it ended."


class Cost(NamedTuple):
    iterations: int
    products: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Standing:
    """One design's place in the race."""

    design: Design
    #: A `Status`, or `FAILED`.
    status: str
    #: Why it ended, and what to do about it, where that needs saying.
    advice: str
    iterations: int
    seconds: float
    history: History
    #: See `Solver.step_history`.
    step_history: tuple[tuple[int, Steps], ...] = ()
    #: The first iteration with RMSE under the threshold, the clock then, and whence it stayed under.
    first_under: int | None = None
    seconds_to_threshold: float | None = None
    stays_under: int | None = None
    #: True once RMSE is known at every iteration so far, so that a missing crossing means there was none.
    has_rmse: bool = False
    #: In order of iteration. The last is the newest.
    frames: tuple[Frame, ...] = ()
    error: Exception | None = None
    #: The latest steps; None until the design has been set up.
    steps: Steps | None = None
    #: "time" or "work", if it was that budget that stopped it.
    out_of: str = ""
    products: int = 0
    #: False for a design that failed only because it is not for this kind of problem.
    applies: bool = True

    @property
    def cost(self) -> Cost:
        return Cost(self.iterations, self.products, self.seconds)

    @property
    def ending(self) -> str:
        """The status, in words that tell a used-up budget from Stop."""
        if not self.applies:
            return "does not apply"
        return f"{self.out_of} limit" if self.out_of else str(self.status)

    def until(self, iteration: int) -> Standing:
        """How it stood at an earlier iteration."""
        if self.iterations <= iteration:
            return self
        first = self.first_under if self.first_under and self.first_under <= iteration else None
        changes = tuple(change for change in self.step_history if change[0] <= iteration)
        return replace(
            self,
            status=Status.RUNNING,
            advice="",
            iterations=iteration,
            seconds=self.history.at("seconds", iteration),
            products=round(self.history.at("products", iteration)),
            history=self.history.until(iteration),
            step_history=changes,
            steps=self.steps if len(changes) == len(self.step_history) else changes[-1][1],
            first_under=first,
            seconds_to_threshold=self.seconds_to_threshold if first else None,
            stays_under=self.stays_under if self.stays_under and self.stays_under <= iteration else None,
            frames=tuple(frame for frame in self.frames if frame.iteration <= iteration),
            error=None,
            out_of="",
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    standings: tuple[Standing, ...]
    limits: Limits
    parameters: Mapping[str, float | str]
    #: The RMSE that counts as solved, in the input's units.
    threshold: float
    quality_name: str
    primal_names: tuple[str, ...]
    dual_names: tuple[str, ...]
    #: What the race is busy with, in a few words; empty once it has ended.
    activity: str
    #: True if `Race.resume` would have work to do.
    can_continue: bool
    has_reference: bool
    #: How the reference was made and how far it can be trusted, or how its making goes, or why there is none.
    reference_note: str
    #: From 0 to 1 while the reference is being made, otherwise None.
    reference_progress: float | None

    @property
    def finished(self) -> bool:
        return not self.activity

    @property
    def progress(self) -> float:
        """From 0 to 1: how much of their caps or budgets the designs have used."""
        return sum(map(self._progress, self.standings)) / len(self.standings)

    def _progress(self, standing: Standing) -> float:
        if standing.status != Status.RUNNING:
            return 1.0
        allowed = (max(self.limits.iterations, 1), self.limits.products, self.limits.seconds)
        return min(max(used / most for used, most in zip(standing.cost, allowed, strict=True) if most), 1.0)

    @property
    def furthest(self) -> Standing:
        """The design with the most iterations."""
        return max(self.standings, key=lambda standing: standing.iterations)

    @property
    def judged_by_rmse(self) -> bool:
        """Whether to arrive is to get under the threshold. Otherwise it is to converge."""
        return all(standing.has_rmse for standing in self.standings if standing.status != FAILED)

    def arrival(self, standing: Standing) -> Cost | None:
        """What it cost a design to arrive, if it has."""
        if not self.judged_by_rmse:
            return standing.cost if standing.status == Status.CONVERGED else None
        first, seconds = standing.first_under, standing.seconds_to_threshold
        if not first or seconds is None:
            return None
        return Cost(first, round(standing.history.at("products", first)), seconds)

    def until(self, iteration: int) -> Snapshot:
        """The race as it stood before any design had passed this iteration."""
        if self.furthest.iterations <= iteration:
            return self
        standings = tuple(standing.until(iteration) for standing in self.standings)
        return replace(self, standings=standings, activity=RACING, can_continue=False)

    def stopped(self) -> Snapshot:
        """The race as if it had been stopped here."""
        standings = tuple(
            replace(s, status=Status.STOPPED, advice=INTERRUPTED) if s.status == Status.RUNNING else s
            for s in self.standings
        )
        unfinished = self.reference_progress is not None
        return replace(
            self,
            standings=standings,
            activity="",
            can_continue=True,
            reference_note=NO_REFERENCE_YET if unfinished else self.reference_note,
            reference_progress=None,
        )

    def without_errors(self) -> Snapshot:
        """For storing or sending: an exception may hold anything. Its words stay, as the advice."""
        return replace(self, standings=tuple(replace(s, error=None) for s in self.standings))

    def __getitem__(self, name: str) -> Standing:
        return {standing.design.name: standing for standing in self.standings}[name]
