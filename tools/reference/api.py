"""The Python API, from `ovdp.__all__` and the docstrings. What a docstring does not list is not public."""

import inspect
import re
import textwrap
from collections.abc import Collection, Iterator
from typing import Any

import ovdp
from tools.reference.markdown import codes, fenced, link, prose, table

_LISTS = {"Args": "Argument", "Attributes": "Attribute", "Methods": "Method", "Raises": "Raises"}

_INTRODUCTION = """\
Everything here is imported from `ovdp`, and works without Streamlit. The names, arguments and members on this
page are the public API; any other may change. The examples follow `import numpy as np` and
`from ovdp import *`, and the tests run them. For a start, see [a problem of your own](../own-problem.md)."""


def blocks() -> Iterator[str]:
    groups = _groups()
    yield "# The Python API"
    yield _INTRODUCTION
    index = [(link(title), ", ".join(link(f"`{name}`") for name in names)) for title, names in groups.items()]
    yield table(["For", "Names"], index)
    for title, names in groups.items():
        yield f"## {title}"
        for name in names:
            yield from _described(name)


def listed(thing: Any, *sections: str) -> list[str]:
    """The names in these sections of its own docstring."""
    return [
        name.lstrip("*")
        for heading, _, body in (paragraph.partition(":\n") for paragraph in _paragraphs(thing))
        if heading in sections
        for names, _ in _entries(body)
        for name in names
    ]


def _groups() -> dict[str, list[str]]:
    source = inspect.getsource(ovdp).partition("__all__ = [")[2].partition("\n")[2].partition("\n]")[0]
    parts = re.split(r"^ +# (.+)$", source, flags=re.MULTILINE)[1:]
    return {title: re.findall(r'"(\w+)"', text) for title, text in zip(parts[::2], parts[1::2], strict=True)}


def _paragraphs(thing: Any) -> list[str]:
    return inspect.cleandoc(thing.__doc__ or "").split("\n\n")


def _entries(body: str) -> list[tuple[list[str], str]]:
    entries = (entry.partition(": ") for entry in re.split(r"\n(?=\S)", textwrap.dedent(body)))
    return [(names.split(", "), text) for names, _, text in entries]


def _described(name: str) -> Iterator[str]:
    thing = getattr(ovdp, name)
    yield f"### `{name}`"
    arguments = listed(thing, "Args")
    # A class that lists no argument is received or subclassed, unless it is a design that takes none.
    is_design = isinstance(thing, type) and issubclass(thing, ovdp.Design) and not inspect.isabstract(thing)
    if arguments or is_design or inspect.isfunction(thing):
        signature = _signature(name, thing, arguments)
        yield fenced("python", textwrap.fill(signature, 100, subsequent_indent=" " * (len(name) + 1)))
    *text, example = _paragraphs(thing)
    yield from (_paragraph(thing, paragraph) for paragraph in text)
    yield from _inherited(thing)
    yield fenced("pycon", textwrap.dedent(example.removeprefix("Example:\n")))


def _inherited(thing: Any) -> Iterator[str]:
    for base in getattr(thing, "__mro__", ())[1:]:
        if base.__name__ in ovdp.__all__:
            yield f"It is a kind of {link(f'`{base.__name__}`')}."
            return
        if base.__module__.startswith("ovdp.") and listed(base, "Attributes", "Methods"):
            first = next(n for n in ovdp.__all__ if base in getattr(getattr(ovdp, n), "__mro__", ()))
            if first == thing.__name__:
                yield from (_paragraph(base, paragraph) for paragraph in _paragraphs(base)[1:])
            else:
                yield f"It has the attributes and methods of {link(f'`{first}`')}."


def _paragraph(owner: Any, text: str) -> str:
    heading, _, body = text.partition(":\n")
    if heading not in _LISTS:
        return text if text.startswith(" ") else prose(text)
    rows = [
        (
            codes(_signature(n, getattr(owner, n)) if heading == "Methods" else n for n in names),
            prose(meaning),
        )
        for names, meaning in _entries(body)
    ]
    return table([_LISTS[heading], "Meaning"], rows)


def _signature(name: str, thing: Any, public: Collection[str] | None = None) -> str:
    """Without annotations. Whatever follows an argument that is not public must be given by keyword."""
    parts, by_keyword, marked = [], False, False
    for each in inspect.signature(thing).parameters.values():
        if public is not None and each.name not in public:
            by_keyword = True
        elif each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            parts.append("*" * (1 if each.kind is each.VAR_POSITIONAL else 2) + each.name)
            marked = True
        elif each.name != "self":
            if (by_keyword or each.kind is each.KEYWORD_ONLY) and not marked:
                parts.append("*")
                marked = True
            parts.append(each.name if each.default is each.empty else f"{each.name}={_value(each.default)}")
    return f"{name}({', '.join(parts)})"


def _value(default: Any) -> str:
    if getattr(default, "__module__", "") == "numpy":
        return f"np.{default.__name__}"
    return "..." if callable(default) else repr(default).replace("'", '"')
