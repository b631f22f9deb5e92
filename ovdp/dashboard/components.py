"""Keyed components whose scripts the browser fetches once, from this server."""

from collections.abc import Callable, Mapping
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import streamlit as st
from plotly.io.json import to_json_plotly

from ovdp.dashboard.streamlit_internals import folder_address

STATIC = Path(__file__).with_name("static")
#: Plotly documents only a call that gives the text. If the file moves, all scripts are sent that way.
_PLOTLY = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
_PLOTLY_IS_THERE = _PLOTLY.is_file()
_PLOTLY_VERSION = version("plotly")

# This much is sent with every update, so it only hands over to the real script. If that cannot be fetched,
# it asks for all the scripts until one component has them: a redraw can overtake the request or its answer.
_LOADER = """
export default function (component) {
  const { script, sources } = component.data, place = component.parentElement;
  place.ovdpNewest = component;
  if (sources) window.ovdpSent ??= new Function(sources["sent_scripts.js"])()(sources);
  if (window.ovdpSent) return void window.ovdpSent(component);
  async function ask() {
    for (let waited = 0, due = 0; place.isConnected && !window.ovdpSent; waited += 200) {
      if (waited >= due) {
        place.ovdpNewest.setTriggerValue("unserved", true);
        due = 2 * due + 3000;
      }
      await new Promise((done) => setTimeout(done, 200));
    }
    window.ovdpSent?.(place.ovdpNewest);
  }
  import(new URL(script, document.baseURI)).then(
    (loaded) => void loaded.draw(component),
    () => void (place.ovdpAsking ??= ask()),
  );
}"""
_component = st.components.v2.component("ovdp", js=_LOADER, isolate_styles=False)


def _address(name: str, folder: Path, file: str, edition: object) -> str:
    served = _PLOTLY_IS_THERE and folder_address(name, folder)
    return f"{served or 'unserved'}/{file}?edition={edition}"


def _sources() -> dict[str, str]:
    """For a tab that could not fetch them."""
    from plotly.offline import get_plotlyjs

    own = {path.name: path.read_text(encoding="utf-8") for path in STATIC.glob("*.js")}
    return own | {_PLOTLY.name: get_plotlyjs()}


def mount(
    script: str, key: str, data: Mapping[str, Any], on_click: Callable[[Any], None] | None = None
) -> None:
    """Call `draw` of a script in `static/`. `on_click` gets whatever that script reports as clicked."""
    address = _address("static", STATIC, script, (STATIC / script).stat().st_mtime_ns)
    data = {**data, "script": address, "clickable": bool(on_click)}
    if st.session_state.pop("scripts are wanted", False):
        data["sources"] = _sources()

    def clicked() -> None:
        if on_click and (click := st.session_state[key].get("click")) is not None:
            on_click(click)

    def unserved() -> None:
        if st.session_state[key].get("unserved"):
            st.session_state["scripts are wanted"] = True

    _component(key=key, data=data, on_click_change=clicked, on_unserved_change=unserved)


def figure_text(figure: Any, key: str) -> str:
    """A Plotly figure, or its dictionary, as it is sent to the browser."""
    parts = figure if isinstance(figure, Mapping) else figure.to_plotly_json()
    layout = {name: value for name, value in parts.get("layout", {}).items() if name != "template"}
    return to_json_plotly({"data": parts.get("data", []), "layout": {"uirevision": key, **layout}})


def plot(figure: Any, *, key: str, height: int | str = 360, toolbar: bool = True) -> None:
    """Draw a Plotly figure, its dictionary or its `figure_text`, in the page's theme.

    Zoom and hidden curves last as long as `key` and the layout's `uirevision` do. The colour `INK` becomes
    the theme's. `height` is in pixels, any CSS length, or "fill" for the rest of the window.
    """
    data = {
        "figure": figure if isinstance(figure, str) else figure_text(figure, key),
        "plotly": _address("plotly", _PLOTLY.parent, _PLOTLY.name, _PLOTLY_VERSION),
        "height": f"{height}px" if isinstance(height, int) else height,
        "toolbar": toolbar,
    }
    mount("plot.js", key, data)
