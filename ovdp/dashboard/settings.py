"""Controls whose values live in the page's URL, and last while the user visits other pages."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from ovdp.dashboard.streamlit_internals import came_back
from ovdp.dashboard.text import markdown_text

Value = TypeVar("Value")
Number = TypeVar("Number", int, float)


def _spell(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list | tuple):
        return ",".join(map(_spell, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def _same(one: Any, other: Any) -> bool:
    return set(one) == set(other) if isinstance(one, list) else one == other


def _says(text: str, value: Any) -> bool:
    try:
        return float(text) == float(value)
    except (TypeError, ValueError):
        return set(text.split(",")) == set(_spell(value).split(","))


@dataclass
class _Widget:
    """What the browser shows for a control. Streamlit's own record is lost when a script is cut short."""

    value: Any
    edition: int = 0
    #: Stores what the user has chosen in it, if that is new.
    store: Callable[[], None] = lambda: None


class Settings:
    """One page's settings. Make it once in a run of the script, after `page_header`.

    Only what differs from its default is stored, as text. Text that a control cannot take counts as its
    default. Every control passes further keywords on to its Streamlit widget.
    """

    def __init__(self, page: str) -> None:
        self.page = page
        self._stored: dict[str, str] = st.session_state.setdefault(f"settings of {page}", {})
        self._widgets: dict[str, _Widget] = st.session_state.setdefault(f"widgets of {page}", {})
        self._storing = False
        url = st.query_params.to_dict()
        # A quick second change can cut a script short before the first one's callback, which is then lost.
        for widget in list(self._widgets.values()):
            widget.store()
        #: The settings of a link that has just been followed, until their controls have read them.
        self._linked = url if st.session_state.pop("arrived", False) else {}
        if self._linked or came_back():
            self.replace(url)
        self._write_url()

    def _write_url(self) -> None:
        if not self._storing and st.query_params.to_dict() != self._stored:
            st.query_params.from_dict(self._stored)

    def stored(self) -> dict[str, str]:
        return dict(self._stored)

    def update(self, values: Mapping[str, Any]) -> None:
        """Set some controls, from a callback or before they are drawn. None restores a default."""
        for name, value in values.items():
            if value is None:
                self._stored.pop(name, None)
            else:
                self._stored[name] = _spell(value)
        self._write_url()

    def replace(self, values: Mapping[str, Any]) -> None:
        """Set these controls, and restore the defaults of all others."""
        self._stored.clear()
        self.update(values)

    def _read(self, name: str, default: Any, parse: Callable[[str], Any]) -> Any:
        try:
            value = parse(self._stored[name])
        except (KeyError, ValueError):
            value = default
        linked = self._linked.pop(name, None)
        if linked is not None and not _says(linked, value):
            used = _spell(value) or "none"
            st.toast(markdown_text(f"The link says {name}={linked}, which is not on offer. In use: {used}."))
        return value

    def _widget_showing(self, name: str, value: Any) -> tuple[_Widget, str]:
        """A control's widget, and its key."""

        def key_of(widget: _Widget) -> str:
            return f"{self.page}-{name}{f'-{widget.edition}' * bool(widget.edition)}"

        widget = self._widgets.setdefault(name, _Widget(value))
        if not _same(widget.value, value):
            # A busy browser can miss a value that is pushed into a widget, and then sends the old one back.
            # So a new widget takes its place, and the old one is hidden until Streamlit removes it.
            st.html(f"<style>.st-key-{key_of(widget)} {{ display: none; }}</style>")
            widget = self._widgets[name] = _Widget(value, widget.edition + 1)
        return widget, key_of(widget)

    def _bind(self, name: str, default: Any, parse: Callable[[str], Any], keywords: dict[str, Any]) -> Any:
        """The setting's value. Adds to `keywords` what ties a widget to it."""
        value = self._read(name, default, parse)
        widget, key = self._widget_showing(name, value)
        follow_up = keywords.get("on_change")

        def store() -> None:
            chosen = st.session_state.get(key, widget.value)
            # Streamlit reports every value that it has lost track of as a change.
            if _same(chosen, widget.value) or self._widgets[name] is not widget:
                return
            # Writing the URL last makes one step for Back, and gives no chance to be cut short halfway.
            widget.value, self._storing = chosen, True
            try:
                self.update({name: None if _same(chosen, default) else chosen})
                if follow_up:
                    follow_up()
            finally:
                self._storing = False
            self._write_url()

        widget.store = store
        keywords.update(key=key, on_change=store)
        return value

    def slider(
        self, name: str, label: str, low: Number, high: Number, default: Number, **keywords: Any
    ) -> Number:
        value = self._bind(name, default, _number_within(low, high), keywords)
        st.slider(label, low, high, value, **keywords)
        return value

    def number(
        self, name: str, label: str, low: Number, high: Number, default: Number, **keywords: Any
    ) -> Number:
        value = self._bind(name, default, _number_within(low, high), keywords)
        st.number_input(label, low, high, value, **keywords)
        return value

    def toggle(self, name: str, label: str, default: bool = False, **keywords: Any) -> bool:
        value = self._bind(name, default, {"on": True, "off": False}.__getitem__, keywords)
        st.toggle(label, value, **keywords)
        return value

    def text(self, name: str, label: str, **keywords: Any) -> str:
        value = self._bind(name, "", str, keywords)
        st.text_input(label, value, **keywords)
        return value

    def choice(
        self,
        name: str,
        label: str,
        options: Sequence[Value] | Mapping[Value, str],
        default: Value | None = None,
        *,
        widget: Callable[..., Any] | None = None,
        **keywords: Any,
    ) -> Value:
        """One of `options`, which a mapping labels; by default the first.

        `widget` is `st.selectbox` unless it is `st.radio`, `st.select_slider` or `st.segmented_control`.
        """
        if isinstance(options, Mapping):
            keywords["format_func"] = options.get
        listed = list(options)
        spelt = {_spell(option): option for option in listed}
        value = self._bind(name, listed[0] if default is None else default, spelt.__getitem__, keywords)
        if widget == st.segmented_control:
            keywords.update(default=value, required=True)
        elif widget == st.select_slider:
            keywords["value"] = value
        else:
            keywords["index"] = listed.index(value)
        (widget or st.selectbox)(label, listed, **keywords)
        return value

    def several(
        self,
        name: str,
        label: str,
        options: Sequence[Value] | Mapping[Value, str],
        default: Sequence[Value],
        **keywords: Any,
    ) -> list[Value]:
        """Any of `options`, as pills; returned in the order of `options`."""
        if isinstance(options, Mapping):
            keywords["format_func"] = options.get

        def parse(text: str) -> list[Value]:
            return [option for option in options if _spell(option) in text.split(",")]

        value = self._bind(name, list(default), parse, keywords)
        st.pills(label, list(options), selection_mode="multi", default=value, **keywords)
        return value


def _number_within(low: Number, high: Number) -> Callable[[str], Number]:
    def parse(text: str) -> Number:
        value = type(low)(text)
        if isinstance(value, float) and math.isnan(value):
            raise ValueError(text)
        return min(max(value, low), high)

    return parse
