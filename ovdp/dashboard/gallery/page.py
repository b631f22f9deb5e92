"""The Gallery page."""

from contextlib import suppress
from pathlib import Path

import streamlit as st

from ovdp.dashboard.components import STATIC
from ovdp.dashboard.controls.sidebar import Sidebar
from ovdp.dashboard.gallery.controls import gallery_sidebar, script_sidebar
from ovdp.dashboard.gallery.editor import term_editor, terms_text
from ovdp.dashboard.gallery.picker import problem_picker
from ovdp.dashboard.gallery.tables import script_latex, show_blocks, show_first_steps
from ovdp.dashboard.header import page_header
from ovdp.dashboard.live_view import live_view
from ovdp.dashboard.own_script import served_script
from ovdp.dashboard.page_state import PageState
from ovdp.dashboard.race_page import draw_in_turn, race_controls, race_details
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.text import markdown_text
from ovdp.dashboard.topics import GALLERY, SCRIPT
from ovdp.errors import InputError
from ovdp.jobs import Job
from ovdp.models.gallery.application import GalleryProblem
from ovdp.models.gallery.base import GalleryModel
from ovdp.models.gallery.models import PROBLEMS
from ovdp.models.gallery.script import python_script
from ovdp.models.gallery.statement import parse_statement
from ovdp.models.gallery.typesetting import statement_latex

_EDITOR = "**Change the problem:** add a term, and watch the steps and the race change"
_TABLES = "**Its blocks and steps**"


def gallery_page() -> None:
    draw_in_turn(GALLERY, _page)


def _page(state: PageState) -> None:
    page_header(GALLERY.title, heading=False)
    st.html(STATIC / "gallery.css")
    settings = Settings(GALLERY.application)
    with st.container(key="race"):
        model = PROBLEMS.get(problem_picker(settings, state.discard_race))
        heading = st.container(key="heading", horizontal=True, gap="medium", vertical_alignment="center")
        # A link to an edited problem opens on its terms. After that, the user alone opens and closes them.
        opened = st.session_state.setdefault("editor opened", "terms" in settings.stored())
        editor = st.expander(_EDITOR if model else _TABLES, opened, key="editor", on_change="rerun")
        if model and editor.open:
            with editor:
                st.markdown(" ".join(model.explanation.split()))
                term_editor(settings, model)
        controls = gallery_sidebar(settings, model) if model else _script_controls(state, settings)
        race_controls(state, settings, controls, demos=False)
        with heading:
            _heading(state, settings, model)
        stated = (
            state.setup and state.prepared and (state.prepared.experiment.application, state.setup.designs)
        )
        if stated and editor.open:
            blocks, steps = editor.container(key="tables").columns([5, 9], gap="medium")
            with blocks:
                st.markdown("**The blocks of** $L$")
                show_blocks(stated[0])
            steps.markdown("**The steps of each design**")
        live_view(state, settings)
    race_details(state)
    if stated and editor.open:
        show_first_steps(*stated, steps)


def _script_controls(state: PageState, settings: Settings) -> Sidebar:
    path = str(served_script())
    with suppress(Exception):  # a fault recurs under Run, and is reported there
        state.load(Job(SCRIPT.application, path))
    script = state.loaded.inputs.script if state.loaded else None
    return script_sidebar(settings, path, script.designs if script else ())


def _heading(state: PageState, settings: Settings, model: type[GalleryModel] | None) -> None:
    experiment = state.prepared.experiment if state.setup and state.prepared else None
    if model is None:
        st.title(markdown_text(Path(str(served_script())).name), anchor=False, width="content")
        if experiment:
            st.latex(script_latex(experiment.application))
        return
    st.title(model.title, anchor=False, width="content", help=f"{model.summary.capitalize()}.")
    try:
        st.latex(
            statement_latex(parse_statement(terms_text(settings, model), model.vocabulary), model.vocabulary)
        )
    except InputError:
        st.latex(r"\min\; ?")
    script = ""
    if experiment and state.setup and isinstance(application := experiment.application, GalleryProblem):
        job, designs = experiment.job, [design.name for design in state.setup.designs]
        source, (size,) = job.source if job.sample else Path(job.source).name, job.size or (0,)
        script = python_script(application, source, size, job.seed, designs, state.setup.limits.iterations)
    st.download_button(
        "As Python",
        script,
        f"{model.name.replace('-', '_')}_problem.py",
        "text/x-python",
        help="A short script that states this problem, and gives the same iterates.",
        on_click="ignore",
        disabled=not script,
    )
