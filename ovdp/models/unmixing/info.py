"""Unmixing, as the command line and the pages know it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ovdp.models.info import ApplicationInfo, Simulation
from ovdp.models.unmixing.models import MODELS


@dataclass(frozen=True)
class GaussianNoise(Simulation):
    def applied(self, given: Mapping[str, Any], data_range: tuple[float, float], seed: int) -> dict[str, Any]:
        from ovdp.models.unmixing.simulation import add_gaussian_noise

        sigma = self.sigma * (data_range[1] - data_range[0])
        return {
            "observed": add_gaussian_noise(given["observed"], sigma, seed=seed),
            "known": {"sigma": sigma},
        }


UNMIXING = ApplicationInfo(
    "unmix",
    "Unmixing",
    "find the abundances of materials in a cube",
    reads=("cube", "library"),
    class_name="ovdp.models.unmixing.application.Unmixing",
    examples=[
        "scene.hdr --library minerals.sli --out abundances.tif",
        "scene.hdr --endmembers 4 --out abundances.hdr",
        "sample:town --design ovdp2 --design auto --reference auto",
    ],
    models=MODELS,
    simulation=GaussianNoise,
    sample="town",
    paper_size="307x307x162",
)
