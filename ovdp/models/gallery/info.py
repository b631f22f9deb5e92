"""The gallery, as the command line and the pages know it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ovdp.models.gallery.models import MODELS
from ovdp.models.info import ApplicationInfo, Simulation
from ovdp.models.options import option


@dataclass(frozen=True)
class Degradation(Simulation):
    """Each problem degrades the data in its own way, and has a level of its own."""

    sigma: float = option(
        "Noise level σ",
        "The standard deviation of the Gaussian noise, as a share of the data's range.",
        estimate=lambda model: model.sigma,
        within=(0, 1),
        slider=0.3,
    )

    def applied(self, given: Mapping[str, Any], data_range: tuple[float, float], seed: int) -> dict[str, Any]:
        return {"simulate": True, "sigma": self.sigma, "seed": seed}

    def phrases(self) -> list[str]:
        return super().phrases() if self.sigma else []


GALLERY = ApplicationInfo(
    "gallery",
    "Gallery",
    "solve a textbook problem, or one that was changed on the Gallery page",
    reads=("picture",),
    class_name="ovdp.models.gallery.application.GalleryProblem",
    examples=[
        "sample:head --model tomography --design ovdp2 --design auto --reference auto",
        "photo.jpg --model tv --terms 'v1; l1(u - b); 0.8 groups(D u)' --out clean.npz",
    ],
    models=MODELS,
    simulation=Degradation,
    sample="shapes",
)
