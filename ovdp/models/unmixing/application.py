"""Unmixing of a user's cube with a library."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ovdp.models.application import Application
from ovdp.models.model import Named
from ovdp.models.options import Value
from ovdp.models.unmixing.data import MixedPixels
from ovdp.models.unmixing.models import MODELS


class Unmixing(Application):
    """Find how much of each spectrum of a library E every pixel of a cube v holds.

    The paper's model, where aₑ is the map of one endmember's abundances, is

        minimise Σₑ ‖aₑ‖₂   subject to   ‖E a − v‖₂ ≤ ε,  a ≥ 0

    `solve` gives a `Solution`, whose `estimate` is (rows, columns, endmembers).

    Args:
        observed: The cube (rows, columns, bands), in any units. NaN is no data.
        library: The spectra (bands, endmembers).
        model: `"paper"`, another name from `ovdp models`, or `"best"` to choose one from the data.
        sigma: The noise's standard deviation, from which options are estimated. Left out, it is too.
        truth: The true abundances, against which `quality` measures the SNR.
        scale: False iterates on the values as they are.
        dtype: The working precision, by default float32.
        **options: The model's own; any that is left out is estimated. The paper's is `epsilon` (ε), in the
            cube's units, or `"paper"` for 0.9 σ √values, which runs with a warning where it cannot be met.

    Raises:
        InfeasibleError: No abundances meet the given `epsilon`.

    Example:
        >>> import numpy as np, ovdp
        >>> library = np.array([[0.9, 0.1], [0.5, 0.4], [0.1, 0.8]])
        >>> cube = np.array([[[1.0, 0.0], [0.3, 0.7]]]) @ library.T
        >>> print(abs(ovdp.Unmixing(cube, library, epsilon=0.001).solve().estimate).round(2))
        [[[1.  0. ]
          [0.3 0.7]]]
    """

    name = "unmix"
    quality_name = "SNR"
    models = MODELS
    data: MixedPixels

    def __init__(
        self,
        observed: ArrayLike,
        library: ArrayLike,
        *,
        model: str = "paper",
        sigma: float | None = None,
        truth: ArrayLike | None = None,
        scale: bool = True,
        dtype: DTypeLike | None = None,
        known: Mapping[str, Value] | None = None,  # internal: values that take the place of estimates
        **options: Value | None,
    ) -> None:
        known = known if sigma is None else {**(known or {}), "sigma": sigma}
        data = MixedPixels(observed, library, truth=truth, scale=scale, dtype=dtype, known=known)
        super().__init__(data, model, options)

    def unexplained(self, outputs: Named) -> np.ndarray:
        """The cube less the mixture that these outputs give, in the cube's units.

        Fractions say nothing of brightness, so each pixel's mixture is then scaled to fit best.
        """
        cube = self.data.observed
        mixed = outputs["estimate"] @ self.data.library.T.astype(self.data.dtype)
        mixed[np.isnan(cube)] = np.nan
        if self.data.gives_fractions:
            along, energy = (np.nansum(mixed * x, axis=2, keepdims=True, dtype=float) for x in (cube, mixed))
            mixed *= along / np.where(energy > 0, energy, 1)
        return cube - mixed
