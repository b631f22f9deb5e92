"""The home page."""

import streamlit as st

from ovdp.dashboard.header import PAGES, page_header
from ovdp.dashboard.own_script import served_script
from ovdp.locations import assets_folder

WHERE_TO_GO = {
    "pages/Denoising.py": "Take noise, outliers and stripes out of a hyperspectral image.",
    "pages/Unmixing.py": "Map the materials that each pixel is mixed from.",
    "pages/Graph_recovery.py": "Fill in a sensor network from a few noisy readings.",
    "pages/Gallery.py": "Nine textbook problems. Add a term, or bring your own.",
    "pages/Step_sizes.py": "Move a slider, and see why the steps matter.",
    "pages/Paper_results.py": "The paper's tables, beside what we measure.",
}

DESIGNS = r"""
Primal-dual splitting (PDHG, or the Chambolle-Pock method) solves a problem with an operator $L$ by taking a
primal step $\Gamma_1$ and a dual step $\Gamma_2$ in turn. Any pair with
$\|\Gamma_2^{1/2} L \Gamma_1^{1/2}\|^2 < 1$ reaches the solution, but some take a hundred times as long as
others. A *design*, or preconditioner, picks the pair.

| Design | Its steps | Tuning |
|---|---|---|
| **SP**, scalar | One number for everything | γ |
| **ASP**, absolute-sum | One for each entry | none |
| **PDP**, positive-definite | A whole matrix, with an inner solver | τ |
| **OVDP1–3**, operator-norm, variable-wise | One for each variable, in three balances | none |
| **auto**, not from the paper | OVDP's, rebalanced on the way | none |
"""

page_header("Home", heading=False)
st.title("Race the step sizes of primal-dual splitting", anchor=False)
st.markdown(
    "Pick a problem, press **Run**, and watch the designs solve it, on a sample or on your own files."
)

if served_script():
    st.page_link("pages/Gallery.py", label="**Race the problem of your script**", icon=":material/code:")

cards = st.container(key="cards").columns(len(WHERE_TO_GO), border=True)
for column, (script, sentence) in zip(cards, WHERE_TO_GO.items(), strict=True):
    name, symbol = PAGES[script]
    column.page_link(script, label=f"**{name}**", icon=symbol)
    column.caption(sentence)

picture, words = st.columns([3, 2], gap="large")
picture.image(
    assets_folder() / "race.png",
    "A picture of a race on the Denoising page",
    alt="Thirteen designs' curves of error, beside the image that each has cleaned so far",
    width="stretch",
    output_format="PNG",
)
words.markdown(DESIGNS)
words.caption(
    "OVDP is from Naganuma and Ono, “Variable-Wise Diagonal Preconditioning for Primal-Dual Splitting: "
    "Design and Applications”, IEEE Transactions on Signal Processing 71, 2023."
)
