"""Under a race: the table of results, the steps, and notes on the data."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
import streamlit as st

from ovdp.comparison import Snapshot, readable_table, step_figure, style_of
from ovdp.comparison.tuning import tunings
from ovdp.core.condition import condition
from ovdp.core.designs.base import Design
from ovdp.core.functions.base import Step
from ovdp.core.state import Status
from ovdp.core.steps import GramMetric, Steps
from ovdp.dashboard.components import plot
from ovdp.dashboard.controls.flags import where_to_set
from ovdp.dashboard.playback import Playback
from ovdp.dashboard.text import markdown_text
from ovdp.io.samples import SAMPLES
from ovdp.jobs import Experiment

ABOUT_STEPS = (
    r"The iteration converges when $\|\Gamma_2^{1/2} L \Gamma_1^{1/2}\|^2 < 1$, where $L$ holds all the "
    "problem's operators; most designs go up to that limit. A range means a step for each entry."
)
_WORK = "Work counts products with the operator."
_NOT_YET_THERE = (
    "A design that has not converged can show a lower objective, because it still violates the constraints, "
    "or a better quality, because the solution is not the truth."
)
_TUNING = (
    "The cost of finding the best setting is that of running each until it arrives, or to its limit. "
    "“Side by side” is the least that it could cost: all run at once, and end when the first arrives."
)


def design_table(designs: Sequence[Design], header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """One row for each design, whose first cell gets its colour. `header` is HTML."""
    lines = ["<tr>" + "".join(f"<th>{name}</th>" for name in header) + "</tr>"]
    for design, (label, *cells) in zip(designs, rows, strict=True):
        style, star = f"--colour: {style_of(design).colour}", "*" * (not design.published)
        first = f'<td><span class="ovdp-swatch" style="{style}">{escape(label)}{star}</span></td>'
        lines.append(f"<tr>{first}{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>")
    return f'<div class="ovdp-table"><table>{"".join(lines)}</table></div>'


def footnotes(notes: Iterable[str], designs: Iterable[Design] = ()) -> str:
    """Markdown with a line for each note, and one for the star if one of these designs has it."""
    star = "* Not from the paper." * any(not design.published for design in designs)
    return "  \n".join(markdown_text(note) for note in (*notes, star) if note)


def show_result(snapshot: Snapshot) -> None:
    header, rows = readable_table(snapshot)
    st.html(
        design_table([standing.design for standing in snapshot.standings], list(map(escape, header)), rows)
    )
    advised: dict[str, list[str]] = {}
    for standing in snapshot.standings:
        if standing.advice:
            advised.setdefault(standing.advice, []).append(standing.design.label)
    notes = [f"{', '.join(labels)}: {advice}" for advice, labels in advised.items()]
    if tunings(snapshot):
        notes.append(_TUNING)
    if snapshot.has_reference:
        notes.append(f"The threshold is an RMSE of {snapshot.threshold:.3g} from the reference.")
    if len(snapshot.standings) > 1 and any(s.status != Status.CONVERGED for s in snapshot.standings):
        notes.append(_NOT_YET_THERE)
    notes += [snapshot.reference_note, _WORK]
    st.caption(footnotes(notes, [standing.design for standing in snapshot.standings]))


def _side_text(side: Sequence[Step] | GramMetric) -> str:
    if isinstance(side, GramMetric):
        return f"(L Lᵀ + {side.theta:.3g} I)⁻¹ / τ{' for each block' * side.blockwise}, τ = {side.tau:.3g}"
    ranges = (dict.fromkeys(f"{end:.3g}" for end in (np.min(step), np.max(step))) for step in side)
    return ",  ".join(" to ".join(ends) for ends in ranges)


def steps_text(steps: Steps, dual_names: Sequence[str]) -> tuple[str, str]:
    dual = steps.dual
    if not isinstance(dual, GramMetric):
        dual = [step for j, step in enumerate(dual) if j not in steps.folded_rows]
    folded = "".join(f"; {dual_names[j]} is met in the primal step" for j in steps.folded_rows)
    return _side_text(steps.primal), _side_text(dual) + folded


def steps_header(primal_names: Sequence[str], dual_names: Sequence[str]) -> list[str]:
    return [
        "Design",
        f"Primal steps Γ₁<br><small>for {escape(', '.join(primal_names))}</small>",
        f"Dual steps Γ₂<br><small>for {escape(', '.join(dual_names))}</small>",
        "‖Γ₂<sup>½</sup> L Γ₁<sup>½</sup>‖²",
    ]


def show_steps(playback: Playback, snapshot: Snapshot) -> None:
    """The norms take a moment each, so the table is shown first and filled in."""
    table = st.empty()
    st.caption(f"{ABOUT_STEPS} Of steps that move, the last are shown.")
    for standing in snapshot.standings:
        if not standing.design.published and standing.steps:
            st.markdown(f"**How {markdown_text(standing.design.label)} moved its steps**")
            figure = step_figure(snapshot, standing.design.name)
            figure["layout"]["xaxis"]["dtick"] = 1
            plot(figure, key=f"steps-{standing.design.name}", height=320, toolbar=False)
    header = steps_header(snapshot.primal_names, snapshot.dual_names)
    designs = [standing.design for standing in snapshot.standings]
    rows = [
        [s.design.label, *(steps_text(s.steps, snapshot.dual_names) if s.steps else ("", "")), "…"]
        for s in snapshot.standings
    ]
    for row, standing in zip(rows, snapshot.standings, strict=True):
        key = (standing.design.name, len(standing.step_history))
        if standing.steps and key not in playback.race.conditions:
            table.html(design_table(designs, header, rows))
            playback.race.conditions[key] = condition(playback.experiment.application.problem, standing.steps)
        row[-1] = f"{playback.race.conditions[key]:.2f}" if standing.steps else ""
    table.html(design_table(designs, header, rows))


def show_notes(experiment: Experiment) -> None:
    sample = SAMPLES.get(experiment.job.sample or "")
    about = [sample.description, sample.credit] if sample else []
    notes = list(dict.fromkeys([*about, *experiment.warnings, *experiment.notes]))
    st.markdown("\n".join(f"- {markdown_text(note)}" for note in notes))
    decisions = [d for reading in experiment.inputs.readings.values() for d in reading.decisions]
    st.caption(markdown_text(where_to_set(" ".join(notes), decisions)))
