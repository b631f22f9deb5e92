"""The private parts are there in the installed Streamlit, and their loss is borne."""

import re
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest
import streamlit
from streamlit import net_util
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
