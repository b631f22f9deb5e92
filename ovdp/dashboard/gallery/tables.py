"""Before any race: a problem's table of blocks, and the steps that each design makes of it."""

from __future__ import annotations

import time
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import streamlit as st

from ovdp.comparison.first_steps import FirstSteps
from ovdp.core.designs.base import Design
from ovdp.core.functions.base import Constraint, Function, unweighted
from ovdp.dashboard.results import ABOUT_STEPS, design_table, footnotes, steps_header, steps_text
from ovdp.dashboard.streamlit_internals import Container
from ovdp.dashboard.tasks import explain
from ovdp.dashboard.text import markdown_text
from ovdp.errors import NotApplicableError
from ovdp.models.application import Application
from ovdp.models.gallery.application import GalleryProblem
from ovdp.models.gallery.statement import StatedTerm
from ovdp.models.gallery.typesetting import problem_latex, term_latex
from ovdp.models.gallery.vocabulary import Vocabulary

#: A script's problem may have any number of variables and terms.
_MOST_SHOWN = 12
_ABOUT_BLOCKS = (
    r"Beside each block is $\mu$, a bound on its norm: all that OVDP needs. Weights act inside the "
    "functions, and leave it alone."
)
_ABOUT_FIRST_STEPS = (
    f"{ABOUT_STEPS} These are the first steps: Adaptive PDHG and the line search may start above one, and "
    "shorten theirs as needed."
)

_REDRAW_SECONDS = 0.15

_first_steps: WeakKeyDictionary[Application, FirstSteps] = WeakKeyDictionary()


def script_latex(application: Application) -> str:
    """With the kind of each function by its name. The table of blocks has the operators."""
    problem = application.problem
    variables = [f"x_{{{i}}}" for i in range(1, len(problem.variables) + 1)]
    terms = [(f, x) for f, x in zip(problem.primal_functions, variables, strict=True) if f]
    for j, (g, row) in enumerate(zip(problem.dual_functions, problem.blocks, strict=True), 1):
        blocks = [f"L_{{{j},{i + 1}}} {variables[i]}" for i, block in enumerate(row) if block]
        terms.append((g, " + ".join(_cut(blocks))))
    return problem_latex(
        _cut(variables),
        _cut([rf"{_kind(f)}({x})" for f, x in terms if not isinstance(f, Constraint)]),
        _cut([rf"{x} \in {_kind(f)}" for f, x in terms if isinstance(f, Constraint)]),
    )


def _cut(parts: list[str]) -> list[str]:
    return parts if len(parts) <= _MOST_SHOWN else [*parts[:_MOST_SHOWN], r"\dots"]


def _kind(function: Function) -> str:
    inner, weight = unweighted(function)
    name = "".join(filter(str.isalnum, type(inner).__name__))
    return rf"{weight:.4g}\," * (weight != 1) + rf"\text{{{name}}}"


def show_blocks(application: Application) -> None:
    problem, names = application.problem, application.variable_names
    if isinstance(application, GalleryProblem):
        vocabulary, terms, built = application.stated.vocabulary, application.terms, application.built
        heads = [f"${name}$" for name in names]
        rows = [f"**{k + 1}** &nbsp; {_in_table(term_latex(terms[k], vocabulary))}" for k in built.dual_terms]
        symbols = [[_block_latex(terms[k], name, vocabulary) for name in names] for k in built.dual_terms]
        own = [
            f"term {k + 1} for ${x}$" for k, x in zip(built.primal_terms, names, strict=True) if k is not None
        ]
    else:
        heads = [f"$x_{{{i}}}$ {markdown_text(name)}" for i, name in enumerate(names, 1)]
        rows = [f"${_kind(g)}$" for g in problem.dual_functions]
        symbols = [[f"L_{{{j + 1},{i + 1}}}" for i in range(len(names))] for j in range(len(rows))]
        own = [f"${_kind(f)}$ for $x_{{{i}}}$" for i, f in enumerate(problem.primal_functions, 1) if f]
    lines = [["Term", *heads], ["---"] * (len(heads) + 1)]
    for row, latex, blocks, bounds in zip(rows, symbols, problem.blocks, problem.norm_bounds, strict=True):
        cells = zip(latex, blocks, bounds, strict=True)
        lines.append([row, *(f"${x}$ &nbsp; **{mu:.3g}**" if block else "0" for x, block, mu in cells)])
    shown = [f"| {' | '.join(line[: _MOST_SHOWN + 1])} |" for line in lines[: _MOST_SHOWN + 2]]
    st.markdown("\n".join(shown))
    notes = [_ABOUT_BLOCKS]
    if own:
        notes.append(
            f"The first term on a bare variable needs no block: here, {', '.join(own[:_MOST_SHOWN])}."
        )
    if max(problem.norm_bounds.shape) > _MOST_SHOWN:
        notes.append(f"Only the first {_MOST_SHOWN} rows and columns are shown.")
    st.caption(" ".join(notes))
    st.caption(_ABOUT_FIRST_STEPS)


def _in_table(latex: str) -> str:
    """A bar would end a cell of Markdown's."""
    return "$" + latex.replace(r"\|", r"\Vert ") + "$"


def _block_latex(term: StatedTerm, variable: str, vocabulary: Vocabulary) -> str:
    signed = (
        f"{'+-'[summand.subtracted]}{vocabulary.operators[summand.operator].latex or 'I'}"
        for summand in term.summands
        if summand.variable == variable
    )
    return "".join(signed).removeprefix("+")


def show_first_steps(application: Application, designs: Sequence[Design], place: Container) -> None:
    """On a large problem each norm takes a while, so the table is shown first and filled in."""
    table, notes = place.empty(), place.empty()
    header = steps_header(application.variable_names, application.dual_names)
    first = _first_steps.setdefault(application, FirstSteps(application.problem))
    rows = [[design.label, "…", "…", "…"] for design in designs]
    reasons, shown_at = [], time.monotonic()
    for cells, work in ((slice(1, 3), _steps_cells), (slice(3, 4), _condition_cell)):
        for row, design in zip(rows, designs, strict=True):
            if time.monotonic() - shown_at > _REDRAW_SECONDS:
                table.html(design_table(designs, header, rows))
                shown_at = time.monotonic()
            try:
                if row[3] and first.is_quick(design):
                    row[cells] = work(first, design, application)
                elif row[3]:
                    row[1:] = ["found in the race", "", ""]
            except Exception as error:  # a script's design may raise anything
                row[1:] = ["does not apply" if isinstance(error, NotApplicableError) else "failed", "", ""]
                reasons.append(f"{design.label}: {explain(error)}")
    table.html(design_table(designs, header, rows))
    notes.caption(footnotes(reasons, designs))


def _steps_cells(first: FirstSteps, design: Design, application: Application) -> Sequence[str]:
    return steps_text(first.steps(design), application.dual_names)


def _condition_cell(first: FirstSteps, design: Design, _: Application) -> Sequence[str]:
    return [f"{first.condition(design):.2f}"]
