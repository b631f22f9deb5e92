"""Tabs that share, replay, pause and stop a race, without a browser."""

import math
import tempfile
from dataclasses import replace
from io import BytesIO
from types import SimpleNamespace
from zipfile import ZipFile

import numpy as np
import pytest

from ovdp.comparison import Limits, Race
from ovdp.dashboard import playback, shared_race
from ovdp.dashboard.controls.uploads import Uploads
from ovdp.dashboard.equal_budget import budgets, frame_within
from ovdp.dashboard.pictures.renderer import View
from ovdp.dashboard.viewer import shown_designs
from ovdp.jobs import Job
from tests.dashboard.conftest import CUBE, ENDLESS, GRAPH, curves, played_out
from tests.waiting import eventually


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("OVDP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def computed(monkeypatch):
    """One entry for each race that is computed."""
    made = []

    def counted(*arguments, **keywords):
        made.append(1)
        return initialise(*arguments, **keywords)

    initialise = Race.__init__
    monkeypatch.setattr(Race, "__init__", counted)
    return made


@pytest.fixture
def clock(monkeypatch):
    """The time by which playbacks move."""
    own = SimpleNamespace(now=0.0)
    monkeypatch.setattr(playback, "time", SimpleNamespace(monotonic=lambda: own.now))
    return own


def test_a_race_is_computed_once_and_then_replayed_from_the_disk(press_run, computed):
    first, second = press_run(), press_run()
    assert first.replay_of is None
    assert curves(played_out(first)) == curves(played_out(second))
    expected, result = curves(first), first.outputs("auto")
    del first, second
    press_run.close_all()
    assert not shared_race._open

    replay = played_out(press_run())
    assert (replay.ending, bool(replay.replay_of), len(computed)) == ("finished", True, 1)
    assert curves(replay) == expected
    np.testing.assert_equal(replay.outputs("auto"), result)

    afresh = played_out(press_run(afresh=True))
    assert (afresh.replay_of, len(computed)) == (None, 2)
    assert curves(afresh) == expected


def test_other_settings_are_another_race(press_run, computed):
    others = [{}, {"job": replace(GRAPH, seed=1)}, {"limits": Limits(300, 0)}, {"reference": False}]
    assert not any(played_out(press_run(**change)).replay_of for change in others)
    assert len(computed) == len(others)


def test_the_pace_is_geometric_and_holds_the_designs_level(press_run, clock):
    shown = press_run(limits=Limits(1000, 0), paced=True)
    shown.race.wait(120)
    clock.now = playback.PACE_SECONDS / 2
    shown.update()
    (count,) = {standing.iterations for standing in shown.snapshot.standings}
    assert count == pytest.approx(4 * math.sqrt(1003 / 3) - 3, rel=0.2)
    assert all(s.frames[-1].iteration == s.history.iteration[-1] == count for s in shown.snapshot.standings)
    assert not shown.ending
    clock.now = playback.PACE_SECONDS
    shown.update()
    assert shown.ending == "finished"


def test_each_tab_pauses_and_stops_by_itself(press_run, clock):
    pausing, stopping, watching = (press_run(paced=True) for _ in range(3))
    watching.race.wait(120)
    clock.now = 6
    for shown in (pausing, stopping, watching):
        shown.update()
    halfway = watching.snapshot["ovdp2"].iterations
    pausing.pause()
    stopping.stop()
    clock.now = 60
    for shown in (pausing, stopping, watching):
        shown.update()
    assert [shown.snapshot["ovdp2"].iterations for shown in (pausing, stopping, watching)] == [
        halfway,
        halfway,
        300,
    ]
    assert (stopping.ending, stopping.snapshot["auto"].status) == ("stopped", "stopped")
    alone = stopping.experiment.application.solve("auto", iterations=halfway, tolerance=0)
    np.testing.assert_array_equal(stopping.outputs("auto")["estimate"], alone.estimate)

    for shown in (pausing, stopping):
        shown.resume()
        assert shown.snapshot["ovdp2"].iterations == halfway
    clock.now = 120
    assert curves(played_out(pausing)) == curves(played_out(stopping)) == curves(watching)


def test_a_race_goes_on_while_a_tab_watches_and_no_longer(press_run, cache):
    first, second = (press_run(limits=ENDLESS, reference=False) for _ in range(2))
    eventually(lambda: first.snapshot.furthest.iterations, first)
    first.stop()
    reached = second.race.snapshot().furthest.iterations
    eventually(lambda: second.snapshot.furthest.iterations > reached + 1000, second)
    second.tab.gone = True
    assert played_out(second).ending == "stopped"
    assert not second.race.computing
    assert not list(cache.glob("recordings/*"))
    assert press_run(limits=ENDLESS, reference=False).race is not second.race


def test_the_only_tab_stops_and_continues_its_race_in_place(press_run, computed):
    shown = press_run(limits=ENDLESS, reference=False)
    eventually(lambda: all(s.iterations for s in shown.snapshot.standings), shown)
    shown.stop()
    reached = played_out(shown).snapshot["ovdp2"].iterations
    assert shown.race.holds("ovdp2", reached)
    shown.resume()
    eventually(lambda: shown.snapshot["ovdp2"].iterations > reached, shown)
    assert len(computed) == 1


def test_to_continue_past_the_cap_changes_nothing_for_another_tab(press_run):
    going_on, staying = played_out(press_run()), played_out(press_run())
    going_on.resume()
    assert played_out(going_on).snapshot["ovdp2"].iterations == 600
    assert going_on.snapshot["pdp:0.1"].products >= 1200
    assert staying.race.holds("ovdp2", 300)


def test_a_race_that_a_time_budget_cut_is_not_recorded(press_run, cache):
    shown = played_out(press_run(limits=Limits(10**9, 0, seconds=0.01)))
    assert shown.snapshot["ovdp2"].ending == "time limit"
    assert not list(cache.glob("recordings/*"))


def test_nothing_made_from_an_upload_is_shared_or_outlives_its_tab(press_run, cache, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    packed = BytesIO()
    with ZipFile(packed, "w") as archive, archive.open("cube.npy", "w") as member:
        np.save(member, np.random.default_rng(0).random((9, 8, 7)))
    uploads, shown = [Uploads(), Uploads()], []
    for own in uploads:
        own.add({"cube.zip": packed.getvalue()})
        shown.append(played_out(press_run(Job("denoise", str(own.files[0])))))
    one, other = shown
    assert one.snapshot.has_reference
    assert (one.race is other.race, other.replay_of) == (False, None)
    assert one.race.reference is not other.race.reference
    for own in uploads:
        own.close()
    assert [*temporary.iterdir(), *cache.rglob("*")] == []


@pytest.mark.parametrize("x", ["iteration", "products", "seconds"])
def test_an_equal_budget_gives_each_design_the_last_frame_that_it_pays_for(press_run, x):
    snapshot = played_out(press_run(CUBE)).snapshot
    stops = budgets(snapshot, x)
    budget = stops[len(stops) // 2]
    for standing in snapshot.standings:
        each = 42 if standing.design.name.startswith("pdp") else 2
        costs = [{"products": each * f.iteration}.get(x) or getattr(f, x) for f in standing.frames]
        assert (
            frame_within(standing, budget, x) is standing.frames[np.searchsorted(costs, budget, "right") - 1]
        )
        assert frame_within(standing, stops[-1] * 1.0001, x) is standing.frames[-1]


def test_a_replay_shows_any_band_of_a_small_cube_and_any_part_at_its_end(press_run):
    solution = played_out(press_run(CUBE)).solution("ovdp2")
    press_run.close_all()
    replay = played_out(press_run(CUBE))
    band = (replay.renderer.home.channel + 1) % 6
    view, (shown, *_) = shown_designs(replay, View("band", band), budget=5)
    early = replay.experiment.application.solve("ovdp2", iterations=5, tolerance=0)
    np.testing.assert_allclose(
        shown.frame_data.layers["estimate", band], early.estimate[:, :, band], atol=1e-3
    )
    view, (shown, *_) = shown_designs(replay, View("sparse", band))
    np.testing.assert_array_equal(
        shown.frame_data.layers["sparse", band], solution.outputs["sparse"][:, :, band]
    )
    view, _ = shown_designs(replay, View("sparse", band), budget=5)
    assert view.channel == replay.renderer.home.channel
