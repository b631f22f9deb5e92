"""The options that overrule a reader's guesses, as flags."""

import argparse
import glob
import sys
from collections.abc import Iterable
from typing import Any

from ovdp.io.band_files import as_source_and_option
from ovdp.io.reader_options import READER_OPTIONS

_PREFIX = "reader:"


def expanded(names: Iterable[str]) -> list[str]:
    """With * and ? put to work on Windows, whose shells leave that to each program."""
    if sys.platform != "win32":
        return list(names)
    return [
        found
        for name in names
        for found in sorted(glob.glob(name.replace("[", "[[]"))) or [name]  # noqa: PTH207 - it may be absolute
    ]


class CubeFiles(argparse.Action):
    """Several files in a cube's place are its bands, as if `--band-files` listed them."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, files: Any, option: Any = None) -> None:
        files = expanded(files or ())
        source = next(iter(files), None)
        if len(files) > 1:
            source, band_files = as_source_and_option(files)
            setattr(namespace, _PREFIX + "band-files", band_files)
        setattr(namespace, self.dest, source)


def add_reader_options(parser: argparse.ArgumentParser, *kinds: str) -> None:
    for kind in filter(READER_OPTIONS.__contains__, kinds):
        group = parser.add_argument_group(f"correcting how the {kind} is read")
        for flag, text in READER_OPTIONS[kind].items():
            group.add_argument(f"--{flag}", dest=_PREFIX + flag, metavar="X", help=text.replace("%", "%%"))


def reader_options(arguments: argparse.Namespace) -> dict[str, str]:
    """Those that were given."""
    return {
        name.removeprefix(_PREFIX): value
        for name, value in vars(arguments).items()
        if name.startswith(_PREFIX) and value is not None
    }
