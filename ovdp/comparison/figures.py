"""Plotly figures as plain dictionaries, ready for JSON. Font and its colour are left to the page."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ovdp.comparison.snapshot import Snapshot
from ovdp.comparison.styles import style_of
from ovdp.comparison.tuning import Tuning, setting_of, tunings
from ovdp.core.designs.base import Design

Figure = dict[str, Any]
Axis = Literal["iteration", "products", "seconds"]

#: Only the powers of ten are labelled: a bare "2" or "5" between them misleads, and whole values collide.
LOG_AXIS = {"type": "log", "exponentformat": "power", "nticks": 6, "minorloglabels": "none"}

_MOST_IN_A_LEGEND = 8
_GRID, _MUTED = "rgba(128,128,128,0.2)", "#888888"
_AXIS_TITLES = {
    "iteration": "Iterations",
    "products": "Work (products with the operator)",
    "seconds": "Seconds of computing",
}
_VARIABLE_COLOURS = ("#0a72c4", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c8c8c")


@dataclass(frozen=True)
class Metric:
    title: str
    explanation: str
    logarithmic: bool = True
    needs_reference: bool = False


#: Keyed by the columns of `History`.
METRICS = {
    "rmse": Metric(
        "RMSE",
        "The distance from the reference: the problem's own solution, which is not the truth.",
        needs_reference=True,
    ),
    "residual": Metric(
        "Residual",
        "How far the objective is from the reference's. A sharp dip is the objective passing that value.",
        needs_reference=True,
    ),
    "quality": Metric(
        "Quality",
        "How close the estimate is to the truth. Higher is better, and may peak on the way to the solution.",
        logarithmic=False,
    ),
    "violation": Metric("Constraint violation", "The distance from meeting all constraints."),
    "change": Metric("Normalised change", "How far one iteration moves. Small steps make it small too."),
    "primal_residual": Metric("Primal residual", "How far the estimate is from optimal, free of units."),
    "dual_residual": Metric("Dual residual", "How far the dual variables are from optimal, free of units."),
    "objective": Metric("Objective", "The finite part of what is minimised.", logarithmic=False),
}


def available_metrics(snapshot: Snapshot) -> list[str]:
    """The keys of `METRICS` that have a value so far."""
    histories = [standing.history for standing in snapshot.standings]
    return [key for key in METRICS if any(history.latest(key) is not None for history in histories)]


def curve_figure(snapshot: Snapshot, metric: str, x: Axis = "iteration") -> Figure:
    """One metric for every design."""
    curves = [(s.design, getattr(s.history, x), getattr(s.history, metric)) for s in snapshot.standings]
    figure = design_curves(curves, metric, x, snapshot.quality_name, snapshot.threshold)
    if len(snapshot.standings) > _MOST_IN_A_LEGEND:
        for tuning in tunings(snapshot):
            _draw_as_one(tuning, figure["data"])
    if metric in ("primal_residual", "dual_residual") and snapshot.limits.tolerance:
        figure["layout"]["shapes"] = [_level("tolerance", snapshot.limits.tolerance)]
    return figure


def _draw_as_one(tuning: Tuning, traces: list[Figure]) -> None:
    """Thin curves under one name, and a bold one for the best. `meta` has each one's setting."""
    designs = {standing.design.name: standing.design for standing in tuning.standings}
    for trace in traces:
        if (design := designs.get(trace["legendgroup"])) and (setting := setting_of(design)):
            best = tuning.best is not None and tuning.best[0].design is design
            trace["line"] |= {"dash": "solid", "width": 2.4 if best else 0.9}
            trace["hovertemplate"] += f"<extra>{trace['name']}</extra>"
            name = f"{tuning.family}, {len(designs)} settings"
            trace |= {"name": name, "legendgroup": tuning.family, "meta": setting.value}
            trace["showlegend"] = design is tuning.standings[0].design


