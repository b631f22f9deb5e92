"""The models of denoising, and the option that they share."""

from ovdp.models.denoising.best import choose
from ovdp.models.model import ModelList, models_in
from ovdp.models.options import Option

MODELS = ModelList(
    models_in(
        __package__,
        [
            "paper.SSTV",
            "htv.HTV",
            "subspace.Subspace",
            "weighted.WeightedTV",
        ],
    ),
    best=choose,
)

STRIPES = Option(
    "direction of stripes",
    "Which way the stripes run, simulated ones too.",
    choices=("vertical", "horizontal"),
    name="stripes",
    kind=str,
)
