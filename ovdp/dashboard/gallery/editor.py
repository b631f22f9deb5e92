"""A row of lists for each term. Together they are the one setting `terms`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from ovdp.dashboard.settings import Settings
from ovdp.errors import InputError
from ovdp.models.gallery.base import GalleryModel
from ovdp.models.gallery.statement import (
    LARGEST_NUMBER,
    MOST_TERMS,
    StatedTerm,
    Summand,
    parse_statement,
    statement_text,
)
from ovdp.models.gallery.vocabulary import IDENTITY, Vocabulary

_WIDTHS = (0.2, 2.3, 1.1, 1.8, 1.45, 1.1, 1.8, 1.45, 1.55, 0.3)
_HEADINGS = (
    "",
    "Function",
    "Weight, size",
    "Operator",
    "Variable",
    "And",
    "Operator",
    "Variable",
    "Minus the data",
    "",
)
_JOINS = {"": "none", "+": "+", "-": "−"}


@dataclass
class _Shown:
    """What the widgets stand for. Any change that they did not make themselves gets new widgets."""

    problem: tuple[str, str] = ("", "")
    edition: int = 0


def terms_text(settings: Settings, model: type[GalleryModel]) -> str:
    return settings.stored().get("terms") or model.textbook()


def term_editor(settings: Settings, model: type[GalleryModel]) -> None:
    """Terms that cannot be read have no rows. The page says why."""
    vocabulary, text = model.vocabulary, terms_text(settings, model)
    shown: _Shown = st.session_state.setdefault("terms on show", _Shown())
    if shown.problem != (model.name, text):
        shown.problem, shown.edition = (model.name, text), shown.edition + 1

    def store(terms: list[StatedTerm]) -> str:
        written = statement_text(terms, vocabulary)
        settings.update({"terms": None if written == model.textbook() else written})
        return written

    try:
        before = parse_statement(text, vocabulary)
    except InputError:
        before = []
    terms, kept = [], []
    with st.container(key="terms", gap="xsmall"):
        for cell, heading in zip(st.columns(_WIDTHS, gap="xsmall"), _HEADINGS, strict=True):
            cell.caption(heading)
        for place, term in enumerate(before, 1):
            key = f"term-{shown.edition}-{place}"
            cells = st.columns(_WIDTHS, gap="xsmall", vertical_alignment="center")
            terms.append(_row(cells, key, place, term, vocabulary))
            if not cells[-1].button(
                f"Remove term {place}", f"remove-{key}", type="tertiary", icon=":material/close:"
            ):
                kept.append(terms[-1])
    if terms != before:
        shown.problem = model.name, store(terms)

    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        first, full = (Summand(vocabulary.estimate),), len(terms) >= MOST_TERMS
        if st.button("Add a term", disabled=full):
            kept.append(StatedTerm("l1", (Summand(_in_need(terms, vocabulary)),), number=0.01))
        if st.button("Add a constraint", disabled=full):
            kept.append(StatedTerm("box", first))
        if st.button("Back to the textbook's", disabled="terms" not in settings.stored()):
            settings.update({"terms": None})
            st.rerun()
        st.caption(f"At most {MOST_TERMS} terms. A variable joins the problem as soon as a term has it.")
    if kept != terms:
        store(kept[:MOST_TERMS])
        st.rerun()


def _in_need(terms: list[StatedTerm], vocabulary: Vocabulary) -> str:
    """The variable that a new term is most likely meant for: a newcomer, or else the estimate."""
    estimate, *others = vocabulary.variables
    return next((name for name in others if sum(name in term.variables for term in terms) == 1), estimate)


def _row(cells: list[Any], key: str, place: int, term: StatedTerm, vocabulary: Vocabulary) -> StatedTerm:
    def choice(cell: int, label: str, labels: Mapping[str, str], value: str) -> str:
        return cells[cell].selectbox(
            f"{label} of term {place}",
            list(labels),
            list(labels).index(value),
            labels.get,
            f"{key}-{cell}",
            label_visibility="collapsed",
        )

    def summand(cell: int, which: str, usual: Summand) -> Summand:
        operators = {name: each.label for name, each in vocabulary.operators.items()}
        variables = {name: each.label for name, each in vocabulary.variables.items()}
        operator = choice(cell, f"{which} operator", operators, usual.operator)
        return Summand(choice(cell + 1, f"{which} variable", variables, usual.variable), operator)

    cells[0].markdown(f"**{place}**")
    name = choice(
        1, "Function", {name: each.label for name, each in vocabulary.functions.items()}, term.function
    )
    function, number = vocabulary.functions[name], 1.0
    if function.number:
        number = cells[2].number_input(
            f"Weight or size of term {place}",
            0.0,
            LARGEST_NUMBER,
            term.number,
            0.01,
            "%g",
            f"{key}-number",
            label_visibility="collapsed",
        )
    summands = [summand(3, "First", term.summands[0])]
    second = term.summands[1] if term.summands[1:] else None
    if join := choice(5, "Sign", _JOINS, "+-"[second.subtracted] if second else ""):
        other = next(name for name in vocabulary.variables if name != summands[0].variable)
        summands.append(
            replace(summand(6, "Second", second or Summand(other, IDENTITY)), subtracted=join == "-")
        )
    data = ""
    if function.data != "none" or (term.data and name == term.function):
        data = choice(8, "Data", {"": "none", **vocabulary.data}, term.data)
    return StatedTerm(name, tuple(summands), data, number)
