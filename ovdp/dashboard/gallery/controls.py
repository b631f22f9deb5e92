"""The Gallery's sidebar: for one of its problems, or for a script."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ovdp.core.designs.base import Design
from ovdp.dashboard.controls.data import DataChoice, source_control
from ovdp.dashboard.controls.designs import design_controls, rare_design_controls
from ovdp.dashboard.controls.files import chosen_files
from ovdp.dashboard.controls.problem import noise_switch, option_control
from ovdp.dashboard.controls.sidebar import Sidebar, limit_controls, precision_control, section, seed_control
from ovdp.dashboard.gallery.editor import terms_text
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.text import markdown_text
from ovdp.dashboard.topics import GALLERY, SCRIPT, Demo, Topic
from ovdp.io.samples import SAMPLES
from ovdp.jobs import SAMPLE_PREFIX
from ovdp.models.gallery.base import GalleryModel
from ovdp.models.gallery.info import Degradation
from ovdp.models.gallery.models import PROBLEMS
from ovdp.models.options import Value, options_of


def gallery_sidebar(settings: Settings, model: type[GalleryModel]) -> Sidebar:
    with st.sidebar:
        with section("data"):
            data = _data_controls(settings, model)
        with section("noise"):
            simulation = None
            if noise_switch(settings, default=True):
                level = replace(options_of(Degradation)["sigma"], default=model.sigma)
                simulation = Degradation(float(option_control(settings, level)))
            options = {n: option_control(settings, o) for n, o in options_of(model).items() if not o.free}
        options["terms"] = terms_text(settings, model)
        named = {name: value for name, value in settings.stored().items() if name == "problem"}
        topic = replace(GALLERY, demos=(Demo("What to notice", model.notice, named),))
        return _with_race_controls(settings, topic, data, model.name, options, {"simulation": simulation})


def script_sidebar(settings: Settings, path: str, designs: tuple[Design, ...]) -> Sidebar:
    """`designs` are the script's own."""
    with st.sidebar:
        labels = {design.name: markdown_text(design.label) for design in designs}
        with section("own-designs"):
            chosen = settings.several("own", "Your designs", labels, list(labels)) if labels else []
        controls = _with_race_controls(settings, SCRIPT, DataChoice({"source": path}), None, {}, {})
    return replace(controls, own_designs=tuple(design for design in designs if design.name in chosen))


def _data_controls(settings: Settings, model: type[GalleryModel]) -> DataChoice:
    choice, source, sample = DataChoice(), "sample", model.sample
    if model.takes_pictures:
        source = source_control(settings)
    if source == "files":
        choice.fields["source"] = next(iter(chosen_files(settings, "picture")), "")
        choice.missing = "" if choice.fields["source"] else "Upload your picture in the sidebar."
    else:
        if model.takes_pictures:
            titles = {m.sample: SAMPLES[m.sample].title for m in PROBLEMS.values() if m.takes_pictures}
            sample = settings.choice("sample", "Sample", titles, sample, label_visibility="collapsed")
        choice.sample, choice.fields["source"] = SAMPLES[sample], SAMPLE_PREFIX + sample
    least, usual, most = model.sizes
    label = "Longer side, in pixels" if model.takes_pictures else "Length"
    explanation = "A larger picture of your own is shrunk to this." if model.takes_pictures else None
    size = settings.number(
        "size", f"{label} ({least} to {most})", least, most, usual, step=8, help=explanation
    )
    choice.fields["size"] = (size,)
    return choice


def _with_race_controls(
    settings: Settings,
    topic: Topic,
    data: DataChoice,
    model: str | None,
    options: dict[str, Value],
    problem: dict[str, Any],
) -> Sidebar:
    with section("designs"):
        designs = design_controls(settings, topic.designs)
    problem["seed"] = 0
    if model:
        with st.expander("Seed"):
            problem["seed"] = seed_control(settings)
    limits = limit_controls(settings, topic.limits, reference=True)
    with st.expander("Rarely needed"):
        more, as_published = rare_design_controls(settings)
        problem["dtype"] = precision_control(settings)
    return Sidebar(topic, data, None, False, model, options, problem, designs + more, as_published, *limits)
