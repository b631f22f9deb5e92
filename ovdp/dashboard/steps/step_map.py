"""Part 2: iterations over the plane of steps, and what the data's units do to them."""

import math

import streamlit as st

from ovdp.core.designs.ovdp import OVDP
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.steps.map_figures import beta_figure, map_figure
from ovdp.dashboard.steps.widgets import live_slider, picture, problem_control
from ovdp.teaching.instances import INSTANCES
from ovdp.teaching.survey import Chart, Survey

_SCALES = [0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0]
#: The work between two drawings of a map that is still filling in.
_SLICE_SECONDS = 0.35
_SPARE = 310
_SYMBOLS = (
    "**‖L‖** is the norm of the problem's linear operator.  \n"
    "**γ** is the primal step that SP is given.  \n"
    "**β** shares each norm between OVDP's primal and dual steps."
)


@st.cache_resource(show_spinner="Loading the solver. The very first time, this compiles its kernels…")
def _survey(application: str) -> Survey:
    return Survey(INSTANCES[application])


def step_map(settings: Settings) -> None:
    controls, left, right = st.columns([0.9, 1.75, 1.2], gap="medium")
    with controls:
        application = problem_control(settings, "problem", "graph")
        scale = live_slider(settings, "units", "Units of the data", _SCALES, 1.0, "× {:g}")
        instance = INSTANCES[application]
        st.markdown(
            f"Each cell is a whole run on {instance.description}, until its error (RMSE) stays under "
            f"{instance.threshold * scale:f}".rstrip("0")
            + "."
        )
        st.markdown(_SYMBOLS)
    with left:
        chart = _survey(application).chart(scale, _SLICE_SECONDS)
        picture(map_figure(chart), _about_map(chart, scale), key="map", spare=_SPARE)
    with right:
        picture(beta_figure(chart), _about_beta(chart), key="beta", spare=_SPARE)
    absent = [design.label for design in map(OVDP, (0, 1, 2)) if design not in chart.places]
    controls.caption(
        f"Not on the map: {', '.join(absent)}, ASP and PDP. Their steps differ between variables or entries."
    )
    if not chart.complete:
        st.rerun()


def _about_map(chart: Chart, scale: float) -> str:
    primal, _, _ = chart.best
    if scale == 1:
        return (
            f"**The best safe steps ★ lie near the line, at Γ₁ ≈ {primal:.2g}.** The condition fixes the "
            "steps' product, but not their balance. Now change the units."
        )
    return (
        f"**The best steps ★ have moved to Γ₁ ≈ {primal:.2g}, and the designs have stayed put.** They look "
        "only at the operator, never at the data."
    )


def _about_beta(chart: Chart) -> str:
    counts = {design.beta: count for design, count in chart.designs.items() if isinstance(design, OVDP)}
    if not chart.complete:
        return "Each β is a whole run too."
    if not math.isfinite(fewest := min(counts.values())):
        return f"**No β converges within {chart.cap} iterations.** OVDP is always safe, not always fast."
    best = min(counts, key=counts.__getitem__)
    return (
        f"**Here β = {best:g} is best**, with {fewest / chart.best[2]:.1f} times the iterations of ★. "
        "Every β is safe, but the best one changes with the problem and its units."
    )
