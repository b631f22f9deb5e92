"""`ovdp denoise` and `ovdp unmix` on a scene that is solved by tiles."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ovdp.cli.destinations import Destinations
from ovdp.cli.progress import progress
from ovdp.cli.terminal import JSON_FORMAT, Exit, print_json, say, show, table
from ovdp.comparison import Limits
from ovdp.comparison.summary import format_seconds
from ovdp.core.designs.auto.design import Auto
from ovdp.core.designs.base import Design
from ovdp.core.state import Status
from ovdp.errors import InfeasibleError, InputError
from ovdp.io.csv_output import write_csv
from ovdp.io.record import plural
from ovdp.jobs import Inputs, Job, command_line
from ovdp.jobs.shells import for_this_system
from ovdp.memory import available_memory, format_bytes
from ovdp.scenes.budget import Resources
from ovdp.scenes.request import SceneRequest, scene_request
from ovdp.scenes.run import SceneRun, store_folder, surveyed
from ovdp.scenes.solving import NO_DATA
from ovdp.scenes.summary import TiledSummary
from ovdp.scenes.tiles import OVERLAP

#: They compare runs, or hold one run's whole state.
_WHOLE_ONLY = ("reference", "start", "keep_dual", "curves", "report")
_LISTED_TILES = 24
#: A stage that is over sooner shows no progress.
_QUIET_SECONDS = 2.0


def solve_by_tiles(
    arguments: argparse.Namespace, job: Job, designs: Sequence[Design], limits: Limits
) -> Exit | None:
    """None where the cube is to be solved whole."""
    if "tile" not in arguments:
        return None
    resources = Resources(arguments.memory, arguments.tile, arguments.scheduler)
    whole_only = [f"--{name.replace('_', '-')}" for name in _WHOLE_ONLY if getattr(arguments, name)]
    whole_only += ["a second design"] * (len(designs) > 1)
    if whole_only and resources.demands_tiles:
        raise _needs_window(whole_only[0], f"--{'tile' if resources.tile else 'scheduler'} asks for tiles.")
    design = designs[0] if designs else Auto()
    with scene_request(job, resources) as request:
        if request is None or (
            request.surely_fits(None if whole_only else design) and not resources.demands_tiles
        ):
            return None
        no_way_out = whole_only or not request.scene.reads_by_windows
        if no_way_out and resources == Resources() and request.least_bytes <= available_memory():
            return None  # so it may take all that is free
        if whole_only and not request.may_fit:
            raise _needs_window(whole_only[0], _too_large(request, request.least_bytes))
        request.require_windows()
        inputs = Inputs(request.layout or request.scene.layout())
        destinations = Destinations(arguments, inputs, [Path(path) for path in job.libraries])
        with surveyed(request, design, partial(progress, quiet=arguments.quiet, delay=_QUIET_SECONDS)) as run:
            if request.may_fit and run.whole_bytes <= request.memory and not resources.demands_tiles:
                return None
            if whole_only:
                raise _needs_window(whole_only[0], _too_large(request, run.whole_bytes))
            run.check(destinations.results)
            inputs = Inputs(request.layout or run.scene.layout(), run.library)
            notes = [*inputs.notes, *_notes(run)]
            warnings = [*(f"In the sample: {text}" for text in run.survey.warnings), *destinations.warnings]
            if not arguments.quiet:
                say(inputs.summary, *notes)
                if job.model is None:
                    say(
                        "This is the paper's model. --model best is often better, and far quicker on a scene."
                    )
            say(*(f"warning: {warning}" for warning in warnings))
            summary = _solved(run, limits, destinations)

    if arguments.summary:
        write_csv(Path(arguments.summary), *summary.tile_table())
        summary.written.append(Path(arguments.summary))
    if arguments.json:
        about = {
            "model_reason": summary.survey.reason or None,
            "endmembers": run.library and run.library.names,
            "notes": notes,
            "warnings": warnings,
            "written": list(map(str, summary.written)),
            "command": for_this_system(" ".join([command_line(job, designs, limits), *_flags(resources)])),
        }
        model = {"model": summary.survey.model, "model_version": summary.survey.model_version}
        print_json({"format": JSON_FORMAT, **model, **summary.as_json(), **about})
    else:
        _print_table(summary)
    return _exit_status(summary, arguments.out)


def _too_large(request: SceneRequest, needed: float) -> str:
    return (
        f"A run on all of {request.scene.path.name} needs about {format_bytes(needed)} of memory, "
        f"but may use {format_bytes(request.memory)}, so it goes by tiles."
    )


def _needs_window(what: str, why_tiles: str) -> InputError:
    return InputError(
        f"{why_tiles} Tiles run one design, and {what} needs a window that is solved whole. "
        "Leave that out, or pick a window, for example with --crop 0:200,0:200."
    )


def _notes(run: SceneRun) -> list[str]:
    rows, columns = run.sides
    missing = [f"{run.missing_values:,} values are no-data."] if run.missing_values else []
    return [
        *missing,
        f"The scene is solved in {plural(len(run.tiles), 'tile')} of {rows} x {columns} pixels, "
        f"each with {OVERLAP} more on every side.",
        f"What holds for all of it was estimated from a sample of {run.sampled_pixels:,} pixels.",
        *run.survey.notes,
    ]


def _solved(run: SceneRun, limits: Limits, destinations: Destinations) -> TiledSummary:
    folder = store_folder(destinations.results)
    kept = f"What is finished is kept in {folder}, and the same command goes on from there."
    try:
        return run.solve(limits, destinations.results)
    except KeyboardInterrupt:
        if folder and folder.exists():
            say(kept)
        raise
    except InfeasibleError as error:
        raise InputError(f"--epsilon: {error}") from error
    except InputError as error:
        if folder and folder.exists():
            raise InputError(f"{error} {kept}") from error
        raise


def _flags(resources: Resources) -> list[str]:
    return [shlex.join([f"--{name}", str(value)]) for name, value in vars(resources).items() if value]


def _print_table(summary: TiledSummary) -> None:
    survey, run = summary.survey, summary.run()
    values = {"model": survey.model} | survey.options | {k: f"{x:.6g}" for k, x in survey.findings.items()}
    show(", ".join(f"{name.replace('_', ' ')} = {value}" for name, value in values.items()), "")
    listed = summary.ends
    if len(listed) > _LISTED_TILES:
        listed = [end for end in listed if end[1]["status"] not in (Status.CONVERGED, NO_DATA)][
            :_LISTED_TILES
        ]
    rows = [
        [tile.crop, record["status"], "", ""]
        if record["status"] == NO_DATA
        else [tile.crop, record["status"], f"{record['iterations']:,}", format_seconds(record["seconds"])]
        for tile, record in listed
    ]
    if rows:
        show(*table(["Tile", "Status", "Iterations", "Seconds"], rows, text_columns=2), "")
    counts = ", ".join(f"{count:,} {status}" for status, count in summary.counts.items())
    show(
        f"The run was tiled, with {summary.design.label} on {plural(summary.workers, 'worker')}. "
        f"Of {plural(len(summary.ends), 'tile')}: {counts}."
        + (" --summary and --json list each." if len(listed) < len(summary.ends) else "")
    )
    remarks = [f"{summary.resumed:,} came from an earlier run."] if summary.resumed else []
    if run["quality"] is not None:
        remarks.append(f"The {survey.quality_name} is {run['quality']:.2f} dB.")
    for line in (*remarks, *(f"Wrote {path}" for path in summary.written)):
        show(line)


def _exit_status(summary: TiledSummary, out: str | None) -> Exit:
    if summary.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        flags = ", ".join(f"--{option.key}" for option in summary.survey.radii.values())
        raise InputError(
            f"{flags or summary.survey.job.source}: The problem is {summary.status}. {summary.advice}"
        )
    if summary.advice:
        say(f"{summary.design.label} ({summary.status}): {summary.advice}")
    if summary.status == Status.DIVERGED and out:
        say(f"{out} is not written, since a tile has no result.")
    return Exit.DIVERGED if summary.status == Status.DIVERGED else Exit.RESULT
