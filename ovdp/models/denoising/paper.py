"""The paper's model of mixed noise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ovdp.models.model import Model, Named
from ovdp.models.options import DATA, option

if TYPE_CHECKING:
    from ovdp.core.problem import Problem
    from ovdp.models.denoising.data import NoisyCube

PAPER_STRIPE_WEIGHT = 0.005
#: At the paper's weight the stripes take up some of the scene itself, as `benchmarks.parameters` shows.
DEFAULT_STRIPE_WEIGHT = 0.15
#: No entry of the SSTV subgradient exceeds 8, so at this weight the stripes are zero.
_NO_STRIPES = 10.0


def _stripe_weight(data: NoisyCube) -> float:
    if len(data.cube) > 1:
        return DEFAULT_STRIPE_WEIGHT
    data.notes.append("In a single line, stripes cannot be told from the scene, so none are removed.")
    return _NO_STRIPES


@dataclass(frozen=True)
class MixedNoiseModel(Model):
    """The options of any model that bounds the Gaussian noise and the outliers."""

    epsilon: float = option(
        "bound on Gaussian noise",
        "How far the result may lie from the data, as an l2 norm.",
        symbol="ε",
        unit=DATA,
        estimate=lambda data: data.radii[0],
        norm=2,
    )
    eta: float = option(
        "bound on outliers",
        "The most that all outliers may add up to, as an l1 norm.",
        symbol="η",
        unit=DATA,
        estimate=lambda data: data.radii[1],
        norm=1,
    )


@dataclass(frozen=True)
class SSTV(MixedNoiseModel):
    name = "paper"
    title = "The paper's: spatio-spectral TV"
    formula = r"""\min_{u,\,s,\,l}\; \|D_v D_b u\|_1 + \|D_h D_b u\|_1 + \lambda \|l\|_1
\quad\text{s.t.}\quad D_v l = 0,\;\; \|s\|_1 \le \eta,\;\; \|u + s + l - v\|_2 \le \varepsilon"""
    explanation = """The observed cube $v$ is the sum of a clean cube $u$, sparse outliers $s$, stripes $l$
and Gaussian noise. $D_v$, $D_h$ and $D_b$ are differences down, across and between bands, so $u$ is asked to
change alike in neighbouring bands, and stripes to be constant down a column."""
    dual_names = ("vertical SSTV", "horizontal SSTV", "flat stripes", "data fit")

    stripe_weight: float = option(
        "cost of stripes",
        "The larger it is, the less is taken for a stripe.",
        symbol="λ",
        estimate=_stripe_weight,
    )

    def problem(self, data: NoisyCube) -> Problem:
        from ovdp.core.language import Difference, Identity, Problem, Variable, l1, l1_ball, l2_ball, zero

        shape = data.cube.shape
        if shape[2] == 1:
            data.notes.append(
                "With one band SSTV is zero, so the total variation of the image is used instead."
            )
        clean, sparse, stripes = (Variable(shape, name) for name in ("estimate", "sparse", "stripes"))
        down, across = Difference(shape, 0), Difference(shape, 1)
        spectral = Difference(shape, 2) if shape[2] > 1 else Identity(shape)
        centre, stripe_weight = data.cube, self.stripe_weight
        if data.known_stripes is not None:
            centre, stripe_weight = centre - data.known_stripes, _NO_STRIPES
        return Problem(
            l1(down @ spectral @ clean) + l1(across @ spectral @ clean) + stripe_weight * l1(stripes),
            subject_to=[
                zero(down @ stripes),
                l1_ball(sparse, self.eta),
                l2_ball(clean + sparse + stripes, centre, self.epsilon),
            ],
            dtype=data.cube.dtype,
        )

    def outputs(self, data: NoisyCube, variables: Named) -> Named:
        if data.known_stripes is None:
            return variables
        return {**variables, "stripes": data.known_stripes[None].repeat(len(data.cube), axis=0)}
