"""The terms that are norms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ovdp.core.checks import Shape
from ovdp.core.expressions import Expression, require_expression
from ovdp.core.functions.base import Function
from ovdp.core.functions.complex_forms import OfModulus
from ovdp.core.functions.group_norm import GroupNorm
from ovdp.core.functions.l1 import L1Norm
from ovdp.core.functions.nuclear_norm import NuclearNorm
from ovdp.core.functions.weighted_group_norm import WeightedGroupNorm
from ovdp.core.functions.weighted_losses import WeightedL1
from ovdp.core.terms.arguments import checked_weights, paired
from ovdp.core.terms.base import Term, term_on_parts
from ovdp.core.transforms import graph_difference, graph_edges
from ovdp.errors import InputError


def l1(argument: Expression, centre: ArrayLike = 0.0, *, weights: ArrayLike | None = None) -> Term:
    """Σ weights · |argument − centre|.

    Args:
        argument: A real or complex expression.
        centre: A number, or an array of its shape. An element that is NaN or masked is left out.
        weights: Zero or more, broadcast to its shape; by default one.

    >>> x = Variable(2)
    >>> solve(Problem(l1(x, weights=[1, 3]) + squared_error(x, 5)))[x].round(2)
    array([4., 2.])
    """
    centre, argument = paired(centre, argument, "centre")
    checked = None if weights is None else checked_weights(weights, argument.shape)
    if not argument.is_complex:
        return Term(L1Norm(centre) if checked is None else WeightedL1(centre, checked), argument)
    if np.any(centre):
        return term_on_parts(
            OfModulus(L1Norm() if checked is None else WeightedL1(0.0, checked), centre), argument
        )
    moduli = GroupNorm(argument.real_shape, -1, None)
    function = moduli if checked is None else WeightedGroupNorm(moduli, np.asarray(checked)[..., None])
    return term_on_parts(function, argument)


def group_norm(
    argument: Expression,
    axis: int | Sequence[int] | None = None,
    *,
    labels: np.ndarray | None = None,
    weights: ArrayLike | None = None,
) -> Term:
    """Σ weight · ‖group‖₂, over groups of the argument's elements.

    Args:
        argument: A real or complex expression.
        axis: The axis or axes along which each group runs.
        labels: In place of `axis`, whole numbers of the argument's shape. Equal labels make a group.
        weights: One for each group, zero or more; by default one. They broadcast to the shape of
            `argument.sum(axis)`, or are a vector in which each label is an index.

    >>> x = Variable(2)
    >>> solve(Problem(group_norm(x, axis=0) + squared_error(x, [3, 4])))[x].round(2)
    array([2.4, 3.2])
    """
    require_expression(argument)
    groups = GroupNorm(argument.shape, axis, labels)
    spread = None if weights is None else _spread_weights(weights, argument.shape, groups.axes, labels)
    if argument.is_complex:
        spread = None if spread is None else spread[..., None]
        if labels is None:
            groups = GroupNorm(argument.real_shape, (*groups.axes, -1), None)
        else:
            groups = GroupNorm(argument.real_shape, None, np.stack([labels, labels], axis=-1))
    function: Function = groups if spread is None else WeightedGroupNorm(groups, spread)
    return term_on_parts(function, argument)


def _spread_weights(weights: ArrayLike, shape: Shape, axes: Sequence[int], labels: Any) -> np.ndarray:
    """Each group's weight for each of its elements."""
    if labels is None:
        kept = tuple(n for axis, n in enumerate(shape) if axis not in axes)
        return np.expand_dims(np.array(checked_weights(weights, kept), ndmin=len(kept)), tuple(axes))
    if np.ndim(weights) != 1 or np.size(weights) <= np.max(labels):
        raise InputError(f"The weights must be a vector, with one for each label up to {np.max(labels)}.")
    return np.asarray(checked_weights(weights, np.shape(weights)))[labels]


def graph_variation(argument: Expression, weights: Any) -> Term:
    """Total variation on a graph, as in the paper: Σᵢ √(Σⱼ Wᵢⱼ² |xⱼ − xᵢ|²).

    Args:
        argument: An expression with the nodes along its first axis. Along further axes the variations add.
        weights: W, a square array or sparse matrix, whose entry (i, j) is the edge from i to j.

    >>> x = Variable(2)
    >>> edge = np.array([[0, 1], [0, 0]])
    >>> solve(Problem(squared_error(x, [0, 5]) + graph_variation(x, edge)))[x].round(2)
    array([1., 4.])
    """
    require_expression(argument)
    differences = graph_difference(argument, weights)
    nodes = np.arange(np.prod(argument.shape)).reshape(argument.shape)
    return group_norm(differences, labels=nodes[graph_edges(weights).tocoo().row])


def nuclear_norm(argument: Expression) -> Term:
    """The sum of the singular values of a matrix.

    Args:
        argument: A real or complex expression. Its last two axes are the matrix; along others the norms add.

    >>> x = Variable((2, 2))
    >>> solve(Problem(nuclear_norm(x) + squared_error(x, [[2, 2], [2, 2]])))[x].round(2)
    array([[1.5, 1.5],
           [1.5, 1.5]])
    """
    require_expression(argument)
    if len(argument.shape) < 2:
        raise InputError(f"The nuclear norm needs a matrix, but its expression has shape {argument.shape}.")
    return Term(NuclearNorm(), argument)
