"""Under a race: every model's answer on the same data."""

import streamlit as st

from ovdp.comparison.document import table
from ovdp.dashboard.controls.flags import where_to_set
from ovdp.dashboard.model_comparison import ModelRow, draw_results, draw_unexplained
from ovdp.dashboard.page_state import PageState
from ovdp.dashboard.picture_grid import show_picture_grid
from ovdp.dashboard.results import footnotes
from ovdp.dashboard.text import markdown_text
from ovdp.jobs.side_by_side import SECONDS_EACH
from ovdp.models.application import Application

_POLL_SECONDS = 1.0
_PICTURE_HEIGHT = "19rem"


def side_by_side(state: PageState) -> None:
    if not (state.prepared and state.setup):
        return
    comparison = state.current_comparison()
    working = bool(comparison and comparison.task.active)
    with st.container(key="side-by-side", border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Which model?** See what each one makes of these data.")
            if working:
                st.button("Cancel", on_click=state.cancel_comparison)
            else:
                explanation = f"Each estimates its own options, and gets up to {SECONDS_EACH:g} s of auto."
                st.button("Compare the models", on_click=state.compare_models, help=explanation)
        st.fragment(_results, run_every=_POLL_SECONDS if working else None)(state, working)


def _results(state: PageState, working: bool) -> None:
    if (comparison := state.comparison) is None:
        return
    if working and not comparison.task.active:
        st.rerun()
    rows, refusals, renderer = comparison.rows, comparison.refusals, comparison.renderer
    application = renderer.application
    if working:
        done, count = len(rows) + len(refusals), len(application.models.models)
        waiting = "Waiting for a turn…" if comparison.task.place else f"{done} of {count} models are done…"
        st.progress(done / count, waiting)
    if comparison.task.error:
        st.error(markdown_text(comparison.task.error))
    notes = [f"“The best for these data” is {row.name}. {row.reason}" for row in rows if row.reason]
    notes += [f"Left out: {name}. {why} {where_to_set(why)}" for name, why in refusals.items()]
    if rows:
        st.html(_table(application, rows))
    st.caption(footnotes(notes))
    if rows:
        show_picture_grid(draw_results(renderer, rows), key="model-results", height=_PICTURE_HEIGHT)
        st.markdown(f"**{application.unexplained_name}.** {application.unexplained_advice}")
        show_picture_grid(draw_unexplained(renderer, rows), key="model-unexplained", height=_PICTURE_HEIGHT)


def _table(application: Application, rows: list[ModelRow]) -> str:
    """A column that no model has a figure for is left out."""
    figures: dict[str, tuple[list[float | None], str]] = {
        f"{application.quality_name} (dB)": ([row.quality for row in rows], ".1f"),
        "RMSE on readings held out": ([row.held_out_error for row in rows], ".3g"),
        f"{application.unexplained_name} (RMS)": ([row.unexplained_rms for row in rows], ".3g"),
    }
    columns = {
        "Model": [row.name + ", chosen" * bool(row.reason) for row in rows],
        "What it is": [application.models.named(row.name).title for row in rows],
        **{
            heading: ["" if value is None else format(value, form) for value in values]
            for heading, (values, form) in figures.items()
            if any(value is not None for value in values)
        },
        "Status": [row.status for row in rows],
        "Iterations": [f"{row.iterations:,}" for row in rows],
    }
    return table(list(columns), zip(*columns.values(), strict=True), "ovdp-table ovdp-models")
