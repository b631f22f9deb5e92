"""How an experiment differs from what its race page starts with, and a link that sets that page up alike."""

from __future__ import annotations

import streamlit as st

from ovdp.dashboard.topics import PAPER_RULES, size_settings
from ovdp.io.samples import samples_for
from ovdp.models.denoising.paper import DEFAULT_STRIPE_WEIGHT, PAPER_STRIPE_WEIGHT
from ovdp.reproduction.plan import QUICK_SIZES, TITLES
from ovdp.reproduction.result import ExperimentResult

_PAGES = {"denoise": "pages/Denoising.py", "unmix": "pages/Unmixing.py", "graph": "pages/Graph_recovery.py"}
#: What differs besides the size: in words, and as settings of the page.
_DIFFERENCES = {
    "denoise": (
        f"here has the paper's stripe weight λ = {PAPER_STRIPE_WEIGHT:g}, not {DEFAULT_STRIPE_WEIGHT:g} "
        "as on its race page.",
        {"stripe-weight": f"{PAPER_STRIPE_WEIGHT:g}"},
    ),
    # With no solution to measure against, the race shows how far each design stays from the constraint.
    "unmix": (
        "here has the paper's radius ε, not a feasible one as on its race page.",
        {"paper-radius": "on", "reference": "off", "curves": "quality,violation"},
    ),
}


def race_settings(experiment: ExperimentResult) -> dict[str, str]:
    """At the quick size, whatever the result's: at the paper's a race can take hours."""
    _, own = _DIFFERENCES.get(experiment.name, ("", {}))
    sample = {"sample": samples_for(experiment.application)[0].name}
    return sample | size_settings(QUICK_SIZES[experiment.application]) | PAPER_RULES | own


def offer_race(experiment: ExperimentResult) -> None:
    words, _ = _DIFFERENCES.get(experiment.name, ("", {}))
    size = QUICK_SIZES[experiment.application]
    quick = " × ".join(map(str, size)) + " nodes" * (len(size) == 1)
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.markdown(f"**{TITLES[experiment.name]}** {words}", width="content")
        st.page_link(
            _PAGES[experiment.application],
            label=f":primary[Race this setting at {quick}]",
            icon=":material/play_arrow:",
            query_params=race_settings(experiment),
        )
