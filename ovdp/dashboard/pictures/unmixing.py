"""Pictures of unmixing."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
from PIL import ImageColor

from ovdp.comparison.figures import Figure
from ovdp.core.designs.base import Design
from ovdp.core.problem import Arrays
from ovdp.dashboard.pictures.cubes import FalseColour, aspect_of, spectral_axis
from ovdp.dashboard.pictures.paint import ERRORS, VALUES, Scale, paint_colour, thinned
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
from ovdp.io.contents import Cube, Library
from ovdp.jobs import Inputs
from ovdp.models.unmixing.application import Unmixing

_MODES = {
    "materials": "Materials",
    "map": "One map",
    "error": "Error",
    "maps": "All maps",
    "spectra": "Endmembers",
}
#: Of a larger library, only this many maps are shown.
_MATERIAL_COLOURS = (
    *("#bbcc33", "#117733", "#4455aa", "#ee6677", "#66ccee", "#eebb88", "#aa3377", "#bbbbbb"),
    *("#ee7733", "#009988", "#cc3311", "#332288", "#ddcc77", "#882255", "#999933", "#aa4499"),
)
_MOST_MAPS = len(_MATERIAL_COLOURS)
_MOST_IN_A_KEY = 8
_BLEND = ("blend", 0)


def materials_of(names: Sequence[str]) -> list[tuple[str, str]]:
    """Each endmember's material and colour. In a large library, Tree 1 and Tree 2 are one material."""
    materials = [re.sub(r"[\W_]*\d+$", "", name) for name in names]
    if len(names) <= _MOST_MAPS or not 1 < len(set(materials)) <= _MOST_MAPS:
        materials = list(names)
    colours = dict(zip(dict.fromkeys(materials), cycle(_MATERIAL_COLOURS)))
    return [(material, colours[material]) for material in materials]


