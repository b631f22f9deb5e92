"""From a solving command's options to a job, designs and limits."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from typing import Any

from ovdp.cli.reader_options import expanded, reader_options
from ovdp.cli.refusals import blaming, refuse_idle_options
from ovdp.cli.values import DECLARED
from ovdp.comparison import Limits
from ovdp.core.designs.base import Design
from ovdp.core.designs.catalogue import paper_designs, parse_design, with_fista
from ovdp.errors import InputError
from ovdp.jobs import SAMPLE_PREFIX, Job
from ovdp.models.catalogue import APPLICATIONS
from ovdp.models.info import Simulation
from ovdp.models.model import BEST
from ovdp.models.options import Option, options_of


def job_from(arguments: argparse.Namespace) -> Job:
    source, libraries = arguments.source, expanded(getattr(arguments, "library", None) or ())
    if source is None:
        if len(libraries) < 2:
            raise InputError("No CUBE is given. Name its file, as in `ovdp unmix CUBE --library F`.")
        source = libraries.pop()  # `--library` takes several files, and has taken the cube that follows them
    if getattr(arguments, "all_times", False):
        arguments.model = arguments.model or BEST
    job = Job(
        arguments.command,
        source,
        tuple(libraries),
        options=tuple(reader_options(arguments).items()),
        pixels=tuple(getattr(arguments, "pixel", None) or ()),
        simulation=_simulation(arguments, source),
        parameters=tuple(_parameters(arguments).items()),
        scale=not arguments.no_scale,
        **_given(
            arguments, "signal", "all_times", "size", "endmembers", "seed", "estimate_radii", "model", "dtype"
        ),
    )
    refuse_idle_options(job)
    return job


def _declared(arguments: argparse.Namespace, options: Mapping[str, Option]) -> dict[str, Any]:
    """The values of those that were given."""
    given = {}
    for name, option in options.items():
        if (text := getattr(arguments, DECLARED + name)) is not None:
            try:
                given[name] = option.parse(text)
            except InputError as error:
                raise InputError(f"--{option.key}: {error}. See `ovdp {arguments.command} --help`.") from None
    return given


def _parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    info, model = APPLICATIONS[arguments.command], getattr(arguments, "model", None)
    with blaming("--model"):
        offered = info.options(model)
    for name, option in info.options(BEST).items():
        if name not in offered and getattr(arguments, DECLARED + name) is not None:
            named = f"the model {model}" if model else "the default model"
            raise InputError(
                f"--{option.key} is not an option of {named}. "
                "Leave it out, or name another with --model; `ovdp models` lists their options."
            )
    return _declared(arguments, offered)


def _simulation(arguments: argparse.Namespace, source: str) -> Simulation | None:
    kind = APPLICATIONS[arguments.command].simulation
    if kind is None:
        return None
    noise = _declared(arguments, options_of(kind))
    if source.startswith(SAMPLE_PREFIX) if arguments.simulate is None else arguments.simulate:
        return kind(**noise)
    if noise:
        raise InputError(
            f"--{next(iter(noise)).replace('_', '-')} adds noise to clean data, so it needs --simulate. "
            "Noise that the data already have is estimated; --epsilon overrules that."
        )
    return None


def designs_from(arguments: argparse.Namespace) -> list[Design]:
    """One for each that is named, repeats too: a script finds its runs by their places."""
    designs = []
    for name in arguments.design or ():
        with blaming(f"--design {name}"):
            designs += paper_designs() if name.lower() == "paper" else [parse_design(name)]
    if arguments.inner == "fista":
        designs = with_fista(designs)
    return designs


def limits_from(arguments: argparse.Namespace) -> Limits:
    limits = _given(arguments, "iterations", "tolerance", "seconds", "products", "stop_at_rmse")
    if "stop_at_rmse" in limits:
        if arguments.reference is None:
            raise InputError(
                "--stop-at-rmse needs a solution to measure against. "
                "Add --reference with an earlier --out .npz, or --reference auto to compute one."
            )
        limits.setdefault("tolerance", 0.0)
    return Limits(**limits)


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}
