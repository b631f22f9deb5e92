"""A command to paste into a shell."""

import streamlit as st

from ovdp.jobs.shells import for_windows


def viewer_is_on_windows() -> bool:
    """The viewer's system counts, which need not be the server's."""
    return "Windows" in st.context.headers.get("User-Agent", "")


def show_command(line: str) -> None:
    """`line` is quoted for a POSIX shell."""
    on_windows = viewer_is_on_windows()
    shown = for_windows(line) if on_windows else line
    st.code(shown, language=None, wrap_lines=True)
    if on_windows and "'" in shown:
        st.caption("Paste it into PowerShell. The Command Prompt does not read single quotes.")
