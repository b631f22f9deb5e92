"""What was understood of the user's files, beside a preview, with the controls that correct it."""

import numpy as np
import streamlit as st

from ovdp.dashboard.components import plot
from ovdp.dashboard.controls.corrections import all_options_control, ask, decision_control
from ovdp.dashboard.controls.data import DataChoice
from ovdp.dashboard.controls.flags import where_to_set
from ovdp.dashboard.controls.sidebar import section
from ovdp.dashboard.picture_grid import show_picture_grid
from ovdp.dashboard.pictures.cubes import FalseColour, aspect_of, mark_of, pixel_at
from ovdp.dashboard.pictures.node_map import node_map_of
from ovdp.dashboard.pictures.paint import VALUES, Scale, usual_range
from ovdp.dashboard.pictures.renderer import Picture, PictureGrid
from ovdp.dashboard.pictures.unmixing import library_figure
from ovdp.dashboard.prepared import LoadedInputs
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.text import markdown_text
from ovdp.dashboard.wording import size_text
from ovdp.errors import AmbiguousInputError
from ovdp.io.contents import Cube

_HEIGHT = "19rem"


def reading_panel(
    settings: Settings, choice: DataChoice, loaded: LoadedInputs | None, question: AmbiguousInputError | None
) -> None:
    if question:
        with section("question"):
            ask(settings, question)
    if loaded:
        preview, understood = st.columns([4, 5], gap="medium")
        with preview:
            _preview(settings, choice, loaded)
        with understood:
            _understood(settings, choice, loaded)
    elif choice.roles:
        all_options_control(settings, choice.roles)


def _preview(settings: Settings, choice: DataChoice, loaded: LoadedInputs) -> None:
    inputs = loaded.inputs
    if inputs.cube is not None:
        _cube_preview(settings, choice, inputs.cube)
        if inputs.library and not choice.unpicked:
            plot(library_figure(inputs.cube, inputs.library), key="library", height=300, toolbar=False)
    elif inputs.graph is not None and inputs.signal is not None:
        values, nodes = inputs.signal.values, node_map_of(inputs.graph)
        if values.ndim > 1:
            values = values[:, np.isfinite(values).sum(axis=0).argmax()]
        scale = Scale(inputs.signal.name, VALUES, *usual_range(values, tail=0))
        count = f"{np.isfinite(values).sum():,} with a value" + " at the fullest time" * (
            inputs.signal.values.ndim > 1
        )
        picture = Picture(size_text(inputs), count, nodes.paint(values, scale))
        show_picture_grid(
            PictureGrid([picture], nodes.aspect, scale, smooth=True), key="preview", height=_HEIGHT
        )


def _cube_preview(settings: Settings, choice: DataChoice, cube: Cube) -> None:
    colour, shape, picked = FalseColour(cube), cube.values.shape, choice.fields.get("pixels", ())
    picture = Picture(
        f"{shape[0]} rows, {shape[1]} columns", f"{shape[2]} bands", colour.paint_cube(cube.values)
    )
    caption = "Click to pick a pixel, and again to drop it." if choice.picking else colour.caption

    def pick(x: float, y: float) -> None:
        row, column = pixel_at(shape, x, y)
        reach = max(shape[:2]) // 50
        others = [(r, c) for r, c in picked if max(abs(r - row), abs(c - column)) > reach]
        pixels = others if len(others) < len(picked) else [*picked, (row, column)]
        settings.update({"pixels": " ".join(f"{r},{c}" for r, c in pixels) or None})

    grid = PictureGrid([picture], aspect_of(cube), caption, [mark_of(cube, pixel) for pixel in picked])
    show_picture_grid(grid, key="preview", height=_HEIGHT, on_click=pick if choice.picking else None)


def _understood(settings: Settings, choice: DataChoice, loaded: LoadedInputs) -> None:
    told: set[str] = set()
    asked = {"crop"}
    for role, reading in loaded.inputs.readings.items():
        # A graph and its signal may come from one table, and then share what is said of it.
        notes = [note for note in reading.notes if note not in told]
        decisions = [d for d in reading.decisions if d.option not in asked and role in choice.roles]
        told.update(notes)
        asked.update(decision.option for decision in decisions)
        if (notes or decisions) and not (role == "library" and choice.unpicked):
            st.markdown(f"**{role.capitalize()}{'.' * bool(notes)}** {markdown_text(' '.join(notes))}")
            with st.container(horizontal=True):
                for decision in decisions:
                    with st.container(width=170):
                        decision_control(settings, decision)
            if hint := where_to_set(" ".join(notes), decisions):
                st.caption(markdown_text(hint))
    if choice.roles:
        all_options_control(settings, choice.roles)
