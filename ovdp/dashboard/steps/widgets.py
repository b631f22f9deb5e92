"""What the four parts share: a slider that answers while it moves, and a picture with its point."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from ovdp.comparison.figures import Figure
from ovdp.dashboard.components import mount, plot
from ovdp.dashboard.settings import Settings
from ovdp.models.catalogue import APPLICATIONS
from ovdp.teaching.instances import INSTANCES

STYLE = Path(__file__).with_name("steps.css")
BLUE, ORANGE, GREEN, RED, GREY = "#2f86dc", "#e69f00", "#009e73", "#d55e00", "#8a8f98"


def problem_control(settings: Settings, name: str, default: str, **keywords: Any) -> str:
    """One of the applications that have a tiny instance."""
    titles = {
        application: info.title for application, info in APPLICATIONS.items() if application in INSTANCES
    }
    return settings.choice(
        name, "Problem", titles, default, widget=st.segmented_control, wrap=True, **keywords
    )


def live_slider(
    settings: Settings, name: str, label: str, values: Sequence[float], default: float, reading: str = "{:g}"
) -> float:
    """One of `values`: the nearest to the one in the URL."""
    try:
        wanted = float(settings.stored()[name])
    except (KeyError, ValueError):
        wanted = default
    wanted = wanted if math.isfinite(wanted) else default
    position = min(range(len(values)), key=lambda k: abs(values[k] - wanted))

    def move(to: int) -> None:
        settings.update({name: None if values[to] == default else values[to]})

    readings = [reading.format(value) for value in values]
    mount("slider.js", f"slider-{name}", {"label": label, "readings": readings, "position": position}, move)
    return values[position]


def picture(figure: Figure, notice: str, *, key: str, spare: int) -> None:
    """A plot that leaves `spare` pixels of the window's height, and under it what to notice."""
    plot(figure, key=key, height=f"clamp(260px, 100vh - {spare}px, 760px)", toolbar=False)
    st.markdown(notice)


def axis(title: str, **options: Any) -> Figure:
    return {"title": {"text": title}, "fixedrange": True, "showline": True, **options}


def log_axis(title: str, low: float, high: float, **options: Any) -> Figure:
    return axis(title, type="log", range=[math.log10(low), math.log10(high)], **{"dtick": 1, **options})


def trace(x: Any, y: Any, mode: str = "lines", /, **options: Any) -> Figure:
    return {"x": list(x), "y": list(y), "mode": mode, "showlegend": False, "hoverinfo": "skip", **options}


def curve(points: Any, mode: str = "lines", /, **options: Any) -> Figure:
    """A trace through rows of (x, y)."""
    return trace([x for x, _ in points], [y for _, y in points], mode, **options)


def heading(text: str) -> Figure:
    return {"text": text, "x": 0.5, "xref": "paper", "font": {"size": 16, "weight": 600}}
