"""Ruiz's equilibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from ovdp.core.checks import Shape, require_count
from ovdp.core.designs.asp import inverse_sums
from ovdp.core.designs.base import Design, RunSetup
from ovdp.core.flat import unflattened
from ovdp.core.functions.base import Step
from ovdp.core.operators.base import require_few_entries
from ovdp.core.operators.matrix import Matrix
from ovdp.core.problem import Problem
from ovdp.core.steps import Steps

#: Of one block. The rounds hold a few arrays of this length, about a gigabyte in all.
_MOST_ENTRIES = 2e7


@dataclass(frozen=True)
class Ruiz(Design):
    """Ruiz's equilibration in the maximum norm, as steps. It is not from the paper.

    Each round divides every row and column of L by the root of its largest entry, which gives K = R L C. Then
    Γ₁ = C² / ‖K‖ and Γ₂ = R² / ‖K‖: the plain iteration on the equilibrated problem. It needs the entries of
    L, and raises `NotApplicableError` where they are too many to hold.

    Args:
        rounds: How many. PDLP takes ten.

    >>> steps = Ruiz().steps(Problem(l1(np.diag([1, 100]) @ Variable(2))))
    >>> steps.primal[0].round(4)
    array([1.  , 0.01])
    """

    rounds: int = 10
    steps_are_proven: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_count(self.rounds, "rounds", 1)

    @property
    def name(self) -> str:
        return "ruiz" + f":{self.rounds}" * (self.rounds != Ruiz.rounds)

    @property
    def label(self) -> str:
        return "Ruiz" + f" ×{self.rounds}" * (self.rounds != Ruiz.rounds)

    def run_setup(self, problem: Problem) -> RunSetup:
        return RunSetup(self.steps(problem), uses_norms=False)

    def steps(self, problem: Problem) -> Steps:
        entries = _whole_matrix(problem)
        divisors = [np.ones(length) for length in entries.shape]
        for _ in range(self.rounds):
            sizes, settled = np.abs(entries.data), True
            for total, places in zip(divisors, entries.coords, strict=True):
                largest = np.zeros_like(total)
                np.maximum.at(largest, places, sizes)
                roots = np.sqrt(np.where(largest > 0, largest, 1))
                total *= roots
                entries.data /= roots[places]
                settled &= bool((roots == 1).all())
            if settled:
                break
        bound = Matrix(entries.tocsr(), entries.shape[1]).norm_bound or 1.0
        rows, columns = (bound * total**2 for total in divisors)
        return Steps(_steps(columns, problem.primal_shapes), _steps(rows, problem.dual_shapes))


def _whole_matrix(problem: Problem) -> sparse.coo_array:
    for block in (block for row in problem.blocks for block in row if block):
        require_few_entries(block, _MOST_ENTRIES)
    table = [[block.matrix() if block else None for block in row] for row in problem.blocks]
    return sparse.block_array(table, format="coo").astype(np.float64)


def _steps(inverses: np.ndarray, shapes: Sequence[Shape]) -> list[Step]:
    return list(map(inverse_sums, unflattened(inverses, shapes)))
