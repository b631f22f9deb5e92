"""A race in a process of its own.

A small problem's iterations are so short that two races in threads mostly wait for the interpreter's lock,
and make the drawing wait too. So when a class is at the server, the races on its samples are computed apart.
"""

from __future__ import annotations

import io
import math
import os
import pickle
import queue
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from ovdp.comparison import FAILED, Limits, Race, Reference, Snapshot
from ovdp.comparison.frames import Frame
from ovdp.core.iteration.engine import Cancelled
from ovdp.core.problem import Arrays
from ovdp.core.steps import Steps
from ovdp.dashboard.fork_server import ForkServer, serve
from ovdp.dashboard.prepared import FrameCapture, RaceSetup, loaded_inputs, new_race, prepared_job
from ovdp.dashboard.tabs import open_tabs
from ovdp.dashboard.tasks import explain
from ovdp.dashboard.topics import TOPICS
from ovdp.dashboard.warm_up import tiny_race
from ovdp.errors import InputError

#: With fewer tabs, the fork server would not repay its memory.
_FEWEST_TABS = 4
#: Larger races hardly hold the interpreter's lock, and their iterates would be slow to send.
_MOST_BYTES = 2e8
_TURN_SECONDS, _LOOK_SECONDS, _REPORT_SECONDS = 0.1, 0.03, 0.5
#: Once under way a race gives way to the server, and to a browser on the same machine.
_NICENESS = 10

_fork_server: ForkServer | None = None
_lock = threading.Lock()


def fork_server() -> ForkServer | None:
    """It is started when a class first arrives. Other systems than Linux cannot fork safely."""
    global _fork_server
    if sys.platform != "linux" or open_tabs() < _FEWEST_TABS:
        return None
    with _lock, suppress(OSError):
        _fork_server = _fork_server or ForkServer(__name__)
    return _fork_server


def moved_out(race: Race, setup: RaceSetup, capture: FrameCapture) -> Race | RaceProcess:
    """A new race on a sample, in a process of its own if that is of use now."""
    server = fork_server() if race.memory_needed < _MOST_BYTES else None
    connection = server.fork() if server else None
    return RaceProcess(connection, race, setup, capture) if connection else race


class RaceProcess:
    """It stands for `race`, which has not begun, and is used like it. The process ends with this object."""

    def __init__(self, connection: Connection, race: Race, setup: RaceSetup, capture: FrameCapture) -> None:
        self.memory_needed, self.stopped = race.memory_needed, False
        self.reference: Reference | None = None
        self._snapshot, self._capture = race.snapshot(), capture
        self._channel, self._lock = _Channel(connection), threading.Lock()
        self._primal: dict[str, Arrays] = {}
        with suppress(OSError):  # the first request reports it
            self._channel.send(setup)

    def snapshot(self) -> Snapshot:
        return self._snapshot

    def resume(self, limits: Limits) -> None:
        with self._lock:
            self._snapshot, self.reference, self.stopped = self._ask("resume", limits)

    def advance(self, cancelled: Cancelled) -> bool:
        with self._lock:
            self._primal = {}
            if report := self._ask("advance", self._capture.view, cancelled):
                self._snapshot, self.reference, self.stopped = report
            return not self._snapshot.finished

    def primal(self, name: str) -> Arrays:
        """A design's newest iterate."""
        with self._lock:
            self._primal = self._primal or self._ask("primal", None)
            return self._primal[name]

    def _ask(self, request: str, argument: object, cancelled: Cancelled | None = None) -> Any:
        try:
            self._channel.send((request, argument))
            while cancelled and not self._channel.connection.poll(0):
                if cancelled():
                    self._channel.send(("stop", None))
                    break
                self._channel.connection.poll(_LOOK_SECONDS)
            answer = self._channel.receive()
        except (EOFError, OSError):
            answer = "The race's process has ended, perhaps for want of memory. Press Run to start again."
        if isinstance(answer, str):
            self._snapshot = self._snapshot.stopped()
            raise InputError(answer)
        return answer


def newest_iterate(race: Race | RaceProcess, name: str) -> Arrays:
    """It holds only until the race goes on."""
    return race.solution(name, copy=False).state.primal if isinstance(race, Race) else race.primal(name)


def newest_iterates(race: Race | RaceProcess) -> dict[str, Arrays]:
    """Of the designs that have not failed, by name."""
    names = (s.design.name for s in race.snapshot().standings if s.status != FAILED)
    return {name: newest_iterate(race, name) for name in names}


class _Channel:
    """Sends objects. What is large and never changes is sent once, and after that only named."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        #: Those of the last message that had any, by their identity at the sender.
        self._known: dict[int, object] = {}

    def send(self, message: object) -> None:
        named: dict[int, object] = {}
        file, known = io.BytesIO(), self._known

        class Pickler(pickle.Pickler):
            def persistent_id(self, part: object) -> tuple[int, bytes] | None:
                if not isinstance(part, Frame | Steps | Reference):
                    return None
                is_new, named[id(part)] = id(part) not in known and id(part) not in named, part
                return id(part), pickle.dumps(part) if is_new else b""

        Pickler(file).dump(message)
        self._known = named or known
        self.connection.send_bytes(file.getbuffer())

    def receive(self) -> Any:
        named: dict[int, object] = {}
        known = self._known

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, name: tuple[int, bytes]) -> object:
                identity, content = name
                if identity not in named:
                    named[identity] = pickle.loads(content) if content else known[identity]
                return named[identity]

        message = Unpickler(io.BytesIO(self.connection.recv_bytes())).load()
        self._known = named or known
        return message


def _answer(connection: Connection) -> None:
    """The child's whole life."""
    incoming, outgoing = _Channel(connection), _Channel(connection)
    requests: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    stopping = threading.Event()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                request = incoming.receive()
                if request[0] == "stop":
                    stopping.set()
                else:
                    requests.put(request)
        os._exit(0)

    try:
        setup = incoming.receive()
        threading.Thread(target=listen, daemon=True).start()
        prepared = prepared_job(setup.job, loaded_inputs(setup.job))
        capture = FrameCapture(prepared.renderer)
        race, reported, is_nice = new_race(setup, prepared, capture), -math.inf, False
        while True:
            request, argument = requests.get()
            if request == "primal":
                outgoing.send(newest_iterates(race))
                continue
            activity = race.snapshot().activity
            if request == "resume":
                stopping.clear()
                race.resume(argument)
            else:
                capture.view = argument
                race.advance(_TURN_SECONDS, stopping.is_set)
            snapshot = race.snapshot()
            is_news = request == "resume" or snapshot.finished or snapshot.activity != activity
            if is_news or time.monotonic() > reported + _REPORT_SECONDS:
                outgoing.send((snapshot.without_errors(), race.reference, race.stopped))
                reported = time.monotonic()
            else:
                outgoing.send(None)
            if snapshot.furthest.iterations and not is_nice:
                is_nice = os.nice(_NICENESS) > 0
    except Exception as error:
        with suppress(OSError):
            outgoing.send(explain(error))


def _load_kernels() -> None:
    for application in TOPICS:
        tiny_race(application)


if __name__ == "__main__":
    serve(_load_kernels, _answer)
