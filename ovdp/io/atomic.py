"""Writing that either completes or leaves things as they were."""

from __future__ import annotations

import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ovdp.errors import InputError


def refuse_overwriting(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse a path that cannot be written, or that is an input under any name or link."""
    try:
        for source in inputs:
            if path.exists() and source.exists() and path.samefile(source):
                raise InputError(
                    f"Writing {path} would overwrite the input {source.name}. Choose another name."
                )
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device. Name a file to write.")
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another.")
        if sys.platform == "win32" and path.exists():  # there, a file that is in use cannot be replaced
            path.open("rb+").close()
    except OSError as error:
        raise _unwritable(path, error) from error
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"The folder {path.parent} cannot be written to. Choose another.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary file to write, which becomes `path` only if the block ends well."""
    temporary = path.with_name(f".ovdp-{secrets.token_hex(6)}{path.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _unwritable(path: Path, error: OSError) -> InputError:
    in_use = isinstance(error, PermissionError) and sys.platform == "win32"
    remedy = "Close it where it is open, or choose another place." if in_use else "Choose another place."
    return InputError(f"{path} could not be written: {error.strerror or error}. {remedy}")
