"""Total generalised variation of second order: the model of Bredies, Kunisch and Pock."""

from dataclasses import dataclass

from ovdp.models.gallery.base import GalleryModel, terms_option
from ovdp.models.gallery.vocabulary import image_vocabulary


@dataclass(frozen=True)
class TGV(GalleryModel):
    name = "tgv"
    title = "TGV"
    summary = "denoise a picture without turning its slopes into stairs"
    explanation = r"""The vector field $w$ takes up the smooth part of the gradient $Du$, and pays only for
its own changes $Ew$, the symmetrised gradient. So a steady slope is free, and an edge costs what it does in
TV."""
    notice = (
        "OVDP2's steps go right up to the convergence condition and OVDP1's only two thirds of the way, yet "
        "OVDP1 arrives first: the balance of the steps can matter more than their size."
    )
    vocabulary = image_vocabulary("noisy")
    sample, sigma = "ramps", 0.05

    terms: str = terms_option("v1; squares(u - b); 0.05 groups(D u - w); 0.1 groups(E w)")
