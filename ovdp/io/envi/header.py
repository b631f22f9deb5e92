"""ENVI headers. `spectral` reads and writes the fields; it is given text in the one form it reads well.

Its manual does not name the two calls for that, so `requirements.txt` admits no later series of it.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from ovdp.errors import InputError
from ovdp.io.contents import Options, Reading
from ovdp.io.decoding import decode, decode_roughly
from ovdp.io.guards import first_bytes, parsing
from ovdp.io.record import Record

MAX_HEADER_BYTES = 20_000_000
#: The real ones, by the number in a header.
DATA_TYPES = {
    **{1: "uint8", 2: "int16", 3: "int32", 4: "float32", 5: "float64"},
    **{12: "uint16", 13: "uint32", 14: "int64", 15: "uint64"},
}

#: Braced like lists, but their commas belong to the text.
_TEXT_FIELDS = ("coordinate system string",)
#: `spectral` uses the locale's encoding, so all else passes through it percent-encoded.
_PLAIN = "".join(chr(code) for code in range(32, 127) if chr(code) != "%")


@dataclass(frozen=True)
class Header:
    path: Path
    fields: dict[str, Any]
    reading: Reading  # of its text

    def text(self, key: str) -> str:
        return ",".join(self.items(key)).strip("\"'")

    def items(self, key: str) -> list[str]:
        value = self.fields.get(key, [])
        items = [value] if isinstance(value, str) else value
        return items[:-1] if items and not items[-1] else items

    def number(self, key: str, default: float | None = None) -> float:
        text = self.text(key).partition(";")[0].strip()
        if not text and default is not None:
            return default
        if not text:
            raise InputError(f"{self.path.name} does not give '{key}'. Add the line '{key} = ...' to it.")
        if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
            raise self.refusal(key, "a number without a comma")
        try:
            return float(text.replace(",", ".").replace("−", "-"))
        except ValueError:
            raise self.refusal(key, "a number") from None

    def integer(self, key: str, least: int, default: int | None = None) -> int:
        value = float(self.number(key, default))
        if not (value.is_integer() and least <= value < 2**62):
            raise self.refusal(key, f"a whole number from {least}")
        return int(value)

    def numbers(self, key: str) -> np.ndarray | None:
        words = " ".join(self.items(key)).replace(",", " ").replace("−", "-").split()
        try:
            return np.array([float(word) for word in words]) if words else None
        except ValueError:
            raise self.refusal(key, "a list of numbers") from None

    def refusal(self, key: str, expected: str) -> InputError:
        return InputError(
            f"In {self.path.name}, '{key}' is '{self.text(key)[:60]}', but must be {expected}. Correct it."
        )


def is_header(path: Path) -> bool:
    return bool(re.match(r"\s*(;.*\s+)*ENVI\b(?!\s+ASCII)", decode_roughly(first_bytes(path)), re.IGNORECASE))


def read_header(path: Path, options: Options | None = None, role: str = "cube") -> Header:
    """`role` is cube or library, and prefixes the option that names the encoding."""
    if not is_header(path):
        raise InputError(f"{path.name} is not an ENVI header: its first line must be ENVI. Check the file.")
    if (size := path.stat().st_size) > MAX_HEADER_BYTES:
        raise InputError(
            f"{path.name} has {size:,} bytes; a header may have {MAX_HEADER_BYTES:,}. Shorten it."
        )
    record = Record(path.name, options)
    with parsing(path, "an ENVI header"):
        text = decode(path.read_bytes(), record, f"{role}-encoding")
        fields = _parse("\n".join(["ENVI", *_one_line_each(path, text)]))
    plain = {unquote(key): _apply(unquote, value) for key, value in fields.items()}
    return Header(path, plain, record.reading(path))


@lru_cache(maxsize=1)
def _parse(text: str) -> Mapping[str, Any]:
    """`spectral` reads only from a file, and opening a pair asks for its header several times."""
    from spectral.io import envi

    with tempfile.TemporaryDirectory(prefix="ovdp-") as folder:
        tidy = Path(folder, "tidy.hdr")
        tidy.write_text(text, encoding="ascii")
        return envi.read_envi_header(str(tidy))


def write_header(path: Path, fields: Mapping[str, Any]) -> None:
    from spectral.io import envi

    def encode(text: str) -> str:
        return quote(re.sub(r"\s", " ", text).replace("{", "(").replace("}", ")"), _PLAIN, errors="replace")

    encoded = {quote(key, _PLAIN): _apply(encode, value) for key, value in fields.items()}
    for key in set(_TEXT_FIELDS) & set(encoded):
        encoded[key] = f"{{{encoded[key]}}}"
    envi.write_envi_header(str(path), encoded)
    lines = unquote(path.read_text(encoding="ascii")).split("\n")
    path.write_text("\n".join(map(wrapped, lines)), encoding="utf-8")


def wrapped(line: str) -> str:
    """A long list over several lines, since GDAL reads no further than a line of 10,000 bytes."""
    is_long_list = len(line) > 2000 and line.endswith("}")
    return re.sub(r"(.{200}[^,]*(?:,(?! *;) *|$))", "\\1\n", line).rstrip() if is_long_list else line


def _apply(change: Any, value: Any) -> Any:
    return [change(str(item)) for item in value] if isinstance(value, list) else change(str(value))


def _one_line_each(path: Path, text: str) -> Iterator[str]:
    lines = (line.strip(" \t\xa0\0\x1a\ufeff") for line in text.splitlines())
    joined = re.sub(r"=\n\{", "= {", "\n".join(line for line in lines if line and not line.startswith(";")))
    remaining = iter(joined.split("\n"))
    for line in remaining:
        name, equals, value = line.partition("=")
        key, parts = " ".join(name.replace("_", " ").lower().split()), [value.strip()]
        if not (equals and key):
            continue
        if parts[0].startswith("{"):
            depth = value.count("{") - value.count("}")
            while depth > 0:
                if (more := next(remaining, None)) is None:
                    raise InputError(
                        f"In {path.name}, the brace after '{key}' is never closed. The header may be "
                        "truncated; copy it again, or add the closing brace."
                    )
                parts.append(more)
                depth += more.count("{") - more.count("}")
            inside = " ".join(parts).rpartition("}")[0][1:].strip()
            parts = [inside if key in _TEXT_FIELDS else f"{{{inside}}}"]
        yield quote(f"{key} = {parts[0]}", _PLAIN)
