"""The page of any application's race."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

import streamlit as st

from ovdp.dashboard.controls.flags import where_to_set
from ovdp.dashboard.controls.problem import options_in_use, statement
from ovdp.dashboard.controls.sidebar import Sidebar, sidebar
from ovdp.dashboard.controls.uploads import is_upload
from ovdp.dashboard.downloads import show_downloads
from ovdp.dashboard.header import page_header
from ovdp.dashboard.live_view import live_view
from ovdp.dashboard.page_state import PageState
from ovdp.dashboard.race_process import fork_server
from ovdp.dashboard.reading import reading_panel
from ovdp.dashboard.redraws import CLICK, REDRAWS, START_OR_END
from ovdp.dashboard.results import show_notes, show_result, show_steps
from ovdp.dashboard.scene_panel import scene_panel
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.side_by_side import side_by_side
from ovdp.dashboard.tabs import this_tab
from ovdp.dashboard.tasks import explain
from ovdp.dashboard.text import markdown_text
from ovdp.dashboard.topics import Demo, Topic
from ovdp.dashboard.warm_up import warm_up
from ovdp.errors import AmbiguousInputError, NoSignalError
from ovdp.models.model import BEST

#: Settings that change what is shown of a race, but none of its numbers. Its renderer has more.
_VIEW_SETTINGS = ("curves", "axis", "view", "full-speed", "warm-start")
_PICK = "Click one pure pixel of each material in the picture. Its spectrum becomes an endmember."


def race_page(topic: Topic) -> None:
    draw_in_turn(topic, lambda state: _page(topic, state))


def draw_in_turn(topic: Topic, page: Callable[[PageState], None]) -> None:
    """Draw a page with this tab's state of it, when the other tabs' redraws let it."""
    tab = this_tab()
    state = tab.keep(topic.application, lambda: PageState(tab))
    timed, state.rerun_is_timed = state.rerun_is_timed, False
    with REDRAWS.turn(START_OR_END if timed or state.start_wanted else CLICK):
        page(state)
    warm_up(topic.application)
    fork_server()


def _page(topic: Topic, state: PageState) -> None:
    page_header(topic.title, heading=False)
    settings = Settings(topic.application)
    controls = sidebar(settings, topic)
    with st.container(key="race"):
        with st.container(horizontal=True, gap="medium"):
            st.title(topic.title, anchor=False, width="content")
            problem = st.expander(f"**The problem:** {topic.summary}")
            if topic.experiment and controls.data.sample:
                st.button(topic.experiment.title, on_click=_show, args=(state, settings, topic.experiment))
        race_controls(state, settings, controls, demos=bool(controls.data.sample))
        problem.markdown(
            statement(
                topic.info,
                controls.model,
                state.prepared.experiment.application if state.setup and state.prepared else None,
            )
        )
        live_view(state, settings)
    race_details(state)
    side_by_side(state)


def race_controls(state: PageState, settings: Settings, controls: Sidebar, *, demos: bool) -> None:
    """The row with Run, and under it what is to be said before the race."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        buttons = st.container(horizontal=True, gap="xsmall", width="content")
        paced = not settings.toggle("full-speed", "Full speed", help="Off: slow enough to watch.")
        if demos:
            _demos(state, settings, controls.topic)
    with buttons:
        _buttons(state)
    with st.container():
        _prepare_and_start(state, settings, controls, paced=paced)
    with buttons:
        _afresh_button(state)


def _buttons(state: PageState) -> None:
    playback = state.playback
    under_way = state.start_wanted or bool(playback and not playback.ending)
    st.button("Run", key="run", type="primary", on_click=state.want_start)
    st.button("Stop", key="stop", on_click=state.stop, disabled=not under_way)
    # Pause and Continue have one key, so that the button keeps the keyboard's focus.
    if state.start_wanted or (playback and not (playback.ending or playback.paused)):
        st.button("Pause", key="pause", on_click=state.pause)
    else:
        resumable = playback is not None and playback.can_continue
        st.button("Continue", key="pause", on_click=state.resume, disabled=not resumable)


def _afresh_button(state: PageState) -> None:
    if state.playback and state.playback.replay_of and state.race_is_current:
        explanation = "This is a replay. Compute the race again: only its seconds can differ."
        st.button("Run afresh", key="afresh", on_click=state.want_start, args=(True,), help=explanation)


def _demos(state: PageState, settings: Settings, topic: Topic) -> None:
    with st.container(
        key="demos", horizontal=True, horizontal_alignment="right", vertical_alignment="center", gap="xsmall"
    ):
        st.markdown("Demos", width="content")
        for demo in topic.demos:
            st.button(demo.title, on_click=_show, args=(state, settings, demo))


