"""The denoising model that suits a cube."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ovdp.models.denoising.paper import SSTV
from ovdp.models.denoising.subspace import Subspace
from ovdp.models.denoising.weighted import WeightedTV
from ovdp.models.model import Choice

if TYPE_CHECKING:
    from ovdp.models.denoising.data import NoisyCube

#: With less than this, what is learnt of the noise is too unsure to beat the paper's model reliably.
_FEWEST_PIXELS, _FEWEST_VALUES = 128, 400
_FEWEST_BANDS_FOR_A_SUBSPACE = 8
#: Of an image's steps, in units of those of its noise.
_LEAST_ROUGHNESS = 1.15


def choose(data: NoisyCube) -> Choice:
    from ovdp.models.denoising.separation import MANY_BANDS
    from ovdp.models.denoising.survey import components_of, covariance_of, noisy_part

    part = data.once(noisy_part)
    pixels, bands = int(part.occupied.sum()), len(part.bands)
    if pixels < _FEWEST_PIXELS or pixels * bands < _FEWEST_VALUES:
        few = f"Only {pixels} pixels vary, too few to learn each band's noise from."
        return Choice(
            SSTV, few if pixels else "The cube holds no noise: its pixels repeat each other exactly."
        )
    if min(part.occupied.any(axis=axis).sum() for axis in (0, 1)) == 1:
        return Choice(SSTV, "A single line of pixels is too narrow to learn each band's noise from.")
    rank = data.once(covariance_of).rank
    if bands >= MANY_BANDS and rank > bands / 4 and data.once(components_of, rank).patternless > bands / 4:
        return Choice(
            SSTV, "Neighbouring bands share their noise, which the other models would take for the scene."
        )
    if bands == 1 and data.once(components_of, 1).roughness[0] < _LEAST_ROUGHNESS:
        return Choice(
            SSTV, "The one band's detail is lost in its noise, so it cannot tell how much to smooth."
        )
    noise = _noise_in_words(data.findings)
    if bands < _FEWEST_BANDS_FOR_A_SUBSPACE:
        few = "One band has" if bands == 1 else f"{bands} bands have"
        return Choice(WeightedTV, f"{few} no smaller subspace, so all is kept. {noise}")
    if rank > 2 * bands / 3:
        return Choice(
            WeightedTV, f"The scene fills {rank} of its {bands} dimensions, so all are kept. {noise}"
        )
    return Choice(
        Subspace, f"{rank} components of the {bands} bands hold all that stands out from the noise. {noise}"
    )


def _noise_in_words(found: dict[str, float]) -> str:
    low, high = found["lowest_sigma"], found["highest_sigma"]
    level = (
        f"runs from {low:.3g} to {high:.3g} by band" if high > 1.3 * low else f"is about {found['sigma']:.3g}"
    )
    faults = [
        f"{100 * found[name]:.2g} % {words}"
        for name, words in (("outlier_share", "outliers"), ("striped_share", "striped lines"))
        if found[name] >= 0.001
    ]
    if dead := found["dead_lines"]:
        faults.append(f"{dead:.0f} dead line{'s' * (dead > 1)}")
    return f"The noise {level}" + (f", with {', '.join(faults)}." if faults else ".")
