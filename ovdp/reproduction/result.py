"""What a sweep found, and the JSON file that holds it."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ovdp.core.state import Status
from ovdp.errors import InputError
from ovdp.io.atomic import replacing
from ovdp.locations import assets_folder
from ovdp.reproduction.amounts import Amount, mean, median, rank
from ovdp.reproduction.paper import CAP, PICTURED
from ovdp.reproduction.plan import REPRODUCED, TITLES

FORMAT = 1
#: The experiments of the paper's "Average" row.
AVERAGED = ("denoise", "unmix", "graph")
_SUMMARY_KEYS = {"design", "status", "iterations", "seconds", "quality", "advice"}


@dataclass(frozen=True)
class Run:
    """One design on one seed of one experiment."""

    seed: int
    cap: int
    #: Its entry in the `runs` of `--json`.
    summary: dict[str, Any]
    machine: str
    #: Columns of its history, and its estimate as a PNG in Base64.
    curves: dict[str, list[float | None]]
    picture: str

    @property
    def design(self) -> str:
        return self.summary["design"]

    def amount(self, measure: str) -> Amount:
        """Its `iterations` or `seconds` to the threshold."""
        if self.summary["status"] == Status.CONVERGED:
            return Amount(self.summary[measure])
        # A run that diverged early would not have arrived by its cap either.
        bound = self.cap if measure == "iterations" else self.summary[measure]
        return Amount(bound, more=True, cut_off=self.cap < CAP)


@dataclass(frozen=True)
class Setting:
    """What all designs share on one seed of one experiment."""

    seed: int
    scene: str
    quality_name: str
    parameters: dict[str, float]
    warnings: list[str]
    reference: str
    #: PNGs in Base64, by caption.
    pictures: dict[str, str]


@dataclass(frozen=True)
class ExperimentResult:
    #: A key of `plan.TITLES`.
    name: str
    settings: list[Setting]
    #: Only those of the first seed keep their curves and pictures.
    runs: list[Run]

    @property
    def application(self) -> str:
        return self.name.partition("-")[0]

    def pictured_runs(self) -> list[Run]:
        """Those of the six settings that the paper pictures, and of auto."""
        drawn = {run.design: run for run in self.runs if run.picture}
        designs = (*PICTURED[self.application], "auto")
        return [run for design in designs if (run := drawn.get(design) or drawn.get(f"{design}:fista"))]

    def without_unshown_pictures(self) -> ExperimentResult:
        """At the paper's sizes they would be half of a result's file."""
        shown = self.pictured_runs()
        return replace(self, runs=[run if run in shown else replace(run, picture="") for run in self.runs])

    def runs_of(self, design: str) -> list[Run]:
        return [run for run in self.runs if run.design == design]

    def median_run(self, design: str) -> Run:
        runs = sorted(self.runs_of(design), key=lambda run: rank(run.amount("iterations")))
        return runs[len(runs) // 2]


@dataclass(frozen=True)
class Result:
    #: One on each line, where the experiments were run apart.
    command: str
    date: str
    #: The most that any experiment was given.
    seeds: int
    iterations: int
    designs: list[str]
    experiments: list[ExperimentResult]
    #: False if the sweep was interrupted.
    complete: bool

    @property
    def machines(self) -> list[str]:
        return sorted({run.machine for experiment in self.experiments for run in experiment.runs})

    def experiment(self, name: str) -> ExperimentResult | None:
        return next((experiment for experiment in self.experiments if experiment.name == name), None)

    def amount(self, measure: str, name: str, design: str) -> Amount | None:
        """The median over the seeds; for the name `average`, the mean of those of the three experiments."""
        if name == "average":
            parts = [amount for part in AVERAGED if (amount := self.amount(measure, part, design))]
            return mean(parts) if len(parts) == len(AVERAGED) else None
        experiment = self.experiment(name)
        runs = experiment.runs_of(design) if experiment else []
        return median(run.amount(measure) for run in runs) if runs else None


def write_result(path: Path, result: Result) -> None:
    with replacing(path) as temporary:
        document = {"format": FORMAT, **asdict(result)}
        text = json.dumps(document, separators=(",", ":"), allow_nan=False)
        temporary.write_text(text + "\n", encoding="utf-8")


def read_result(path: Path) -> Result:
    try:
        document = json.loads(path.read_bytes())
        if (version := document.pop("format")) != FORMAT:
            raise InputError(f"{path} has format {version}, but this version reads {FORMAT}. Run it again.")
        experiments = [
            ExperimentResult(
                part["name"], [Setting(**s) for s in part["settings"]], [Run(**r) for r in part["runs"]]
            )
            for part in document.pop("experiments")
        ]
        if not experiments or not all(map(_is_whole, experiments)):
            raise ValueError("a part is missing")
        return Result(**document, experiments=experiments)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is not a result of `ovdp reproduce --out`, or it is damaged.") from error


def _is_whole(experiment: ExperimentResult) -> bool:
    summaries_are_whole = all(run.summary.keys() >= _SUMMARY_KEYS for run in experiment.runs)
    return experiment.name in TITLES and bool(experiment.settings) and summaries_are_whole


def stored_result(applications: Sequence[str] = REPRODUCED) -> Result:
    """The one that comes with the package. Each application has a file, made by a command of its own."""
    parts = [read_result(assets_folder() / "reproduction" / f"{name}.json") for name in applications]
    return replace(
        parts[0],
        command="\n".join(part.command for part in parts),
        date=max(part.date for part in parts),
        seeds=max(part.seeds for part in parts),
        experiments=[experiment for part in parts for experiment in part.experiments],
        complete=all(part.complete for part in parts),
    )
