"""The command line that repeats a run."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ovdp.jobs.job import Job
from ovdp.models.options import options_of

if TYPE_CHECKING:
    from ovdp.comparison import Limits
    from ovdp.core.designs.base import Design

Flags = Iterator[tuple[str, object]]


def command_line(
    job: Job,
    designs: Sequence[Design] = (),
    limits: Limits | None = None,
    *,
    reference: str | None = None,
    start: str | None = None,
    names: Mapping[str, str] | None = None,
) -> str:
    """Quoted for a POSIX shell. `reference` is a file or `auto`; `names` shows uploads by their own names."""

    def shown(path: str) -> str:
        name = (names or {}).get(path, path)
        return f"./{name}" if name.startswith("-") else name

    flags: list[tuple[str, object]] = [("library", shown(path)) for path in job.libraries]
    flags.append(("signal", job.signal and shown(job.signal)))
    flags += [*job.options, *_data_flags(job), *_simulation_flags(job), *_problem_flags(job)]
    flags += [("design", design.name) for design in designs]
    if limits is not None:
        flags += _limit_flags(limits)
    flags += [("reference", reference), ("start", start)]
    words = [word for flag, value in flags for word in _words(flag, value)]
    return shlex.join(["ovdp", job.application, shown(job.source), *words])


def _words(flag: str, value: object) -> list[str]:
    if value is None or isinstance(value, bool):
        return [f"--{flag}"] if value else []
    text = str(value)
    # Windows PowerShell drops an empty word.
    return [f"--{flag}={text}"] if text[:1] in ("", "-") else [f"--{flag}", text]


def _data_flags(job: Job) -> Flags:
    yield "size", None if job.size is None else "x".join(map(str, job.size))
    yield "all-times", job.all_times
    yield "endmembers", job.endmembers
    yield from (("pixel", f"{row},{column}") for row, column in job.pixels)
    yield "seed", job.seed or None


def _simulation_flags(job: Job) -> Flags:
    if job.simulation is None:
        yield "no-simulate", job.sample is not None
        return
    yield "simulate", True
    for name, option in options_of(job.simulation).items():
        value = getattr(job.simulation, name)
        yield option.key, None if value == option.default == 0 else value
    yield "estimate-radii", job.estimate_radii


def _problem_flags(job: Job) -> Flags:
    yield "model", job.model
    options = job.info.options(job.model)
    yield from ((options[name].key, value) for name, value in job.parameters)
    yield "no-scale", not job.scale
    yield "dtype", job.dtype


def _limit_flags(limits: Limits) -> Flags:
    yield "iterations", limits.iterations
    yield "tolerance", limits.tolerance
    yield "products", limits.products
    yield "seconds", limits.seconds
    yield "stop-at-rmse", limits.stop_at_rmse
