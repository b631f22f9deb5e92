"""One tab's place in a race: it moves at its own pace, and pauses and stops by itself."""

from __future__ import annotations

import itertools
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from ovdp.comparison import FAILED, Snapshot, Standing
from ovdp.core.state import Status
from ovdp.dashboard.prepared import Prepared, RaceSetup
from ovdp.dashboard.shared_race import open_race
from ovdp.dashboard.tabs import Tab
from ovdp.models.application import Solution

#: How long a paced race takes to reach its iteration cap.
PACE_SECONDS = 18.0
#: The pace is geometric in the iteration plus this, so that the first few do not drag.
_HEAD_START = 3
#: About so many frames pass at that pace.
_FRAMES_A_SECOND = 2.5
#: Most races end this soon after Stop, and one redraw then shows their result.
_WINDING_UP_SECONDS = 0.2
_NO_RESULT = (FAILED, Status.DIVERGED)

_numbers = itertools.count(1)


class Playback:
    """What it shows changes only with `update`, and with the user's commands."""

    snapshot: Snapshot

    def __init__(
        self,
        setup: RaceSetup,
        prepared: Prepared,
        tab: Tab,
        settings: Mapping[str, str],
        *,
        paced: bool,
        start: Solution | None = None,
        afresh: bool = False,
    ) -> None:
        self.setup, self.settings, self.paced = setup, dict(settings), paced
        self.experiment, self.renderer = prepared.experiment, prepared.renderer
        self.tab = tab
        #: Tells it from every other playback.
        self.number = next(_numbers)
        self.race = open_race(setup, prepared, self.number, tab, start=start, afresh=afresh)
        #: When the race was computed, if that was before this tab asked for it.
        self.replay_of = self.race.made_at
        #: The iteration that the pace allows, and one that it never falls back under.
        self._allowed, self._floor = 1.0, 1
        self._play()

    def _play(self) -> None:
        self.ending: Literal["", "finished", "stopped", "failed"] = ""
        self.paused = self._winding_up = False
        #: Whether all that has been computed is on show.
        self.at_newest = False
        self.began = self._updated = time.monotonic()
        self.update()

    @property
    def moving(self) -> bool:
        """Whether `update` may change what is on show."""
        return self._winding_up or not (self.ending or self.paused)

    def update(self, interval: float = 0.0) -> None:
        """`interval` is the seconds from one update to the next."""
        if not self.moving:
            return
        computing = self.race.computing
        if self._winding_up:
            if not computing:
                self.snapshot, self._winding_up = self.race.snapshot(), False
            return
        whole = self.race.snapshot()
        self.snapshot = self._paced(whole, interval) if self.paced else whole
        self.at_newest, self._updated = self.snapshot is whole, time.monotonic()
        self._floor = max(self._floor, self.snapshot.furthest.iterations)
        self._allowed = max(min(self._allowed, whole.furthest.iterations), self._floor)
        if self.at_newest and not computing:
            self.ending = "failed" if self.race.error else "finished" if self.race.made_at else "stopped"
            self.race.leave(self.number)

    def _paced(self, whole: Snapshot, interval: float) -> Snapshot:
        """It is cut at a frame, so that curves and pictures agree, and tabs can share them."""
        share = min((time.monotonic() - self._updated) / PACE_SECONDS, 2.0)
        growth = (1 + max(whole.limits.iterations, 1) / _HEAD_START) ** share
        self._allowed = (self._allowed + _HEAD_START) * growth - _HEAD_START
        furthest = whole.furthest
        if self._allowed >= furthest.iterations or not furthest.frames:
            return whole
        # Tabs that redraw seldom skip frames. If all skip the same, each of the rest is drawn only once.
        stride = max(int(interval * _FRAMES_A_SECOND), 1) if self.race.audience > 1 else 1
        reached = [frame.iteration for frame in furthest.frames[::stride] if frame.iteration <= self._allowed]
        return whole.until(max([self._floor, *reached]))

    def pause(self) -> None:
        """The race is still computed meanwhile."""
        self.paused = not self.ending

    def stop(self) -> None:
        if self.ending:
            return
        halted = self.race.leave(self.number)
        if halted and self.at_newest:
            self._winding_up = True
        else:
            shown = self.snapshot
            # Frames are the only iterates whose every measure is known.
            self.snapshot = shown.until(max((f.iteration for f in shown.furthest.frames), default=0))
        self.snapshot, self.ending, self.paused = self.snapshot.stopped(), "stopped", False
        if self._winding_up:
            self.race.wait(_WINDING_UP_SECONDS)
            self.update()

    def leave(self) -> None:
        self.race.leave(self.number)

    @property
    def can_continue(self) -> bool:
        return self.paused or (self.ending in ("finished", "stopped") and self.snapshot.can_continue)

    def resume(self) -> None:
        """Go on after a pause or Stop, or else with the first cap and budget granted once more."""
        if not self.can_continue:
            return
        self._floor = max(self.snapshot.furthest.iterations, 1)
        if self.ending == "finished":
            self._change(replace(self.race.setup, limits=self.race.setup.limits.extended(self.setup.limits)))
        self.race.watch(self.number, self.tab)
        self._play()

    def skip_reference(self) -> None:
        if not self.ending:
            self._change(replace(self.race.setup, reference=False, to_threshold=False))

    def _change(self, setup: RaceSetup) -> None:
        race = self.race
        if race.change(setup):
            self.replay_of = None
            return
        self.race = open_race(setup, race.prepared, self.number, self.tab, start=race.start)
        self.replay_of = self.race.made_at
        race.leave(self.number)

    def outputs(self, name: str) -> dict[str, np.ndarray]:
        """A design's result, at the iteration on show."""
        if self.race.holds(name, self.snapshot[name].iterations):
            return self.race.from_newest(name, self.experiment.application.outputs)
        return self.solution(name).outputs

    def solution(self, name: str) -> Solution:
        return self.race.solution(name, self.snapshot[name].iterations)

    def usable(self) -> list[Standing]:
        """The designs that have a result, the best first: the soonest to converge, or the nearest."""

        def distance(standing: Standing) -> tuple[bool, float]:
            if standing.status == Status.CONVERGED:
                return False, standing.iterations
            residuals = (standing.history.latest(side) for side in ("primal_residual", "dual_residual"))
            return True, max(1.0 if r is None else r for r in residuals)

        standings = self.snapshot.standings
        return sorted((s for s in standings if s.iterations and s.status not in _NO_RESULT), key=distance)
