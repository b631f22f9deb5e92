"""`ovdp app` up to the point where Streamlit would serve. test_process.py starts the real server."""

import socket

import pytest
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from ovdp.cli import main
from ovdp.dashboard import own_script
from ovdp.locations import project_folder


@pytest.fixture
def launched(monkeypatch):
    """The words that Streamlit is started with. Its look-ups of addresses fail the test."""
    words = []
    monkeypatch.setattr("streamlit.web.cli.main.main", lambda given, *_, **__: words.extend(given))
    for look_up in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, look_up, lambda: pytest.fail("an address was looked up"))
    return words


def test_by_default_every_setting_comes_from_the_projects_configuration(ovdp, launched):
    assert ovdp("app").err == ""
    assert launched == ["run", str(project_folder() / "app.py")]


def test_a_foreign_origin_is_turned_away_without_an_outside_request(ovdp, launched):
    ovdp("app")
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")


def test_serving_a_class_warns_and_passes_streamlits_settings_on(ovdp, launched, monkeypatch):
    monkeypatch.setattr("ovdp.cli.app._require_free", lambda *_: None)
    assert "no password" in ovdp("app --host 0.0.0.0 --server.maxUploadSize 50").err
    assert launched[2:] == [
        "--server.address=0.0.0.0",
        f"--browser.serverAddress={socket.gethostname()}",
        "--server.maxUploadSize",
        "50",
    ]


def test_a_port_in_use_is_refused(ovdp, launched):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in ovdp(f"app --port {taken.getsockname()[1]}").refusal
    assert not launched


@pytest.fixture
def served(monkeypatch):
    monkeypatch.setattr(own_script, "_served", [])
    return own_script.served_script


def test_a_script_is_served_and_streamlits_settings_still_pass(ovdp, launched, served, tmp_path):
    script = tmp_path / "mine.py"
    script.write_text("import ovdp\nproblem = ovdp.Problem(ovdp.l1(ovdp.Variable(2)))")
    ovdp("app", "--server.maxUploadSize", "50")
    assert (served(), launched[2:]) == (None, ["--server.maxUploadSize", "50"])
    launched.clear()
    ovdp("app", "--server.maxUploadSize", "50", "--no-browser", str(script))
    assert (served(), launched[2:]) == (
        str(script),
        ["--server.headless=True", "--server.maxUploadSize", "50"],
    )


def test_a_faulty_script_is_refused_before_the_server_starts(launched, served, tmp_path, capsys):
    (script := tmp_path / "mine.py").write_text("\n1 / 0")
    assert main(["app", str(script)]) == 2
    assert "mine.py, line 2: ZeroDivisionError" in capsys.readouterr().err
    assert main(["app", "one.py", "two.py"]) == 2
    assert (served(), launched) == (None, [])
