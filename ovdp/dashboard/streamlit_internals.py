"""All that the dashboard uses of Streamlit beyond its documented interface.

Any release may move these parts. So each is looked up when it is needed, and if that fails, the server's log
says once what is lost and the dashboard goes on without it. `static/streamlit_internals.css` holds the style
rules that depend on Streamlit's own markup.
"""

import logging
import runpy
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import cache, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar
from weakref import WeakValueDictionary

import streamlit as st

from ovdp.errors import InputError

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
else:
    #: What `st.container`, `st.empty` and `st.columns` give.
    Container = Any

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_DOUBLED_CLICK = "A click during a race can count twice, so that Pause is undone."
_LOST_CLICK = "On a busy server, a click during a race can be lost."

_log = logging.getLogger(__name__)


@cache
def _report(loss: str) -> None:
    _log.warning("Streamlit %s has changed a part that OVDP uses. %s", st.__version__, loss)


def _otherwise(loss: str) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result | None]]:
    """The function gives None where it fails."""

    def guard(function: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
        @wraps(function)
        def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result | None:
            try:
                return function(*arguments, **keywords)
            except Exception:
                _report(loss)
                return None

        return guarded

    return guard


def _script_run() -> Any:
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx(suppress_warning=True)


@_otherwise("A tab that loses its connection for long enough starts afresh, unless it is used.")
def connection_check() -> Callable[[], bool | None]:
    """A function that tells any thread whether this script's tab is connected.

    Streamlit documents how to learn that a tab has left, but an idle tab comes back unannounced.
    """
    session_id = _script_run().session_id
    return lambda: _is_active(session_id)


@_otherwise("A tab that loses its connection for long enough starts afresh, unless it is used.")
def _is_active(session_id: str) -> bool:
    from streamlit import runtime

    return runtime.exists() and runtime.get_instance().is_active_session(session_id) is True


@_otherwise("The browser's Back and Forward do not restore a page's settings.")
def came_back() -> bool:
    """Whether the browser's Back or Forward caused this run of the script."""
    run = _script_run()
    return run is not None and run.is_history_navigation is True


@_otherwise("A copy of each upload stays in memory until Streamlit forgets its tab.")
def forget_upload(upload: Any) -> None:
    """Frees Streamlit's own copy of what `st.file_uploader` gave."""
    run = _script_run()
    run.uploaded_file_mgr.remove_file(run.session_id, upload.file_id)


@cache
@_otherwise("The scripts of plots are sent to each tab anew, which is slower.")
def folder_address(name: str, folder: Path) -> str:
    """Has the server hand out a folder's files, which it does for that of a component. Call from a page."""
    from streamlit.components.v1 import declare_component

    return f"component/{declare_component(name, path=folder).name}"


@_otherwise("It may ask an outside host for this computer's address.")
def forbid_address_lookups() -> None:
    """Streamlit asks outside hosts for this computer's addresses, to print them or judge a foreign origin."""
    from streamlit import net_util

    for name in ("get_external_ip", "get_internal_ip"):
        getattr(net_util, name)  # setting a name that has gone would go unnoticed
        setattr(net_util, name, lambda: None)


@cache
@_otherwise(_DOUBLED_CLICK)
def ignore_clicks_in_timed_redraws() -> None:
    """A browser sends a click a moment after it, and also with any timed redraw that falls in that moment."""
    from streamlit.runtime.app_session import AppSession

    request_rerun = AppSession.request_rerun

    def without_clicks(*arguments: Any, **keywords: Any) -> Any:
        _drop_clicks_if_timed(*arguments, **keywords)
        return request_rerun(*arguments, **keywords)

    AppSession.request_rerun = without_clicks  # type: ignore[method-assign]


@_otherwise(_DOUBLED_CLICK)
def _drop_clicks_if_timed(_session: Any, client_state: Any) -> None:
    if client_state is not None and client_state.is_auto_rerun:
        widgets = client_state.widget_states.widgets
        for index in reversed(range(len(widgets))):
            if (widgets[index].WhichOneof("value") or "").endswith("trigger_value"):
                del widgets[index]


@cache
@_otherwise(_LOST_CLICK)
def lock_session_states() -> None:
    """A click starts a run beside the one that it cuts short. Both change the session's state, but Streamlit
    gives each a lock of its own. Its `runner.fastReruns = false` would make a click wait for slow scripts.
    """
    from streamlit.runtime.state import SafeSessionState

    initialise, take_widget_values = SafeSessionState.__init__, SafeSessionState.on_script_will_rerun

    def with_shared_lock(view: Any, *arguments: Any, **keywords: Any) -> None:
        initialise(view, *arguments, **keywords)
        _share_lock(view)

    def unless_cut_short(view: Any, *arguments: Any, **keywords: Any) -> Any:
        # Streamlit checks that before it takes the lock, so old values could overwrite newer ones.
        with vars(view).get("_lock", nullcontext()):
            return take_widget_values(view, *arguments, **keywords)

    SafeSessionState.__init__ = with_shared_lock  # type: ignore[method-assign,assignment]
    SafeSessionState.on_script_will_rerun = unless_cut_short  # type: ignore[method-assign,assignment]


#: By the `id` of a session's state, which outlives the runs that hold its lock.
_state_locks: WeakValueDictionary[int, Any] = WeakValueDictionary()
_sharing = threading.Lock()


@_otherwise(_LOST_CLICK)
def _share_lock(view: Any) -> None:
    fields = vars(view)
    with _sharing:
        fields["_lock"] = _state_locks.setdefault(id(fields["_state"]), fields["_lock"])


def run_streamlit(words: Sequence[str]) -> None:
    """`streamlit WORDS`, in this process. Words that it refuses raise InputError, or else SystemExit."""
    if (command := _command()) is None:
        sys.argv = ["streamlit", *words]
        runpy.run_module("streamlit", run_name="__main__")
        return
    try:
        command(list(words), "streamlit", standalone_mode=False)
    except Exception as error:
        if not hasattr(error, "format_message"):  # as the refusals of Click have, which reads the words
            raise
        raise InputError(f"{error.format_message()} See `ovdp app --help`.") from error


@_otherwise("A mistyped setting is refused in Streamlit's own words.")
def _command() -> Callable[..., Any]:
    from streamlit.web.cli import main

    return main.main
