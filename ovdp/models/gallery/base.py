"""What a problem of the gallery declares, beyond what every model does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from ovdp.models.gallery.statement import parse_statement
from ovdp.models.gallery.typesetting import statement_latex
from ovdp.models.gallery.vocabulary import Vocabulary
from ovdp.models.model import Model, Named
from ovdp.models.options import option, options_of

if TYPE_CHECKING:
    import numpy as np

    from ovdp.core.problem import Problem
    from ovdp.models.gallery.building import Built
    from ovdp.models.gallery.data import Measurements, Noise


def terms_option(textbook: str) -> Any:
    return option("Terms", "The problem itself, as the Gallery page writes it.", default=textbook, free=True)


@dataclass(frozen=True)
class GalleryModel(Model):
    """Its option `terms` is the problem, so the textbook's and an edited one are the same kind of thing."""

    vocabulary: ClassVar[Vocabulary]
    #: The problem in one line, and what to notice in its race at the default settings, in Markdown.
    summary: ClassVar[str]
    notice: ClassVar[str]
    #: Its sample, and the noise that is added to that.
    sample: ClassVar[str]
    sigma: ClassVar[float]
    #: The least, the usual and the greatest length: of a picture's longer side, or of a signal.
    sizes: ClassVar[tuple[int, int, int]] = (16, 64, 256)
    #: If not, it takes its own sample alone.
    takes_pictures: ClassVar[bool] = True
    #: Whether it makes use of a picture's transparent pixels, which are NaN. Otherwise they are white.
    takes_gaps: ClassVar[bool] = False

    terms: str = terms_option("")

    def __init_subclass__(cls) -> None:
        textbook = vars(cls)["terms"].default
        cls.formula = statement_latex(parse_statement(textbook, cls.vocabulary), cls.vocabulary)

    @classmethod
    def textbook(cls) -> str:
        return str(options_of(cls)["terms"].default)

    def measure(self, original: np.ndarray, noise: Noise) -> Measurements:
        """The data of the problem, from a picture or its sample. By default the picture with noise."""
        from ovdp.models.gallery.data import Measurements

        return Measurements.of_picture(original, noise.added_to(original), noise)

    def built(self, data: Measurements) -> Built:
        return data.once(_built, self)

    def problem(self, data: Measurements) -> Problem:
        return self.built(data).problem

    def outputs(self, data: Measurements, variables: Named) -> Named:
        return {"estimate" if name == self.vocabulary.estimate else name: x for name, x in variables.items()}

    def variables(self, data: Measurements, outputs: Named) -> Named:
        return {self.vocabulary.estimate: outputs["estimate"]}


def _built(data: Measurements, model: GalleryModel) -> Built:
    from ovdp.models.gallery.building import build

    return build(parse_statement(model.terms, model.vocabulary), model.vocabulary, data)
