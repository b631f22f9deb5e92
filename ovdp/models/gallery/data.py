"""What a gallery problem has measured. Its values are near 0 to 1 already, so nothing is scaled."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ovdp.models.data import Data
from ovdp.models.model import Named
from ovdp.models.values import decibels


@dataclass(frozen=True)
class Noise:
    """Simulated noise. Where it is off, a picture that could be the measurement itself is taken as that."""

    random: np.random.Generator
    #: None where it is off.
    sigma: float | None

    def added_to(self, clean: np.ndarray, data_range: float = 1.0) -> np.ndarray:
        noise = self.random.standard_normal(clean.shape)
        if np.iscomplexobj(clean):
            noise = (noise + 1j * self.random.standard_normal(clean.shape)) / math.sqrt(2)
        return clean + (self.sigma or 0.0) * data_range * noise


class Measurements(Data):
    """Args:
    shape: The estimate's. A third axis holds colours.
    given: The arrays that terms and operators name.
    shown: Pictures of the measurements by their titles, from 0 to 1. For a signal, curves.
    """

    threshold = 1e-3
    dtype = np.dtype(np.float64)

    def __init__(
        self, shape: tuple[int, ...], given: Mapping[str, Any], shown: Named, truth: np.ndarray | None = None
    ) -> None:
        super().__init__()
        self.shapes, self.given, self.shown = {"estimate": shape}, given, shown
        self.observed, self.truth = given["b"], truth

    @classmethod
    def of_picture(
        cls, picture: np.ndarray, observed: np.ndarray, noise: Noise, **given: np.ndarray
    ) -> Measurements:
        """Where what is observed is a picture too."""
        if noise.sigma is None:
            return cls(picture.shape, {"b": picture, **given}, {"Observed": picture})
        return cls(picture.shape, {"b": observed, **given}, {"Observed": observed}, picture)

    def shape_like(self, like: str) -> tuple[int, ...]:
        """Of the `estimate`, of a vector `field` on it, or of a given array."""
        shape = self.shapes["estimate"]
        if like == "field":
            return (len(shape[:2]), *shape)
        return shape if like == "estimate" else self.given[like].shape

    def places_like(self, like: str) -> tuple[int, ...]:
        first = int(like == "field")
        return tuple(range(len(self.shape_like(like))))[first : first + 2]

    def scaled(self, name: str, output: np.ndarray) -> np.ndarray:
        return output

    def unscaled(self, outputs: Named) -> dict[str, np.ndarray]:
        return {name: np.array(values) for name, values in outputs.items()}

    def arrays(self) -> Sequence[np.ndarray]:
        found = [np.array(self.shapes["estimate"])]
        for x in self.given.values():
            found += [x.data, x.indices, x.indptr] if sparse.issparse(x) else [x.real, x.imag]
        return found

    def quality(self, estimate: np.ndarray) -> float | None:
        """PSNR, for a peak of one."""
        if self.truth is None:
            return None
        with np.errstate(all="ignore"):
            errors = (estimate - self.truth)[~np.isnan(self.truth)]
            return decibels(np.mean(errors**2))
