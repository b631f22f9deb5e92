"""The private parts are there in the installed Streamlit, and their loss is borne."""

import re
import sys
import threading
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
import streamlit
from streamlit import net_util
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.WidgetStates_pb2 import WidgetState, WidgetStates
from streamlit.runtime.scriptrunner import StopException
from streamlit.runtime.state import SafeSessionState, SessionState
from streamlit.testing.v1 import AppTest

from ovdp.dashboard import streamlit_internals, tabs
from ovdp.dashboard.components import STATIC


@pytest.fixture
def losses(monkeypatch):
    reported = []
    monkeypatch.setattr(streamlit_internals, "_report", reported.append)
    return reported


def script():
    from types import SimpleNamespace

    import streamlit as st

    from ovdp.dashboard import streamlit_internals

    check = streamlit_internals.connection_check()
    streamlit_internals.forget_upload(SimpleNamespace(file_id="none"))
    st.session_state["answers"] = (streamlit_internals.came_back(), check and check())


def test_the_installed_streamlit_has_every_part(losses):
    assert AppTest.from_function(script, default_timeout=60).run().session_state["answers"] == (False, False)
    streamlit_internals.forbid_address_lookups()
    assert streamlit_internals._command()
    assert losses == []


@pytest.mark.parametrize(
    ("timed", "kept"), [(True, ["seed"]), (False, ["button", "picture", "seed", "second button"])]
)
def test_a_timed_redraw_keeps_the_values_of_its_widgets_but_no_click(losses, timed, kept):
    widgets = [
        WidgetState(id="button", trigger_value=True),
        WidgetState(id="picture", json_trigger_value="[]"),
        WidgetState(id="seed", int_value=3),
        WidgetState(id="second button", trigger_value=True),
    ]
    request = ClientState(is_auto_rerun=timed, widget_states=WidgetStates(widgets=widgets))
    streamlit_internals._drop_clicks_if_timed(None, request)
    assert [widget.id for widget in request.widget_states.widgets] == kept
    assert losses == []


def test_two_runs_of_one_session_take_turns_at_its_state_and_other_sessions_do_not_wait(losses):
    streamlit_internals.lock_session_states()
    state, other_state = SessionState(), SessionState()
    old, new, other = (SafeSessionState(own, lambda: None) for own in (state, state, other_state))
    writers = [threading.Thread(target=run.__setitem__, args=("seed", 3)) for run in (new, other)]
    with old.query_params():
        for writer, seconds in zip(writers, (0.1, 60), strict=True):
            writer.start()
            writer.join(seconds)
        assert ("seed" in state, "seed" in other_state) == (False, True)
    writers[0].join(60)
    assert state["seed"] == 3
    assert losses == []


def test_a_run_that_is_cut_short_while_it_waits_does_not_overwrite_newer_values():
    streamlit_internals.lock_session_states()
    state, is_cut_short = SessionState(), threading.Event()

    def stop_if_cut_short():
        if is_cut_short.is_set():
            raise StopException

    def begin(run, seed):
        with suppress(StopException):
            run.on_script_will_rerun(WidgetStates(widgets=[WidgetState(id="seed", int_value=seed)]))

    old, new = SafeSessionState(state, stop_if_cut_short), SafeSessionState(state, lambda: None)
    late = threading.Thread(target=begin, args=(old, 1))
    with new.query_params():
        late.start()
        late.join(0.1)
        is_cut_short.set()
        begin(new, 2)
    late.join(60)
    assert state._new_widget_state.states["seed"].value.int_value == 2


def test_clicks_are_handled_as_streamlit_would_if_its_parts_have_changed(losses):
    streamlit_internals._drop_clicks_if_timed(None, SimpleNamespace())
    streamlit_internals._share_lock(SimpleNamespace())
    assert len(set(losses)) == 2


@pytest.mark.parametrize("changed", [SimpleNamespace, lambda **_: 1 / 0, lambda: None, None])
def test_a_part_that_has_changed_is_reported_and_raises_nothing(monkeypatch, losses, changed):
    monkeypatch.setattr("streamlit.runtime.scriptrunner.get_script_run_ctx", changed)
    assert streamlit_internals.connection_check() is None
    assert streamlit_internals.came_back() is None
    streamlit_internals.forget_upload(SimpleNamespace(file_id="none"))
    assert len(losses) == 3


def test_a_look_up_that_has_moved_is_reported(monkeypatch, losses):
    monkeypatch.delattr(net_util, "get_external_ip")
    streamlit_internals.forbid_address_lookups()
    assert losses == ["It may ask an outside host for this computer's address."]


def test_without_its_command_streamlit_is_run_as_a_module(monkeypatch, losses, capsys):
    monkeypatch.setattr(streamlit_internals, "_command", lambda: None)
    monkeypatch.setattr(sys, "argv", [])
    with pytest.raises(SystemExit, match="2"):
        streamlit_internals.run_streamlit(["run", "app.py", "--nonesuch"])
    assert "--nonesuch" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("disconnected", "is_back", "gone"),
    [(False, None, False), (False, lambda: False, False), (True, lambda: True, False), (True, None, True)],
)
def test_a_tab_is_gone_when_its_connection_has_ended_and_it_is_not_back(disconnected, is_back, gone):
    tab = tabs.Tab("test")
    tab.disconnected, tab.is_back, tab.last_seen = threading.Event(), is_back, tab.last_seen - 10
    if disconnected:
        tab.disconnected.set()
    tabs._is_closed(tab)
    assert tab.gone is gone


def test_the_installed_streamlit_has_the_markup_that_is_styled():
    sheet = (STATIC / "streamlit_internals.css").read_text(encoding="utf-8")
    names = set(re.findall(r"\bst[A-Z]\w+|data-[a-z]+|katex-display", sheet))
    assert "stHeader" in names
    for path in Path(streamlit.__file__).with_name("static").rglob("*.js"):
        code = path.read_bytes()
        names = {name for name in names if name.encode() not in code}
    assert names == set()
