"""A race's curves, stacked in one figure with one legend and one x axis."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np

from ovdp.comparison import METRICS, Snapshot, curve_figure
from ovdp.comparison.figures import Axis, Figure, design_curves
from ovdp.dashboard.pictures.paint import INK

_SHORT_TITLES = {
    "rmse": "RMSE",
    "residual": "Residual",
    "quality": "",
    "violation": "Violation",
    "change": "Change",
    "primal_residual": "Primal",
    "dual_residual": "Dual",
}
_GAP = 0.035
#: The top panel's height, against that of each other one.
_LEAD = 1.6
#: The letters that fit beside all panels together, and across one, on a projector.
_TITLE_LETTERS, _NOTE_LETTERS = 32, 45


def offered_curves(quality_name: str, *, truth: bool, reference: bool) -> dict[str, str]:
    """The metrics that a race can have, with their labels."""
    return {
        metric: title or quality_name
        for metric, title in _SHORT_TITLES.items()
        if (reference or not METRICS[metric].needs_reference) and (truth or metric != "quality")
    }


def usual_curves(offered: Sequence[str]) -> list[str]:
    """At least one of them needs no reference, so that something moves from the start."""
    wanted = {"rmse", "residual"} if "rmse" in offered else {"primal_residual", "dual_residual"}
    wanted.add("quality" if "quality" in offered else "primal_residual")
    return [metric for metric in offered if metric in wanted]


def race_figure(snapshot: Snapshot, metrics: Sequence[str], x: Axis, budget: float | None = None) -> Figure:
    """`budget` is the place on the axis that the pictures show, if it is not the end."""
    panels = {metric: curve_figure(snapshot, metric, x) for metric in metrics}
    pending = snapshot.reference_progress is not None
    notes = {m: "Waiting for the reference" for m in metrics if pending and METRICS[m].needs_reference}
    furthest = snapshot.furthest.iterations
    figure = _stacked(
        panels, x, notes, furthest if snapshot.finished and furthest else snapshot.limits.iterations
    )
    if budget:
        mark = {"type": "line", "x0": budget, "x1": budget, "yref": "paper", "y0": 0, "y1": 1}
        figure["layout"]["shapes"].append(mark | {"line": {"color": INK, "width": 1}})
    return figure


def empty_figure(metrics: Sequence[str], x: Axis, quality_name: str, threshold: float, cap: int) -> Figure:
    """The axes that a race will fill."""
    panels = {metric: design_curves([], metric, x, quality_name, threshold) for metric in metrics}
    notes = {metric: METRICS[metric].explanation for metric in metrics}
    return _stacked(panels, x, notes, cap)


def _stacked(panels: dict[str, Figure], x: Axis, notes: dict[str, str], reach: int) -> Figure:
    weights = [_LEAD, *[1.0] * (len(panels) - 1)]
    unit = (1 - _GAP * (len(panels) - 1)) / sum(weights)
    first = next(iter(panels.values()))["layout"]
    layout: Figure = {name: first[name] for name in ("showlegend", "hovermode")}
    layout |= {
        "shapes": [],
        "annotations": [],
        "uirevision": x,
        "margin": {"l": 66, "r": 8, "t": 52, "b": 44},
    }
    layout["legend"] = first["legend"] | {"y": 1.0, "tracegroupgap": 0}
    traces, in_legend, top = [], set(), 1.0
    for number, ((metric, panel), weight) in enumerate(zip(panels.items(), weights, strict=True), 1):
        suffix, bottom = str(number) * (number > 1), max(top - weight * unit, 0)
        drawn = [trace for trace in panel["data"] if trace["x"]]
        axis = panel["layout"]["yaxis"] | {"domain": [bottom, top], "uirevision": metric, "showline": True}
        axis |= {"automargin": False, "showticklabels": bool(drawn), "showgrid": bool(drawn), "nticks": 6}
        if METRICS[metric].logarithmic:
            axis |= _decades([value for trace in drawn for value in trace["y"]], weight)
        if metric == "violation" and drawn:
            layout["shapes"].append(_room_below(drawn) | {"yref": f"y{suffix}"})
        layout[f"yaxis{suffix}"] = axis | {"title": _title(metric, axis, len(panels))}
        for trace in drawn:
            group = trace["legendgroup"]
            trace |= {"x": _rounded(trace["x"], 8 if x == "iteration" else 4), "y": _rounded(trace["y"], 4)}
            traces.append(trace | {"yaxis": f"y{suffix}", "uid": trace["uid"] + metric, "showlegend": False})
            if group not in in_legend:
                traces[-1]["showlegend"] = True
                in_legend.add(group)
        if drawn:
            layout["annotations"] += _setting_labels(drawn, axis) if number == 1 else []
            layout["shapes"] += [s | {"yref": f"y{suffix}"} for s in panel["layout"].get("shapes", [])]
        else:
            # Plotly draws no axes for a panel without a trace.
            traces.append({"x": [], "y": [], "yaxis": f"y{suffix}", "showlegend": False, "uid": metric})
            lines = textwrap.wrap(notes.get(metric, ""), _NOTE_LETTERS)
            note = {"text": "<br>".join(lines), "showarrow": False, "opacity": 0.8, "yanchor": "middle"}
            layout["annotations"].append(note | {"xref": "paper", "yref": "paper", "y": (top + bottom) / 2})
        top = bottom - _GAP
    layout["xaxis"] = first["xaxis"] | {"anchor": f"y{suffix}", "showline": True, "dtick": 1}
    if x == "iteration":  # always, since Plotly loses its way from a given range back to an automatic one
        layout["xaxis"]["range"] = [0, math.log10(max(reach, 10))]
    return {"data": traces, "layout": layout}


def _rounded(values: Sequence[float], digits: int) -> list[float]:
    """Further digits would only triple what is sent."""
    array = np.array(values)
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(digits - 1 - np.floor(np.log10(np.abs(array))), 0, 22)
        return np.where(np.abs(array) > 1e-18, np.round(array * scale) / scale, array).tolist()


def _setting_labels(traces: Sequence[Figure], axis: Figure) -> list[Figure]:
    """Curves that share a name in the legend say their setting at their end, where there is room."""
    height = math.log10 if axis["type"] == "log" else float
    top, bottom = (height(end(end(trace["y"]) for trace in traces)) for end in (max, min))
    width = math.log10(max(t["x"][-1] for t in traces) / min(t["x"][0] for t in traces))
    labels: list[Figure] = []
    for trace in sorted((t for t in traces if "meta" in t), key=lambda t: -t["line"]["width"]):
        x, y = math.log10(trace["x"][-1]), height(trace["y"][-1])
        if all(
            abs(x - other["x"]) > width / 8 or abs(y - other["y"]) > (top - bottom) / 8 for other in labels
        ):
            labels.append(
                {"text": trace["meta"], "x": x, "y": y, "font": {"size": 12, "color": INK}}
                | {"showarrow": False, "xanchor": "right", "yanchor": "bottom", "borderpad": 0}
            )
    return labels


def _decades(values: Sequence[float], weight: float) -> Figure:
    """Powers of ten alone where there are enough: Plotly's ticks at 2 and 5 would crowd a low panel."""
    span = math.log10(max(values)) - math.log10(min(values)) if values else 0.0
    return {"dtick": math.ceil(span / (4 * weight))} if span > 1.2 else {"nticks": 3}


def _room_below(traces: Sequence[Figure]) -> Figure:
    """An unseen line. Without it, a curve that levels off would seem to lie on the axis, as if at zero."""
    floor = 10.0 ** math.floor(math.log10(min(min(trace["y"]) for trace in traces)) - 0.3)
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": floor, "y1": floor, "line": {"width": 0}}


def _title(metric: str, axis: Figure, panels: int) -> Figure:
    whole = axis["title"]["text"]
    crowded = metric != "quality" and panels * len(whole) > _TITLE_LETTERS
    return {"text": _SHORT_TITLES[metric] if crowded else whole}
