"""Part 3: from a table of norm bounds to OVDP's steps."""

from itertools import cycle

import numpy as np
import streamlit as st

from ovdp.comparison.figures import Figure
from ovdp.core.designs.ovdp import OVDP
from ovdp.dashboard.pictures.paint import INK
from ovdp.dashboard.settings import Settings
from ovdp.dashboard.steps.widgets import (
    BLUE,
    ORANGE,
    axis,
    heading,
    live_slider,
    picture,
    problem_control,
    trace,
)
from ovdp.teaching.formulas import filled_in, preset_names, preset_table, steps_of, worst_condition
from ovdp.teaching.instances import INSTANCES

_BETAS = [k / 20 for k in range(41)]
_MOST_COLUMNS, _MOST_ROWS = 4, 5
_SMALLEST_BOUND, _LARGEST_BOUND = 1e-6, 1e6
_SUBSCRIPTS = "₁₂₃₄₅"
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_preset_table = st.cache_data(show_spinner=False)(preset_table)
_preset_names = st.cache_data(show_spinner=False)(preset_names)


@st.fragment
def norm_table(settings: Settings) -> None:
    left, middle, right = st.columns([1.2, 1.2, 1.15], gap="medium")
    with left:
        table = _edited_table(settings)
    with middle:
        beta = live_slider(settings, "beta", "β, the dual steps' share of each norm", _BETAS, 1.0)
        primal, dual = filled_in(table, beta)
        st.markdown(
            r":blue[**Primal steps**] sum down a column: $\Gamma_{1,i} = 1 / \sum_j \mu_{ji}^{2-\beta}$"
        )
        _show_aligned(primal)
        st.markdown(r":orange[**Dual steps**] sum along a row: $\Gamma_{2,j} = 1 / \sum_i \mu_{ji}^{\beta}$")
        _show_aligned(dual)
        if beta in (0, 2):
            st.caption(f"This is {OVDP(beta).label}. As in the paper, an absent block counts as 0⁰ = 1.")
        elif beta == 1:
            st.caption(f"This is {OVDP(beta).label}.")
    with right:
        notice = (
            "**β trades one side's steps for the other's, and is always safe:** "
            rf"$\|\Gamma_2^{{1/2}} L \Gamma_1^{{1/2}}\|^2$ is at most {worst_condition(table, beta):.3g}."
        )
        picture(steps_figure(table, beta), notice, key="steps", spare=310)


def _show_aligned(lines: list[str]) -> None:
    st.markdown(r"$\small\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$")


def _edited_table(settings: Settings) -> np.ndarray:
    def forget_edits() -> None:
        edits = [name for name in settings.stored() if name.startswith("mu") or name in ("rows", "columns")]
        settings.update(dict.fromkeys(edits))

    name = problem_control(settings, "preset", "denoise", on_change=forget_edits)
    preset, (primal_names, dual_names) = _preset_table(name), _preset_names(name)
    st.markdown(
        r"The problem's operator $L$ has a block from each primal $x_i$ to each dual $y_j$. "
        r"Edit $\mu_{ji}$, a bound on its norm; 0 is no block."
    )
    grid, sizes = st.container(gap="xsmall"), st.columns(2)
    with sizes[0]:
        rows = settings.number("rows", "Dual variables (rows)", 1, _MOST_ROWS, len(preset))
    with sizes[1]:
        columns = settings.number("columns", "Primal variables (columns)", 1, _MOST_COLUMNS, preset.shape[1])
    if abbreviations := INSTANCES[name].abbreviations:
        st.caption(abbreviations)

    table = np.pad(preset, ((0, _MOST_ROWS), (0, _MOST_COLUMNS)), constant_values=1)[:rows, :columns]
    widths = [1.7, *[3 / columns] * columns]
    for i, cell in enumerate(grid.columns(widths, gap="xsmall")[1:]):
        cell.markdown(_titled("x", i, primal_names))
    for j in range(rows):
        title, *cells = grid.columns(widths, gap="xsmall", vertical_alignment="center")
        title.markdown(_titled("y", j, dual_names))
        for i, cell in enumerate(cells):
            with cell:
                table[j, i] = settings.number(
                    f"mu{j + 1}{i + 1}",
                    f"Bound in row {j + 1}, column {i + 1}",
                    0.0,
                    _LARGEST_BOUND,
                    float(table[j, i]),
                    step=1.0,
                    format="%g",
                    label_visibility="collapsed",
                )
    return np.where(table < _SMALLEST_BOUND, 0, table)


def _titled(symbol: str, index: int, names: tuple[str, ...]) -> str:
    name = f" :small[{names[index]}]" if index < len(names) else ""
    return f"**{symbol}{_SUBSCRIPTS[index]}**{name}"


def steps_figure(table: np.ndarray, beta: float) -> Figure:
    # An absent block counts at the very ends of the range alone, so the curves stop just short of them.
    betas = np.linspace(1e-9, 2 - 1e-9, 41)
    curves = [np.array(side) for side in zip(*(steps_of(table, each) for each in betas), strict=True)]
    traces = []
    for symbol, colour, curve, chosen in zip(
        ("Γ₁ of x", "Γ₂ of y"), (BLUE, ORANGE), curves, steps_of(table, beta), strict=True
    ):
        for subscript, dash, steps in zip(_SUBSCRIPTS, cycle(_DASHES), curve.T):
            line = {"color": colour, "dash": dash, "width": 2}
            traces.append(trace(betas, steps, line=line, name=symbol + subscript, showlegend=True))
        marker = {"color": colour, "size": 11, "line": {"color": INK, "width": 1}}
        traces.append(trace([beta] * len(chosen), chosen, "markers", marker=marker, hoverinfo="y"))
    ticks = {"dtick": "D2", "minorloglabels": "complete"} if np.ptp(np.log10(np.hstack(curves))) < 3 else {}
    now = {"type": "line", "x0": beta, "x1": beta, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    return {
        "data": traces,
        "layout": {
            "title": heading("The steps for every β"),
            "xaxis": axis("β", range=[-0.08, 2.08], dtick=0.5, zeroline=False, showgrid=False),
            "yaxis": axis("Step", type="log", tickformat=".3~g", **ticks),
            "shapes": [{**now, "line": {"color": INK, "width": 1}}],
        },
    }
