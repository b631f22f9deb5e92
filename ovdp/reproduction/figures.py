"""The paper's convergence figures and picture grids, from the first seed."""

from __future__ import annotations

from base64 import b64decode

import numpy as np

from ovdp.comparison.figures import LOG_AXIS, Axis, Figure, design_curves
from ovdp.comparison.styles import style_of
from ovdp.core.designs.catalogue import parse_design
from ovdp.core.state import Status
from ovdp.reproduction.amounts import Amount, median
from ovdp.reproduction.paper import THRESHOLDS, printed
from ovdp.reproduction.result import ExperimentResult, Result
from ovdp.reproduction.tables import MEASURES, label

PLOTTED = ("rmse", "residual", "quality")
PICTURE_NOTES = {
    "denoise": "The middle band, from 0 (black) to 1 (white).",
    "unmix": "Each estimate's abundance maps, from 0 (violet) to 1 (yellow).",
    "graph": "The value at each node, from 0 (violet) to 1 (yellow). Grey nodes are not sampled.",
}
_GREY = "#888888"


def convergence_figure(experiment: ExperimentResult, metric: str, x: Axis) -> Figure:
    """Each curve ends where its run did: at the threshold or at the cap. FISTA's twins start hidden."""
    curves = [
        (parse_design(run.design), np.array(run.curves[x], float), np.array(run.curves[metric], float))
        for run in experiment.runs
        if run.curves
    ]
    quality_name = experiment.settings[0].quality_name
    figure = design_curves(curves, metric, x, quality_name, THRESHOLDS[experiment.application])
    names = {design.name for design, _, _ in curves}
    for (design, _, _), trace in zip(curves, figure["data"], strict=True):
        if design.name.endswith(":fista") and design.name.removesuffix(":fista") in names:
            trace["visible"] = "legendonly"
    figure["layout"]["legend"] = {"font": {"size": 12}, "tracegroupgap": 0}  # at the side: there are many
    figure["layout"]["uirevision"] += experiment.name
    return figure


def beside_the_paper(result: Result, experiment: ExperimentResult, measure: str) -> Figure:
    """A row for each design: our median and range, and the paper's figure.

    A triangle means "more than". A design that was cut off has no mark, which would look like a fast result.
    """
    designs = [design for design in result.designs if experiment.runs_of(design)]
    amounts = {design: [run.amount(measure) for run in experiment.runs_of(design)] for design in designs}
    middles = {design: median(own) for design, own in amounts.items() if not median(own).cut_off}
    colours = [style_of(design).colour for design in middles]
    traces = [
        {"x": [min(amounts[d]).value, max(amounts[d]).value], "y": [label(d)] * 2, "mode": "lines"}
        | {"line": {"color": colour, "width": 3}, "opacity": 0.6, "showlegend": False, "hoverinfo": "skip"}
        for d, colour in zip(middles, colours, strict=True)
    ]
    in_paper = {d: amount for d in designs if (amount := printed(measure, experiment.name, d))}
    traces.append(_markers("paper", in_paper, _GREY, "-open"))
    traces.append(_markers("here", middles, colours, ""))
    key = {"here": "circle", "paper": "circle-open", "more": "triangle-right"}
    traces += [
        {"name": name, "x": [None], "y": [None], "mode": "markers"}
        | {"marker": {"color": _GREY, "symbol": symbol, "size": 11}}
        for name, symbol in key.items()
        if in_paper or name != "paper"
    ]
    aside = {"x": 1, "xref": "paper", "xanchor": "left", "showarrow": False}
    cut_off = [
        aside | {"y": row, "text": f"cut off at {experiment.median_run(design).cap}", "font": {"size": 11}}
        for row, design in enumerate(designs)
        if design not in middles
    ]
    rows = {"dtick": 1, "range": [len(designs) - 0.5, -0.5]}
    layout = {
        "xaxis": LOG_AXIS | _whole_decades(traces) | {"title": {"text": MEASURES[measure]}},
        "yaxis": {"type": "category", "categoryarray": [label(design) for design in designs], **rows},
        "annotations": cut_off,
        "margin": {"r": 80},
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1.01, "yanchor": "bottom"}
        | {"font": {"size": 12}, "itemclick": False, "itemdoubleclick": False},
        "uirevision": f"{experiment.name} {measure}",
    }
    return {"data": traces, "layout": layout}


def _whole_decades(traces: list[Figure]) -> Figure:
    """Within one decade, Plotly's own labels would overlap."""
    powers = np.log10([x for trace in traces for x in trace["x"] if x] or [1])
    return {"dtick": 1, "range": [float(np.floor(powers.min())) - 0.1, float(np.ceil(powers.max())) + 0.1]}


def _markers(name: str, amounts: dict[str, Amount], colour: str | list[str], variant: str) -> Figure:
    symbols = [("triangle-right" if amount.more else "circle") + variant for amount in amounts.values()]
    return {
        "name": name,
        "x": [amount.value for amount in amounts.values()],
        "y": [label(design) for design in amounts],
        "mode": "markers",
        "marker": {"color": colour, "symbol": symbols, "size": 13 if variant else 11},
        "showlegend": False,
        "hovertemplate": "%{y}: %{x:,.5~r}",
    }


def picture_grid(experiment: ExperimentResult) -> dict[str, bytes]:
    """PNGs by caption: the truth, the observation, the six settings that the paper pictures, and auto."""
    pictures = dict(experiment.settings[0].pictures)
    for run in experiment.pictured_runs():
        quality, capped = run.summary["quality"], run.summary["status"] == Status.ITERATION_LIMIT
        caption = label(run.design) + ("" if quality is None else f", {quality:.2f} dB")
        pictures[caption + f", at its cap of {run.cap}" * capped] = run.picture
    return {caption: b64decode(png) for caption, png in pictures.items()}
