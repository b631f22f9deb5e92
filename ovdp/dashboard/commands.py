"""A command to paste into a shell."""

import streamlit as st

from ovdp.jobs.shells import for_windows


def show_command(line: str) -> None:
    """`line` is quoted for a POSIX shell. The viewer's system counts, which need not be the server's."""
    on_windows = "Windows" in st.context.headers.get("User-Agent", "")
    shown = for_windows(line) if on_windows else line
    st.code(shown, language=None, wrap_lines=True)
    if on_windows and "'" in shown:
        st.caption("Paste it into PowerShell. The Command Prompt does not read single quotes.")
