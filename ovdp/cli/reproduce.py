"""What `ovdp reproduce` does."""

from __future__ import annotations

import argparse
import logging
import shlex
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ovdp.cli.interrupts import interruption
from ovdp.cli.progress import progress
from ovdp.cli.reader_options import reader_options
from ovdp.cli.refusals import blaming, refuse_idle_options, require_ending
from ovdp.cli.terminal import Exit, print_json, say, show, table
from ovdp.errors import InputError
from ovdp.io.atomic import refuse_overwriting, replacing
from ovdp.io.samples import samples_for
from ovdp.io.samples.catalogue import find_sample
from ovdp.jobs import SAMPLE_PREFIX, Job
from ovdp.jobs.shells import for_this_system
from ovdp.models.catalogue import APPLICATIONS
from ovdp.reproduction import Case, Plan, Result, Sweep, read_result, stored_result, tables, write_result
from ovdp.reproduction.claims import HEADINGS, HOW_JUDGED, claims_table, verdicts
from ovdp.reproduction.plan import REPRODUCED, cases_for
from ovdp.reproduction.report import EVIDENCE, QUESTION, html_report, markdown_report


def reproduce(arguments: argparse.Namespace, settings: Mapping[str, Any]) -> int:
    """`settings` are the flags that were given, of those that change the figures."""
    _check_destinations(arguments)
    if arguments.show:
        result = _earlier_result(arguments, settings)
    else:
        if arguments.fista_cap and arguments.inner == "best":
            raise InputError("--fista-cap is for FISTA from zero. Add --inner fista or --inner both.")
        caps = arguments.iterations, arguments.inner_cap, arguments.fista_cap
        plan = Plan(_cases(arguments), arguments.seeds, arguments.inner, *caps)
        sweep = Sweep(plan, _command(arguments.experiment, settings), resume=not arguments.fresh)
        result = _sweep(sweep, arguments.scheduler)
    if result.experiments:
        _write(result, arguments)
        _print(result, arguments)
    return Exit.RESULT if result.complete or arguments.show else Exit.INTERRUPTED


def _check_destinations(arguments: argparse.Namespace) -> None:
    sources = (arguments.scene, arguments.library, arguments.signal, arguments.show)
    inputs = [Path(source) for source in sources if isinstance(source, str)]
    for option, endings in (("out", (".json",)), ("report", (".html", ".htm"))):
        if name := getattr(arguments, option):
            with blaming(f"--{option}"):
                refuse_overwriting(Path(name), inputs)
                require_ending(Path(name), endings)


def _earlier_result(arguments: argparse.Namespace, settings: Mapping[str, Any]) -> Result:
    if idle := [*settings, *(flag for flag in ("scheduler", "fresh") if getattr(arguments, flag))]:
        raise InputError(f"--show runs nothing, so --{idle[0]} would have no effect. Leave one of them out.")
    if arguments.show is True:
        return stored_result([arguments.experiment] if arguments.experiment else REPRODUCED)
    result = read_result(Path(arguments.show))
    shown = [each for each in result.experiments if arguments.experiment in (None, each.application)]
    if not shown:
        raise InputError(f"{arguments.show} holds no runs of {arguments.experiment}. Leave that word out.")
    return replace(result, experiments=shown)


