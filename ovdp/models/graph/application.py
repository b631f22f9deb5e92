"""Recovery of a user's signal on a graph."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from ovdp.models.application import Application
from ovdp.models.graph.data import SampledSignal
from ovdp.models.graph.models import MODELS
from ovdp.models.options import Value


class GraphRecovery(Application):
    """Recover a signal u on every node of a graph from noisy samples v on some.

    The paper's model, where Φ picks the sampled nodes, is

        minimise Σᵢ √(Σⱼ Wᵢⱼ² (uⱼ − uᵢ)²)   subject to   ‖Φ u − v‖₂ ≤ ε

    `solve` gives a `Solution`, whose `estimate` is NaN on the nodes that no sample reaches.

    Args:
        weights: W, dense or sparse. Entry (i, j) is the edge from i to j.
        observed: A value for each node, in any units, and NaN where it is not sampled. A series is
            (nodes, times).
        model: `"paper"`, another name from `ovdp models`, or `"best"` to choose one from the data.
        coordinates: Where the nodes lie, as (nodes, dimensions). The model `kriging` needs them.
        geographic: Whether they are longitudes and latitudes, in degrees.
        truth: The clean signal, against which `quality` measures the PSNR.
        data_range: The values that play the paper's 0 and 1; by default the truth's range, or the samples'.
        scale: False iterates on the values as they are.
        dtype: The working precision, by default float64.
        **options: The model's own; any that is left out is estimated. The paper's is `epsilon` (ε), in the
            signal's units.

    Example:
        >>> import numpy as np, ovdp
        >>> path = np.eye(6, k=1)
        >>> celsius = [12.0, np.nan, 12.0, 20.0, np.nan, 20.0]
        >>> print(ovdp.GraphRecovery(path, celsius, epsilon=0).solve().estimate.round(1))
        [12. 12. 12. 20. 20. 20.]
    """

    name = "graph"
    quality_name = "PSNR"
    models = MODELS
    unexplained_name = "Misfit at the readings"
    unexplained_advice = (
        "A close fit proves little between the readings, so trust the error on those held out."
    )
    data: SampledSignal

    def __init__(
        self,
        weights: Any,
        observed: ArrayLike,
        *,
        model: str = "paper",
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        truth: ArrayLike | None = None,
        data_range: tuple[float, float] | None = None,
        scale: bool = True,
        dtype: DTypeLike | None = None,
        known: Mapping[str, Value] | None = None,  # internal: values that take the place of estimates
        **options: Value | None,
    ) -> None:
        data = SampledSignal(
            weights,
            observed,
            coordinates=coordinates,
            geographic=geographic,
            truth=truth,
            data_range=data_range,
            scale=scale,
            dtype=dtype,
            known=known,
        )
        super().__init__(data, model, options)

    def held_out_error(self) -> float | None:
        """The model's RMSE on readings that are hidden from it in turn, or None where they are too few.

        It is in the signal's units, and includes the noise of those readings. Every model gets the same ones.
        """
        from ovdp.models.graph.validation import held_out_error

        options: dict[str, Any] = self.options
        return held_out_error(self.data, self.models.named(self.model)(**options))
