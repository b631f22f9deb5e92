"""The part of a page that moves: status, curves and pictures."""

import time
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
import streamlit as st

from ovdp.comparison import METRICS, Snapshot
from ovdp.comparison.figures import Axis
from ovdp.dashboard.components import figure_text, plot
from ovdp.dashboard.controls.problem import parameters_text
from ovdp.dashboard.curves import empty_figure, offered_curves, race_figure, usual_curves
from ovdp.dashboard.page_state import PageState
from ovdp.dashboard.pictures.renderer import Renderer
from ovdp.dashboard.playback import PACE_SECONDS, Playback
from ovdp.dashboard.prepared import RaceSetup
from ovdp.dashboard.redraws import CLICK, REDRAWS, TIMED
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.status import failures, left_out, race_status, status_line
from ovdp.dashboard.tabs import open_tabs
from ovdp.dashboard.text import markdown_text
from ovdp.dashboard.viewer import show_pictures
from ovdp.dashboard.wording import data_text
from ovdp.jobs import Experiment

#: The seconds that may lie between redraws. They are few, because a change takes a run of the whole page.
_INTERVALS = (0.4, 1.2, 2.4, 4.8)
#: With many tabs open, each redraws more seldom, so that all together stay within this many a second.
_MOST_REDRAWS = 15
_SHORT_RACE_SECONDS = 2.0
_AXES: dict[Axis, str] = {"iteration": "Iterations", "products": "Work", "seconds": "Seconds"}
_ABOUT_AXES = (
    "**Work** counts products with the operator: two for an iteration, and more with an inner solver. "
    "**Seconds** count a design's own computing, without waiting, measuring or drawing."
)


def live_view(state: PageState, settings: Settings) -> None:
    interval, drawn_with = _interval(state.playback), settings.stored()

    @st.fragment(run_every=interval)
    def follow() -> None:
        nonlocal drawn_with
        clicked, drawn_with = interval is None or settings.stored() != drawn_with, settings.stored()
        with REDRAWS.turn(CLICK if clicked else TIMED):
            state.update(interval)
            if _interval(state.playback) != interval:
                state.rerun_is_timed = not clicked
                st.rerun()
            with st.container():
                _status(state)
            _curves_and_pictures(state, settings)

    follow()


def _interval(playback: Playback | None) -> float | None:
    """Drawing competes with the solvers, so it slows down once it is the computing that a race waits for."""
    if playback is None or not playback.moving:
        return None
    late = time.monotonic() - playback.began > _SHORT_RACE_SECONDS + PACE_SECONDS * playback.paced
    return _INTERVALS[min(bisect_left(_INTERVALS, open_tabs() / _MOST_REDRAWS) + late, len(_INTERVALS) - 1)]


def _status(state: PageState) -> None:
    if playback := state.playback:
        warm = " Started from the last solution." * bool(playback.race.start)
        race_status(playback, _made_with(playback.experiment) + warm)
        for failure in failures(playback.snapshot):
            st.error(markdown_text(failure))
        if reasons := left_out(playback.snapshot):
            st.caption(markdown_text(reasons))
    elif state.prepared and state.setup:
        count = len(state.setup.designs)
        headline = f"Press Run to race {count} designs." if count > 1 else "Press Run to solve."
        status_line(headline, _made_with(state.prepared.experiment), state="ready")


def _made_with(experiment: Experiment) -> str:
    return "; ".join(filter(None, [data_text(experiment), parameters_text(experiment.application)])) + "."


def _curves_and_pictures(state: PageState, settings: Settings) -> None:
    if playback := state.playback:
        renderer, setup = playback.renderer, playback.race.setup
    elif state.prepared and state.setup:
        renderer, setup = state.prepared.renderer, state.setup
    else:
        return
    pending = playback is not None and playback.snapshot.reference_progress is not None
    has_reference = setup.reference if playback is None else playback.snapshot.has_reference or pending
    left, right = st.columns(2, gap="medium")
    with left:
        metrics = _metrics_control(settings, renderer, has_reference)
        canvas = st.container()
        with st.container(key="under-curves", horizontal=True, vertical_alignment="center"):
            x = settings.choice("axis", "Against", _AXES, widget=st.segmented_control, help=_ABOUT_AXES)
            if pending:
                st.button("Skip the reference", on_click=state.skip_reference)
    with right:
        budget = show_pictures(settings, renderer, setup.designs, playback, x, has_reference=has_reference)
    with canvas:
        plot(_curves(renderer, setup, playback, metrics, x, budget), key="curves", height="fill")


def _metrics_control(settings: Settings, renderer: Renderer, has_reference: bool) -> list[str]:
    quality_name = renderer.application.quality_name
    offered = offered_curves(quality_name, truth=renderer.knows_truth, reference=has_reference)
    usual = usual_curves(list(offered))
    meanings = "\n\n".join(f"**{label}.** {METRICS[m].explanation}" for m, label in offered.items())
    with st.container(key="over-curves"):
        return settings.several("curves", "Curves", offered, usual, help=meanings) or usual


def _curves(
    renderer: Renderer,
    setup: RaceSetup,
    playback: Playback | None,
    metrics: Sequence[str],
    x: Axis,
    budget: float | None,
) -> str:
    def drawn(snapshot: Snapshot | None) -> str:
        application, cap = renderer.application, setup.limits.iterations
        if snapshot:
            figure = race_figure(snapshot, metrics, x, budget)
        else:
            figure = empty_figure(metrics, x, application.quality_name, application.threshold, cap)
        # Other data start with a fresh view; another race on the same data keeps the zoom.
        figure["layout"]["uirevision"] += str(hash(setup.job.data))
        return figure_text(figure, "curves")

    if playback is None:
        return drawn(None)
    snapshot = playback.snapshot
    # A late reference fills in RMSE without adding an iteration.
    measured = tuple((len(s.history), np.isnan(s.history.rmse).sum(), s.has_rmse) for s in snapshot.standings)
    reached = (measured, snapshot.furthest.iterations, snapshot.limits, snapshot.finished)
    pending = snapshot.reference_progress is not None
    return playback.race.drawn((reached, pending, tuple(metrics), x, budget), lambda: drawn(snapshot))