def _cases(arguments: argparse.Namespace) -> list[Case]:
    application, options, scene = arguments.experiment, reader_options(arguments), None
    if arguments.size and arguments.paper_size:
        raise InputError("--size and --paper-size both set the size. Use one of them.")
    for flag in ("library", "signal"):
        (owner,) = (name for name in REPRODUCED if flag in APPLICATIONS[name].reads)
        if getattr(arguments, flag) and not (arguments.scene and application == owner):
            raise InputError(f"--{flag} goes with `ovdp reproduce {owner} --scene FILE`.")
    if arguments.scene or arguments.size or options:
        if application is None:
            raise InputError("A scene or a size is for one experiment. Name it: denoise, unmix or graph.")
        source, size = arguments.scene or SAMPLE_PREFIX + samples_for(application)[0].name, arguments.size
        if source.startswith(SAMPLE_PREFIX):
            sample = find_sample(source.removeprefix(SAMPLE_PREFIX), application)
            size = sample.checked_size(sample.paper_size if arguments.paper_size else size)
        elif size or arguments.paper_size:
            raise InputError("--size and --paper-size are for samples. To use a part of a cube, give --crop.")
        libraries = (arguments.library,) if arguments.library else ()
        scene = Job(application, source, libraries, arguments.signal, tuple(sorted(options.items())), size)
        refuse_idle_options(scene, source_has_library="library" in scene.info.reads and scene.sample is None)
    return [
        case
        for name in ([application] if application else REPRODUCED)
        for case in cases_for(name, scene=scene, paper_size=arguments.paper_size, radius=arguments.radius)
    ]


def _command(experiment: str | None, settings: Mapping[str, Any]) -> str:
    """Files are named without their folders, so that a result can be passed on."""
    words = ["ovdp", "reproduce", *filter(None, [experiment])]
    for name, value in settings.items():
        words.append(f"--{name}")
        if name in ("scene", "library", "signal"):
            words.append(Path(value).name)
        elif value is not True:
            words.append("x".join(map(str, value)) if name == "size" else str(value))
    return for_this_system(shlex.join(words))


def _sweep(sweep: Sweep, scheduler: str | None) -> Result:
    if sweep.resumed:
        say(f"{sweep.resumed} of {sweep.total} runs were saved earlier. --fresh runs them again.")
    if scheduler:
        say(f"Sending {sweep.total - sweep.done} runs to the workers of {scheduler}.")
        logging.disable(logging.ERROR)  # Dask would log a traceback beside our message on a lost cluster
    with interruption() as interrupted, progress("Reproducing") as report:

        def watch(_: Sweep) -> None:
            report(sweep.done / sweep.total, f"{sweep.done} of {sweep.total} runs")

        watch(sweep)
        result = sweep.run(interrupted, watch, scheduler=scheduler)
    if not sweep.saving:
        say("The cache folder cannot be written, so no run was saved. Set OVDP_CACHE to one that can.")
    if not result.complete:
        advice = " The same command resumes." * sweep.saving
        say(f"Interrupted after {sweep.done} of {sweep.total} runs.{advice}")
    return result


def _write(result: Result, arguments: argparse.Namespace) -> None:
    if arguments.out:
        write_result(Path(arguments.out), result)
        say(f"Wrote {arguments.out}.")
    if arguments.report:
        with replacing(Path(arguments.report)) as temporary:
            temporary.write_text(html_report(result), encoding="utf-8", errors="replace")
        say(f"Wrote {arguments.report}.")


def _print(result: Result, arguments: argparse.Namespace) -> None:
    if arguments.json:
        print_json(tables.result_json(result))
    elif arguments.markdown:
        show(*markdown_report(result).split("\n"))
    else:
        groups = [f"{HEADINGS[word]}: {' '.join(claims)}" for word, claims in verdicts(result).items()]
        show(QUESTION, *_paragraphs(groups), "")
        for measure, title in tables.MEASURES.items():
            show(title, *table(*tables.table(result, measure)), "")
        claims = [f"{claim}: {held}. {evidence}." for claim, held, evidence in claims_table(result)[1]]
        show(EVIDENCE, *_paragraphs(claims), "")
        show(*_paragraphs([HOW_JUDGED, *tables.notes(result)]))
        if not arguments.report:
            show("", "Add --report FILE.html for the convergence figures and picture grids of these runs.")


def _paragraphs(texts: Sequence[str]) -> list[str]:
    return [
        line
        for text in texts
        for line in textwrap.wrap(text, 110, initial_indent="- ", subsequent_indent="  ")
    ]
