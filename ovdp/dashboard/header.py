"""What surrounds every page: its title, the links to the others, and the style."""

import streamlit as st

from ovdp.dashboard.components import STATIC
from ovdp.dashboard.streamlit_internals import (
    forbid_address_lookups,
    ignore_clicks_in_timed_redraws,
    lock_session_states,
)
from ovdp.locations import project_folder

#: Each page's script, with its name and icon in the navigation.
PAGES = {
    "app.py": ("OVDP", ":material/home:"),
    "pages/Denoising.py": ("Denoising", ":material/blur_on:"),
    "pages/Unmixing.py": ("Unmixing", ":material/stacks:"),
    "pages/Graph_recovery.py": ("Graph recovery", ":material/hub:"),
    "pages/Gallery.py": ("Gallery", ":material/grid_view:"),
    "pages/Step_sizes.py": ("Step sizes", ":material/tune:"),
    "pages/Paper_results.py": ("Paper results", ":material/table_chart:"),
}


def page_header(title: str, lead: str = "", *, heading: bool = True) -> None:
    """A page's first call. `lead` is one Markdown sentence under the title."""
    # `streamlit run` gives these no earlier chance.
    forbid_address_lookups()
    ignore_clicks_in_timed_redraws()
    lock_session_states()
    # Streamlit would fetch an emoji or a named icon from the network.
    icon = (STATIC / "icon.svg").read_text(encoding="utf-8")
    st.set_page_config(f"{title} · OVDP", icon, layout="wide", initial_sidebar_state=310)
    st.html(STATIC / "page.css")
    st.html(STATIC / "streamlit_internals.css")
    if st.session_state.get("page") != title:
        st.session_state["page"] = title
        st.session_state["arrived"] = True
    with st.container(key="navigation", horizontal=True, gap="xsmall"):
        for script, (name, symbol) in PAGES.items():
            if (project_folder() / script).exists():
                st.page_link(script, label=name, icon=symbol)
    if heading:
        st.title(title, anchor=False)
    if lead:
        st.markdown(lead)
