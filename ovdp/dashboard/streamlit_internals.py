"""All that the dashboard uses of Streamlit beyond its documented interface.

Any release may move these parts. So each is looked up when it is needed, and if that fails, the server's log
says once what is lost and the dashboard goes on without it. `static/streamlit_internals.css` holds the style
rules that depend on Streamlit's own markup.
"""

import logging
import runpy
import sys
from collections.abc import Callable, Sequence
from functools import cache, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import streamlit as st

from ovdp.errors import InputError

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
else:
    #: What `st.container`, `st.empty` and `st.columns` give.
    Container = Any

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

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
