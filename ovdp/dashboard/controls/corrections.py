"""The user's corrections to what the readers understood. Each is a reader's option, kept as a setting."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ovdp.dashboard.settings import Settings
from ovdp.dashboard.text import markdown_text
from ovdp.errors import AmbiguousInputError
from ovdp.io.contents import Decision
from ovdp.io.reader_options import READER_OPTIONS

_HELP = {option: text for options in READER_OPTIONS.values() for option, text in options.items()}
_PREFIX = "read-"
_MOST_RADIO_BUTTONS = 8


def corrections(settings: Settings, roles: Sequence[str]) -> dict[str, str]:
    stored = settings.stored()
    options = (option for role in roles for option in READER_OPTIONS[role])
    return {option: value for option in options if (value := stored.get(_PREFIX + option, "").strip())}


def forget_corrections(settings: Settings, *roles: str) -> None:
    # A graph's file may hold its signal too.
    roles += ("signal",) * ("graph" in roles)
    settings.update({_PREFIX + option: None for role in roles for option in READER_OPTIONS.get(role, ())})


def crop_control(settings: Settings) -> str:
    explanation = markdown_text(_HELP["crop"])
    return settings.text(f"{_PREFIX}crop", "Crop", placeholder="0:200,50:250", help=explanation).strip()


def set_crop(settings: Settings, crop: str) -> None:
    settings.update({f"{_PREFIX}crop": crop})


def _correction(settings: Settings, option: str, key: str, shown: str | None) -> dict[str, Any]:
    """The keywords that make a widget correct an option, once it no longer holds `shown`."""

    def correct() -> None:
        if st.session_state[key] != shown:
            outdated = {_PREFIX + "series": None} if option == "quantity" else {}  # each has its own series
            settings.update({**outdated, _PREFIX + option: st.session_state[key] or None})

    return {"key": key, "on_change": correct}


def decision_control(settings: Settings, decision: Decision) -> None:
    """Shows what the reader chose. Only a change becomes a setting."""
    label, option = markdown_text(decision.label), decision.option
    key = f"decision-{option}-{hash((decision, settings.stored().get(_PREFIX + option)))}"
    shared = _correction(settings, option, key, decision.value)
    explanation = markdown_text(_HELP.get(option, ""))
    if decision.choices:
        choices = list(decision.choices)
        choices += [decision.value] * (decision.value not in choices)
        st.selectbox(label, choices, choices.index(decision.value), help=explanation, **shared)
    else:
        st.text_input(label, decision.value, help=explanation, **shared)


def ask(settings: Settings, question: AmbiguousInputError) -> None:
    label = markdown_text(question.question)
    shared = _correction(settings, question.option, f"question-{question.option}", None)
    if len(question.choices) <= _MOST_RADIO_BUTTONS:
        st.radio(label, question.choices, None, markdown_text, **shared)
    else:
        st.selectbox(label, question.choices, None, **shared)


def all_options_control(settings: Settings, roles: Sequence[str]) -> None:
    """Every option of these files' readers, for where a file cannot be read without one."""
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("More options"):
            options = [option for role in roles for option in READER_OPTIONS[role] if option != "crop"]
            option = st.selectbox("Option", options, key="reader-option", width=360)
            st.caption(markdown_text(_HELP[option]), width=360)
            settings.text(_PREFIX + option, "Value", placeholder="as the file says", width=360)
        if made := {name: value for name, value in corrections(settings, roles).items() if name != "crop"}:
            st.button("Undo corrections", on_click=forget_corrections, args=(settings, *roles))
            st.caption(markdown_text("; ".join(f"{name}: {value}" for name, value in made.items())))
