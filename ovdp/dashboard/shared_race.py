"""A race on the server. It is computed once, for all the tabs that ask for it, and then recorded."""

from __future__ import annotations

import hashlib
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from ovdp.comparison import FAILED, Race, Snapshot, recording
from ovdp.comparison.recording import Recording
from ovdp.core.problem import Arrays
from ovdp.dashboard.prepared import FRAME_BYTES, FrameCapture, Prepared, RaceSetup, limits_of, new_race
from ovdp.dashboard.race_process import RaceProcess, moved_out, newest_iterate, newest_iterates
from ovdp.dashboard.redraws import REDRAWS
from ovdp.dashboard.sharing import lock_for
from ovdp.dashboard.tabs import Tab
from ovdp.dashboard.tasks import SCHEDULER, Task
from ovdp.models.application import Solution
from ovdp.reproduction.provenance import code_digest

Drawn = TypeVar("Drawn")

_MOST_DRAWINGS = 64
#: Each further tab makes the standings on show this much older, up to a limit, so that tabs share drawings.
_STALE_SECONDS_EACH, _MOST_STALE_SECONDS = 0.15, 1.0

#: The races that a tab may join, by their keys.
_open: WeakValueDictionary[str, SharedRace] = WeakValueDictionary()
#: Guards those, and who watches each.
_lock = threading.RLock()


