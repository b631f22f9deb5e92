"""The paper's two tables, with ours beside them, and the same as JSON."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ovdp.comparison import FAILED
from ovdp.comparison.summary import Table
from ovdp.core.designs.catalogue import parse_design
from ovdp.core.state import Status
from ovdp.reproduction import paper
from ovdp.reproduction.amounts import median, rank
from ovdp.reproduction.plan import TITLES
from ovdp.reproduction.result import ExperimentResult, Result, Run

#: The paper's tables, by what they measure.
MEASURES = {"iterations": "Iterations to the threshold", "seconds": "Seconds to the threshold"}
MARKS = (
    "“>” marks a run that had not arrived at its cap. "
    "“Cut off” is one that reached the lower cap beside it: it is no result, and has no average."
)
#: What to say of an application's experiment where it has run a design.
_REMARKS = {
    "denoise": {
        "asp:fista": "ASP needs no inner solver here, so its two rows are one computation, timed twice."
    }
}
_WITHOUT_RESULT = (FAILED, Status.DIVERGED)


def label(design: str) -> str:
    return parse_design(design).label


def columns(result: Result, measure: str) -> dict[str, str]:
    """The names of the experiments that a table has, with their titles."""
    titles = {experiment.name: TITLES[experiment.name] for experiment in result.experiments}
    averaged = measure == "iterations" and any(result.amount(measure, "average", d) for d in result.designs)
    return titles | ({"average": "Average"} if averaged else {})


def cell(result: Result, measure: str, name: str, design: str) -> tuple[str, str]:
    """The median; and the cap that cut it off, or else the range where the seeds differ and any arrived."""
    amount, experiment = result.amount(measure, name, design), result.experiment(name)
    if amount is None:
        return "", ""
    if experiment is None:  # the average
        return "–" if amount.cut_off else amount.text(measure), ""
    if (status := experiment.median_run(design).summary["status"]) in _WITHOUT_RESULT:
        return status, ""
    runs = experiment.runs_of(design)
    amounts = sorted((run.amount(measure) for run in runs), key=rank)
    low, high = amounts[0], amounts[-1]
    at_cap = f"at {runs[0].cap}{' it.' * (measure == 'seconds')}"
    if amount.cut_off:
        return amount.text(measure), at_cap
    if low.more or low == high:
        return amount.text(measure), ""
    end = f"cut off {at_cap}" if high.cut_off else "cap" if high.more else high.text(measure)
    return amount.text(measure), f"{low.text(measure)}–{end}"


def table(result: Result, measure: str) -> Table:
    header, rows = ["Design"], [[label(design)] for design in result.designs]
    for name, title in columns(result, measure).items():
        in_paper = paper.printed(measure, name, "asp") is not None
        header += [title, *["paper"] * in_paper]
        for row, design in zip(rows, result.designs, strict=True):
            middle, spread = cell(result, measure, name, design)
            row.append(f"{middle} ({spread})" if spread else middle)
            row += [paper.printed_text(measure, name, design)] * in_paper
    return header, rows


def legend(result: Result) -> list[str]:
    """What the figures are, and where they come from."""
    commands = ", ".join(f"“{command}”" for command in result.command.splitlines())
    lines = [
        "With several seeds, a figure is their median, with their range. "
        f"The cap is {result.iterations} iterations unless a lower one is named. auto is not from the paper.",
        "Our seconds are processor time, which other work on the machine can lengthen. "
        "The paper's are from another program, machine and scene: compare them within a column only.",
        f"Made by {commands} on {result.date}, with {' and '.join(result.machines)}.",
    ]
    return lines + ["The sweep is not finished, so some figures rest on fewer seeds."] * (not result.complete)


def scene_and_seeds(experiment: ExperimentResult) -> str:
    count = len(experiment.settings)
    return f"{experiment.settings[0].scene}, {f'{count} seeds' if count > 1 else 'one seed'}"


def describe(result: Result, experiment: ExperimentResult) -> list[str]:
    """Sentences on an experiment's data, caps and reference."""
    first, application = experiment.settings[0], experiment.application
    lines = [
        f"Run on {scene_and_seeds(experiment)}, to RMSE {paper.THRESHOLDS[application]:g}; "
        f"the paper used {paper.SCENES[application]}."
    ]
    if caps := lower_caps(result, experiment):
        lines.append(caps)
    lines += [text for design, text in _REMARKS.get(application, {}).items() if experiment.runs_of(design)]
    failed = [run for run in experiment.runs if run.summary["status"] in _WITHOUT_RESULT]
    lines += [f"{label(run.design)} on seed {run.seed}: {run.summary['advice']}" for run in failed]
    return [*lines, f"On seed {first.seed}: {' '.join([*first.warnings, first.reference])}"]


