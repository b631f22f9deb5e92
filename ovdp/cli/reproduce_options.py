"""The options of `ovdp reproduce`."""

from __future__ import annotations

import argparse
from typing import Any

from ovdp.cli import values
from ovdp.cli.reader_options import add_reader_options, reader_options

_DESCRIPTION = """\
Run the paper's twelve settings and auto, with its noise, thresholds and cap, and print its two tables
beside ours. Runs are saved as they finish, so the same command resumes an interrupted sweep."""

_EXAMPLES = """\
examples:
  ovdp reproduce --show
  ovdp reproduce graph
  ovdp reproduce --inner both --report paper.html
  ovdp reproduce denoise --scene moffett.hdr --crop 0:120,0:120
  ovdp reproduce unmix --scene end6_groundTruth.mat --seeds 1
  ovdp reproduce --paper-size --seeds 9 --scheduler tcp://127.0.0.1:8786"""

#: The options that change the figures, with their defaults. A result names those that were given.
_SETTINGS = {
    "scene": None, "library": None, "signal": None, "size": None, "paper_size": False, "radius": "both",
    "seeds": 3, "inner": "best", "iterations": 10_000, "inner_cap": None, "fista_cap": None,
}  # fmt: skip


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "reproduce",
        help="run the paper's experiments",
        usage="%(prog)s [denoise|unmix|graph] [options]",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
    )
    parser.add_argument(
        "experiment", nargs="?", choices=("denoise", "unmix", "graph"), help="default: all three"
    )
    name, count = values.file_name, values.count
    add = parser.add_argument_group("data").add_argument
    add("--paper-size", action="store_true", help="the samples at the paper's sizes, not the quick ones")
    add("--size", type=values.size, help="another size for the sample, such as 64x64x32")
    add(
        "--scene",
        type=name,
        metavar="FILE",
        help="your own clean cube, abundance maps or graph, or sample:NAME",
    )
    add("--library", type=name, metavar="FILE", help="its spectra, if they are in another file")
    add("--signal", type=name, metavar="FILE", help="its clean signal")
    add = parser.add_argument_group("the sweep").add_argument
    add("--seeds", type=count, metavar="N", help="how many seeds (default: %(default)s)")
    add(
        "--inner", choices=("best", "fista", "both"), help="inner solver of ASP and PDP; fista is the paper's"
    )
    add("--radius", choices=("paper", "feasible", "both"), help="of unmixing (default: %(default)s)")
    add("--iterations", type=count, metavar="N", help="the cap (default: the paper's %(default)s)")
    add(
        "--inner-cap",
        type=count,
        metavar="N",
        help="the cap of designs with an inner iteration (default: lower)",
    )
    add("--fista-cap", type=count, metavar="N", help="the same, for FISTA from zero alone")
    add("--scheduler", type=values.address, metavar="ADDRESS", help="run on this Dask cluster")
    add("--fresh", action="store_true", help="run again what was saved earlier")
    add(
        "--show",
        type=name,
        nargs="?",
        const=True,
        metavar="FILE",
        help="run nothing: show an earlier --out, or the bundled result at the paper's sizes",
    )
    group = parser.add_argument_group("results")
    group.add_argument(
        "--report", type=name, metavar="FILE", help="write tables, figures and pictures as HTML"
    )
    group.add_argument("--out", type=name, metavar="FILE", help="write the whole result as JSON")
    add = group.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print the summary as JSON")
    add("--markdown", action="store_true", help="print the claims and tables as Markdown")
    add_reader_options(parser, "cube", "library", "graph", "signal")
    parser.set_defaults(run=run, **_SETTINGS)


def run(arguments: argparse.Namespace) -> int:
    from ovdp.cli.reproduce import reproduce

    return reproduce(arguments, _given_settings(arguments))


def _given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """By flag."""
    given = {name: value for name, usual in _SETTINGS.items() if (value := getattr(arguments, name)) != usual}
    return {name.replace("_", "-"): value for name, value in given.items()} | reader_options(arguments)
