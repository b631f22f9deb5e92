"""Where `auto` starts, and with which balances.

Both come from how far the functions' arguments are from where the functions are least. So they follow the
units of the data, and neither an offset nor a bound that is far away changes them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ovdp.core.checks import Shape
from ovdp.core.designs.auto.scaling import Block, Scaling
from ovdp.core.functions.base import Centred, Constraint, Function, Step, unweighted
from ovdp.core.functions.box import Box
from ovdp.core.functions.elementwise import ElementWise
from ovdp.core.functions.linear import Linear
from ovdp.core.norms import norm
from ovdp.core.problem import Problem

#: Fast runs have a balance of a few times ‖y‖ / ‖x‖.
USUAL_BALANCE = 3.0


class FirstGuess(NamedTuple):
    #: For each primal variable, a number or an array.
    origin: list[Step]
    balance: dict[Block, float]
    products: int


def find_start(scaling: Scaling) -> FirstGuess:
    problem = scaling.problem
    origin, fits = _origin(problem, scaling.folded)
    moved = any(np.any(x) for x in origin)
    misfits = [
        _misfit_norm(problem, j, origin if moved else None, unit) for j, unit in enumerate(scaling.dual_units)
    ]
    return FirstGuess(origin, _first_balance(scaling, misfits), fits + moved)


def _misfit(function: Function | None, argument: np.ndarray) -> np.ndarray | None:
    """The argument less the centre of the function, or the nearest point of its set. A norm's is zero."""
    function = function and unweighted(function)[0]
    if function is None or isinstance(function, Linear):
        return None
    if isinstance(function, Centred):
        return function.centred(argument)
    return argument - function.prox(argument, 1.0) if isinstance(function, Constraint) else argument


def _filled(value: Step, shape: Shape, problem: Problem) -> np.ndarray:
    return np.broadcast_to(np.asarray(value, problem.dtype), shape)


def _row(problem: Problem, j: int, point: Sequence[Step]) -> np.ndarray:
    parts = zip(problem.blocks[j], point, problem.primal_shapes, strict=True)
    images = [block.forward(_filled(x, shape, problem)) for block, x, shape in parts if block and np.any(x)]
    return sum(images[1:], images[0]) if images else _filled(0.0, problem.dual_shapes[j], problem)


def _holds_data(function: Function | None, shape: Shape) -> bool:
    """Whether it is least somewhere else than at zero."""
    function = function and unweighted(function)[0]
    if isinstance(function, Centred):
        return bool(np.any(function.centre))
    if isinstance(function, Box):
        return bool(np.any(np.greater(function.lower, 0)) or np.any(np.less(function.upper, 0)))
    return isinstance(function, Constraint) and function.typical_argument(shape) is not None


def _origin(problem: Problem, folded: dict[int, int]) -> tuple[list[Step], int]:
    """Where each variable's own function is least. One that it leaves free takes the best constant level."""
    origin: list[Step] = [0.0] * len(problem.variables)
    own = list(zip(problem.primal_functions, problem.primal_shapes, strict=True))
    for i, (f, shape) in enumerate(own):
        if _holds_data(f, shape) and (misfit := _misfit(f, _filled(0.0, shape, problem))) is not None:
            gaps = np.isnan(getattr(f and unweighted(f)[0], "centre", 0.0))
            known = misfit[~gaps] if np.ndim(gaps) else misfit
            origin[i] = -np.where(gaps, known.mean() if known.size else 0, misfit)
    fits = 0
    for i, (f, _) in enumerate(own):
        if f is None or isinstance(f, Box):
            level, products = _level(problem, i, origin)
            origin[i], fits = origin[i] + level, fits + products
    boxes = [
        *enumerate(problem.primal_functions),
        *((i, problem.dual_functions[j]) for j, i in folded.items()),
    ]
    for i, box in boxes:
        if isinstance(box, Box):
            origin[i] = np.clip(origin[i], box.lower, box.upper)
    return origin, fits


def _level(problem: Problem, i: int, origin: Sequence[Step]) -> tuple[float, int]:
    """The constant that fits the data best, if it explains most of them, and the products that this took."""
    along = length = total = 0.0
    products, shape = 0, problem.primal_shapes[i]
    for j, (g, row) in enumerate(zip(problem.dual_functions, problem.blocks, strict=True)):
        block, bound = row[i], problem.norm_bounds[j, i]
        if block and bound and _holds_data(g, problem.dual_shapes[j]):
            misfit = _misfit(g, _row(problem, j, origin))
            assert misfit is not None
            image = np.where(misfit == 0, 0, block.forward(_filled(1.0, shape, problem)))
            along += float(np.sum(image * misfit, dtype=np.float64)) / bound**2
            length, total = length + (norm(image) / bound) ** 2, total + (norm(misfit) / bound) ** 2
            products = 1 + any(np.any(x) for x in origin)
    return (float(-along / length) if along**2 > length * total / 2 else 0.0), products


