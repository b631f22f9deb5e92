"""Text for an output whose encoding lacks some of its characters, as a pipe or a log has on Windows.

A sign is spelt in ASCII, so that "‖γ‖² ≤ 2" reads "||gamma||^2 <= 2". A letter of a word, which may be
someone's name for a file or a station, is given by its escape, from which nothing is lost.
"""

import codecs
import unicodedata
from typing import Any

#: For `str.encode` and for streams.
SPELL_OUT = "ovdp-spell-out"

#: Those for which Unicode itself names no plainer form.
_SIGNS = {
    **dict.fromkeys("“”„″", '"'),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("−–—", "-"),
    **{"×": "x", "·": ".", "⁄": "/", "±": "+-", "‖": "||", "⟨": "<", "⟩": ">", "→": "->"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∞": "inf", "√": "sqrt ", "°": "deg", "µ": "u"},
}
_PLAINER_FORMS = ("<super>", "<sub>", "<font>", "<fraction>", "<noBreak>", "<compat>")


def as_shown(text: str, stream: Any) -> str:
    """What the stream can show of it, which is all of it in UTF-8."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)


def _spelt(before: str, sign: str, after: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if _form(sign) in _PLAINER_FORMS:
        plain = "".join(_SIGNS.get(part, part) for part in unicodedata.normalize("NFKD", sign))
        if plain.isascii():
            return "^" * (_form(sign) == "<super>" != _form(before)) + plain
    words = unicodedata.name(sign, "").split()
    in_word = any(other.isalpha() and _form(other) not in ("<super>", "<sub>") for other in (before, after))
    if len(words) == 4 and (words[0], words[2]) == ("GREEK", "LETTER") and not in_word:
        name = words[3].replace("LAMDA", "LAMBDA")
        return name.title() if sign.isupper() else name.lower()
    return ascii(sign)[1:-1]


def _form(character: str) -> str:
    return unicodedata.decomposition(character).partition(" ")[0]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    return _spelt(text[at - 1] if at else " ", text[at], text[at + 1 : at + 2] or " "), at + 1


codecs.register_error(SPELL_OUT, _spell_out)
