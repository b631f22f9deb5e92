"""A result, seen as verdicts and tables, as the figures behind each claim, or experiment by experiment."""

from __future__ import annotations

from pathlib import Path

import streamlit as st

from ovdp.comparison import METRICS, document
from ovdp.comparison.figures import Axis
from ovdp.dashboard.components import plot
from ovdp.dashboard.paper.markup import claims_list, figures_table
from ovdp.dashboard.paper.races import offer_race
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.text import markdown_text
from ovdp.io.csv_output import csv_text
from ovdp.reproduction import Result
from ovdp.reproduction.claims import HOW_JUDGED
from ovdp.reproduction.figures import (
    PICTURE_NOTES,
    PLOTTED,
    beside_the_paper,
    convergence_figure,
    picture_grid,
)
from ovdp.reproduction.plan import TITLES
from ovdp.reproduction.report import QUESTION, html_report, verdicts_html
from ovdp.reproduction.result import ExperimentResult
from ovdp.reproduction.tables import MARKS, MEASURES, describe, legend, lower_caps, scene_and_seeds, table

_PLOT_HEIGHT = "clamp(470px, 100vh - 290px, 640px)"
_INFEASIBLE = (
    "The paper's unmixing radius ε allows no solution, so the goal there is the point where OVDP1 ends. "
    "Others, such as auto, end elsewhere."
)
#: What to add to an experiment's description.
_REMARKS = {"unmix": _INFEASIBLE}


def show_result(result: Result, settings: Settings) -> None:
    st.html(Path(__file__).with_name("paper.css"))
    views = {
        "tables": "Verdicts and tables",
        "claims": "Claims",
        **{e.name: TITLES[e.name] for e in result.experiments},
    }
    switches = st.container(horizontal=True, gap="medium")
    with switches:
        view = _switch(settings, "view", "View", views)
    if view == "tables":
        st.header(QUESTION, anchor=False, help=f"{HOW_JUDGED} *Claims* has the figures behind each.")
        st.html(verdicts_html(result))
        switches = st.container()  # the next one belongs beside the table that it changes
    measure = "iterations"
    if view != "claims":
        with switches:
            measure = _switch(settings, "measure", "Measure", {name: name.title() for name in MEASURES})
    if experiment := result.experiment(view):
        _show_experiment(result, experiment, measure, settings)
    elif view == "claims":
        st.markdown(HOW_JUDGED)
        st.html(claims_list(result))
        st.caption(MARKS)
    else:
        _show_table(result, measure)
    for line in legend(result):
        st.caption(markdown_text(line))
    with st.container(horizontal=True):
        st.download_button(
            "Report (HTML)", lambda: html_report(result), "paper.html", "text/html", on_click="ignore"
        )
        csv = csv_text(*table(result, measure))
        st.download_button(
            "Table (CSV)", csv.encode("utf-8-sig"), f"{measure}.csv", "text/csv", on_click="ignore"
        )


def _switch(settings: Settings, name: str, label: str, options: dict[str, str]) -> str:
    return settings.choice(name, label, options, widget=st.segmented_control, label_visibility="collapsed")


def _show_table(result: Result, measure: str) -> None:
    ties = ", and times too close to it to tell" * (measure == "seconds")
    words = f"**{MEASURES[measure]}.** Green is the best of the paper's settings{ties}. {MARKS}"
    st.markdown(f"{words} {_INFEASIBLE}" if result.experiment("unmix") else words)
    st.html(figures_table(result, measure))
    scenes = (f"{TITLES[e.name]}: {scene_and_seeds(e)}. {lower_caps(result, e)}" for e in result.experiments)
    st.caption("  \n".join(map(markdown_text, scenes)))
    with st.expander("The race pages give other counts: they start from other settings"):
        for experiment in result.experiments:
            offer_race(experiment)


def _show_experiment(result: Result, experiment: ExperimentResult, measure: str, settings: Settings) -> None:
    scene, *details = describe(result, experiment)
    st.markdown(f"{markdown_text(scene)} {_REMARKS.get(experiment.name, '')}")
    offer_race(experiment)
    left, right = st.columns([4, 5], gap="medium")
    with left:
        plot(beside_the_paper(result, experiment, measure), key="beside", height=_PLOT_HEIGHT)
    with right:
        names = {key: METRICS[key].title for key in PLOTTED} | {
            "quality": experiment.settings[0].quality_name
        }
        metric = _switch(settings, "curve", "Curve", names)
        axis: Axis = "iteration" if measure == "iterations" else "seconds"
        plot(
            convergence_figure(experiment, metric, axis),
            key="convergence",
            height=f"calc({_PLOT_HEIGHT} - 50px)",
        )
    st.caption(
        "Further left is faster: a dot is the median, a bar the range, and a triangle a run that ended at "
        "its cap. One that was cut off by a lower cap has no mark. "
        "The curves and pictures are those of the first seed. " + PICTURE_NOTES[experiment.application]
    )
    grid = document.pictures(picture_grid(experiment))
    st.html(f'<div class="paper-pictures {experiment.application}">{grid}</div>')
    st.caption(markdown_text(" ".join(details)))
