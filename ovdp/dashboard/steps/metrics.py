"""Part 4: the projection on a ball, in a round metric and in a skewed one."""

import math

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
    curve,
    heading,
    live_slider,
    picture,
)
from ovdp.teaching.projection import Projection, circle

_RATIOS = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0]
_ANGLES = [float(angle) for angle in range(0, 91, 2)]
_DISTANCE = 2.0
_SPARE = 290


@st.fragment
def metrics(settings: Settings) -> None:
    controls, left, right = st.columns([0.9, 1.45, 1.45], gap="medium")
    with controls:
        st.markdown(
            "Each iteration moves a point $p$ to the nearest $z$ in a ball. The steps of its two "
            "entries, $\\Gamma_{z_1}$ and $\\Gamma_{z_2}$, set the *metric*, which says what nearest means:"
        )
        st.latex(
            r"\min_{\|z\| \le 1} \frac{(z_1 - p_1)^2}{\Gamma_{z_1}} + \frac{(z_2 - p_2)^2}{\Gamma_{z_2}}"
        )
        ratio = live_slider(settings, "skew", "Ratio of the two steps", _RATIOS, 8.0)
        angle = math.radians(live_slider(settings, "angle", "Direction of the point", _ANGLES, 30.0, "{:g}°"))
        st.markdown(
            "OVDP gives all the entries of a variable one step, so its metric is round on every ball. "
            "ASP and PDP skew it, and pay with an inner solver in every iteration."
        )
    point = _DISTANCE * np.array([math.cos(angle), math.sin(angle)])
    even, skewed = Projection(point, np.ones(2)), Projection(point, np.array([ratio, 1.0]))
    with left:
        notice = (
            r"**One division.** The circles first touch the ball on the line to its centre, at $p/\|p\|$."
        )
        figure = projection_figure(even, "One step for the variable (SP, OVDP)", np.empty((0, 2)))
        picture(figure, notice, key="round", spare=_SPARE)
    with right:
        iterates = skewed.inner_iterates()
        figure = projection_figure(skewed, "A step for each entry (ASP, PDP)", iterates)
        picture(figure, _about_skew(skewed, len(iterates)), key="skewed", spare=_SPARE)


def _about_skew(skewed: Projection, inner_iterations: int) -> str:
    if np.allclose(skewed.nearest, skewed.rescaled):
        return "**Here p / ‖p‖ happens to be right.** That needs equal steps, or a point on an axis."
    return (
        f"**{inner_iterations} iterations of FISTA,** the paper's inner solver, a fast gradient method. "
        "The ellipses touch elsewhere, and no simple formula says where."
    )


def projection_figure(projection: Projection, title: str, iterates: np.ndarray) -> Figure:
    def spot(at: np.ndarray, marker: Figure, **options: object) -> Figure:
        return curve([at], "markers+text", marker=marker, **options)

    def key(name: str) -> Figure:
        return {"name": name, "showlegend": True}

    point, nearest = projection.point, projection.nearest
    ball = {"fill": "toself", "fillcolor": "rgba(138, 143, 152, 0.2)", "line": {"color": GREY}}
    traces = [
        curve(circle(), **ball),
        *(curve(projection.contour(k / 3), line={"color": BLUE, "width": 1}, opacity=0.5) for k in (1, 2)),
        curve(projection.contour(1), line={"color": BLUE, "width": 2}, **key("equally far from p")),
        curve([(0, 0), point], line={"color": GREY, "dash": "dot", "width": 1.5}),
        curve([point, nearest], line={"color": GREEN, "width": 2.5}),
        spot(np.zeros(2), {"size": 5, "color": GREY}, text=["the ball"], textposition="bottom center"),
        spot(point, {"size": 11, "color": INK}, text=["p"], textposition="middle right"),
    ]
    if len(iterates):
        search = {"marker": {"color": ORANGE, "size": 6}, "line": {"color": ORANGE, "width": 1}}
        traces.append(curve(iterates, "lines+markers", **search, **key("FISTA's iterates")))
    if not np.allclose(nearest, projection.rescaled):
        traces.append(spot(projection.rescaled, {"symbol": "x", "size": 12, "color": RED}, **key("p / ‖p‖")))
    marker = {"size": 13, "color": GREEN, "line": {"color": INK, "width": 1}}
    traces.append(spot(nearest, marker, **key("nearest")))
    plain = {"showgrid": False, "zeroline": False, "dtick": 1, "constrain": "domain"}
    return {
        "data": traces,
        "layout": {
            "title": heading(title),
            "xaxis": axis("z₁", range=[-1.2, 3.3], **plain),
            "yaxis": axis("z₂", range=[-1.2, 3.1], scaleanchor="x", **plain),
            "legend": {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top"},
        },
    }
