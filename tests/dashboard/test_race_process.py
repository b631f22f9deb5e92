"""A race in a process of its own is the same race."""

import sys
from dataclasses import replace

import numpy as np
import psutil
import pytest

from ovdp.comparison import Limits
from ovdp.dashboard import race_process
from ovdp.dashboard.pictures.renderer import View
from ovdp.dashboard.viewer import shown_designs
from ovdp.jobs import Job
from tests.dashboard.conftest import CUBE, ENDLESS, GRAPH, curves, played_out
from tests.waiting import eventually

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="races are forked on Linux only"),
    pytest.mark.xdist_group("race-process"),
    pytest.mark.slow,
]


@pytest.fixture(scope="module")
def fork_server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OVDP_CACHE", str(tmp_path_factory.mktemp("cache")))
        server = race_process.ForkServer(race_process.__name__)
    eventually(lambda: server.has_loaded, seconds=600)
    yield server
    server._socket.close()
    assert server._process.wait(30) == 0


@pytest.fixture
def children(fork_server, monkeypatch, tmp_path):
    """Races are forked from here on. Gives their processes."""
    monkeypatch.setenv("OVDP_CACHE", str(tmp_path))
    monkeypatch.setattr(race_process, "_fork_server", fork_server)
    monkeypatch.setattr(race_process, "open_tabs", lambda: 30)
    listed = psutil.Process(fork_server._process.pid).children
    eventually(lambda: not listed())
    return listed


@pytest.mark.parametrize("job", [GRAPH, CUBE, Job("gallery", "sample:shapes", size=(32,), model="tv")])
def test_it_gives_the_numbers_of_a_race_in_the_server_and_then_ends(press_run, children, monkeypatch, job):
    apart = press_run(job)
    assert isinstance(apart.race._source, race_process.RaceProcess)
    assert played_out(apart).ending == "finished"
    assert apart.race.recorded
    eventually(lambda: not children())

    monkeypatch.setattr(race_process, "open_tabs", lambda: 1)
    here = played_out(press_run(job, afresh=True))
    assert here.solution("auto").state.iterations == apart.snapshot["auto"].iterations
    assert curves(apart) == curves(here)
    np.testing.assert_equal(apart.outputs("pdp:0.1"), here.outputs("pdp:0.1"))
    for ours, theirs in zip(apart.snapshot["ovdp2"].frames, here.snapshot["ovdp2"].frames, strict=True):
        np.testing.assert_equal(ours.content.layers, theirs.content.layers)


def test_it_stops_shows_any_view_goes_on_and_ends_with_its_tab(press_run, children):
    shown = press_run(CUBE, ENDLESS, reference=False)
    eventually(lambda: all(s.iterations > 3 for s in shown.snapshot.standings), shown)
    shown.stop()
    reached = played_out(shown).snapshot["ovdp2"].iterations
    expected = shown.experiment.application.solve("ovdp2", iterations=reached, tolerance=0)
    np.testing.assert_allclose(shown.outputs("ovdp2")["estimate"], expected.estimate, rtol=1e-6)
    view = View("sparse", channel=0)
    drawable, (first, *_) = shown_designs(shown, view)
    assert drawable == view
    outliers = expected.outputs["sparse"][..., 0]
    np.testing.assert_allclose(first.frame_data.layers["sparse", 0], outliers, atol=1e-3)

    shown.resume()
    eventually(lambda: shown.snapshot["ovdp2"].iterations > reached, shown)
    assert len(children()) == 1
    shown.race.leave(shown.number)
    shown.race.wait(60)
    shown = None
    press_run.close_all()
    eventually(lambda: not children())


def test_a_process_that_is_killed_fails_its_race_alone(press_run, children):
    shown = press_run(limits=ENDLESS, reference=False)
    eventually(lambda: shown.snapshot.furthest.iterations > 3, shown)
    (child,) = children()
    child.kill()
    assert played_out(shown).ending == "failed"
    assert "process has ended" in shown.race.error
    assert np.isfinite(shown.outputs("ovdp2")["estimate"]).all()
    assert played_out(press_run(replace(GRAPH, seed=1), Limits(20))).ending == "finished"
