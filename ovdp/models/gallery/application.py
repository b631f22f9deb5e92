"""A problem of the gallery, as its textbook states it or as a user has changed it."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from ovdp.core.problem import working_precision
from ovdp.errors import InputError
from ovdp.models.application import Application
from ovdp.models.gallery.base import GalleryModel
from ovdp.models.gallery.data import Measurements, Noise
from ovdp.models.gallery.models import MODELS, PROBLEMS, gallery_model
from ovdp.models.gallery.statement import parse_statement
from ovdp.models.model import with_options
from ovdp.models.options import Value

_NO_DATA = "No term compares anything with the data, so the result does not depend on them."


class GalleryProblem(Application):
    """`observed` is a picture from 0 to 1, or the values of the `sample`. `scale` has no effect."""

    name = "gallery"
    quality_name = "PSNR"
    models = MODELS
    data: Measurements

    def __init__(
        self,
        observed: np.ndarray,
        *,
        sample: str = "",
        model: str = MODELS.default,
        simulate: bool = False,
        sigma: float | None = None,
        seed: int = 0,
        scale: bool = True,
        dtype: DTypeLike | None = None,
        **options: Value,
    ) -> None:
        self.stated = stated = with_options(gallery_model(model), options)
        self.terms = parse_statement(stated.terms, stated.vocabulary)
        _require_fit(stated, observed, sample)
        #: The level of the simulated noise; None where that is off.
        self.sigma = (stated.sigma if sigma is None else sigma) if simulate else None
        original = observed if stated.takes_gaps else np.nan_to_num(observed, nan=1.0)
        data = stated.measure(original, Noise(np.random.default_rng(seed), self.sigma))
        data.dtype = working_precision(dtype or np.float64)
        if not any(term.data for term in self.terms):
            data.warnings.append(_NO_DATA)
        super().__init__(data, model, options)
        self.built = stated.built(data)
        self.dual_names = tuple(f"term {place + 1}" for place in self.built.dual_terms)


def _require_fit(model: GalleryModel, original: np.ndarray, sample: str) -> None:
    signals = {each.sample: each.name for each in PROBLEMS.values() if not each.takes_pictures}
    if not model.takes_pictures and sample != model.sample:
        raise InputError(f"The model {model.name} takes sample:{model.sample} alone.")
    if model.takes_pictures and sample in signals:
        raise InputError(f"The model {model.name} takes a picture. This sample is for {signals[sample]}.")
    if (length := max(original.shape[:2])) > (most := model.sizes[2]):
        raise InputError(f"The size is {length}, but the model {model.name} takes at most {most}. Reduce it.")
