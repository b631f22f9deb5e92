"""What a model declares, and the list from which an application picks one.

`ovdp denoise --help` reads the declarations, and must answer at once. So a model's file imports NumPy and the
core inside its methods.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from ovdp.errors import InputError
from ovdp.models.options import DATA, Option, Value, options_of

if TYPE_CHECKING:
    import numpy as np

    from ovdp.core.problem import Problem

Stated = TypeVar("Stated", bound="Model")
Named = Mapping[str, "np.ndarray"]

#: The word that leaves the choice of the model to the application.
BEST = "best"


@dataclass(frozen=True)
class Model(ABC):
    """A convex problem on an application's data. A subclass is a frozen dataclass of `option` fields.

    Every `data` below is the application's `Data`. What is dear to derive from them is asked for through
    `data.once(function)`, so that `best`, the estimates and these methods share one result.
    """

    #: As `--model` takes it.
    name: ClassVar[str]
    #: A few words for the picker.
    title: ClassVar[str]
    #: The problem in LaTeX, and a paragraph of Markdown that explains its symbols.
    formula: ClassVar[str]
    explanation: ClassVar[str]
    #: Raise it whenever the same data and options come to state another problem. Caches are keyed by it.
    version: ClassVar[int] = 1
    #: A few words for each term that has a dual variable.
    dual_names: ClassVar[tuple[str, ...]] = ()
    #: `completed` makes this false where it knows that the constraints cannot be met, and runs all the same.
    feasible: bool = field(default=True, kw_only=True)

    @classmethod
    def suits(cls, data: Any) -> bool:
        """False where the data are of a layout that `completed` refuses."""
        return True

    @abstractmethod
    def problem(self, data: Any) -> Problem:
        """On the data as they are scaled for the iteration, with the options scaled alike."""

    def outputs(self, data: Any, variables: Named) -> Named:
        """The application's outputs, still scaled, from the problem's variables. Both go by name."""
        return variables

    def variables(self, data: Any, outputs: Named) -> Named:
        """The way back, for a start or a reference. Gaps are NaN, and a variable may be left out."""
        return outputs

    def objective_unit(self, data: Any) -> float:
        """What one unit of the objective is in the input's units. This one is right for a sum of norms."""
        return data.objective_unit

    def completed(self, data: Any) -> Self:
        """With a value for every option, in the input's units. Extend it to refuse data, or to add notes."""
        found = {}
        for name, option in options_of(self).items():
            if option.estimate and getattr(self, name) is None:
                value = data.known.get(name, option.estimate)
                found[name] = option.kind(value(data) if callable(value) else value)
        return replace(self, **found)

    def scaled(self, data: Any) -> Self:
        names = [name for name, option in options_of(self).items() if option.unit == DATA]
        return replace(self, **{name: getattr(self, name) / data.data_unit for name in names})


@dataclass(frozen=True)
class Choice:
    """The model that suits some data."""

    model: type[Model]
    #: A sentence on what in the data speaks for it.
    reason: str
    #: Values that were found on the way. Those of the user come first.
    options: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelList:
    """An application's models, its default first."""

    models: Sequence[type[Model]]
    #: Picks one from the application's data alone.
    best: Callable[[Any], Choice] | None = None

    @property
    def default(self) -> str:
        return self.models[0].name

    def named(self, name: str) -> type[Model]:
        for model in self.models:
            if model.name == name:
                return model
        names = ", ".join([*(model.name for model in self.models), BEST])
        raise InputError(f"There is no model named {name}. Choose from: {names}.")

    def options(self, name: str = BEST) -> dict[str, Option]:
        """Those that may be given with this model. Of two that share a name, the first is listed."""
        options: dict[str, Option] = {}
        for model in self.models if name == BEST else [self.named(name)]:
            options |= {key: option for key, option in options_of(model).items() if key not in options}
        return options

    def choose(self, data: Any, given: Collection[str]) -> Choice:
        """The best model for the data, or else the first that has all the `given` options."""
        fitting = [model for model in self.models if set(given) <= set(options_of(model))]
        if not fitting:
            raise InputError(f"No one model has the options {', '.join(given)}. Name a model, or give fewer.")
        choice = self.best(data) if self.best else Choice(self.models[0], "No rule prefers another.")
        if set(given) <= set(options_of(choice.model)):
            return choice
        model = next((model for model in fitting if model.suits(data)), fitting[0])
        return Choice(model, f"It has the options that were given: {', '.join(given)}.")


def require_offered(model: str, offered: Collection[str], given: Collection[str]) -> None:
    if unknown := [name for name in given if name not in offered]:
        names = ", ".join(offered) or "none"
        raise InputError(f"The model {model} has no option {unknown[0]}. It has: {names}.")


def with_options(model: type[Stated], given: Mapping[str, Any]) -> Stated:
    """The model with these values, which are checked."""
    offered = options_of(model)
    require_offered(model.name, offered, given)
    checked: dict[str, Any] = {name: offered[name].checked(value) for name, value in given.items()}
    return model(**checked)


def models_in(package: str | None, places: Sequence[str]) -> list[type[Model]]:
    """The classes that `file.Class` names in a package, so that listing a model takes one line."""
    return [resolve_name(f"{package}.{place}") for place in places]
