"""Which data: a sample or the user's files, and for unmixing, where the endmembers come from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ovdp.dashboard.controls.corrections import corrections, crop_control, forget_corrections
from ovdp.dashboard.controls.files import chosen_files
from ovdp.dashboard.controls.uploads import is_lone_header
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.text import markdown_text
from ovdp.dashboard.topics import Topic
from ovdp.io.band_files import as_source_and_option
from ovdp.io.samples import SAMPLES, Sample
from ovdp.jobs.job import SAMPLE_PREFIX
from ovdp.models.model import BEST
from ovdp.models.options import DATA

_SIZE_NAMES = {1: ("nodes",), 3: ("rows", "columns", "bands")}
_MOST_NODES = 1_000_000
_BINARY_WANTED = "That is the header of an ENVI pair. Now upload its binary too."


@dataclass
class DataChoice:
    #: Fields of a `Job`.
    fields: dict[str, Any] = field(default_factory=dict)
    #: Which of cube, library, graph and signal are the user's files.
    roles: list[str] = field(default_factory=list)
    #: What the user has still to give.
    missing: str = ""
    picking: bool = False
    sample: Sample | None = None

    @property
    def unpicked(self) -> bool:
        return self.picking and not self.fields["pixels"]


def data_controls(settings: Settings, topic: Topic) -> DataChoice:
    choice, source = DataChoice(), _source(settings)
    if source == "sample":
        _sample(settings, topic, choice)
    else:
        _files(settings, topic.info.reads, choice)
    if "library" in topic.info.reads:
        _endmembers(settings, choice)
    choice.fields["options"] = (
        *choice.fields.get("options", ()),
        *corrections(settings, choice.roles).items(),
    )
    return choice


def source_control(settings: Settings, **keywords: Any) -> str:
    sources = {"sample": "A sample", "files": "My files"}
    return settings.choice(
        "source", "Data", sources, widget=st.segmented_control, width="stretch", **keywords
    )


def _source(settings: Settings) -> str:
    """Samples and files each keep their own settings, so that a demo's never reach the user's data."""
    kept: dict[str, dict[str, str]] = st.session_state.setdefault(f"sources of {settings.page}", {})

    def changed() -> None:
        now = settings.stored()
        shared = {name: now.get(name) for name in ("source", "full-speed")}
        settings.replace({**kept.get(now.get("source", "sample"), {}), **shared})

    source = source_control(settings, on_change=changed)
    kept[source] = settings.stored()
    return source


def _sample(settings: Settings, topic: Topic, choice: DataChoice) -> None:
    def changed() -> None:
        in_its_units = [option.key for option in topic.info.options(BEST).values() if option.unit == DATA]
        settings.update(dict.fromkeys((*_SIZE_NAMES[1], *_SIZE_NAMES[3], *in_its_units, "pixels")))
        forget_corrections(settings, "cube")

    titles = {sample.name: sample.title for sample in topic.samples}
    name = settings.choice("sample", "Sample", titles, label_visibility="collapsed", on_change=changed)
    choice.sample = sample = SAMPLES[name]
    choice.fields["source"] = SAMPLE_PREFIX + name
    if sample.resizable:
        choice.fields["size"] = _size(settings, sample, topic.size_of(sample), choice)


def _size(settings: Settings, sample: Sample, quick: tuple[int, ...], choice: DataChoice) -> tuple[int, ...]:
    names = _SIZE_NAMES[len(quick)]
    width = 76 if len(names) > 1 else "stretch"
    with st.container(horizontal=True, gap="xsmall"):
        bounds = zip(names, sample.smallest_size, sample.largest_size, quick, strict=True)
        size = tuple(
            settings.number(name, name.capitalize(), low, min(high, _MOST_NODES), default, width=width)
            for name, low, high, default in bounds
        )
    with st.container(horizontal=True, gap="small", vertical_alignment="center"):
        at_paper_size = size == sample.paper_size
        if sample.paper_size != quick or not at_paper_size:
            other = quick if at_paper_size else sample.paper_size
            st.button(
                "Usual size" if at_paper_size else "Paper's size",
                key="other-size",  # so that it keeps the keyboard's focus
                on_click=settings.update,
                args=(dict(zip(names, other, strict=True)),),
            )
        if len(names) > 1:
            with st.popover("Crop"):
                crop = crop_control(settings)
            choice.fields["options"] = (("crop", crop),) if crop else ()
    return size


def _files(settings: Settings, reads: Sequence[str], choice: DataChoice) -> None:
    role = reads[0]
    choice.roles.append(role)
    paths = chosen_files(settings, role)
    choice.fields["source"] = next(iter(paths), "")
    if not paths:
        choice.missing = f"Upload your {role} in the sidebar."
    elif is_lone_header(paths[0]):
        choice.missing = _BINARY_WANTED
    if "signal" in reads:
        choice.roles.append("signal")
        choice.fields["signal"] = next(iter(chosen_files(settings, "signal") or paths), None)
        choice.fields["all_times"] = settings.toggle(
            "all-times",
            "All time steps",
            help="Fill a gap from the times around it too. Off: one step is taken.",
            on_change=lambda: settings.update({"read-time-step": None}),
        )
    else:
        crop_control(settings)
        if len(paths) > 1 and "band-files" not in corrections(settings, [role]):
            choice.fields["options"] = (("band-files", as_source_and_option(paths)[1]),)


def _endmembers(settings: Settings, choice: DataChoice) -> None:
    ways = {"sample": "The sample's own"} if choice.sample else {}
    ways |= {
        "extracted": "Extracted from the cube",
        "library": "From my library",
        "picked": "Picked by pixel",
    }
    way = settings.choice("endmembers", "Endmembers", ways)
    if way == "extracted":
        count = settings.number("count", "How many (0 finds out)", 0, 64, 0)
        choice.fields["endmembers"] = count or "auto"
    elif way == "library":
        choice.roles.append("library")
        choice.fields["libraries"] = libraries = tuple(chosen_files(settings, "library"))
        if not libraries:
            choice.missing = choice.missing or "Upload your library in the sidebar."
        elif is_lone_header(libraries[0]):
            choice.missing = choice.missing or _BINARY_WANTED
    elif way == "picked":
        explanation = markdown_text("Click the picture, or type each pixel as row,column counted from 0.")
        text = settings.text("pixels", "Pixels", placeholder="12,40 55,8", help=explanation)
        choice.fields["pixels"], choice.picking = pixels_in(text), True


def pixels_in(text: str) -> tuple[tuple[int, int], ...]:
    return tuple(
        (int(row), int(column)) for row, column in re.findall(r"(-?\d{1,9})\s*,\s*(-?\d{1,9})", text)
    )
