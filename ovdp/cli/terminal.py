"""Everything that a command hands to its caller: text, JSON and the exit status."""

from __future__ import annotations

import io
import json
import math
import re
import sys
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any

from ovdp.spelling import SPELL_OUT, as_shown

#: The version of the JSON summary.
JSON_FORMAT = 1

#: Control characters, which can command a terminal, and the marks that reorder or break a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Exit(IntEnum):
    RESULT = 0
    DIVERGED = 1
    BAD_INPUT = 2
    INTERNAL_ERROR = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def tolerate_any_encoding() -> None:
    """Greek letters and names from files must not end a run on a terminal that lacks them."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)


def printable(text: str) -> str:
    """One line, with each control character spelled as its escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def show(*lines: str) -> None:
    """Results, on standard output."""
    print(*map(printable, lines), sep="\n")


def say(*lines: str) -> None:
    """Notes, warnings and progress, on standard error."""
    for line in lines:
        print(printable(line), file=sys.stderr, flush=True)


def print_json(document: Mapping[str, Any]) -> None:
    """Strict JSON in ASCII, with null for a number that is not finite."""
    print(json.dumps(_finite(document), indent=2, allow_nan=False))


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> list[str]:
    """Lines in which the first `text_columns` are aligned left, and the others right."""
    shown = [[as_shown(printable(cell), sys.stdout) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in shown
    ]
