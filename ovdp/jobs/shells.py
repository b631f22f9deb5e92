"""A command, quoted for the shell of whoever will paste it."""

import re
import shlex
import sys

#: PowerShell reads a comma as a list, and Git Bash drops a bare backslash.
_BARE = re.compile(r"(?:--|(?!-))[\w.:/=+-]+", re.ASCII)
#: Between double quotes, these act in PowerShell, the Command Prompt or Git Bash.
_ACTS_IN_DOUBLE_QUOTES = re.compile(r'[$`"“”„%!\x00-\x1f]|\\\\|\\$')


def for_windows(line: str) -> str:
    """`line`, which is quoted for a POSIX shell, for PowerShell.

    Unless it then needs single quotes, the Command Prompt and Git Bash read it alike.
    """
    return " ".join(map(_quoted, shlex.split(line)))


def for_this_system(line: str) -> str:
    return for_windows(line) if sys.platform == "win32" else line


def _quoted(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    if not _ACTS_IN_DOUBLE_QUOTES.search(word):
        return f'"{word}"'
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
