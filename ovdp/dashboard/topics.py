"""What sets one application's page apart from the others."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ovdp.comparison import Limits
from ovdp.core.designs.catalogue import PLAIN_DESIGNS, RIVALS, paper_designs
from ovdp.dashboard.pictures.denoising import DenoisingRenderer
from ovdp.dashboard.pictures.graph import GraphRenderer
from ovdp.dashboard.pictures.renderer import Renderer
from ovdp.dashboard.pictures.unmixing import UnmixingRenderer
from ovdp.dashboard.pictures.variables import GalleryRenderer, VariablesRenderer
from ovdp.io.samples import Sample, samples_for
from ovdp.jobs import Inputs
from ovdp.models.catalogue import APPLICATIONS
from ovdp.models.denoising.paper import PAPER_STRIPE_WEIGHT
from ovdp.models.info import ApplicationInfo
from ovdp.reproduction.paper import CAP
from ovdp.reproduction.plan import QUICK_SIZES

_PAPER_DESIGNS = tuple(design.name for design in paper_designs())


@dataclass(frozen=True)
class Demo:
    """Settings that make one point."""

    title: str
    #: What to notice, in Markdown.
    point: str
    settings: Mapping[str, str]
    #: The settings that its point asks the user to change.
    to_try: tuple[str, ...] = ()


@dataclass(frozen=True)
class Topic:
    #: A key of `APPLICATIONS`.
    application: str
    #: The problem in one line. Its formula is the model's.
    summary: str
    #: Makes what draws an application, which was stated on these inputs.
    renderer: Callable[[Any, Inputs], Renderer]
    demos: tuple[Demo, ...]
    #: With `limits`, they keep a race within 20 s, and six at once on two cores within four times that.
    #: The page opens on the first. Others have their own.
    sizes: Mapping[str, tuple[int, ...]]
    limits: Limits
    designs: tuple[str, ...] = (*_PAPER_DESIGNS, "auto")
    #: The paper's experiment on this problem, if it has one.
    experiment: Demo | None = None

    @property
    def all_demos(self) -> tuple[Demo, ...]:
        return (self.experiment, *self.demos) if self.experiment else self.demos

    @property
    def samples(self) -> list[Sample]:
        first = next(iter(self.sizes), None)
        return sorted(samples_for(self.application), key=lambda sample: sample.name != first)

    def size_of(self, sample: Sample) -> tuple[int, ...]:
        return self.sizes.get(sample.name, sample.default_size)

    @property
    def info(self) -> ApplicationInfo:
        return APPLICATIONS[self.application]

    @property
    def title(self) -> str:
        return self.info.title


def size_settings(size: tuple[int, ...]) -> dict[str, str]:
    names = ("nodes",) if len(size) == 1 else ("rows", "columns", "bands")
    return dict(zip(names, map(str, size), strict=True))


#: The paper's cap and stopping rule, on values as they are. PDP gets the work of 2000 of its iterations.
PAPER_RULES = {
    "scale": "off",
    "iterations": str(CAP),
    "products": "84000",
    "tolerance": "0",
    "to-threshold": "on",
}


def _paper_experiment(differences: str, size: tuple[int, ...], settings: Mapping[str, str]) -> Demo:
    return Demo(
        "The paper's experiment",
        f"Its twelve settings, noise, threshold and cap. {differences} *Paper results* has what it printed.",
        {**settings, **size_settings(size), **PAPER_RULES, "designs": "asp,ovdp1,ovdp2,ovdp3"},
    )


_TWO = {"designs": "ovdp2,auto", "gamma": "", "tau": ""}

DENOISING = Topic(
    "denoise",
    "split a hyperspectral image into a clean image, outliers and stripes",
    DenoisingRenderer,
    (
        Demo(
            "Fewest iterations is not fastest",
            "PDP gets under the threshold in a fraction of SP's iterations, but each is a solve of its own. "
            "Switch the curves to **Seconds**, and SP is ahead.",
            {"designs": "", "gamma": "0.01", "tau": "0.1", "iterations": "1000", "products": "8000"},
        ),
        Demo(
            "Stripes come off as a layer",
            "The model gives each kind of noise a variable of its own. Here is the one for stripes: "
            "compare it with **Outliers**, and with the clean image under **Band**.",
            {"stripe-size": "0.2", "iterations": "3000", "view": "stripes"} | _TWO,
        ),
    ),
    sizes={"indian-pines": (64, 64, 16), "clean-town": (64, 64, 16)},
    limits=Limits(3200),
    experiment=_paper_experiment(
        "The stripe weight is the paper's too; the scene is another, and much smaller.",
        QUICK_SIZES["denoise"],
        {"stripe-weight": f"{PAPER_STRIPE_WEIGHT:g}"},
    ),
)

UNMIXING = Topic(
    "unmix",
    "find how much of each known material every pixel holds",
    UnmixingRenderer,
    (
        Demo(
            "Absent materials vanish",
            "The library offers sixteen spectra, but the scene holds four. Watch the other twelve maps fade.",
            {
                "sample": "farmland",
                "designs": "auto",
                "gamma": "",
                "tau": "",
                "iterations": "1000",
                "view": "maps",
            },
        ),
        Demo(
            "A radius too small",
            "No abundances fit the data as closely as the paper's ε asks. The violation levels off near 4, "
            "and no design converges, however good its steps.",
            {"paper-radius": "on", "reference": "off", "iterations": "3000", "curves": "quality,violation"}
            | {"sample": "town", "designs": "ovdp1,ovdp2,ovdp3", "gamma": "0.01", "tau": ""},
        ),
    ),
    sizes={"market-garden": (64, 64, 48), "town": (64, 64, 162)},
    limits=Limits(7000),
    experiment=_paper_experiment(
        "The town stands in for Urban, and the radius is one that can be met, as the paper's cannot.",
        QUICK_SIZES["unmix"],
        {"sample": "town"},
    ),
)

GRAPH_RECOVERY = Topic(
    "graph",
    "fill in a signal on every node from noisy readings on a few",
    GraphRenderer,
    (
        Demo(
            "SP is only as good as its γ",
            "The same method on the same problem: the wrong γ takes many times the iterations of the right "
            "one, and nothing tells you which is right. OVDP2 has no γ, and its count lands between them.",
            {"nodes": "2000", "designs": "ovdp2", "tau": ""},
        ),
        Demo(
            "Standing still is not arriving",
            "At iteration 100, SP changes a hundred times less than OVDP2, and yet is ten times as far off: "
            "its γ is just tiny. That is why a small change is not taken for convergence here.",
            {"gamma": "", "more-designs": "sp:1e-5", "designs": "ovdp2", "tau": ""}
            | {"nodes": "2000", "curves": "rmse,change", "iterations": "200"},
        ),
        Demo(
            "Units pick the winner",
            "On temperatures in °C, OVDP3 needs the fewest iterations. With **Scale the data** on, under "
            "*Rarely needed*, it is the same problem, and OVDP3 needs the most. Flip it, and run again.",
            {"sample": "us-temperature", "sigma": "0.05", "sampling-rate": "0.5", "scale": "off"}
            | {"designs": "ovdp1,ovdp2,ovdp3", "gamma": "", "tau": "", "iterations": "1500"},
            to_try=("scale",),
        ),
    ),
    sizes={"sensor": (3000,)},
    limits=Limits(6000),
    experiment=_paper_experiment("The graph is of its kind and size.", (2000,), {}),
)

TOPICS = {topic.application: topic for topic in (DENOISING, UNMIXING, GRAPH_RECOVERY)}

#: Every design once, since a problem's own best γ and τ are not known.
_EVERY_DESIGN = ("sp:0.1", "pdp:0.1", *PLAIN_DESIGNS, *RIVALS)

GALLERY = Topic("gallery", "solve a textbook problem", GalleryRenderer, (), {}, Limits(3000), _EVERY_DESIGN)
SCRIPT = Topic("race", "solve your own problem", VariablesRenderer, (), {}, Limits(5000), _EVERY_DESIGN)

RENDERERS = {topic.application: topic.renderer for topic in (*TOPICS.values(), GALLERY, SCRIPT)}
