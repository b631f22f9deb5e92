"""Total-variation denoising: the model of Rudin, Osher and Fatemi."""

from dataclasses import dataclass

from ovdp.models.gallery.base import GalleryModel, terms_option
from ovdp.models.gallery.vocabulary import image_vocabulary


@dataclass(frozen=True)
class TVDenoising(GalleryModel):
    name = "tv"
    title = "TV denoising"
    summary = "take Gaussian noise out of a picture, and keep its edges"
    explanation = r"""$b$ is the noisy picture and $D$ the gradient. $\|Du\|_{2,1}$, the total variation, adds
up the gradient's length at every pixel: it prefers flat regions, yet allows sharp edges."""
    notice = (
        "Every design ends at the same picture, and OVDP1 to OVDP3 differ only in how they share one norm "
        "between the primal and the dual step, yet OVDP3 needs about four times the iterations of OVDP1."
    )
    vocabulary = image_vocabulary("noisy")
    sample, sigma = "shapes", 0.1

    terms: str = terms_option("v1; squares(u - b); 0.1 groups(D u)")
