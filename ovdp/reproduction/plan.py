"""What a sweep will run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ovdp.core.designs.asp import ASP
from ovdp.core.designs.auto.design import Auto
from ovdp.core.designs.base import Design
from ovdp.core.designs.catalogue import paper_designs
from ovdp.core.designs.pdp import PDP
from ovdp.errors import InputError
from ovdp.io.samples import samples_for
from ovdp.jobs import SAMPLE_PREFIX, Job
from ovdp.models.denoising.paper import PAPER_STRIPE_WEIGHT
from ovdp.models.options import Value
from ovdp.reproduction.paper import CAP

#: The applications of the paper.
REPRODUCED = ("denoise", "unmix", "graph")
TITLES = {
    "denoise": "Denoising",
    "unmix": "Unmixing",
    "unmix-feasible": "Unmixing, feasible ε",
    "graph": "Graph",
}
#: What each experiment gives to the paper's model. The rest follows from the simulated noise.
OPTIONS: dict[str, dict[str, Value]] = {
    "denoise": {"stripe_weight": PAPER_STRIPE_WEIGHT},
    "unmix": {"epsilon": "paper"},
}
QUICK_SIZES = {"denoise": (32, 32, 32), "unmix": (40, 40, 162), "graph": (1000,)}

#: The caps of designs whose every iteration holds an inner iteration: lower than the paper's where that is
#: dear. They are counts and not seconds, so that any machine gets the same table.
_INNER_CAPS = {
    ("denoise", PDP, "best"): 2000,
    ("denoise", PDP, "fista"): 10,
    ("unmix", ASP, "fista"): 1000,
    ("unmix", PDP, "fista"): 200,
    ("graph", ASP, "fista"): CAP,
    ("graph", PDP, "best"): CAP,
    ("graph", PDP, "fista"): 200,
}


@dataclass(frozen=True)
class Case:
    """One experiment on one scene. Of the job, only the fields that name data count."""

    job: Job
    #: For unmixing: a radius that some abundances meet, in place of the paper's.
    feasible: bool = False

    @property
    def name(self) -> str:
        return self.job.application + "-feasible" * self.feasible


def cases_for(
    application: str,
    *,
    scene: Job | None = None,
    paper_size: bool = False,
    radius: Literal["paper", "feasible", "both"] = "both",
) -> list[Case]:
    """On `scene`, or else on the application's first sample."""
    if scene is None:
        sample = samples_for(application)[0]
        size = sample.paper_size if paper_size else QUICK_SIZES[application]
        scene = Job(application, SAMPLE_PREFIX + sample.name, size=size)
    radii = {"paper": [False], "feasible": [True], "both": [False, True]}[radius]
    return [Case(scene, feasible) for feasible in (radii if Case(scene, True).name in TITLES else [False])]


@dataclass(frozen=True)
class Plan:
    cases: Sequence[Case]
    #: The seeds are 0, 1, and so on. Each draws the noise, and the scene too where that is generated.
    seeds: int = 3
    #: The inner solver of ASP and PDP.
    inner: Literal["best", "fista", "both"] = "best"
    iterations: int = CAP
    #: The cap of designs with an inner iteration, in place of the built-in ones.
    inner_cap: int | None = None
    #: The same for FISTA from zero alone, whose iterations cost many times those of the best inner solvers.
    fista_cap: int | None = None

    def __post_init__(self) -> None:
        if not self.cases or min(self.seeds, self.iterations) < 1:
            raise InputError("A sweep needs at least one experiment, one seed and one iteration.")

    @property
    def designs(self) -> list[Design]:
        first = paper_designs("fista" if self.inner == "fista" else "best")
        second = paper_designs("fista") if self.inner == "both" else []
        return [*first, Auto(), *(design for design in second if design not in first)]

    def cap(self, case: Case, design: Design) -> int:
        inner = getattr(design, "inner", "")
        built_in = _INNER_CAPS.get((case.job.application, type(design), inner))
        given = self.fista_cap if inner == "fista" and self.fista_cap else self.inner_cap
        return self.iterations if built_in is None else min(given or built_in, self.iterations)