class SharedRace:
    """It is computed at full speed for as long as a tab watches it. Get one from `open_race`."""

    def __init__(
        self,
        setup: RaceSetup,
        prepared: Prepared,
        key: str,
        start: Solution | None,
        recorded: Recording | None,
    ) -> None:
        self.setup, self.prepared, self.start = setup, prepared, start
        self.capture = FrameCapture(prepared.renderer)
        #: When its computing ended, in seconds since the epoch; None while there is more to compute.
        self.made_at = recorded.made_at if recorded else None
        self.recorded = recorded is not None
        #: ‖Γ₂^½ L Γ₁^½‖² by a design's name and the number of times that it has set its steps.
        self.conditions: dict[tuple[str, int], float] = {}
        self._key = key
        self._source: Race | RaceProcess | Recording = recorded or self._new_race()
        self._task: Task | None = None
        self._watchers: dict[int, Tab] = {}
        #: All the tabs that have watched it, the first one first.
        self._tabs: dict[str, None] = {}
        #: Held by whoever reads a solver's arrays. The worker passes through it between slices.
        self._reading = threading.Lock()
        self._drawing = threading.Lock()
        self._drawings: OrderedDict[Hashable, Any] = OrderedDict()
        self._shown: tuple[float, Snapshot] | None = None

    def _new_race(self) -> Race | RaceProcess:
        race = new_race(self.setup, self.prepared, self.capture, self.start)
        return moved_out(race, self.setup, self.capture) if self._key else race

    @property
    def computing(self) -> bool:
        return self._task is not None and self._task.active

    @property
    def place(self) -> int:
        """In the queue, from 1; 0 once it has begun."""
        return self._task.place if self._task else 0

    @property
    def error(self) -> str:
        return self._task.error if self._task else ""

    @property
    def audience(self) -> int:
        return len(self._watchers)

    def was_started_by(self, tab: Tab) -> bool:
        return next(iter(self._tabs)) == tab.session_id

    def watch(self, watcher: int, tab: Tab) -> None:
        """Computing begins, or goes on from where it was stopped."""
        with _lock:
            self._watchers[watcher], self._tabs[tab.session_id] = tab, None
            race, last = self._source, self._task
            if (
                not isinstance(race, Recording)
                and self.made_at is None
                and not (last and last.active and not last.ending)
            ):
                self._shown, memory = None, race.memory_needed + FRAME_BYTES
                self._task = Task(
                    lambda task: self._compute(race, task, last),
                    SCHEDULER,
                    tab.session_id,
                    self._unwatched,
                    memory,
                )

    def leave(self, watcher: int) -> bool:
        """Whether that stops the race, because nobody else is watching."""
        with _lock:
            self._watchers.pop(watcher, None)
            return self._unwatched()

    def _unwatched(self) -> bool:
        with _lock:
            task = self._task
            if not (task and task.active) or any(not tab.gone for tab in self._watchers.values()):
                return False
            self._close()
            task.cancel()
            return True

    def _close(self) -> None:
        """No further tab joins it, and it is not recorded: it is no longer the race that its key names."""
        with _lock:
            if _open.get(self._key) is self:
                del _open[self._key]
            self._key = ""

    def wait(self, seconds: float | None = None) -> None:
        """Until its computing has ended, but no longer than this."""
        if self._task:
            self._task.wait(seconds)

    def change(self, setup: RaceSetup) -> bool:
        """Go on with wider limits or without the reference. False if that would change it for another tab."""
        with _lock:
            race = self._source
            if not isinstance(race, Race) or len(self._tabs) > 1:
                return False
            self._close()
            if self.setup.reference and not setup.reference:
                race.skip_reference()
            self.setup, self.made_at = setup, None
            return True

    def _compute(self, race: Race | RaceProcess, task: Task, last: Task | None) -> None:
        while last and last.active and not task.cancelled():
            last.wait(0.05)
        try:
            race.resume(limits_of(self.setup, self.prepared))
            while race.advance(cancelled=task.cancelled):
                with self._reading:
                    pass
                # Setting up is brief, and its tab has nothing to show before it.
                if isinstance(race, Race) and not task.ending and race.snapshot().furthest.iterations:
                    REDRAWS.give_way()
                task.end_turn()
        except Exception:
            self._close()
            raise
        if not race.stopped:
            made_at = time.time()
            self._record(race, made_at)
            self.made_at = made_at

    def _record(self, race: Race | RaceProcess, made_at: float) -> None:
        """Only what would come out the same again."""
        snapshot = race.snapshot()
        by_chance = (s.out_of == "time" or (s.status == FAILED and s.applies) for s in snapshot.standings)
        if any(by_chance) or snapshot.has_reference != self.setup.reference:
            self._close()
        if self._key or isinstance(race, RaceProcess):
            ended = Recording(snapshot.without_errors(), newest_iterates(race), self.reference, made_at)
            self.recorded = bool(key := self._key) and recording.store(key, ended)
            if isinstance(race, RaceProcess):
                self._source = ended  # which lets its process end

    def snapshot(self) -> Snapshot:
        race = self._source
        if isinstance(race, Recording):
            return race.snapshot
        if not self.computing:
            if not race.snapshot().finished:  # it left the queue before its turn, or its worker failed
                race.advance(cancelled=lambda: True)
            return race.snapshot()
        now, shown = time.monotonic(), self._shown
        if shown is None or now - shown[0] >= min(
            _STALE_SECONDS_EACH * (self.audience - 1), _MOST_STALE_SECONDS
        ):
            shown = self._shown = now, race.snapshot()
        return shown[1]

    @property
    def reference(self) -> Arrays | None:
        race = self._source
        if isinstance(race, Recording):
            return race.reference
        return race.reference.primal if race.reference else None

    def from_newest(self, name: str, use: Callable[[Arrays], Drawn]) -> Drawn:
        """What `use` makes of a design's newest iterate, which it must not keep."""
        race = self._source
        if isinstance(race, Recording):
            return use(race.primal[name])
        with self._reading:
            return use(newest_iterate(race, name))

    def holds(self, name: str, iteration: int) -> bool:
        """Whether this is the newest iterate of a design, and will stay so."""
        return not (self.computing or self.error) and self.snapshot()[name].iterations == iteration

    def solution(self, name: str, iteration: int) -> Solution:
        """A run that has gone further, or is not in this process, is repeated up to there."""
        if isinstance(race := self._source, Race) and self.holds(name, iteration):
            return race.solution(name)
        (design,) = (design for design in self.setup.designs if design.name == name)
        return self.prepared.experiment.application.solve(
            design, start=self.start, iterations=iteration, tolerance=self.setup.limits.tolerance
        )

    def drawn(self, key: Hashable, draw: Callable[[], Drawn]) -> Drawn:
        """What `draw` gives, unless a tab has lately asked for the same."""
        with self._drawing:
            if key not in self._drawings:
                self._drawings[key] = draw()
                if len(self._drawings) > _MOST_DRAWINGS:
                    self._drawings.popitem(last=False)
            self._drawings.move_to_end(key)
            return self._drawings[key]


def open_race(
    setup: RaceSetup,
    prepared: Prepared,
    watcher: int,
    tab: Tab,
    *,
    start: Solution | None = None,
    afresh: bool = False,
) -> SharedRace:
    """Watch this race: under way, recorded or new. `afresh` passes over one that has already ended."""
    key = "" if start else _key_of(setup, prepared)
    with lock_for(key or watcher):
        with _lock:
            race = _open.get(key)
            if race and not (afresh and race.made_at):
                race.watch(watcher, tab)
                return race
        recorded = recording.load(key, setup.designs) if key and not afresh else None
        race = SharedRace(setup, prepared, key, start, recorded)
        with _lock:
            if key:
                _open[key] = race
            race.watch(watcher, tab)
        return race


def _key_of(setup: RaceSetup, prepared: Prepared) -> str:
    """Empty for a race on a user's own data or designs. Any change to the code gives other keys."""
    if not (prepared.public and all(type(d).__module__.startswith("ovdp.") for d in setup.designs)):
        return ""
    identity = (code_digest("dashboard/pictures"), prepared.experiment.application.fingerprint, setup)
    return hashlib.sha256(repr(identity).encode()).hexdigest()[:32]
