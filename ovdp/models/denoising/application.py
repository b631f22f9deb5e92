"""Mixed-noise removal on a user's cube."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from numpy.typing import ArrayLike, DTypeLike

from ovdp.models.application import Application
from ovdp.models.denoising.data import NoisyCube
from ovdp.models.denoising.models import MODELS, STRIPES
from ovdp.models.options import Value


class Denoising(Application):
    """Split a noisy cube v into a clean cube u, sparse outliers s and stripes l.

    The paper's model, with differences Dv, Dh and Db down, across and between bands, is

        minimise ‖Dv Db u‖₁ + ‖Dh Db u‖₁ + λ ‖l‖₁   subject to   Dv l = 0,  ‖s‖₁ ≤ η,  ‖u + s + l − v‖₂ ≤ ε

    `solve` gives a `Solution`, whose outputs are `estimate` (u), `sparse` and `stripes`.

    Args:
        observed: The cube (rows, columns, bands), in any units. NaN is no data.
        model: `"paper"`, another name from `ovdp models`, or `"best"` to choose one from the data.
        stripes: Which way they run. Left out, it is found from the data.
        truth: The clean cube, against which `quality` measures the MPSNR.
        data_range: The values that play the paper's 0 and 1; by default the truth's range, or the cube's.
        scale: False iterates on the values as they are.
        dtype: The working precision, by default float32.
        **options: The model's own; any that is left out is estimated. The paper's are `epsilon` (ε) and
            `eta` (η), both in the cube's units, and `stripe_weight` (λ).

    Example:
        >>> import numpy as np, ovdp
        >>> clean = np.ones((12, 12, 1)) * np.linspace(100, 500, 8)
        >>> noisy = clean.copy()
        >>> noisy[3, 4, 5] += 300
        >>> solution = ovdp.Denoising(noisy, epsilon=0, eta=300).solve()
        >>> print(round(solution.outputs["sparse"][3, 4, 5]), abs(solution.estimate - clean).max() < 1)
        300 True
    """

    name = "denoise"
    quality_name = "MPSNR"
    models = MODELS
    unexplained_name = "Removed"
    unexplained_advice = (
        "It should hold noise, outliers and stripes alone. Any shape of the scene in it was lost."
    )
    data: NoisyCube

    def __init__(
        self,
        observed: ArrayLike,
        *,
        model: str = "paper",
        stripes: Literal["vertical", "horizontal"] | None = None,
        truth: ArrayLike | None = None,
        data_range: tuple[float, float] | None = None,
        scale: bool = True,
        dtype: DTypeLike | None = None,
        known: Mapping[str, Value] | None = None,  # internal: values that take the place of estimates
        **options: Value | None,
    ) -> None:
        data = NoisyCube(
            observed,
            stripes=None if stripes is None else STRIPES.checked(stripes),
            truth=truth,
            data_range=data_range,
            scale=scale,
            dtype=dtype,
            known=known,
        )
        super().__init__(data, model, options)
