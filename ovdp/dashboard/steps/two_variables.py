"""Part 1: the iterates of a tiny saddle-point problem, as a path."""

import numpy as np
import streamlit as st

from ovdp.comparison.figures import Figure
from ovdp.dashboard.pictures.paint import INK
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.steps.widgets import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    axis,
    heading,
    live_slider,
    log_axis,
    picture,
    trace,
)
from ovdp.teaching.saddle import ITERATIONS, NEAR, Orbit, Regime, orbit

_STEPS = [k / 50 for k in range(1, 76)]
_SCALES = [k / 20 for k in range(2, 81)]
_EXAMPLES = {"Crawl": 0.04, "Spiral": None, "Direct": 1.0, "Diverge": 1.16}
_CLOSEST, _FARTHEST = 1e-6, 1e3
_SPARE = 290

_REGIMES: dict[Regime, tuple[str, str]] = {
    "crawl": (BLUE, "**It crawls.** Small steps are safe, but they go round the solution, not toward it."),
    "spiral": (BLUE, "**It spirals in.** Raise either step, and each turn ends nearer the solution."),
    "direct": (GREEN, "**It goes nearly straight in.** The fastest steps are at the edge of the condition."),
    "overshoot": (
        ORANGE,
        "**It overshoots.** Past 1 the paper promises nothing; this problem holds out to 4/3.",
    ),
    "diverge": (RED, "**It diverges.** Each step overshoots by more than the last, so the path flies apart."),
}


@st.fragment
def two_variables(settings: Settings) -> None:
    controls, left, right = st.columns([1, 1.35, 1.35], gap="large")
    with controls:
        st.markdown(
            r"Find the saddle point of $\min_x \max_y\, a\,x\,y$. Step down to the next $x$, called $x^+$, "
            "then up in $y$:"
        )
        st.latex(
            r"\begin{aligned} x^+ &= x - \Gamma_1 a\,y \\ y^+ &= y + \Gamma_2\,a\,(2x^+ - x) \end{aligned}"
        )
        tau = live_slider(settings, "tau", "Primal step Γ₁", _STEPS, 0.4)
        sigma = live_slider(settings, "sigma", "Dual step Γ₂", _STEPS, 0.4)
        scale = live_slider(settings, "a", "Scale of the operator a", _SCALES, 1.0)
        path = orbit(tau, sigma, scale)
        verdict = r"< 1" if path.condition < 1 else r"\text{, the limit}" if path.condition == 1 else "> 1"
        st.markdown(
            "The condition for safe steps: "
            rf"$\Gamma_1 \Gamma_2 a^2 = \mathbf{{{path.condition:.4g}}} {verdict}$"
        )
        with st.container(horizontal=True, gap="xsmall"):
            for name, step in _EXAMPLES.items():
                st.button(name, on_click=settings.update, args=({"tau": step, "sigma": step, "a": None},))
    colour, notice = _REGIMES[path.regime]
    with left:
        picture(path_figure(path, colour), notice, key="orbit", spare=_SPARE)
    with right:
        picture(distance_figure(path, colour), _pace(path), key="distance", spare=_SPARE)


def _pace(path: Orbit) -> str:
    if path.arrival is None:
        outcome = f"**Still {path.distances[-1]:.2g} away after {ITERATIONS} iterations.**"
    else:
        outcome = f"**Within {NEAR:g} after {path.arrival} iterations.**"
    return f"{outcome} Only the product Γ₁Γ₂a² sets the slope, so good steps depend on the operator's size."


def path_figure(path: Orbit, colour: str) -> Figure:
    reach = 3.0 if path.regime == "diverge" else max(1.25, 1.15 * abs(path.points).max())
    far = np.flatnonzero(path.distances > 10 * reach)
    x, y = path.points[: far[0] + 1 if far.size else None].T
    line = {"line": {"color": colour, "width": 1.5}, "marker": {"size": 6}, "hoverinfo": "x+y"}
    label = {"text": ["start"], "textposition": "bottom center"}
    arrow = {"symbol": "arrow", "angleref": "previous", "size": [0, 20], "color": colour}
    square = {"range": [-reach, reach], "constrain": "domain", "showgrid": False, "showline": False}
    corner = {"x": 1, "y": 0, "xref": "x domain", "yref": "y domain"}
    star = {"symbol": "star", "size": 15, "color": INK}
    return {
        "data": [
            trace(x, y, "lines+markers", **line),
            trace(x[-2:], y[-2:], "markers", marker=arrow, visible=path.arrival is None),
            trace(x[:1], y[:1], "markers+text", marker={"size": 11, "color": INK}, **label),
            trace([0], [0], "markers", marker=star),
        ],
        "layout": {
            "title": heading("The path of the iterates"),
            "xaxis": axis("Primal variable x", **square),
            "yaxis": axis("Dual variable y", scaleanchor="x", **square),
            "annotations": [{**corner, "text": "★ saddle point", "showarrow": False}],
        },
    }


def distance_figure(path: Orbit, colour: str) -> Figure:
    distances = np.clip(path.distances, _CLOSEST / 10, _FARTHEST * 10)
    goal = {"line": {"color": GREY, "dash": "dot", "width": 1.5}, "textposition": "bottom right"}
    return {
        "data": [
            trace(range(ITERATIONS + 1), distances, line={"color": colour, "width": 3}, hoverinfo="x+y"),
            trace([0, ITERATIONS], [NEAR, NEAR], "lines+text", text=["  threshold", ""], **goal),
        ],
        "layout": {
            "title": heading("How fast it gets there"),
            "xaxis": axis("Iterations", range=[0, ITERATIONS]),
            "yaxis": log_axis("Distance from the saddle point", _CLOSEST, _FARTHEST, dtick=3),
        },
    }
