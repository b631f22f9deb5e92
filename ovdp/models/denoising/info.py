"""Denoising, as the command line and the pages know it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ovdp.models.denoising.models import MODELS, STRIPES
from ovdp.models.info import ApplicationInfo, Simulation
from ovdp.models.options import option


@dataclass(frozen=True)
class MixedNoise(Simulation):
    outliers: float = option(
        "Outliers",
        "The share of values that are replaced by the darkest or the brightest.",
        default=0.1,
        within=(0, 1),
        slider=0.4,
        percent=True,
    )
    stripe_size: float = option(
        "Stripes",
        "The largest offset of a stripe, as a share of the data's range.",
        default=0.0,
        slider=0.4,
        percent=True,
    )

    def applied(self, given: Mapping[str, Any], data_range: tuple[float, float], seed: int) -> dict[str, Any]:
        from ovdp.models.denoising.simulation import add_mixed_noise, paper_radii

        observed = add_mixed_noise(
            given["observed"],
            data_range,
            sigma=self.sigma,
            outlier_share=self.outliers,
            stripe_size=self.stripe_size,
            horizontal=given.get("stripes") == "horizontal",
            seed=seed,
        )
        epsilon, eta = paper_radii(observed, data_range, self.sigma, self.outliers)
        known = {"epsilon": epsilon, "eta": eta, "stripes": "vertical"}
        return {"observed": observed, "truth": given["observed"], "data_range": data_range, "known": known}

    def phrases(self) -> list[str]:
        stripes = [f"stripes up to {self.stripe_size:.0%}"] if self.stripe_size else []
        return [*super().phrases(), f"{self.outliers:.0%} outliers", *stripes]


DENOISING = ApplicationInfo(
    "denoise",
    "Denoising",
    "remove Gaussian noise, outliers and stripes from a cube",
    reads=("cube",),
    class_name="ovdp.models.denoising.application.Denoising",
    examples=[
        "scene.hdr --out clean.hdr",
        "scene.mat --crop 0:100,0:100 --epsilon 12 --eta 4000 --out clean.npz",
        "sample:indian-pines --design ovdp2 --design auto --report race.html",
    ],
    models=MODELS,
    shared_options=[STRIPES],
    simulation=MixedNoise,
    parts=("sparse", "stripes"),
    sample="indian-pines",
    paper_size="120x120x176",
    run_bytes=48,
)
