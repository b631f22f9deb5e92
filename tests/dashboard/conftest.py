import gc

import pytest
from streamlit.testing.v1 import AppTest

from ovdp.comparison import Limits
from ovdp.core.designs.catalogue import parse_design
from ovdp.dashboard import playback, tabs
from ovdp.dashboard.page_state import PageState
from ovdp.dashboard.prepared import RaceSetup
from ovdp.jobs import Job
from ovdp.locations import project_folder
from tests.waiting import eventually

GRAPH = Job("graph", "sample:sensor", size=(120,)).with_paper_noise()
CUBE = Job("denoise", "sample:indian-pines", size=(12, 12, 6)).with_paper_noise()
BRIEF, ENDLESS = Limits(300, 0, products=600), Limits(10**9, 0)


def played_out(shown):
    eventually(lambda: not shown.moving, shown)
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


@pytest.fixture
def press_run():
    states = []

    def pressed(job=GRAPH, limits=BRIEF, *, paced=False, afresh=False, reference=True):
        state = PageState(tabs.Tab(f"tab {len(states)}"))
        states.append(state)
        state.prepare(job)
        state.setup = RaceSetup(
            job, tuple(map(parse_design, ["ovdp2", "pdp:0.1", "auto"])), limits, reference
        )
        state.want_start(afresh)
        state.start({}, paced=paced, warm=False)
        return state.playback

    def close_all():
        for state in states:
            state.close()
        gc.collect()

    pressed.close_all = close_all
    yield pressed
    close_all()


def curves(shown):
    return [(s.history.iteration.tolist(), s.history.rmse.tolist()) for s in shown.snapshot.standings]
