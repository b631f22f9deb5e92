"""Data and a model, stated as a problem, and the solution of that problem in the user's units."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ovdp.core.complex_values import as_complex, as_parts
from ovdp.core.designs.base import Design
from ovdp.core.iteration.engine import Cancelled, never
from ovdp.core.iteration.solver import DEFAULT_ITERATIONS, solve
from ovdp.core.problem import Arrays
from ovdp.core.state import Point, State, Status
from ovdp.core.stopping.rule import DEFAULT_TOLERANCE
from ovdp.errors import InputError
from ovdp.fused import specialise
from ovdp.models.data import Data, distinct_names
from ovdp.models.model import BEST, Model, ModelList, Named, require_offered, with_options
from ovdp.models.options import Value, values_of


@dataclass(frozen=True, eq=False)
class Solution:
    """The end of an application's run, in the input's units and layout.

    An application iterates on x = (values − offset) / unit. This holds unit · x + offset, and the objective
    and the violation scaled back alike. `Denoising.solve` and its siblings make one.

    Attributes:
        estimate: The clean cube, the abundances or the signal.
        outputs: Every array of the result by its name, with NaN where there were no data.
        status, objective, violation: As in a `State`.
        quality: In decibels against the application's `truth`, or None without one.
        application: What was solved. Its `model` and `parameters` say which problem that was.
        state: The run itself, in the scaled units of `application.problem`.

    Example:
        >>> import numpy as np, ovdp
        >>> path = np.eye(4, k=1)
        >>> solution = ovdp.GraphRecovery(path, [10.0, np.nan, 10.0, 30.0], epsilon=0).solve()
        >>> print(solution.status, solution.estimate.round(), round(solution.objective))
        converged [10. 10. 10. 30.] 20
    """

    application: Application
    state: State

    @cached_property
    def outputs(self) -> dict[str, np.ndarray]:
        """Every array of the result by its name, with NaN where there were no data."""
        return self.application.outputs(self.state.primal)

    @property
    def estimate(self) -> np.ndarray:
        """The clean cube, the abundances or the signal."""
        return self.outputs["estimate"]

    @property
    def status(self) -> Status:
        """Why the run ended."""
        return self.state.status

    @property
    def objective(self) -> float:
        """The sum of the finite terms."""
        return self.state.objective * self.application.objective_unit

    @property
    def violation(self) -> float:
        """The distance from meeting the constraints."""
        return self.state.violation * self.application.data_unit

    @property
    def quality(self) -> float | None:
        """In decibels against the application's `truth`, or None without one."""
        return self.application.quality(self.state.primal)