def notes(result: Result) -> list[str]:
    """How to read the tables, and a paragraph on each experiment."""
    paragraphs = (f"{TITLES[e.name]}. {' '.join(describe(result, e))}" for e in result.experiments)
    return [MARKS, *legend(result), *paragraphs]


def lower_caps(result: Result, experiment: ExperimentResult) -> str:
    """A sentence for each lower cap that ended a run, with the cost that is its reason."""
    ended: dict[tuple[str, int], list[Run]] = defaultdict(list)
    for run in experiment.runs:
        if run.cap < result.iterations and run.summary["status"] == Status.ITERATION_LIMIT:
            ended[_family(run.design), run.cap].append(run)
    sentences = []
    for (family, cap), runs in ended.items():
        shared = all(run.cap == cap for run in experiment.runs if _family(run.design) == family)
        names = family if shared else " and ".join(dict.fromkeys(label(run.design) for run in runs))
        cost = sum(run.summary["seconds"] for run in runs) / (cap * len(runs))
        sentences.append(
            f"The cap is {cap} for {names}: at {_duration(cost)} an iteration, "
            f"the paper's {paper.CAP} would take {_duration(cost * paper.CAP)}."
        )
    return " ".join(sentences)


def _duration(seconds: float) -> str:
    """To two digits."""
    units = (("hours", 3600, 2), ("minutes", 60, 2), ("s", 1, 0.1))
    unit, size = next(((unit, size) for unit, size, least in units if seconds >= least * size), ("ms", 1e-3))
    return f"{float(f'{seconds / size:.2g}'):g} {unit}"


def _family(design: str) -> str:
    return design.partition(":")[0].upper() + " with FISTA from zero" * design.endswith(":fista")


def result_json(result: Result) -> dict[str, Any]:
    """The shape of the solving commands. Each run is that of the median seed, with the median seconds."""
    parameters = {experiment.name: experiment.settings[0].parameters for experiment in result.experiments}
    return {
        "model": "paper",
        "parameters": next(iter(parameters.values())) if len(parameters) == 1 else parameters,
        "runs": [
            _run_json(experiment, design)
            for experiment in result.experiments
            for design in result.designs
            if experiment.runs_of(design)
        ],
        "experiments": {experiment.name: describe(result, experiment) for experiment in result.experiments},
        "command": result.command,
        "machines": result.machines,
        "complete": result.complete,
    }


def _run_json(experiment: ExperimentResult, design: str) -> dict[str, Any]:
    runs, middle = experiment.runs_of(design), experiment.median_run(design)
    kept = ("status", "iterations", "seconds", "quality")
    return middle.summary | {
        "seconds": median(run.amount("seconds") for run in runs).value,
        "experiment": experiment.name,
        "cap": middle.cap,
        "seed": middle.seed,
        "seeds": [{"seed": run.seed, **{key: run.summary[key] for key in kept}} for run in runs],
        "paper": {
            measure: paper.printed_text(measure, experiment.name, design) or None for measure in MEASURES
        },
    }
