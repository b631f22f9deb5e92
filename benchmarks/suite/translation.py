"""Any problem in CVXPY's words, from the explicit matrices of its blocks, and solved by Clarabel."""

import math
from typing import Any

import cvxpy as cp
import numpy as np

from benchmarks.suite.conic import solve_statement
from ovdp import Problem
from ovdp.core.checks import Shape
from ovdp.core.functions.base import Function, Weighted
from ovdp.core.functions.box import Box
from ovdp.core.functions.complex_forms import OfModulus
from ovdp.core.functions.group_norm import GroupNorm
from ovdp.core.functions.hinge import Hinge
from ovdp.core.functions.huber import Huber
from ovdp.core.functions.kullback_leibler import KullbackLeibler
from ovdp.core.functions.l1 import L1Norm
from ovdp.core.functions.l1_ball import L1Ball
from ovdp.core.functions.l2_ball import L2Ball
from ovdp.core.functions.linear import Linear
from ovdp.core.functions.nuclear_norm import NuclearNorm
from ovdp.core.functions.simplex import Simplex
from ovdp.core.functions.squared_error import SquaredError
from ovdp.core.functions.weighted_losses import WeightedL1, WeightedSquaredError


def optimum(problem: Problem) -> tuple[list[np.ndarray], float]:
    """A minimiser and the optimal value. A centre must have no NaN."""
    variables = [cp.Variable(math.prod(shape)) for shape in problem.primal_shapes]
    arguments = [
        sum(block.matrix() @ x for block, x in zip(row, variables, strict=True) if block)
        for row in problem.blocks
    ]
    constraints: list[Any] = []
    functions = (*problem.primal_functions, *problem.dual_functions)
    terms = zip(functions, variables + arguments, problem.primal_shapes + problem.dual_shapes, strict=True)
    objective = sum((_term(f, z, shape, constraints) for f, z, shape in terms if f), cp.Constant(0))
    primal, _ = solve_statement((objective, constraints, variables))
    return [x.reshape(s) for x, s in zip(primal, problem.primal_shapes, strict=True)], float(objective.value)


def _grouped(z: Any, shape: Shape, axes: tuple[int, ...]) -> Any:
    """A matrix with a column for each group."""
    places = np.moveaxis(np.arange(z.size).reshape(shape), axes, range(len(axes)))
    return cp.reshape(z[places.ravel()], (math.prod(shape[axis] for axis in axes), -1), order="C")


def _term(f: Function, z: Any, shape: Shape, constraints: list[Any]) -> Any:
    """f of the flat z. A set adds to the constraints instead."""

    def flat(name: str, default: float = 1.0) -> np.ndarray:
        return np.broadcast_to(getattr(f, name, default), shape).ravel()

    offset, weights = z - flat("centre", 0.0), flat("weights")
    match f:
        case Weighted():
            return f.weight * _term(f.function, z, shape, constraints)
        case OfModulus() if isinstance(f.function, L1Norm):
            return cp.sum(cp.norm(_grouped(offset, shape, (len(shape) - 1,)), 2, axis=0))
        case L1Norm() | WeightedL1():
            return weights @ cp.abs(offset)
        case SquaredError() | WeightedSquaredError():
            return cp.sum_squares(cp.multiply(np.sqrt(weights), offset)) / 2
        case Huber():
            return weights @ cp.huber(offset / f.parameter) * f.parameter**2 / 2
        case Hinge():
            return weights @ cp.pos(1 - cp.multiply(flat("centre"), z))
        case KullbackLeibler():
            return weights @ cp.kl_div(flat("centre"), z + flat("parameter"))
        case Linear():
            return flat("coefficients") @ z
        case GroupNorm() if f.labels is None:
            return cp.sum(cp.norm(_grouped(z, shape, f.axes), 2, axis=0))
        case NuclearNorm():
            return cp.normNuc(cp.reshape(z, shape, order="C"))
        case Box():
            lower, upper = flat("lower"), flat("upper")
            fixed = lower == upper
            above, below = np.isfinite(lower) & ~fixed, np.isfinite(upper) & ~fixed
            constraints += [z[fixed] == lower[fixed]] if fixed.any() else []
            constraints += [z[above] >= lower[above]] if above.any() else []
            constraints += [z[below] <= upper[below]] if below.any() else []
        case L2Ball():
            constraints.append(cp.norm(offset) <= f.radius)
        case L1Ball():
            constraints.append(cp.norm1(z) <= f.radius)
        case Simplex():
            constraints += [z >= 0, cp.sum(_grouped(z, shape, f.axes), axis=0) == f.total]
        case _:
            raise NotImplementedError(type(f).__name__)
    return 0.0
