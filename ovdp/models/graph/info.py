"""Graph recovery, as the command line and the pages know it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ovdp.errors import InputError
from ovdp.models.graph.models import MODELS
from ovdp.models.info import ApplicationInfo, Simulation, noise_level
from ovdp.models.options import option


@dataclass(frozen=True)
class NoisySamples(Simulation):
    sigma: float = noise_level(0.1)
    sampling_rate: float = option(
        "Nodes sampled",
        "The share of nodes that have a reading. The others are to be filled in.",
        default=0.2,
        within=(0, 1),
        slider=1.0,
        percent=True,
    )

    def applied(self, given: Mapping[str, Any], data_range: tuple[float, float], seed: int) -> dict[str, Any]:
        import numpy as np

        from ovdp.models.graph.simulation import paper_radius, sample_with_noise

        clean = given["observed"]
        observed = sample_with_noise(clean, data_range, sigma=self.sigma, rate=self.sampling_rate, seed=seed)
        if np.isnan(observed).all():
            raise InputError(
                f"A sampling rate of {self.sampling_rate:g} samples no node of this graph. Raise it."
            )
        known = {"epsilon": paper_radius(observed, data_range, self.sigma)}
        return {"observed": observed, "truth": clean, "data_range": data_range, "known": known}

    def phrases(self) -> list[str]:
        return [*super().phrases(), f"{self.sampling_rate:.0%} sampled"]


GRAPH_RECOVERY = ApplicationInfo(
    "graph",
    "Graph recovery",
    "recover a signal on a graph from noisy samples",
    reads=("graph", "signal"),
    class_name="ovdp.models.graph.application.GraphRecovery",
    examples=[
        "edges.csv --signal readings.csv --out filled.csv",
        "stations.csv --signal stations.csv --column temperature --out filled.csv",
        "sample:sensor --design sp:0.1 --design ovdp2 --reference auto --stop-at-rmse 0.001",
    ],
    models=MODELS,
    simulation=NoisySamples,
    sample="sensor",
    paper_size="2000",
)
