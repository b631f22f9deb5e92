"""Pictures of mixed-noise removal."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ovdp.comparison import style_of
from ovdp.comparison.figures import Figure
from ovdp.core.designs.base import Design
from ovdp.core.problem import Arrays
from ovdp.dashboard.pictures.cubes import FalseColour, aspect_of, band_name, pixel_at, spectral_axis
from ovdp.dashboard.pictures.paint import ERRORS, GREY, SIGNED, Scale, thinned, usual_range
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
)
from ovdp.jobs import Inputs
from ovdp.models.denoising.application import Denoising

_MODES = {
    "colour": "Colour",
    "band": "Band",
    "error": "Error",
    "sparse": "Outliers",
    "stripes": "Stripes",
    "spectrum": "Spectrum",
}
#: Where each part's colour scale ends, as a share of the data's range.
_REACH = {"error": 0.15, "sparse": 0.5, "stripes": 0.2}
#: Where that of what was removed ends, in σ.
_NOISE_REACH = 4
#: Of a cube with no more values than this, frames keep every band, so that a replay can show any.
_MOST_KEPT = 200_000


class DenoisingRenderer(Renderer):
    application: Denoising
    modes = _MODES
    view_settings = ("band", "row", "column")
    click_hint = "Click a pixel for its spectrum."

    def __init__(self, application: Denoising, inputs: Inputs) -> None:
        cube = inputs.cube
        assert cube is not None
        self.application, self.cube = application, cube
        self.colour, self.aspect = FalseColour(cube), aspect_of(cube)
        low, high = application.data.data_range
        #: Half precision must resolve the values.
        self._keeps_all_bands = (
            cube.values.size <= _MOST_KEPT and max(-low, high, 0.01) <= 2 * (high - low) < 1e4
        )
        rows, columns, _ = cube.values.shape
        self.home = View("colour", self.colour.bands[1], (rows // 2, columns // 2))
        self.unexplained_label = f"At {band_name(cube, self.home.channel)}"
        known = {"Truth": application.data.truth, "Observed": application.data.observed}
        self._known = {title: values for title, values in known.items() if values is not None}

    def capture(self, primal: Arrays, view: View) -> FrameData:
        outputs = self.application.outputs(primal)
        wanted = {("estimate", band) for band in self.colour.bands}
        wanted |= {(name, band) for name in outputs for band in (self.home.channel, view.channel)}
        layers = {(name, band): thinned(outputs[name])[:, :, band].copy() for name, band in wanted}
        if self._keeps_all_bands:
            with np.errstate(over="ignore"):
                images = np.moveaxis(thinned(outputs["estimate"]), 2, 0).astype(np.float16, order="C")
            layers |= {("estimate", band): image for band, image in enumerate(images)}
        return FrameData(
            layers, {pixel: outputs["estimate"][pixel].copy() for pixel in (self.home.pixel, view.pixel)}
        )

    def _spectrum(self, frame_data: FrameData, pixel: tuple[int, int]) -> np.ndarray | None:
        rows, columns, bands = self.cube.values.shape
        unthinned = frame_data.layers["estimate", self.home.channel].shape == (rows, columns)
        if pixel not in frame_data.profiles and self._keeps_all_bands and unthinned:
            return np.array([frame_data.layers["estimate", band][pixel] for band in range(bands)], float)
        return frame_data.profiles.get(pixel)

    def unexplained_layer(self, unexplained: np.ndarray) -> np.ndarray:
        return thinned(unexplained)[:, :, self.home.channel].copy()

    def covers(self, frame_data: FrameData, view: View) -> bool:
        if view.mode == "spectrum":
            return self._spectrum(frame_data, view.pixel) is not None
        name = view.mode if view.mode in ("sparse", "stripes") else "estimate"
        return view.mode == "colour" or (name, view.channel) in frame_data.layers

    def adjusted(self, view: View, controls: Controls, designs: Sequence[Design]) -> View:
        rows, columns, bands = self.cube.values.shape
        if view.mode == "spectrum":
            row = controls.number("row", "Row", 0, rows - 1, view.pixel[0], width=115)
            column = controls.number("column", "Column", 0, columns - 1, view.pixel[1], width=115)
            return replace(view, pixel=(row, column))
        if view.mode == "colour" or bands == 1:
            return view
        return replace(
            view, channel=controls.slider("band", "Band", 1, bands, view.channel + 1, width=190) - 1
        )

    def clicked(self, x: float, y: float) -> Mapping[str, str | int]:
        row, column = pixel_at(self.cube.values.shape, x, y)
        return {"view": "spectrum", "row": row, "column": column}

    def draw(self, view: View, shown_designs: Sequence[ShownDesign]) -> PictureGrid | Figure:
        if view.mode == "spectrum":
            return self._spectra(view.pixel, shown_designs)
        return (
            self._in_colour(shown_designs) if view.mode == "colour" else self._one_band(view, shown_designs)
        )

    def _in_colour(self, shown_designs: Sequence[ShownDesign]) -> PictureGrid:
        colour = self.colour
        pictures = [Picture(title, png=colour.paint_cube(values)) for title, values in self._known.items()]
        pictures += design_pictures(
            shown_designs, lambda g: colour.paint([g.layers["estimate", b] for b in colour.bands])
        )
        return PictureGrid(pictures, aspect_of(self.cube), f"{colour.caption}.")

    def _one_band(self, view: View, shown_designs: Sequence[ShownDesign]) -> PictureGrid:
        band, where = view.channel, band_name(self.cube, view.channel)
        known = {title: thinned(values)[:, :, band] for title, values in self._known.items()}
        target = next(iter(known.values()))
        grey = Scale(f"Value at {where}", GREY, *usual_range(target))
        pictures = [Picture(title, png=grey.paint(image)) for title, image in known.items()]
        reach = _REACH.get(view.mode, 0) * float(np.ptp(self.application.data.data_range))
        if view.mode == "band":
            scale = grey
            pictures += design_pictures(shown_designs, lambda g: scale.paint(g.layers["estimate", band]))
        elif view.mode == "error":
            what = "Error" if "Truth" in known else "Difference from the observation"
            if "Truth" not in known:  # real noise may be far fainter than the simulated
                reach = _NOISE_REACH * float(self.application.parameters.get("sigma", 0)) or reach
            scale = Scale(f"{what} at {where}", ERRORS, 0, reach)
            if "Truth" in known:
                pictures[1] = Picture("Observed", png=scale.paint(np.abs(known["Observed"] - target)))
            pictures += design_pictures(
                shown_designs, lambda g: scale.paint(np.abs(g.layers["estimate", band] - target))
            )
        else:
            what = "Outliers" if view.mode == "sparse" else "Stripes"
            scale = Scale(f"{what} found at {where}", SIGNED, -reach, reach)
            pictures += design_pictures(shown_designs, lambda g: scale.paint(g.layers[view.mode, band]))
        return PictureGrid(pictures, aspect_of(self.cube), scale)

    def _spectra(self, pixel: tuple[int, int], shown_designs: Sequence[ShownDesign]) -> Figure:
        axis, title = spectral_axis(self.cube)
        looks = {
            "Truth": {"mode": "lines", "line": {"color": "rgba(128,128,128,0.45)", "width": 7}},
            "Observed": {"mode": "markers", "marker": {"color": "#888888", "size": 5}},
        }
        traces = [
            {"name": name, "y": cube[pixel].tolist(), **looks[name]} for name, cube in self._known.items()
        ]
        for shown_design in shown_designs:
            frame_data = shown_design.frame_data
            if frame_data and (spectrum := self._spectrum(frame_data, pixel)) is not None:
                style = style_of(shown_design.design)
                line = {"color": style.colour, "dash": style.dash, "width": 2}
                traces.append(
                    {"name": shown_design.design.label, "y": spectrum.tolist(), "mode": "lines", "line": line}
                )
        layout = line_layout(title, f"Value at row {pixel[0]}, column {pixel[1]}")
        return {"data": [{"x": axis, **trace} for trace in traces], "layout": layout}