def library_figure(cube: Cube, library: Library, endmembers: Sequence[int] = ()) -> Figure:
    """The spectra of these endmembers, or of a few from all over the library."""
    (axis, title), materials = spectral_axis(cube), materials_of(library.names)
    shown = endmembers or range(0, len(materials), -(-len(materials) // _MOST_IN_A_KEY))
    traces = [
        {"x": axis, "y": library.spectra[:, e].tolist(), "name": plotly_text(library.names[e])}
        | {"mode": "lines", "line": {"color": materials[e][1], "width": 2}}
        for e in shown
    ]
    of_all = f", {len(shown)} of {len(library.names)}" if len(shown) < len(library.names) else ""
    return {"data": traces, "layout": line_layout(title, f"Endmembers{of_all}")}


class UnmixingRenderer(Renderer):
    application: Unmixing
    modes = _MODES
    view_settings = ("map", "shown")

    def __init__(self, application: Unmixing, inputs: Inputs) -> None:
        cube, library = inputs.cube, inputs.library
        assert cube is not None
        assert library is not None
        self.application, self.cube, self.library = application, cube, library
        self._observed = Picture(
            "Observed", phrases("false colour"), FalseColour(cube).paint_cube(application.data.observed)
        )
        #: The abundance of a pure pixel; the threshold is a hundredth of it.
        self._full = 100 * application.threshold
        self._materials, self.aspect = materials_of(library.names), aspect_of(cube)
        self._colours = (
            np.array([ImageColor.getrgb(colour) for _, colour in self._materials], np.float32).T.copy() / 255
        )
        self._truth: FrameData | None = None
        self.home = View("materials")
        if application.data.truth is None:
            self.modes = {mode: label for mode, label in self.modes.items() if mode != "error"}
        else:
            self.home = View("materials", int(np.nanmean(application.data.truth, axis=(0, 1)).argmax()))

    def _frame_data(self, abundances: np.ndarray, view: View) -> FrameData:
        maps = thinned(abundances)
        with np.errstate(all="ignore"):
            means = np.nan_to_num(np.nansum(maps, axis=(0, 1)) / np.isfinite(maps[:, :, 0]).sum())
            # Each endmember's colour, weighted by its abundance.
            blend = (np.einsum("rce,ke->rck", maps, self._colours) / self._full).astype(np.float16)
        kept = {*np.argsort(-means)[:_MOST_MAPS].tolist(), self.home.channel, view.channel}
        return FrameData(
            {_BLEND: blend} | {("estimate", e): maps[:, :, e].copy() for e in kept}, {None: means}
        )

    def capture(self, primal: Arrays, view: View) -> FrameData:
        return self._frame_data(self.application.outputs(primal)["estimate"], view)

    def covers(self, frame_data: FrameData, view: View) -> bool:
        return view.mode not in ("map", "error") or ("estimate", view.channel) in frame_data.layers

    def adjusted(self, view: View, controls: Controls, designs: Sequence[Design]) -> View:
        if view.mode in ("map", "error"):
            names = {number: f"{number}. {name}" for number, name in enumerate(self.library.names, 1)}
            chosen = controls.choice("map", "Endmember", names, view.channel + 1, width=270)
            return replace(view, channel=chosen - 1)
        return with_chosen_design(view, controls, designs) if view.mode == "maps" else view

    def report_views(self, best: str) -> list[View]:
        return [self.home, replace(self.home, mode="maps", design=best)]

    def draw(self, view: View, shown_designs: Sequence[ShownDesign]) -> PictureGrid | Figure:
        truth = self._truth
        if self.application.data.truth is not None and not (truth and self.covers(truth, view)):
            truth = self._truth = self._frame_data(self.application.data.truth, view)
        leader = truth or next(
            (shown_design.frame_data for shown_design in reversed(shown_designs) if shown_design.frame_data),
            None,
        )
        if view.mode == "spectra":
            return library_figure(self.cube, self.library, sorted(_strongest(leader)))
        if view.mode == "maps":
            return self._all_maps(singled_out(shown_designs, view), truth)
        if view.mode == "materials":
            return self._blends(shown_designs, truth, leader)
        return self._one_map(view, shown_designs, truth)

    def _blends(
        self, shown_designs: Sequence[ShownDesign], truth: FrameData | None, leader: FrameData | None
    ) -> PictureGrid:
        def paint(frame_data: FrameData) -> bytes:
            return paint_colour(frame_data.layers[_BLEND].astype(np.float32))

        pictures = [Picture("Truth", png=paint(truth))] if truth else []
        pictures += [self._observed, *design_pictures(shown_designs, paint)]
        totals: Counter[tuple[str, str]] = Counter()
        for material, mean in zip(self._materials, leader.profiles[None] if leader else (), strict=False):
            totals[material] += mean
        named = dict(totals.most_common(_MOST_IN_A_KEY))
        return PictureGrid(pictures, aspect_of(self.cube), [m for m in totals if named.get(m, 0) > 0])

    def _one_map(
        self, view: View, shown_designs: Sequence[ShownDesign], truth: FrameData | None
    ) -> PictureGrid:
        layer, name = ("estimate", view.channel), self.library.names[view.channel]
        scale = Scale(f"Abundance of {name}", VALUES, 0, self._full)
        pictures = [Picture("Truth", png=scale.paint(truth.layers[layer]))] if truth else []
        target: np.ndarray | None = None
        if truth and view.mode == "error":
            scale, target = Scale(f"Error in {name}", ERRORS, 0, 0.3 * self._full), truth.layers[layer]

        def paint(frame_data: FrameData) -> bytes:
            values = frame_data.layers[layer]
            return scale.paint(values if target is None else np.abs(values - target))

        return PictureGrid(
            [*pictures, self._observed, *design_pictures(shown_designs, paint)], aspect_of(self.cube), scale
        )

    def _all_maps(self, shown_design: ShownDesign | None, truth: FrameData | None) -> PictureGrid:
        frame_data = shown_design.frame_data if shown_design else truth
        if frame_data is None:
            return PictureGrid(
                [self._observed], aspect_of(self.cube), "The maps appear with the first iteration."
            )
        whose = (
            f"Abundances by {shown_design.design.label}, {shown_design.detail}"
            if shown_design
            else "True abundances"
        )
        scale, pictures = Scale(whose, VALUES, 0, self._full), []
        for e in sorted(_strongest(frame_data)):
            png, mean = scale.paint(frame_data.layers["estimate", e]), frame_data.profiles[None][e]
            pictures.append(
                Picture(self.library.names[e], f"mean {mean / self._full:z.1%}", png, self._materials[e][1])
            )
        return PictureGrid(pictures, aspect_of(self.cube), scale)


def _strongest(frame_data: FrameData | None) -> list[int]:
    """The endmembers with the most abundance, the largest first."""
    return np.argsort(-frame_data.profiles[None])[:_MOST_MAPS].tolist() if frame_data else []
