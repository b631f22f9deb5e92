"""A large cube, opened by its path: its overview, the window that races, and the command for it all."""

import shlex
from contextlib import suppress
from math import prod
from pathlib import Path

import streamlit as st

from ovdp.dashboard.commands import show_command
from ovdp.dashboard.controls.corrections import set_crop
from ovdp.dashboard.controls.sidebar import Sidebar
from ovdp.dashboard.controls.uploads import is_upload
from ovdp.dashboard.page_state import PageState
from ovdp.dashboard.picture_grid import show_picture_grid
from ovdp.dashboard.pictures.cubes import pixel_at
from ovdp.dashboard.pictures.overview import Overview
from ovdp.dashboard.settings import Settings
from ovdp.errors import InputError
from ovdp.io.cubes.crop import parse_crop
from ovdp.io.raw import extent
from ovdp.jobs import Job, command_line
from ovdp.scenes.budget import Resources
from ovdp.scenes.overview import for_whole_scene, window_around
from ovdp.scenes.request import SceneRequest, request_for_file
from ovdp.scenes.scene import Area, is_sequential

#: A smaller cube is quick to show whole.
_FEWEST_VALUES = 10_000_000
_USUAL_SIDE = 128


def scene_panel(state: PageState, settings: Settings, controls: Sidebar) -> None:
    """Shows nothing for other data. A scene that may not fit gets a window, unless it has one."""
    options = dict(controls.data.fields.get("options", ()))
    crop = options.pop("crop", "")
    state.scene = request = _opened(state.scene, controls, options)
    if request is None or (request.surely_fits() and prod(request.scene.shape) < _FEWEST_VALUES):
        state.overview = None
        return
    scene = request.scene
    if state.overview is None or state.overview.scene != scene:
        state.overview = Overview(scene)
    if not crop and not request.surely_fits():
        _move(settings, window_around(scene.shape, state.overview.middle, (_USUAL_SIDE,) * 2), crop)
        st.rerun()

    window: Area | None = None
    with suppress(InputError):  # the reader says what is wrong, and a click mends it
        down, across, _ = parse_crop(crop, scene.shape)
        window = down, across
    sides = extent(window) if window and crop else (_USUAL_SIDE,) * 2
    sides = (_USUAL_SIDE,) * 2 if sides == scene.shape[:2] else sides

    def pick(x: float, y: float) -> None:
        _move(settings, window_around(scene.shape, pixel_at(scene.shape, x, y), sides), crop)

    with st.expander("**The whole scene**", expanded=not state.race_is_current):
        picture, words = st.columns([4, 5], gap="medium")
        with picture:
            grid = state.overview.drawn(window if crop else None)
            show_picture_grid(grid, key="overview", height="19rem", on_click=pick)
        with words:
            st.markdown(
                "The designs race on a window. **Click the overview** to put it there, or type its rows and "
                "columns under **Crop** in the sidebar."
            )
            if window:
                with suppress(InputError):  # a fault in the controls is shown below
                    _show_command(controls.job(), window)


def _opened(last: SceneRequest | None, controls: Sidebar, options: dict[str, str]) -> SceneRequest | None:
    """None unless the data are a cube that was given by its path, and can be read by windows."""
    source = controls.data.fields.get("source", "")
    if "cube" not in controls.data.roles or is_upload(source):
        return None
    job = Job(controls.topic.application, source, options=tuple(options.items()))
    if last and last.job == job and last.scene.is_unchanged:
        return last
    with suppress(InputError, OSError, ValueError):  # the page reads the file next, and says what is wrong
        if not is_sequential(Path(source)):
            request = request_for_file(job, Resources())
            return request if request.scene.reads_by_windows else None
    return None


def _move(settings: Settings, window: Area, crop: str) -> None:
    """Picked pixels are counted within the window, so they do not outlast it."""
    set_crop(settings, ",".join([*(f"{part.start}:{part.stop}" for part in window), *crop.split(",")[2:]]))
    settings.update({"pixels": None})


def _show_command(job: Job, window: Area) -> None:
    whole = for_whole_scene(job, window)
    out = f"{Path(job.source).stem}-{job.application}.tif"
    st.markdown("This command processes all of it, by tiles where it does not fit in memory:")
    with st.container(key="scene-command"):
        show_command(f"{command_line(whole)} {shlex.quote(f'--out={out}')}")
    if len(whole.parameters) < len(job.parameters):
        st.caption("The radii that you gave are for the window. The command estimates those of the scene.")
