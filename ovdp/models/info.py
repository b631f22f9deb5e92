"""What the command line and the pages know of an application. Like a model's file, this loads no NumPy."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from ovdp.models.model import ModelList
from ovdp.models.options import Option, option

if TYPE_CHECKING:
    from ovdp.models.application import Application


def noise_level(default: float) -> Any:
    """The option that every simulation has."""
    meaning = "The standard deviation of the Gaussian noise, as a share of the data's range."
    return option("Noise level σ", meaning, default=default, slider=0.3)


@dataclass(frozen=True)
class Simulation(ABC):
    """Noise to add to data that are taken as the truth. Its defaults are the paper's."""

    sigma: float = noise_level(0.05)

    @abstractmethod
    def applied(self, given: Mapping[str, Any], data_range: tuple[float, float], seed: int) -> dict[str, Any]:
        """What to change in an application's keywords, of which `observed` holds the clean data so far."""

    def phrases(self) -> list[str]:
        """For a caption."""
        return [f"noise {self.sigma:g}"]


@dataclass(frozen=True)
class ApplicationInfo:
    #: Its command, its page's title, and what it does, to follow "ovdp can".
    name: str
    title: str
    purpose: str
    #: The kinds of input that it reads, its main one first. `ovdp.jobs.inputs` has a reader for each.
    reads: tuple[str, ...]
    #: The full name of its class, which loads NumPy.
    class_name: str
    #: Command lines for its help.
    examples: Sequence[str]
    models: ModelList | None = None
    #: Options that describe the data, and so hold for every model.
    shared_options: Sequence[Option] = ()
    simulation: type[Simulation] | None = None
    #: Its outputs besides the estimate.
    parts: Sequence[str] = ()
    #: For its help: its first sample, and the size of the paper's data.
    sample: str = ""
    paper_size: str = ""
    #: The least memory that a run needs for each value of its main input. It checks again, knowing more.
    run_bytes: int = 16

    def load_class(self) -> Callable[..., Application]:
        return resolve_name(self.class_name)

    def options(self, model: str | None = None) -> dict[str, Option]:
        """All that may be given with this model, by default the first."""
        own = self.models.options(model or self.models.default) if self.models else {}
        return own | {shared.name: shared for shared in self.shared_options}
