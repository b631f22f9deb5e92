"""The order in which tabs are drawn.

Drawing holds the interpreter's lock, so tabs that draw at once all end late. Here they draw one after
another, and a user's click goes before the other redraws and before the solvers.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

#: A redraw that takes longer, as when it reads a file, goes on beside the next.
_LONGEST_TURN_SECONDS = 0.3

#: How much later a click may come than a redraw of each kind, and still go first. So none is starved.
CLICK = 0.0
#: Brief, since a click on the same tab's view has to wait for it.
TIMED = 0.3
#: The whole page as a race starts or ends, which a class wants all at once.
START_OR_END = 4.0


@dataclass(eq=False)
class _Redraw:
    is_click: bool
    due: float
    thread: int = field(default_factory=threading.get_ident)


class RedrawQueue:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        #: Those that have begun and not ended.
        self._open: list[_Redraw] = []
        self._waiting: list[_Redraw] = []
        self._drawing: _Redraw | None = None
        self._turn_ends = 0.0

    @contextmanager
    def turn(self, patience: float) -> Iterator[None]:
        """Waits for this thread's turn, unless it is drawing already."""
        redraw = _Redraw(patience == CLICK, time.monotonic() + patience)
        with self._changed:
            if all(other.thread != redraw.thread for other in self._open):
                self._await_turn(redraw)
            self._open.append(redraw)
        try:
            yield
        finally:
            with self._changed:
                self._open.remove(redraw)
                if self._drawing is redraw:
                    self._drawing, self._turn_ends = None, 0.0
                    self._changed.notify_all()

    def _await_turn(self, redraw: _Redraw) -> None:
        self._waiting.append(redraw)
        while True:
            left = self._turn_ends - time.monotonic()
            if left <= 0 and redraw is min(self._waiting, key=lambda other: other.due):
                break
            self._changed.wait(left if left > 0 else _LONGEST_TURN_SECONDS)
        self._waiting.remove(redraw)
        self._drawing, self._turn_ends = redraw, time.monotonic() + _LONGEST_TURN_SECONDS

    def give_way(self) -> None:
        """For a solver: waits while a user does, but for one turn at most."""
        with self._changed:
            self._changed.wait_for(lambda: not self._user_waits(), _LONGEST_TURN_SECONDS)

    def _user_waits(self) -> bool:
        drawing = self._drawing if time.monotonic() < self._turn_ends else None
        return any(redraw and redraw.is_click for redraw in (drawing, *self._waiting))


REDRAWS = RedrawQueue()
