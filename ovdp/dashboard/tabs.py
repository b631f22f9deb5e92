"""What the server keeps for each browser tab, and lets go of when the tab is closed.

Streamlit drops a closed tab's state only when some other tab happens to come or go, so whatever is
large or running is kept here instead.
"""

import gc
import threading
import time
import uuid
from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from ovdp.dashboard.streamlit_internals import connection_check
from ovdp.memory import return_free_memory

Kept = TypeVar("Kept")

#: A connection that drops for less than this is a hiccup, and its runs go on.
_GRACE_SECONDS = 3.0
_SWEEP_SECONDS = 0.5


class Tab:
    """One browser tab."""

    def __init__(self, session_id: str) -> None:
        self.session_id = session_id
        self.last_seen = time.monotonic()
        #: True while the tab is away for longer than a hiccup.
        self.gone = False
        #: Set when the connection of its latest full run has ended.
        self.disconnected = threading.Event()
        #: Tells whether it is connected all the same, where Streamlit lets that be known.
        self.is_back: Callable[[], bool | None] | None = None
        self._kept: dict[str, Any] = {}

    def keep(self, name: str, make: Callable[[], Kept]) -> Kept:
        """The tab's own thing of this name, made at first use."""
        if name not in self._kept:
            self._kept.setdefault(name, make())
        return self._kept[name]

    def close(self) -> None:
        """Whatever has a `close` method gets it called."""
        while self._kept:
            _, kept = self._kept.popitem()
            if hasattr(kept, "close"):
                kept.close()


_tabs: dict[str, Tab] = {}
_lock = threading.Lock()


@st.cache_resource(scope="session", on_release=threading.Event.set, show_spinner=False)
def _end_of_connection() -> threading.Event:
    return threading.Event()


def this_tab() -> Tab:
    # In this order: if the connection has just ended, Streamlit stops the script at the session's state.
    disconnected = _end_of_connection()
    session_id = st.session_state.setdefault("tab", uuid.uuid4().hex)
    with _lock:
        if not _tabs:
            threading.Thread(target=_watch, name="ovdp-tabs", daemon=True).start()
        tab = _tabs.setdefault(session_id, Tab(session_id))
        tab.disconnected, tab.is_back = disconnected, connection_check()
        tab.last_seen, tab.gone = time.monotonic(), False
        return tab


def open_tabs() -> int:
    with _lock:
        return sum(not tab.gone for tab in _tabs.values())


def _watch() -> None:
    """Runs for as long as there is a tab."""
    remaining = True
    while remaining:
        time.sleep(_SWEEP_SECONDS)
        with _lock:
            closed = [session_id for session_id, tab in _tabs.items() if _is_closed(tab)]
            for session_id in closed:
                _tabs.pop(session_id).close()
            remaining = bool(_tabs)
        if closed:
            gc.collect()
            return_free_memory()


def _is_closed(tab: Tab) -> bool:
    now = time.monotonic()
    if not tab.disconnected.is_set() or (tab.is_back and tab.is_back()):
        tab.last_seen = now
    tab.gone = now - tab.last_seen > _GRACE_SECONDS
    return tab.gone and now - tab.last_seen > st.get_option("server.disconnectedSessionTTL")
