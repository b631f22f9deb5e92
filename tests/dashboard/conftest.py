import time

import pytest
from streamlit.testing.v1 import AppTest

from ovdp.dashboard import playback, tabs
from ovdp.locations import project_folder


def played_out(shown):
    deadline = time.monotonic() + 120
    while shown.moving:
        assert time.monotonic() < deadline
        time.sleep(0.01)
        shown.update()
    return shown


@pytest.fixture
def tab(monkeypatch):
    own = tabs.Tab("test")
    for module in ("race_page", "controls.uploads"):
        monkeypatch.setattr(f"ovdp.dashboard.{module}.this_tab", lambda: own)
    yield own
    own.close()


@pytest.fixture
def open_topic(monkeypatch, tab):
    """An application's page without a browser, unpaced, opened by a link with these settings."""
    monkeypatch.setattr(playback, "PACE_SECONDS", 1e-6)
    monkeypatch.setattr("ovdp.dashboard.race_page.warm_up", lambda _: None)
    monkeypatch.setattr("ovdp.dashboard.controls.files.paths_are_offered", lambda: True)
    monkeypatch.setattr("streamlit.page_link", lambda *_, **__: None)

    def opened(topic, settings):
        script = project_folder() / "pages" / f"{topic.title.replace(' ', '_')}.py"
        page = AppTest.from_file(script, default_timeout=120)
        page.query_params.update(settings)
        assert not page.run().exception
        return page

    return opened


@pytest.fixture
def race(open_topic, tab):
    """Opens a page, and races to the end."""

    def raced(topic, settings):
        assert not open_topic(topic, settings).button("run").click().run().exception
        return played_out(tab.keep(topic.application, None).playback)

    return raced
