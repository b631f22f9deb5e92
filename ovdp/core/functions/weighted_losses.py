"""The ℓ₁ norm and the squared error with a weight for each element, on the kernels of the plain ones."""

import numpy as np

from ovdp.core.checks import Shape
from ovdp.core.functions.base import Centred, Step, scaled_weights
from ovdp.core.functions.elementwise import ElementWise
from ovdp.core.functions.l1 import L1Norm
from ovdp.core.functions.squared_error import SquaredError
from ovdp.core.kernels.workspace import Workspace


class _WeightedLoss(ElementWise):
    _plain_kind: type[Centred]

    def __init__(self, centre: Step, weights: Step) -> None:
        super().__init__(centre, weights)
        self._plain = self._plain_kind(self.known_centre)
        self.ignores_signs = self._plain.ignores_signs

    def loss_prox(self, x: np.ndarray, step: Step) -> np.ndarray:
        return self._plain.prox(x, step)

    def prox_into(self, x: np.ndarray, step: Step, weight: Step, work: Workspace) -> None:
        self._plain.prox_into(x, step, scaled_weights(self.weights, weight, work), work)

    def conjugate_prox_into(self, y: np.ndarray, step: Step, weight: Step, work: Workspace) -> None:
        self._plain.conjugate_prox_into(y, step, scaled_weights(self.weights, weight, work), work)


class WeightedL1(_WeightedLoss):
    """Σ weights · |x − centre|."""

    _plain_kind = L1Norm

    def losses(self, x: np.ndarray) -> np.ndarray:
        return np.abs(x - self.known_centre)


class WeightedSquaredError(_WeightedLoss):
    """½ Σ weights · (x − centre)²."""

    _plain_kind = SquaredError

    def losses(self, x: np.ndarray) -> np.ndarray:
        return (x - self.known_centre) ** 2 / 2

    def typical_slope(self, shape: Shape) -> None:
        return None

    def curvature_bounds(self) -> tuple[float, float]:
        return float(np.min(self.weights)), float(np.max(self.weights))