class Application:
    """Data and one of the application's models, stated as a `Problem` on values in the paper's range.

    Attributes:
        model, reason: The name of the model in use, and why `"best"` chose it.
        options: The value of every option. With `model`, these keywords state the same problem again.
        parameters: The options, and the estimates behind them.
        notes, warnings: What was assumed, and what to know before trusting the result.
        problem: The `Problem`, in scaled units, for `iterate`.

    Methods:
        solve: As `ovdp.solve`, but it gives a `Solution`, and `start` is an earlier one.
        outputs, quality: Of a `state.primal` of that problem: its arrays in the input's units, and quality.
    """

    #: Its command on the command line.
    name: ClassVar[str]
    quality_name: ClassVar[str]
    models: ClassVar[ModelList]
    #: A word for what `unexplained` gives, and how a picture of it tells a good model from a bad one.
    unexplained_name: ClassVar[str] = "Unexplained"
    unexplained_advice: ClassVar[str] = "It should look like noise. Any shape of the scene in it was missed."

    def __init__(self, data: Data, model: str | type[Model], options: Mapping[str, Any]) -> None:
        self.data, self.notes, self.warnings = data, data.notes, data.warnings
        self.unit, self.data_unit, self.output_names = data.unit, data.data_unit, tuple(data.shapes)
        #: Why `best` chose the model; empty where it was named.
        self.reason = ""
        stated = self._stated(model, {name: value for name, value in options.items() if value is not None})
        stated = stated.completed(data)
        self.model, self.model_version = stated.name, stated.version
        #: With `model`, the keywords that state this same problem again. They are in the input's units.
        self.options: dict[str, Value] = values_of(stated) | data.options
        self._scaled = stated.scaled(data)
        self.problem = specialise(self._scaled.problem(data), feasible=stated.feasible)
        self.objective_unit = self._scaled.objective_unit(data)
        #: The options, and what was found on the way to those that were left out.
        self.parameters: dict[str, Any] = self.options | data.findings
        self.variable_names = distinct_names("x", [x.name for x in self.problem.variables])
        self.dual_names = distinct_names("y", stated.dual_names or [""] * len(self.problem.dual_shapes))

    def _stated(self, model: str | type[Model], given: dict[str, Any]) -> Model:
        if model == BEST:
            require_offered(BEST, self.models.options(BEST), given)
            choice = self.models.choose(self.data, given)
            model, self.reason, given = choice.model, choice.reason, {**choice.options, **given}
            self.notes.append(f"Chose the model {model.name}. {choice.reason}")
        if isinstance(model, type) and issubclass(model, Model):
            return with_options(model, given)
        return with_options(self.models.named(model), given)

    @property
    def threshold(self) -> float:
        """The RMSE that counts as solved, in the input's units."""
        return self.data.threshold

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two applications only if they state the same problem in the same scaled units."""
        data = self.data
        units = [float(x) for x in (data.offset, data.unit, data.data_unit, data.objective_unit)]
        identity = (self.name, self.model, self.model_version, self.options, data.digest, units, data.dtype)
        return hashlib.sha256(repr(identity).encode()).hexdigest()

    def _scaled_outputs(self, primal: Arrays) -> Named:
        values = (
            as_complex(x) if v.is_complex else x for v, x in zip(self.problem.variables, primal, strict=True)
        )
        return self._scaled.outputs(self.data, dict(zip(self.variable_names, values, strict=True)))

    def outputs(self, primal: Arrays) -> dict[str, np.ndarray]:
        """New arrays in the input's units and layout, with NaN where there was no data."""
        return self.data.unscaled(self._scaled_outputs(primal))

    def separates(self, name: str) -> bool:
        """Whether the model finds this output at all. Those that it does not are zero."""
        zeros = [np.zeros(shape, self.problem.dtype) for shape in self.problem.primal_shapes]
        return name in self._scaled_outputs(zeros)

    def quality(self, primal: Arrays) -> float | None:
        """In decibels against the truth, or None where the truth is not known."""
        if self.data.truth is None:
            return None
        return self.data.quality(self._scaled_outputs(primal)["estimate"])

    def unexplained(self, outputs: Named) -> np.ndarray:
        """The observed values less what these outputs account for, in the input's units and layout."""
        return self.data.observed - outputs["estimate"]

    def held_out_error(self) -> float | None:
        """The model's RMSE on values that are hidden from it, where the application can measure that."""
        return None

    def primal_from(self, outputs: Named) -> list[np.ndarray]:
        """Earlier outputs as the problem's variables. NaN stays NaN, and stands for what they do not tell."""
        scaled = {}
        for name, shape in self.data.shapes.items():
            if name not in outputs:
                raise InputError(
                    f"The earlier result has no array `{name}`, so it is not one of `{self.name}`."
                )
            if np.shape(outputs[name]) != shape:
                raise InputError(
                    f"`{name}` of the earlier result has shape {np.shape(outputs[name])}, "
                    f"but these data need {shape}. Use a result for the same data."
                )
            values = np.asarray(outputs[name])
            if np.iscomplexobj(values) and not any(x.is_complex for x in self.problem.variables):
                raise InputError(f"`{name}` of the earlier result is complex, but this problem is real.")
            scaled[name] = self.data.scaled(name, values.astype(np.result_type(values, np.float64)))
        known, primal = self._scaled.variables(self.data, scaled), []
        for name, variable in zip(self.variable_names, self.problem.variables, strict=True):
            x = known[name] if name in known else np.full(variable.shape, np.nan)
            primal.append((as_parts(x) if variable.is_complex else x).astype(self.problem.dtype))
        return primal

    def start_from(self, outputs: Named, dual: Arrays | None = None) -> Point:
        """A start at earlier outputs, and at their dual variables if those fit this problem."""
        fits = dual is not None and tuple(y.shape for y in dual) == self.problem.dual_shapes
        return Point([_filled(x) for x in self.primal_from(outputs)], dual if fits else None)

    def rmse_to(self, reference: Arrays) -> Callable[[Arrays], float]:
        """The paper's RMSE between the outputs of these primal arrays and of others, in the input's units.

        What is NaN in the reference is left out.
        """
        from ovdp.core.kernels.compiler import squared_distance

        def measured(primal: Arrays) -> list[np.ndarray]:
            outputs = self._scaled_outputs(primal)
            arrays = [outputs[name] for name in self.output_names if name in outputs]
            return [as_parts(x) if x.dtype.kind == "c" else x for x in arrays]

        targets = measured(reference)
        count = max(sum(int(np.isfinite(x).sum()) for x in targets), 1)
        # A kernel's arrays may be transposed in memory, and the reference is laid out to match.
        layouts: dict[tuple[int, tuple[int, ...]], np.ndarray] = {}

        def rmse(primal: Arrays) -> float:
            total = 0.0
            for i, x in enumerate(measured(primal)):
                if (target := layouts.get((i, x.strides))) is None:
                    copy = np.empty_like(x)
                    copy[...] = targets[i]
                    target = layouts[i, x.strides] = copy.ravel("K")
                total += squared_distance(x.ravel("K"), target)
            return self.unit * math.sqrt(total / count)

        return rmse

    def solve(
        self,
        design: Design | str | None = None,
        *,
        start: Solution | None = None,
        iterations: int = DEFAULT_ITERATIONS,
        tolerance: float = DEFAULT_TOLERANCE,
        cancelled: Cancelled = never,
    ) -> Solution:
        """See `ovdp.solve`. `start` is an earlier solution for the same data, by any model and options."""
        if not isinstance(start, Solution | None):
            raise InputError(f"The start must be an earlier solution, not {type(start).__name__}.")
        point = self.start_at(start) if start else None
        state = solve(
            self.problem, design, start=point, iterations=iterations, tolerance=tolerance, cancelled=cancelled
        )
        return Solution(self, state)

    def start_at(self, solution: Solution) -> Point:
        """Another model's dual variables mean something else, even where their shapes fit."""
        alike = solution.application.model == self.model
        return self.start_from(solution.outputs, solution.state.dual if alike else None)


def _filled(values: np.ndarray) -> np.ndarray:
    """Outputs have gaps where the data had. A start takes the nearest known value there."""
    gaps = np.isnan(values)
    if gaps.all() or not gaps.any():
        return np.nan_to_num(values)
    from scipy.ndimage import distance_transform_edt

    return values[tuple(distance_transform_edt(gaps, return_distances=False, return_indices=True))]
