"""A bare `Problem` as an application. Nothing is scaled, and its variables are its outputs."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from ovdp.core.iteration.solver import solve
from ovdp.core.problem import Problem, working_precision
from ovdp.errors import InputError
from ovdp.models.application import Application
from ovdp.models.data import Data, distinct_names
from ovdp.models.model import Model, ModelList, Named

_TRIAL_ITERATIONS = 200
_PROBED_SIZES = (1e-8, 1e-3, 1.0, 1e3, 1e12)


class StatedProblem(Data):
    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.problem, self.dtype = problem, problem.dtype
        names = distinct_names("x", [x.name for x in problem.variables])
        self.shapes = {name: x.shape for name, x in zip(names, problem.variables, strict=True)}

    @cached_property
    def threshold(self) -> float:  # type: ignore[override]
        """A thousandth of the solution's root mean square, to one digit, as a short run finds it."""
        primal = solve(self.problem, iterations=_TRIAL_ITERATIONS).primal
        with np.errstate(all="ignore"):
            size = np.sqrt(sum(np.square(x, dtype=float).sum() for x in primal) / sum(x.size for x in primal))
        return float(f"{1e-3 * size:.0e}") if 0 < size < np.inf else 1e-3

    def scaled(self, name: str, output: np.ndarray) -> np.ndarray:
        return output

    def unscaled(self, outputs: Named) -> dict[str, np.ndarray]:
        """The first variable is also the `estimate`, unless another has that name."""
        arrays = {name: np.array(outputs[name]) for name in self.shapes}
        return {"estimate": next(iter(arrays.values())), **arrays}

    def arrays(self) -> Sequence[np.ndarray]:
        """A problem may hold any code, so it is known by what its terms give at fixed random points."""
        problem, random, found = self.problem, np.random.default_rng(0), []
        with np.errstate(all="ignore"):
            for size in _PROBED_SIZES:
                primal = [size * random.standard_normal(shape) for shape in problem.primal_shapes]
                rows = [problem.apply_row(j, primal) for j in range(len(problem.dual_shapes))]
                functions = [*problem.primal_functions, *problem.dual_functions]
                for function, x in zip(functions, [*primal, *rows], strict=True):
                    moved = function.prox(x, size) if function else x
                    weights = random.standard_normal(x.shape)
                    found += [(weights * x).sum(), (weights * moved).sum()]
        return [np.array(found)]


@dataclass(frozen=True)
class AsStated(Model):
    name = "custom"
    title = "As it was stated"
    formula = r"\min_x\; \sum_i f_i(x_i) + \sum_j g_j\Big(\sum_i L_{ji}\, x_i\Big)"
    explanation = "The functions $f_i$ and $g_j$ and the operators $L_{ji}$ are your own."

    def problem(self, data: StatedProblem) -> Problem:
        return data.problem


class CustomProblem(Application):
    """`dtype` overrules the problem's own. `scale` is taken as by every application, and has no effect."""

    name = "race"
    quality_name = "Quality"
    models = ModelList([AsStated])

    def __init__(self, problem: Problem, *, dtype: DTypeLike | None = None, scale: bool = False) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"The problem must be a Problem, not {type(problem).__name__}.")
        if dtype is not None and working_precision(dtype) != problem.dtype:
            problem = copy.copy(problem)
            problem.dtype = working_precision(dtype)
        super().__init__(StatedProblem(problem), AsStated, {})