def _misfit_norm(problem: Problem, j: int, origin: Sequence[Step] | None, unit: Step) -> float:
    g, shape = problem.dual_functions[j], problem.dual_shapes[j]
    if origin is None and not _holds_data(g, shape):
        return 0.0
    if origin is None and np.ndim(unit) == 0 and isinstance(unweighted(g)[0], Centred):
        return float(unit) * (g.typical_argument(shape) or 0.0)  # which needs no copy of large data
    argument = _row(problem, j, origin or [0.0] * len(problem.variables))
    misfit = _misfit(g, argument)
    if misfit is None:
        return 0.0
    size = norm(unit * misfit) if np.ndim(unit) else float(unit) * norm(misfit)
    # What is left of a product that should vanish says nothing of any size.
    parts = zip(problem.norm_bounds[j], origin or (), problem.primal_shapes, strict=False)
    rounding = sum(mu * np.abs(x).max() * math.sqrt(math.prod(s)) for mu, x, s in parts)
    return size if norm(misfit) > 32 * np.finfo(problem.dtype).eps * rounding else 0.0


def _usual(values: Step) -> float:
    """The median size of those that are neither zero nor infinite. A few huge ones seldom take effect."""
    sizes = np.abs(np.ravel(values))
    sizes = sizes[:: sizes.size // 10_000 + 1]
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return float(np.median(sizes)) if sizes.size else 0.0


def slope(function: Function | None, shape: Shape, unit: Step) -> float:
    """The usual norm of `unit` times a subgradient, or zero if the function says nothing of it."""
    typical = function.typical_slope(shape) if function else None
    if not (function and typical):
        return 0.0
    inner = unweighted(function)[0]
    factors = inner.coefficients if isinstance(inner, Linear) else _element_weights(inner)
    return typical * _usual(factors * unit) / (_usual(np.sqrt(np.mean(np.square(factors)))) or 1)


def _element_weights(function: Function) -> Step:
    return function.weights if isinstance(function, ElementWise) else 1.0


def _curvature(function: Function | None, unit: Step) -> float:
    """The usual curvature of a smooth function, for an argument in this unit; otherwise zero."""
    most = function.curvature_bounds()[1] if function else math.inf
    if not (function and 0 < most < math.inf):
        return 0.0
    factors = _element_weights(unweighted(function)[0])
    return most * _usual(factors * np.square(unit)) / float(np.max(factors))


def _extent(function: Function | None, shape: Shape, unit: Step) -> float:
    """The usual norm of `unit` times a point on the boundary of a set, or zero for none."""
    if isinstance(function, Box):
        bounds = np.stack(np.broadcast_arrays(function.lower * unit, function.upper * unit))
        return _usual(bounds) * math.sqrt(math.prod(shape)) / 2
    if isinstance(function, Constraint):
        return _usual(unit) * (getattr(function, "radius", 0.0) or function.typical_argument(shape) or 0.0)
    return 0.0


def _spread_over(gains: np.ndarray, columns: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fill the zeros among both, so that a row is about as large as its gains times its columns."""
    for _ in range(len(columns) + 1):
        columns = np.where(columns > 0, columns, (rows[:, None] * _inverse(gains)).max(axis=0))
        rows = np.where(rows > 0, rows, (gains * columns).max(axis=1))
    return columns, rows


def _inverse(values: np.ndarray) -> np.ndarray:
    return 1 / np.where(values > 0, values, np.inf)


def _first_balance(scaling: Scaling, misfits: Sequence[float]) -> dict[Block, float]:
    """From guesses at ‖x − x*‖ and ‖y*‖, in the units of the scaling."""
    problem, gains = scaling.problem, scaling.gains()
    own = list(zip(problem.primal_functions, problem.primal_shapes, scaling.primal_units, strict=True))
    coupled = list(zip(problem.dual_functions, problem.dual_shapes, scaling.dual_units, strict=True))

    sizes, reaches = _spread_over(gains, np.zeros(len(own)), np.array(misfits))
    if not sizes.all():  # no data pull at some variable, so the nearest bound is all that there is to go by
        extents = np.array([_extent(*term) for term in coupled])[:, None] * _inverse(gains)
        for j, i in scaling.folded.items():
            extents[j, i] = _extent(coupled[j][0], own[i][1], 1 / own[i][2])
        extents = np.vstack([extents, [_extent(f, shape, 1 / unit) for f, shape, unit in own]])
        nearest = _inverse(_inverse(extents).max(axis=0))
        sizes, reaches = _spread_over(gains, np.where(sizes > 0, sizes, nearest), reaches)
        sizes = np.where(sizes > 0, sizes, [math.sqrt(math.prod(shape)) for shape in problem.primal_shapes])
        reaches = _spread_over(gains, sizes, reaches)[1]

    slopes = np.array([slope(g, shape, 1 / unit) for g, shape, unit in coupled])
    forces = np.maximum([slope(*term) for term in own], (gains * slopes[:, None]).max(axis=0))
    duals, forces = _spread_over(gains.T, slopes, forces)
    smooth = reaches * [_curvature(g, 1 / unit) for g, _, unit in coupled]
    duals = np.where((smooth > 0) & (slopes == 0) & ((smooth < duals) | (duals == 0)), smooth, duals)
    forces = np.where(forces > 0, forces, sizes * [_curvature(f, unit) for f, _, unit in own])
    duals = _spread_over(gains.T, duals, forces)[0]
    duals = np.where(duals > 0, duals, _inverse(reaches))  # a search for a feasible point has no unit of y
    return {(j, i): float(USUAL_BALANCE * duals[j] / sizes[i]) for j, i in scaling.weights}
