"""Pictures of graph signal recovery."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ovdp.comparison import style_of
from ovdp.comparison.figures import Figure
from ovdp.core.designs.base import Design
from ovdp.core.problem import Arrays
from ovdp.dashboard.pictures.node_map import node_map_of
from ovdp.dashboard.pictures.paint import ERRORS, INK, VALUES, Scale
from ovdp.dashboard.pictures.renderer import (
    Controls,
    FrameData,
    Picture,
    PictureGrid,
    Renderer,
    ShownDesign,
    View,
    design_pictures,
    line_layout,
    phrases,
    singled_out,
    with_chosen_design,
)
from ovdp.dashboard.text import plotly_text
from ovdp.jobs import Inputs
from ovdp.models.graph.application import GraphRecovery

_MODES = {"signal": "Signal", "error": "Error", "nodes": "Close-up"}
#: Without the darkest, in which a node would vanish on a dark page.
_ERRORS = ERRORS[2:]
_GREY = "rgb(128,132,140)"
_DOTS = {"color": _GREY, "size": 5}
_MOST_NODES_UP_CLOSE = 3000
_MOST_LARGE_PICTURES = 7


class GraphRenderer(Renderer):
    application: GraphRecovery
    modes = _MODES
    unexplained_label = "Reading less estimate"

    home = View("signal")
    smooth = True
    view_settings = ("node", "time", "shown")

    def __init__(self, application: GraphRecovery, inputs: Inputs) -> None:
        graph, signal, data = inputs.graph, inputs.signal, application.data
        assert graph is not None
        assert signal is not None
        self.application, self._names, self._nodes = application, graph.names, node_map_of(graph)
        self._scale = Scale(signal.name[:1].upper() + signal.name[1:], VALUES, *data.data_range)
        self.aspect = self._nodes.aspect
        self._observed = _by_time(data.observed)
        self._truth = None if data.truth is None else _by_time(data.truth)
        #: The label of each time step. A view's channel is one of them, and its pixel is (node, 0).
        self.times = signal.times or tuple(map(str, range(1, self._observed.shape[1] + 1)))
        if data.is_series:
            self.modes = _MODES | {"times": "Over time"}
            # The view starts where there is most to fill in, and something to fill it from.
            gaps = np.isnan(self._observed)
            node, time = (int(np.argmin(np.abs(gaps.mean(axis=axis) - 0.5))) for axis in (1, 0))
            self.home = View("signal", time, (node, 0))
        self._known: dict[int, list[Picture]] = {}

    @cached_property
    def node_names(self) -> Sequence[str]:
        return self._names or [f"Node {node}" for node in range(len(self._observed))]

    def capture(self, primal: Arrays, view: View) -> FrameData:
        with np.errstate(over="ignore"):
            estimate = _by_time(self.application.outputs(primal)["estimate"]).astype(np.float32)
        return FrameData(
            {("estimate", each.channel): estimate[:, each.channel].copy() for each in (self.home, view)},
            {each.pixel: estimate[each.pixel[0]].copy() for each in (self.home, view)},
        )

    def unexplained_layer(self, unexplained: np.ndarray) -> np.ndarray:
        return _by_time(unexplained)[:, self.home.channel].copy()

    def covers(self, frame_data: FrameData, view: View) -> bool:
        if view.mode == "times":
            return view.pixel in frame_data.profiles
        return ("estimate", view.channel) in frame_data.layers

    def paint(self, layer: np.ndarray, scale: Scale, among: int) -> bytes:
        return self._nodes.paint(layer, scale, small=among > _MOST_LARGE_PICTURES)

    def adjusted(self, view: View, controls: Controls, designs: Sequence[Design]) -> View:
        if view.mode == "times":
            nodes = dict(enumerate(self.node_names))
            return replace(view, pixel=(controls.choice("node", "Node", nodes, view.pixel[0], width=270), 0))
        if len(self.times) > 1:
            step = controls.slider("time", "Time step", 1, len(self.times), view.channel + 1, width=190)
            view = replace(view, channel=step - 1)
        return with_chosen_design(view, controls, designs) if view.mode == "nodes" else view

    def draw(self, view: View, shown_designs: Sequence[ShownDesign]) -> PictureGrid | Figure:
        if view.mode == "times":
            return self._over_time(view.pixel, shown_designs)
        time, layer = view.channel, ("estimate", view.channel)
        if view.mode == "nodes":
            return self._close_up(time, singled_out(shown_designs, view))
        scale, count = self._scale, len(shown_designs)
        if view.mode == "signal":
            pictures = design_pictures(shown_designs, lambda g: self.paint(g.layers[layer], scale, count))
        else:
            target = (self._observed if self._truth is None else self._truth)[:, time]
            label = "Difference from the readings" if self._truth is None else "Error"
            scale = Scale(label, _ERRORS, 0, 0.3 * (scale.high - scale.low))
            pictures = design_pictures(
                shown_designs, lambda g: self.paint(np.abs(g.layers[layer] - target), scale, count)
            )
        return PictureGrid([*self._known_pictures(time), *pictures], self._nodes.aspect, scale, smooth=True)

    def _known_pictures(self, time: int) -> list[Picture]:
        """Those of the time on show are kept, since a race draws many times a second."""
        if (pictures := self._known.get(time)) is None:
            observed, nodes, scale = self._observed[:, time], self._nodes, self._scale
            count = phrases(f"{np.isfinite(observed).sum():,} nodes", f"of {observed.size:,}")
            title = f"At {self.times[time]}" if self.application.data.is_series else "Observed"
            pictures = [Picture(title, count, nodes.paint_samples(observed, scale))]
            if self._truth is not None:
                pictures.insert(0, Picture("Truth", png=nodes.paint(self._truth[:, time], scale)))
            self._known = {time: pictures}
        return pictures

    def _over_time(self, pixel: tuple[int, int], shown_designs: Sequence[ShownDesign]) -> Figure:
        """One node's readings, and each design's estimate through its gaps."""
        steps = np.arange(1, len(self.times) + 1)
        shared = {
            "x": steps,
            "text": list(map(plotly_text, self.times)),
            "hovertemplate": "%{text}: %{y:.4~g}",
        }
        traces = [
            shared | {"y": self._observed[pixel[0]], "name": "Observed", "mode": "markers", "marker": _DOTS}
        ]
        lines = [] if self._truth is None else [("Truth", self._truth[pixel[0]], _GREY)]
        lines += [
            (each.design.label, each.frame_data.profiles[pixel], style_of(each.design).colour)
            for each in shown_designs
            if each.frame_data
        ]
        traces += [
            shared | {"y": values, "name": name, "mode": "lines", "line": {"color": colour, "width": 1.5}}
            for name, values, colour in lines
        ]
        return {"data": traces, "layout": line_layout("Time step", plotly_text(self._scale.label))}

    def _close_nodes(self, time: int) -> tuple[np.ndarray, list[str]]:
        """The nodes of the close-up, and what is known of each."""
        count = len(self._observed)
        shown = np.arange(0, count, -(-count // _MOST_NODES_UP_CLOSE))
        labels = []
        for node in shown.tolist():
            reading = self._observed[node, time]
            lines = [plotly_text(self._names[node]) if self._names else f"Node {node}"]
            lines.append("not sampled" if np.isnan(reading) else f"reading {reading:.4g}")
            if self._truth is not None:
                lines.append(f"truth {self._truth[node, time]:.4g}")
            labels.append("<br>".join(lines))
        return shown, labels

    def _close_up(self, time: int, shown_design: ShownDesign | None) -> Figure:
        """One design's estimate, to zoom into and hover over."""
        (shown, labels), scale, observed = self._close_nodes(time), self._scale, self._observed[:, time]
        points, edges = self._nodes.points, self._nodes.edges
        values = (
            shown_design.frame_data.layers["estimate", time]
            if shown_design and shown_design.frame_data
            else observed
        )
        # A NaN after each edge lifts the pen.
        path = np.pad(points[edges], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
        lines = {"x": path[:, 0], "y": path[:, 1], "mode": "lines", "hoverinfo": "skip"}
        marker = {
            "color": values[shown],
            "colorscale": "Viridis",
            "cmin": scale.low,
            "cmax": scale.high,
            "size": 13 if shown.size < 500 else 8,
            "line": {"color": INK, "width": np.where(np.isnan(observed[shown]), 0, 1.5).tolist()},
            "colorbar": {"title": {"text": plotly_text(scale.label), "side": "right"}, "thickness": 12},
        }
        hover = "%{text}<br>estimate %{marker.color:.4~g}" if shown_design else "%{text}"
        dots = {"x": points[shown, 0], "y": points[shown, 1], "mode": "markers", "marker": marker}
        part = f" {shown.size:,} of the nodes are shown." if shown.size < observed.size else ""
        whose = shown_design.design.label if shown_design else "The readings"
        title = f"{whose}. Sampled nodes have a ring.{part}"
        return {
            "data": [
                lines | {"line": {"color": "rgba(128,132,140,0.5)", "width": 1}},
                dots | {"text": labels, "hovertemplate": f"{hover}<extra></extra>"},
            ],
            "layout": {
                "title": {"text": title, "font": {"size": 14}, "x": 0},
                "xaxis": {"visible": False},
                "yaxis": {"visible": False, "scaleanchor": "x"},
                "showlegend": False,
            },
        }


def _by_time(values: np.ndarray) -> np.ndarray:
    """As (nodes, times), which is one column for a single signal."""
    return values.reshape(len(values), -1)
