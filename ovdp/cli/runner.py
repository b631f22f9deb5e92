"""Designs run one after another, so that only one solver is in memory at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from ovdp.cli.destinations import Destinations
from ovdp.cli.progress import progress
from ovdp.comparison import Limits, Race, Reference, Snapshot, search_reference
from ovdp.core.designs.base import Design
from ovdp.core.state import Point, Status
from ovdp.jobs import Experiment
from ovdp.memory import return_free_memory
from ovdp.models.application import Application

_WITH_RESULT = (Status.CONVERGED, Status.ITERATION_LIMIT, Status.STOPPED)


@dataclass(frozen=True)
class Runner:
    experiment: Experiment
    limits: Limits
    reference: Reference | None
    start: Point | None
    interrupted: Callable[[], bool]
    quiet: bool

    def run(self, design: Design, destinations: Destinations | None = None) -> Snapshot:
        """A race of one design, whose result goes to `destinations`."""
        application = self.experiment.application
        race = Race(application, [design], self.limits, reference=self.reference, start=self.start)
        # Only the first design, which has the destinations, is worth announcing at once.
        with progress(design.label, quiet=self.quiet, delay=0.0 if destinations else 1.0) as report:
            report(*_how_it_goes(race.snapshot()))
            snapshot = race.run(self.interrupted, lambda now: report(*_how_it_goes(now)))
        if destinations and destinations.wants_result and snapshot.standings[0].status in _WITH_RESULT:
            state = race.solution(copy=False).state
            primal, dual = state.primal, state.dual if destinations.wants_dual(application.problem) else ()
            del race, state  # the outputs take the solver's place in memory
            return_free_memory()
            destinations.write_result(self.experiment, primal, dual)
        return snapshot


def _how_it_goes(snapshot: Snapshot) -> tuple[float, str]:
    """The share is that of whichever end is nearest: the cap, the budget, or in digits the accuracy."""
    (standing,), limits = snapshot.standings, snapshot.limits
    if not standing.iterations:
        return 0.0, "setting up (the first run also compiles)"
    share, words = snapshot.progress, f"iteration {standing.iterations:,}"
    residuals = [standing.history.latest(f"{side}_residual") for side in ("primal", "dual")]
    for name, value, goal in (
        ("residual", max(filter(None, residuals), default=None), limits.tolerance),
        ("RMSE", standing.history.latest("rmse"), limits.stop_at_rmse),
    ):
        if value:
            words += f", {name} {value:.1e}"
        if value and goal and goal < value < 1:
            share = max(share, math.log(value) / math.log(goal))
    return share, words


def compute_reference(application: Application, interrupted: Callable[[], bool], quiet: bool) -> Reference:
    with progress("Reference", quiet=quiet) as report:
        reference = search_reference(application).run(interrupted, lambda now: report(now.progress, now.note))
    if reference is None:
        raise KeyboardInterrupt  # no design has started, so there is no result to keep
    return reference
