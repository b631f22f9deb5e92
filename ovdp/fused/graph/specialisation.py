"""Recognises the paper's problem, and offers what is known about it."""

from importlib import import_module
from typing import Any, Self

import numpy as np

from ovdp.core.designs.auto.scaling import Scaling
from ovdp.core.functions.group_norm import GroupNorm
from ovdp.core.functions.l2_ball import L2Ball
from ovdp.core.iteration.engine import Engine
from ovdp.core.operators.graph_difference import GraphDifference
from ovdp.core.operators.selection import Sampling
from ovdp.core.problem import Problem
from ovdp.core.specialisation import Specialisation
from ovdp.core.state import Point
from ovdp.core.steps import Steps
from ovdp.fused.graph.data import GraphData
from ovdp.fused.graph.scaling import LocalScaling
from ovdp.fused.recognition import form_of, has_no_offset, is_data

_FORM = ([None], [GroupNorm, L2Ball], [[GraphDifference], [Sampling]])


class GraphSpecialisation(Specialisation):
    feasibility_is_settled = True

    def __init__(self, data: GraphData) -> None:
        self.data, self.is_well_scaled = data, has_no_offset(data.readings)

    @classmethod
    def recognise(cls, problem: Problem, feasible: bool) -> Self | None:
        if form_of(problem) != _FORM or len(problem.primal_shapes[0]) > 1:
            return None
        parts: list[Any] = [*problem.dual_functions, *(row[0] for row in problem.blocks)]
        groups, fit, difference, sampling = parts
        if not (is_data(fit.centre, problem) and np.isfinite(fit.centre).all()):
            return None
        if not np.array_equal(groups.labels, difference.sources):
            return None
        return cls(
            GraphData(difference.weights, difference.sources, sampling.indices, fit.centre, fit.radius)
        )

    def load_kernels(self) -> None:
        import_module("ovdp.fused.graph.engine")

    def engine(self, problem: Problem, steps: Steps, start: Point) -> Engine | None:
        from ovdp.fused.graph.engine import fused_engine

        return fused_engine(problem, self.data, steps, start)

    def scaling(self, problem: Problem) -> Scaling:
        return LocalScaling(problem, self.data)