def design_curves(
    curves: Iterable[tuple[Design, ArrayLike, ArrayLike]],
    metric: str,
    x: Axis,
    quality_name: str,
    threshold: float,
) -> Figure:
    """The same from bare values, as a stored result has them."""
    log_y = METRICS[metric].logarithmic
    traces: list[Figure] = []
    for design, across, up in curves:
        style = style_of(design)
        line = {"color": style.colour, "dash": style.dash, "width": 2 if design.published else 3}
        trace = _trace(design.label, across, up, line, log_y=log_y)
        uid = design.name.encode().hex()
        traces.append(trace | {"uid": uid, "legendgroup": design.name, "legendrank": len(traces)})
    # Broken lines go on top, so that two designs which take the same path both show.
    traces.sort(key=lambda trace: trace["line"]["dash"] != "solid")
    title = f"{quality_name} (dB)" if metric == "quality" else METRICS[metric].title
    layout = _layout(_AXIS_TITLES[x], title, log_y=log_y)
    if metric == "rmse":
        layout["shapes"] = [_level("threshold", threshold)]
    return {"data": traces, "layout": layout}


def _level(name: str, value: float) -> Figure:
    label = {"text": name, "textposition": "start", "yanchor": "bottom", "xanchor": "left"}
    return (
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value}
        | {"line": {"color": _MUTED, "width": 1, "dash": "dot"}}
        | {"label": label | {"font": {"color": _MUTED, "size": 11}}}
    )


def step_figure(snapshot: Snapshot, name: str = "auto") -> Figure:
    """How a design moved its steps. A variable with many steps is shown by their geometric mean."""
    standing = snapshot[name]
    traces: list[Figure] = []
    changes = [steps for _, steps in standing.step_history]
    starts = [max(iteration, 1) for iteration, _ in standing.step_history]
    sides = (("primal", snapshot.primal_names, "solid"), ("dual", snapshot.dual_names, "dot"))
    for side, variables, dash in sides:
        for index, variable in enumerate(variables if changes else ()):
            if side == "dual" and index in changes[0].folded_rows:
                continue
            sizes = [getattr(steps, side)[index] for steps in changes]
            colour = _VARIABLE_COLOURS[len(traces) % len(_VARIABLE_COLOURS)]
            line = {"color": colour, "dash": dash, "width": 2, "shape": "hv"}
            across, up = [*starts, max(standing.iterations, 1)], [*sizes, sizes[-1]]
            traces.append(_trace(f"{side}: {variable}", across, up, line, log_y=True))
    layout, shown = _layout("Iterations", "Step size", log_y=True), [y for line in traces for y in line["y"]]
    if shown and max(shown) > 100 * min(shown):
        layout["yaxis"]["dtick"] = 1  # labels between the powers of ten would crowd
    elif shown and max(shown) > 3 * min(shown):
        layout["yaxis"] |= {"dtick": "D2", "tickformat": ".3~g"}
    return {"data": traces, "layout": layout}


def _trace(name: str, across: ArrayLike, up: ArrayLike, line: Figure, *, log_y: bool) -> Figure:
    x, y = np.asarray(across, np.float64), np.asarray(up, np.float64)
    shown = np.isfinite(y) & (x > 0) & ((y > 0) | (not log_y))
    return {
        "type": "scatter",
        "mode": "markers" if shown.sum() == 1 else "lines",
        "name": escape(name, quote=False),
        "x": x[shown].tolist(),
        "y": y[shown].tolist(),
        "line": line,
        "marker": {"color": line["color"]},
        "hovertemplate": "%{y:.4~g} at %{x:,.6~r}",
    }


def _layout(x_title: str, y_title: str, *, log_y: bool) -> Figure:
    return {
        "xaxis": _axis(x_title, logarithmic=True),
        "yaxis": _axis(y_title, logarithmic=log_y) | ({"minorloglabels": "complete"} if log_y else {}),
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "uirevision": "designs"},
        "margin": {"l": 60, "r": 12, "t": 12, "b": 44},
        "hovermode": "closest",
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        # Zoom lasts for as long as the axes mean the same.
        "uirevision": f"{x_title} {y_title}",
    }


def _axis(title: str, *, logarithmic: bool) -> Figure:
    axis = {
        "title": {"text": title, "standoff": 6},
        "gridcolor": _GRID,
        "zeroline": False,
        "automargin": True,
    }
    return axis | (LOG_AXIS if logarithmic else {"type": "linear"})
