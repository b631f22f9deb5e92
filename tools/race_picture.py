"""Retakes the pictures of a race from the real dashboard: `python -m tools.race_picture`."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from PIL import Image
from playwright.sync_api import FloatRect, Page, sync_playwright

from ovdp.locations import assets_folder, project_folder
from tests.browser.racing import button, status
from tests.browser.server import launch_chromium, serving

DOCS = project_folder() / "docs"
PATIENCE_MS = 900_000
#: With a clear background and mid-grey text, one picture suits the light theme and the dark.
FOR_EITHER_THEME = """
html, body, .stApp, [data-testid="stMain"] { background: none !important; }
.ovdp-plot, .ovdp-picture-grid { --st-text-color: #7c828c !important; color: #7c828c !important; }
.ovdp-picture-grid span { opacity: 1 !important; }
"""
#: Starts Streamlit with races in slow motion, so that the screenshots keep up on a busy machine too.
SLOW_MOTION = """
from unittest.mock import patch
from streamlit.web.cli import main
with patch("ovdp.dashboard.playback.PACE_SECONDS", 90):
    main()
"""
MOST_FRAMES, FRAME_MS, LAST_FRAME_MS = 36, 250, 2500
#: A pixel that changes by less, of 255, is left as it was. That keeps the file small.
LEAST_CHANGE = 12


@contextmanager
def running_race(folder: Path, query: str, view: dict[str, Any], **server_options: Any) -> Iterator[Page]:
    """The Denoising page, with Run pressed."""
    with serving(folder, **server_options) as server, sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(color_scheme="light", **view)
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server.url}/Denoising{query}")
        button(page, "Run").click()
        page.evaluate("document.activeElement.blur()")
        page.mouse.move(0, 0)
        yield page


def race_box(page: Page) -> FloatRect:
    curves = page.locator(".st-key-curves").first.bounding_box()
    pictures = page.locator(".ovdp-picture-grid").first.bounding_box()
    assert curves and pictures
    return {**curves, "width": pictures["x"] + pictures["width"] - curves["x"]}


def write_stills(folder: Path) -> None:
    """The whole page for the manual, and its curves and pictures for the home page."""
    view = {"viewport": {"width": 1440, "height": 900}, "device_scale_factor": 1.25}
    with running_race(folder, "", view) as page:
        page.wait_for_selector('.ovdp-status[data-state="finished"]')
        slider = page.get_by_role("slider", name="Equal budget")
        slider.wait_for()
        page.wait_for_timeout(3000)
        image(page.screenshot()).save(DOCS / "race.png", optimize=True)
        for _ in range(21):  # at the end the pictures look alike
            slider.press("ArrowLeft")
        page.add_style_tag(content=FOR_EITHER_THEME)
        page.wait_for_timeout(4000)
        part = page.screenshot(clip=race_box(page), omit_background=True)
        image(part).save(assets_folder() / "race.png", optimize=True)


def replay_frames(folder: Path) -> list[Image.Image]:
    """Of the race that is recorded in `folder`. A replay has its reference from the start."""
    view = {"viewport": {"width": 1280, "height": 740}}
    with running_race(folder, "?curves=rmse,quality", view, launcher=("-c", SLOW_MOTION)) as page:
        page.wait_for_selector('.ovdp-status[data-state="racing"]')
        page.wait_for_timeout(4000)
        box, pngs = race_box(page), []
        while status(page).get_attribute("data-state") == "racing":
            pngs.append(page.screenshot(clip=box))
            page.wait_for_timeout(1000)
    distinct = list(dict.fromkeys(pngs[:-1]))  # the last may show the verdict, which moves the layout
    chosen = np.unique(np.linspace(0, len(distinct) - 1, MOST_FRAMES).round().astype(int))
    return [image(distinct[index]).convert("RGB") for index in chosen]


def write_animation(frames: list[Image.Image], path: Path) -> None:
    """With one palette, so that the GIF need store only the pixels that change."""
    palette = Image.fromarray(np.vstack([np.asarray(frame) for frame in frames[::4]])).quantize(
        255, Image.Quantize.FASTOCTREE
    )
    frames = [frames[-1], *frames]  # a viewer that plays no animation shows the first
    shown, steady = np.asarray(frames[0], int), []
    for frame in frames:
        pixels = np.asarray(frame, int)
        changed = abs(pixels - shown).max(axis=2) >= LEAST_CHANGE
        shown = np.where(changed[..., None], pixels, shown)
        steady.append(
            Image.fromarray(shown.astype(np.uint8)).quantize(palette=palette, dither=Image.Dither.NONE)
        )
    durations = [FRAME_MS] * (len(steady) - 1) + [LAST_FRAME_MS]
    steady[0].save(path, save_all=True, append_images=steady[1:], duration=durations, loop=0, optimize=True)


def image(png: bytes) -> Image.Image:
    return Image.open(BytesIO(png))


def main() -> None:
    with TemporaryDirectory() as folder:
        write_stills(Path(folder))
        frames = replay_frames(Path(folder))
    write_animation(frames, DOCS / "race.gif")
    print(f"Wrote docs/race.png, assets/race.png and {len(frames)} frames in docs/race.gif")


if __name__ == "__main__":
    main()