def _show(state: PageState, settings: Settings, demo: Demo) -> None:
    settings.replace({"full-speed": settings.stored().get("full-speed"), **demo.settings})
    state.want_start()


def _prepare_and_start(state: PageState, settings: Settings, controls: Sidebar, *, paced: bool) -> None:
    """Prepare what the controls state, start a race if one is wanted, and say what stands in the way."""
    data, fault = controls.data, None
    missing = data.missing or (_PICK if data.unpicked else "")
    setup, pressed = None, state.start_wanted
    scene = st.container()
    try:
        with st.spinner("Reading the data and estimating their noise…"):
            if not data.missing:
                with scene:
                    scene_panel(state, settings, controls)
                state.load(controls.data_job())
            if not missing:
                experiment = state.prepare(controls.job())
                if controls.radii_note:
                    note = options_in_use(experiment.application, chosen_by_best=controls.model == BEST)
                    controls.radii_note.caption(note)
                setup = controls.setup()
            state.setup = setup
            state.start(settings.stored(), paced=paced, warm=controls.warm_start)
    except Exception as error:
        # Its traceback would keep this frame's data alive.
        fault, message = error.with_traceback(None), _without_folders(explain(error), controls)
        state.setup, state.start_wanted = setup, False
    if pressed and not (fault or (state.playback and state.playback.moving)):
        st.rerun()
    if state.playback:
        state.playback.paced = paced

    question = fault if isinstance(fault, AmbiguousInputError) else None
    if isinstance(fault, NoSignalError) and data.fields["signal"] == data.fields["source"]:
        st.info(f"The graph is read. Now add its **Signal** in the sidebar. {markdown_text(message)}")
    elif fault and not question:
        st.error(markdown_text(f"{message} {where_to_set(message)}"))
    elif missing:
        st.info(missing)
    with st.container():
        if (data.roles or data.picking) and not data.missing:
            with st.expander("**What was understood**", expanded=not state.race_is_current):
                reading_panel(settings, data, state.loaded, question)
    _notices(state, settings, controls.topic)


def _without_folders(message: str, controls: Sidebar) -> str:
    """Where an upload is kept means nothing to its owner."""
    fields = controls.data.fields
    for path in filter(None, (fields["source"], fields.get("signal"), *fields.get("libraries", ()))):
        if is_upload(path):
            message = message.replace(path, Path(path).name)
    return message


def _deciding(settings: Mapping[str, str], but: Collection[str] = ()) -> dict[str, str]:
    return {name: value for name, value in settings.items() if name not in {*_VIEW_SETTINGS, *but}}


def _is_on_show(demo: Demo, settings: Mapping[str, str]) -> bool:
    return _deciding(demo.settings, demo.to_try) == _deciding(settings, demo.to_try)


def _notices(state: PageState, settings: Settings, topic: Topic) -> None:
    playback = state.playback
    on_show = state.prepared if state.prepared and state.setup else playback
    of_views = on_show.renderer.view_settings if on_show else ()
    now = _deciding(settings.stored(), of_views)
    if playback and not state.race_is_current:
        then = _deciding(playback.settings, of_views)
        changed = sorted(name for name in now | then if now.get(name) != then.get(name))
        what = ", ".join(name.removeprefix("read-").replace("-", " ") for name in changed) or "the files"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.warning(f"The race below was made with **earlier settings**. Changed: {markdown_text(what)}.")
            st.button(
                "Restore them", on_click=settings.replace, args=(playback.settings,), disabled=not changed
            )
            st.button("Discard the race", on_click=state.discard_race)
    elif demo := next((demo for demo in topic.all_demos if _is_on_show(demo, now)), None):
        st.info(f"**{demo.title}.** {demo.point}")
    for warning in on_show.experiment.warnings if on_show else ():
        st.warning(markdown_text(warning))


def race_details(state: PageState) -> None:
    playback = state.playback
    if playback is None or not playback.ending:
        if playback is None and state.prepared and state.setup:
            show_notes(state.prepared.experiment)
        return
    snapshot = playback.snapshot
    st.html('<div id="ovdp-result"></div>')
    result, steps, notes = st.tabs(["Result", "Steps", "About the data"], key="details", on_change="rerun")
    with result:
        show_result(snapshot)
        show_downloads(playback)
    with notes:
        show_notes(playback.experiment)
    if steps.open:
        with steps:
            show_steps(playback, snapshot)
