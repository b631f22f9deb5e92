"""A user's own script, which defines a problem and perhaps designs.

It is run with the user's rights, so its path may come only from the command line, never from a page.
"""

from __future__ import annotations

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ovdp.errors import InputError, cause_of
from ovdp.io.contents import Reading

if TYPE_CHECKING:
    from ovdp.core.designs.base import Design
    from ovdp.core.problem import Problem

#: Not `__main__`, so that what a script does only when it is run alone is left out.
_MODULE = "ovdp_script"


@dataclass(frozen=True, eq=False)
class Script:
    problem: Problem
    designs: tuple[Design, ...]
    reading: Reading


def load_script(path: Path) -> Script:
    from ovdp.core.designs.catalogue import as_designs
    from ovdp.core.problem import Problem

    names = _run(path)
    problem, listed = names.get("problem"), names.get("designs", ())
    if not isinstance(problem, Problem):
        found = f"sets `problem` to {type(problem).__name__}" if "problem" in names else "sets no `problem`"
        raise InputError(
            f"{path} {found}. Write `problem = ovdp.Problem(...)` at its top level, "
            'outside any `if __name__ == "__main__"`.'
        )
    try:
        return Script(problem, as_designs(listed), Reading(files=(path,)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _run(path: Path) -> dict[str, Any]:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(path)
    # As under `python FILE.py`, it finds the modules beside it, and sees no arguments.
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.insert(0, folder)
    arguments, sys.argv = sys.argv, [str(path)]
    try:
        with running(path):
            try:
                code = compile(source, path, "exec", dont_inherit=True)
            except (SyntaxError, ValueError) as error:
                line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
                raise InputError(f"{path}{line}: This is not valid Python: {error.args[0]}.") from error
            exec(code, vars(module))
    finally:
        sys.argv = arguments
    return vars(module)


@contextmanager
def running(path: Path) -> Iterator[None]:
    """While the script's code may run: it prints to standard error, and its faults name their line."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        # By its text, which is all that a race keeps of a design's traceback.
        text = "".join(traceback.format_exception(error, chain=False))
        lines = re.findall(rf'File "{re.escape(str(path))}", line (\d+)', text)
        if not lines or isinstance(error, MemoryError):
            raise
        raise InputError(f"{path}, line {lines[-1]}: {cause_of(error)}") from error
