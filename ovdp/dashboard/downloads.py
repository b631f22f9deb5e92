"""The buttons that hand a race over. Each file is made when it is asked for."""

import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from ovdp.dashboard import exports
from ovdp.dashboard.commands import show_command, viewer_is_on_windows
from ovdp.dashboard.playback import Playback
from ovdp.dashboard.text import markdown_text
from ovdp.io.results import result_formats, what_is_lost, why_misplaced


def show_downloads(playback: Playback) -> None:
    # Streamlit keeps these callables after the tab has closed, and they must not keep the race.
    weak: Playback = weakref.proxy(playback)

    def button(label: str, name: str, make: Callable[[], bytes | str], **looks: Any) -> None:
        st.download_button(label, make, name, on_click="ignore", **looks)

    design = warning = ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if designs := {standing.design.name: standing.design.label for standing in playback.usable()}:
            formats = result_formats(playback.experiment.inputs.layout)
            key = f"download-design-{playback.number}"
            design = st.selectbox("Result of", designs, format_func=designs.__getitem__, key=key, width=160)
            suffix = st.selectbox("Format", formats, format_func=formats.__getitem__, width=160)
            name = exports.result_name(playback, design, ".zip" if suffix == ".hdr" else suffix)
            written, layout = Path(name).with_suffix(suffix), playback.experiment.inputs.layout
            refusal = why_misplaced(written, layout)
            warning = refusal or what_is_lost(written, layout)
            looks = {"type": "primary", "disabled": bool(refusal)}
            button("Download result", name, lambda: exports.result_file(weak, design, suffix), **looks)
        button("Summary (CSV)", "summary.csv", lambda: exports.summary_file(weak))
        button("Curves (CSV)", "curves.csv", lambda: exports.curves_file(weak))
        on_windows = viewer_is_on_windows()
        button("Report (HTML)", "report.html", lambda: exports.report_file(weak, on_windows=on_windows))
    if warning:
        st.warning(markdown_text(warning))
    warm = ", but from zero, not from the last solution" * bool(playback.race.start)
    st.caption(f"This command repeats the race{warm}. Add `--out FILE` to save the result chosen above.")
    show_command(exports.command_of(playback, design))
