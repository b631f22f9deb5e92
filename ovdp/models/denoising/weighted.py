"""Total variation on all the bands, each weighted by its noise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ovdp.models.denoising.subspace import ComponentModel

if TYPE_CHECKING:
    from ovdp.models.denoising.data import NoisyCube


@dataclass(frozen=True)
class WeightedTV(ComponentModel):
    name = "weighted"
    title = "Weighted full-band TV, for few bands"
    explanation = """Each band's noise, the outliers, dead lines and stripes are found first. $t_p$ is the
spectrum of pixel $p$ without those faults, in units of each band's noise. The $e_k$ turn the bands into as
many uncorrelated components, so none is lost, and the result is made from their coefficients $z$. The weights
trust what was measured ($w$), smooth weak components most ($c$), and spare the edges between neighbouring
pixels ($a$)."""

    def rank_for(self, data: NoisyCube) -> int:
        from ovdp.models.denoising.survey import noisy_part

        return len(data.once(noisy_part).bands)
