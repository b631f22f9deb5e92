"""Plain text as GitHub's Markdown."""

import re
from collections.abc import Iterable, Sequence


def prose(text: str) -> str:
    """On one line, with no markup but its `code`."""
    parts = re.split(r"(`[^`]*`)", " ".join(text.split()))
    parts[::2] = [re.sub(r"([*\\]|<(?=\S))", r"\\\1", part) for part in parts[::2]]
    return "".join(parts)


def sentence(text: str) -> str:
    return prose(text[:1].upper() + text[1:]).removesuffix(".") + "."


def codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def fenced(language: str, text: str) -> str:
    return f"```{language}\n{text}\n```"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def link(heading: str) -> str:
    """To a heading of the same page."""
    return f"[{heading}](#{anchor(heading)})"
