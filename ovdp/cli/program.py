"""The program: its commands, and how their failures become messages and exit statuses."""

from __future__ import annotations

import argparse
import atexit
import errno
import gc
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from ovdp.cli import app, info, models, prepare, reproduce_options, solve_options
from ovdp.cli.terminal import Exit, say, tolerate_any_encoding
from ovdp.errors import InputError

_EXAMPLES = """\
examples:
  ovdp app
  ovdp graph sample:sensor --design ovdp2 --design auto
  ovdp denoise scene.hdr --out clean.hdr
  ovdp unmix scene.hdr --library minerals.sli --out abundances.tif

`ovdp COMMAND --help` lists a command's options."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        settings.setdefault("formatter_class", argparse.RawDescriptionHelpFormatter)
        # An abbreviation in a script would break as soon as a new option shares it.
        super().__init__(allow_abbrev=False, **settings)
        # Before Python 3.14, values such as -1e38 and -999,-9999 are taken for options.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.')}. See `{self.prog} --help`.")


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> NoReturn:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"ovdp {version('ovdp')}")
        except PackageNotFoundError:
            print("ovdp (not installed)")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ovdp",
        description="Denoise and unmix hyperspectral images and recover graph signals by preconditioned\n"
        "primal-dual splitting (PDHG, Chambolle-Pock), and compare the designs of its steps.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    for module in (app, prepare, solve_options, models, info, reproduce_options):
        module.register(commands)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    """Run one command, by default the process's own, and return its exit status."""
    tolerate_any_encoding()
    atexit.register(gc.freeze)  # collecting Numba's objects on the way out would take a fifth of a short run
    try:
        status = _run(sys.argv[1:] if words is None else words)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("The memory ran out. Use a part of the data, for example with --crop 0:200,0:200.")
    except KeyboardInterrupt:
        say("Interrupted.")
        return Exit.INTERRUPTED
    except OSError as error:
        if _reader_has_left(error):
            # Python would complain once more on its last flush.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return Exit.BROKEN_PIPE
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
    except Exception as error:
        if os.environ.get("OVDP_DEBUG"):
            raise
        say(f"ovdp: internal error: {type(error).__name__}: {error} (set OVDP_DEBUG=1 to see where).")
        return Exit.INTERNAL_ERROR
    return status


def _run(words: Sequence[str]) -> int:
    parser = build_parser()
    arguments, unknown = parser.parse_known_args(words or ["--help"])
    if unknown and "unknown" not in arguments:
        raise InputError(
            f"`ovdp {arguments.command}` does not take {' '.join(unknown)}. "
            f"See `ovdp {arguments.command} --help`."
        )
    arguments.unknown = unknown
    return arguments.run(arguments)


def _reader_has_left(error: OSError) -> bool:
    """Windows calls a write to a closed pipe an invalid argument, so one more write has to tell."""
    if error.errno == errno.EINVAL and not error.filename and sys.platform == "win32":
        try:
            print(flush=True)
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


def _fail(message: str) -> int:
    say(f"ovdp: error: {message}")
    return Exit.BAD_INPUT
