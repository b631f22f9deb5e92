"""The pictures beside the curves, with the controls that choose them."""

import weakref
from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from ovdp.comparison import FAILED, Frame, Standing
from ovdp.comparison.figures import Axis
from ovdp.core.designs.base import Design
from ovdp.core.problem import Arrays
from ovdp.dashboard.components import figure_text, plot
from ovdp.dashboard.equal_budget import budget_control, frame_within
from ovdp.dashboard.picture_grid import show_picture_grid
from ovdp.dashboard.pictures.renderer import PictureGrid, Renderer, ShownDesign, View, phrases
from ovdp.dashboard.playback import Playback
from ovdp.dashboard.settings import Settings

_DISTANCE = "distance"


def show_pictures(
    settings: Settings,
    renderer: Renderer,
    designs: tuple[Design, ...],
    playback: Playback | None,
    x: Axis,
    *,
    has_reference: bool,
) -> float | None:
    """Returns the budget that the pictures show, unless they show the newest."""
    modes = dict(renderer.modes) | ({_DISTANCE: "Distance"} if has_reference and renderer.aspect else {})
    if "error" in modes and not renderer.knows_truth:  # it is then taken from the observation
        modes["error"] = "Difference"
    with st.container(key="over-pictures"):
        mode = settings.choice(
            "view", "Pictures", modes, widget=st.segmented_control, label_visibility="collapsed"
        )
    canvas, budget = st.container(), None
    with st.container(key="under-pictures", horizontal=True, vertical_alignment="center", gap="medium"):
        view = replace(renderer.home, mode=mode)
        if mode != _DISTANCE:
            view = renderer.adjusted(view, settings, designs)
        if playback and not playback.moving:
            budget = budget_control(playback.snapshot, x, str(playback.number))
    if playback:
        drawing = _race_drawing(playback, view, budget, x)
    else:
        drawing = _drawn(renderer, view, [ShownDesign(design) for design in designs], None)
    with canvas:
        if not isinstance(drawing, PictureGrid):
            plot(drawing, key=f"figure-{mode}", height="fill")
        elif renderer.click_hint:
            if isinstance(drawing.key, str):
                drawing = replace(drawing, key=f"{drawing.key} {renderer.click_hint}")
            show_picture_grid(drawing, key="pictures", height="fill", on_click=_on_click(settings, renderer))
        else:
            show_picture_grid(drawing, key="pictures", height="fill")
    return budget


def _on_click(settings: Settings, renderer: Renderer) -> Callable[[float, float], None]:
    # Streamlit keeps this after the tab has closed, and it must not keep the data.
    weak: Renderer = weakref.proxy(renderer)
    return lambda x, y: settings.update(weak.clicked(x, y))


def _race_drawing(playback: Playback, view: View, budget: float | None, x: Axis) -> PictureGrid | str:
    race, standings = playback.race, playback.snapshot.standings
    if race.was_started_by(playback.tab):
        race.capture.view = view

    def draw() -> PictureGrid | str:
        drawable, shown = shown_designs(playback, view, budget, x)
        drawing = _drawn(playback.renderer, drawable, shown, race.reference)
        if drawable != view and isinstance(drawing, PictureGrid):
            return replace(drawing, note="Earlier pictures are kept of this view only.")
        return drawing

    frames = (_frame(standing, budget, x) for standing in standings)
    shown = tuple((s.status == FAILED, f and f.iteration) for s, f in zip(standings, frames, strict=True))
    newest = [s.iterations for s in standings] if budget is None and _shows_newest(playback) else []
    return race.drawn((view, shown, tuple(newest), race.reference is None), draw)


def _drawn(
    renderer: Renderer, view: View, shown: Sequence[ShownDesign], reference: Arrays | None
) -> PictureGrid | str:
    if view.mode == _DISTANCE:
        return renderer.draw_distances(reference, shown)
    drawing = renderer.draw(view, shown)
    return drawing if isinstance(drawing, PictureGrid) else figure_text(drawing, f"figure-{view.mode}")


def _frame(standing: Standing, budget: float | None, x: Axis) -> Frame | None:
    if standing.status == FAILED or not standing.frames:
        return None
    return standing.frames[-1] if budget is None else frame_within(standing, budget, x)


def _shows_newest(playback: Playback) -> bool:
    """Whether the iterates on show are still at hand, so that any view of them can be drawn."""
    if playback.moving:
        return playback.at_newest
    return all(playback.race.holds(s.design.name, s.iterations) for s in playback.snapshot.standings)


def shown_designs(
    playback: Playback, view: View, budget: float | None = None, x: Axis = "iteration"
) -> tuple[View, list[ShownDesign]]:
    """With the view that can be drawn of them: a frame holds the usual view, and the one then on show."""
    renderer, standings = playback.renderer, [s for s in playback.snapshot.standings if s.applies]
    frames = [_frame(standing, budget, x) for standing in standings]
    lacking = view.mode != _DISTANCE and not all(renderer.covers(f.content, view) for f in frames if f)
    anew = lacking and budget is None and _shows_newest(playback)

    def shown(standing: Standing, frame: Frame | None) -> ShownDesign:
        if frame is None:
            return ShownDesign(standing.design, "failed" * (standing.status == FAILED))
        content = frame.content
        if anew:
            content = playback.race.from_newest(standing.design.name, lambda x: renderer.capture(x, view))
        return ShownDesign(standing.design, _detail(frame), content)

    return renderer.at_home(view) if lacking and not anew else view, list(map(shown, standings, frames))


def _detail(frame: Frame) -> str:
    count = f"{frame.iteration:,} it."
    return count if frame.quality is None else phrases(f"{frame.quality:.1f} dB", f"at {count}")
