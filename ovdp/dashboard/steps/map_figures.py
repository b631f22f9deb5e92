"""The map of steps, and iterations against β."""

import math

import numpy as np

from ovdp.comparison import style_of
from ovdp.comparison.figures import Figure
from ovdp.core.designs.auto.design import Auto
from ovdp.core.designs.base import Design
from ovdp.core.designs.ovdp import OVDP
from ovdp.core.designs.sp import SP
from ovdp.dashboard.pictures.paint import INK
from ovdp.dashboard.steps.widgets import GREY, axis, heading, log_axis, trace
from ovdp.teaching.survey import BETAS, Chart

_PRIMAL_RANGE = (1e-4, 3e1)
_FEWEST = 20
_COUNTS = (20, 50, 100, 200, 500, 1000, 2000, 5000)
#: A label that may come to lie on cells of any colour.
_PLATE = {"bgcolor": "#e4e6ea", "font": {"color": "#222222", "size": 13}, "borderpad": 3}
_STAR = {"symbol": "star", "size": 19, "color": "#ffffff", "line": {"color": "#111111", "width": 1.5}}


def map_figure(chart: Chart) -> Figure:
    left, right = _PRIMAL_RANGE
    low, high = (1 / (step * chart.squared_norm) for step in (right, left))
    primal, dual, count = chart.best
    too_large = {"fill": "toself", "fillcolor": "rgba(213, 94, 0, 0.12)", "line": {"width": 0}}
    traces = [
        trace([left, right, right], [high, high, low], **too_large),
        _cells(chart),
        trace([left, right], [high, low], line={"color": INK, "width": 1.5}),
        *(_place(design, *steps) for design, steps in chart.places.items()),
        trace(
            [primal],
            [dual],
            "markers",
            marker=_STAR,
            hovertemplate=f"Best safe steps: {count:g}<extra></extra>",
        ),
    ]
    note = {"xref": "paper", "yref": "paper", "showarrow": False}
    blank = f"Blank: over<br>{chart.cap} iterations" if chart.complete else "Still solving…"
    return {
        "data": traces,
        "layout": {
            "title": heading("Iterations for each pair of steps"),
            "xaxis": log_axis("Primal step Γ₁", left, right, showgrid=False),
            "yaxis": log_axis("Dual step Γ₂", low, high, showgrid=False),
            "annotations": [
                {**note, "x": 0.98, "y": 0.98, "text": "Past the condition: Γ₁Γ₂‖L‖² > 1"},
                {**note, "x": 0.02, "y": 0.02, "text": blank, **_PLATE},
                *(_label(design, *steps) for design, steps in chart.places.items()),
            ],
        },
    }


def _cells(chart: Chart) -> Figure:
    counts = np.where(np.isfinite(chart.iterations), chart.iterations, np.nan)
    return {
        "type": "heatmap",
        "x": _edges(chart.primal_steps, chart.grain),
        "y": _edges(chart.dual_steps, chart.grain),
        "z": np.log10(counts).round(3).tolist(),
        "customdata": counts.tolist(),
        "zmin": math.log10(min(np.nanmin(counts), chart.cap / 2)),
        "zmax": math.log10(chart.cap),
        "colorscale": "Viridis",
        "reversescale": True,
        "colorbar": {
            "title": {"text": "Iterations", "side": "right"},
            "tickvals": np.log10(_COUNTS).tolist(),
            "ticktext": list(map(str, _COUNTS)),
            "thickness": 12,
            "outlinewidth": 0,
        },
        "hoverongaps": False,
        "hovertemplate": "Γ₁ = %{x:.2g}, Γ₂ = %{y:.2g}<br>%{customdata} iterations<extra></extra>",
    }


def _edges(centres: np.ndarray, grain: float) -> list[float]:
    return (np.append(centres, centres[-1] * grain) / math.sqrt(grain)).tolist()


def _dot(design: Design) -> Figure:
    return {"size": 12, "color": style_of(design).colour, "line": {"color": INK, "width": 1.5}}


def _place(design: Design, primal: float, dual: float) -> Figure:
    hover = f"{design.label}: Γ₁ = %{{x:.3g}}, Γ₂ = %{{y:.3g}}<extra></extra>"
    return trace([primal], [dual], "markers", marker=_dot(design), name=design.label, hovertemplate=hover)


def _label(design: Design, primal: float, dual: float) -> Figure:
    """OVDP1 is an SP with a γ of its own, and may lie on another, so its label stands higher."""
    rise = 20 if isinstance(design, SP) else 46
    where = {"x": math.log10(primal), "y": math.log10(dual), "ax": 20, "ay": -rise, "xanchor": "left"}
    return {**where, "text": design.label, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": INK, "standoff": 6}


def beta_figure(chart: Chart) -> Figure:
    counts = {
        beta: min(chart.designs[OVDP(beta)], chart.cap) for beta in BETAS if OVDP(beta) in chart.designs
    }
    hover = "β = %{x}: %{y} iterations<extra></extra>"
    traces = [trace(counts, counts.values(), line={"color": GREY, "width": 2.5}, hovertemplate=hover)]
    for beta in counts.keys() & {0, 1, 2}:
        design = OVDP(beta)
        count = f"{counts[beta]:g}" if counts[beta] < chart.cap else f"over {chart.cap}"
        label = {"text": [f"{design.label}<br>{count}"], "textposition": "top center", "cliponaxis": False}
        traces.append(trace([beta], [counts[beta]], "markers+text", marker=_dot(design), **label))

    levels = [("★ on the map", chart.best[2], {"color": INK, "dash": "dot", "width": 1.5})]
    if math.isfinite(count_of_auto := chart.designs.get(Auto(), math.inf)):
        levels.append(("auto, not from the paper", count_of_auto, {"color": style_of(Auto()).colour}))
    for name, level, line in levels:
        traces.append(trace([-1, 3], [level] * 2, line=line, name=f"{name}: {level:g}", showlegend=True))
    ticks = {"tickvals": _COUNTS, "ticktext": list(map(str, _COUNTS))}
    return {
        "data": traces,
        "layout": {
            "title": heading("Iterations for each β of OVDP"),
            "xaxis": axis("β", range=[-0.3, 2.3], dtick=0.5, zeroline=False, showgrid=False),
            "yaxis": log_axis("Iterations", _FEWEST / 3, 3 * chart.cap, **ticks),
            "legend": {"x": 1, "xanchor": "right", "y": 0, "yanchor": "bottom"},
        },
    }
