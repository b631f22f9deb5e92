"""What the three solving commands do."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ovdp.cli.destinations import Destinations
from ovdp.cli.earlier import read_reference, read_start
from ovdp.cli.interrupts import interruption
from ovdp.cli.refusals import blaming
from ovdp.cli.request import designs_from, job_from, limits_from
from ovdp.cli.runner import Runner, compute_reference
from ovdp.cli.terminal import JSON_FORMAT, Exit, print_json, say, show, table
from ovdp.cli.tiled import solve_by_tiles
from ovdp.comparison import Snapshot, readable_table, summary_json, verdict
from ovdp.core.designs.auto.design import Auto
from ovdp.core.state import Status
from ovdp.errors import InfeasibleError, InputError, NotApplicableError
from ovdp.jobs import Experiment, command_line, load, prepare
from ovdp.jobs.shells import for_this_system
from ovdp.models.application import Application
from ovdp.models.options import DATA


def solve(arguments: argparse.Namespace) -> int:
    job, named, limits = job_from(arguments), designs_from(arguments), limits_from(arguments)
    if (status := solve_by_tiles(arguments, job, named, limits)) is not None:
        return status
    start_file = arguments.start and Path(arguments.start)
    reference_file = None if arguments.reference in (None, "auto") else Path(arguments.reference)
    inputs = load(job)
    own = inputs.script.designs if inputs.script else ()
    named = named or ([] if own else [Auto()])
    designs = [*named, *own]
    destinations = Destinations(arguments, inputs, [file for file in (start_file, reference_file) if file])
    with blaming(", ".join(dict.fromkeys(filter(None, [job.source, *job.libraries, job.signal])))):
        experiment = prepare(job, inputs)
    application = experiment.application
    start, of_start = read_start(start_file, application) if start_file else (None, [])
    reference, of_reference = read_reference(reference_file, application) if reference_file else (None, [])
    line = command_line(job, named, limits, reference=arguments.reference, start=arguments.start)
    command = for_this_system(line)
    warnings = (*experiment.warnings, *of_start, *of_reference, *destinations.warnings)

    with interruption() as interrupted, inputs.running():
        # Only now, so that a refusal is alone on standard error.
        _introduce(experiment, warnings, arguments.quiet)
        if arguments.reference == "auto":
            reference = compute_reference(application, interrupted, arguments.quiet)
        runner = Runner(experiment, limits, reference, start, interrupted, arguments.quiet)
        snapshots = [runner.run(designs[0], destinations), *map(runner.run, designs[1:])]
        snapshot = replace(snapshots[0], standings=tuple(each.standings[0] for each in snapshots))
        errors = [standing.error for standing in snapshot.standings if standing.error]
        if len(errors) == len(designs):
            raise errors[0]
        title = f"ovdp {job.application}: {Path(job.source).name}"
        destinations.write_comparison(snapshot, title, (*warnings, *experiment.notes), command)

    if arguments.json:
        _print_json(snapshot, experiment, warnings, command, destinations.written)
    else:
        _print_table(snapshot, application, destinations.written)
    for error in errors:
        # A design that does not apply only sits out, unless its result is the one to be written.
        if not isinstance(error, NotApplicableError) or (
            destinations.wants_result and error is snapshot.standings[0].error
        ):
            with inputs.running():
                raise error
    return _exit_status(snapshot, experiment, arguments.out)


def _introduce(experiment: Experiment, warnings: Sequence[str], quiet: bool) -> None:
    if not quiet:
        say(experiment.inputs.summary)
        if experiment.job.simulation and (phrases := experiment.job.simulation.phrases()):
            say(f"This is taken as the truth, and the data are simulated from it: {', '.join(phrases)}.")
        say(*experiment.notes)
        if experiment.job.model is None and experiment.application.models.best:
            say("This is the paper's model. --model best chooses one from the data, and often does better.")
    say(*(f"warning: {warning}" for warning in warnings))


def _print_json(
    snapshot: Snapshot, experiment: Experiment, warnings: Sequence[str], command: str, written: list[Path]
) -> None:
    application = experiment.application
    model = {"model": application.model, "model_version": application.model_version}
    about = {
        "model_reason": application.reason or None,
        "endmembers": experiment.names,
        "notes": experiment.notes,
        "warnings": warnings,
        "written": list(map(str, written)),
        "command": command,
    }
    print_json({"format": JSON_FORMAT, **model, **summary_json(snapshot), **about})


def _print_table(snapshot: Snapshot, application: Application, written: list[Path]) -> None:
    # The options are not rounded, so that they repeat the run.
    values = application.options | {name: f"{x:.6g}" for name, x in application.data.findings.items()}
    if values:
        named = {"model": application.model} | values
        show(", ".join(f"{name.replace('_', ' ')} = {value}" for name, value in named.items()), "")
    show(*table(*readable_table(snapshot), text_columns=2))
    remarks = [verdict(snapshot)] if len(snapshot.standings) > 1 else []
    if snapshot.has_reference:
        remarks.append(f"The threshold is RMSE {snapshot.threshold:.3g}. {snapshot.reference_note}")
    remarks += [f"Wrote {path}" for path in written]
    if remarks:
        show("", *remarks)


def _exit_status(snapshot: Snapshot, experiment: Experiment, out: str | None) -> Exit:
    for standing in snapshot.standings:
        if standing.status == Status.INFEASIBLE:
            raise InfeasibleError(f"{_radii(experiment)}: The problem is infeasible. {standing.advice}")
        if standing.status == Status.UNBOUNDED:
            raise InputError(f"{experiment.job.source}: The problem is unbounded. {standing.advice}")
    say(*(f"{s.design.label} ({s.ending}): {s.advice}" for s in snapshot.standings if s.advice))
    if out and snapshot.standings[0].status == Status.DIVERGED:
        say(f"{out} is not written, since the first design has no result.")
    diverged = any(standing.status == Status.DIVERGED for standing in snapshot.standings)
    return Exit.DIVERGED if diverged else Exit.RESULT


def _radii(experiment: Experiment) -> str:
    """The flags that can make a problem infeasible, or else its file."""
    options = experiment.job.info.options(experiment.application.model).values()
    return ", ".join(f"--{option.key}" for option in options if option.unit == DATA) or experiment.job.source
