"""A design is a rule from a problem to its steps."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from ovdp.core.problem import Problem
from ovdp.core.state import Point
from ovdp.core.steps import Steps

if TYPE_CHECKING:
    from ovdp.core.designs.auto.tuning import Tuner
    from ovdp.core.iteration.engine import Engine


class RunSetup(NamedTuple):
    """How a run of a design begins."""

    steps: Steps
    #: Whether the run is charged for finding the norm bounds.
    uses_norms: bool = True
    #: Makes what moves the steps during the run, if anything does.
    make_tuner: Callable[[Engine], Tuner] | None = None
    #: The products with L that the set-up took, beyond those for the norm bounds.
    products: int = 0


class Design(ABC):
    """A rule that picks Γ₁ and Γ₂. A subclass gives `steps`.

    They should meet ‖Γ₂^½ L Γ₁^½‖² < 1, which `condition` measures. Wherever a design is taken, so is
    its name, such as `"ovdp2"`.

    Attributes:
        name: As `--design` takes it. A subclass has that of its class.
        label: As a legend shows it.
        published: Whether it is one of the paper's.

    Methods:
        steps: The `Steps` for a problem. A design that changes them gives those with which it starts.

    >>> class Balanced(Design):
    ...     def steps(self, problem):
    ...         step = 0.99 / np.linalg.norm(problem.norm_bounds, 2)
    ...         return Steps([step] * len(problem.primal_shapes), [step] * len(problem.dual_shapes))
    >>> x = Variable(2)
    >>> solve(Problem(squared_error(x, [0, 5]) + l1(gradient(x))), Balanced())[x].round(2)
    array([1., 4.])
    """

    #: True for the designs of the paper.
    published: ClassVar[bool] = False
    #: True where a theorem says that the steps meet the convergence condition.
    steps_are_proven: ClassVar[bool] = False

    @property
    def name(self) -> str:
        """As written on the command line."""
        return type(self).__name__.lower()

    @property
    def label(self) -> str:
        """As shown in a legend."""
        return type(self).__name__

    @abstractmethod
    def steps(self, problem: Problem) -> Steps:
        """Γ₁ and Γ₂ for this problem."""

    def run_setup(self, problem: Problem) -> RunSetup:
        return RunSetup(self.steps(problem))

    def own_engine(self, problem: Problem, steps: Steps, start: Point) -> Engine | None:
        """For a method whose iteration is not P-PDS."""
        return None


class PublishedDesign(Design):
    published = True
    steps_are_proven = True


def exact_text(value: float) -> str:
    """Short, but never rounded, so that a name gives its design back."""
    return f"{value:g}" if float(f"{value:g}") == value else repr(float(value))


def reciprocals(sums: np.ndarray) -> list[float]:
    """One over each sum. A sum is zero where nothing couples, and there any finite step is right."""
    return [1 / total if total > 0 else 1.0 for total in map(float, sums)]
