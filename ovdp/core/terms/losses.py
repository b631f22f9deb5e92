"""The terms that measure a fit to data, and the linear term."""

import numpy as np
from numpy.typing import ArrayLike

from ovdp.core.checks import require_positive
from ovdp.core.expressions import Expression
from ovdp.core.functions.complex_forms import OfModulus
from ovdp.core.functions.hinge import Hinge
from ovdp.core.functions.huber import Huber
from ovdp.core.functions.kullback_leibler import KullbackLeibler
from ovdp.core.functions.linear import Linear
from ovdp.core.functions.squared_error import SquaredError
from ovdp.core.functions.weighted_losses import WeightedSquaredError
from ovdp.core.terms.arguments import checked_weights, paired, real_values, require_real
from ovdp.core.terms.base import Term, term_on_parts
from ovdp.errors import InputError


def squared_error(argument: Expression, centre: ArrayLike = 0.0, *, weights: ArrayLike | None = None) -> Term:
    """½ Σ weights · |argument − centre|².

    Args:
        argument: A real or complex expression.
        centre: A number, or an array of its shape. An element that is NaN or masked is left out.
        weights: Zero or more, broadcast to its shape; by default one. For Gaussian noise they are 1 / σ².

    >>> x = Variable(1)
    >>> solve(Problem(squared_error(stack([x, x]), [[1], [5]], weights=[[3], [1]])))[x].round(2)
    array([2.])
    """
    centre, argument = paired(centre, argument, "centre")
    if weights is None:
        return term_on_parts(SquaredError(centre), argument)
    checked = checked_weights(weights, argument.shape)
    if argument.is_complex and isinstance(checked, np.ndarray):
        checked = checked[..., None]
    return term_on_parts(WeightedSquaredError(centre, checked), argument)


def huber(
    argument: Expression, centre: ArrayLike = 0.0, threshold: float = 1.0, *, weights: ArrayLike | None = None
) -> Term:
    """Σ weights · h(|argument − centre|), where h(r) = r² / 2 for r ≤ δ, and δ (r − δ / 2) beyond.

    Args:
        argument: A real or complex expression.
        centre: A number, or an array of its shape. An element that is NaN or masked is left out.
        threshold: δ, the size from which an error counts as an outlier.
        weights: Zero or more, broadcast to its shape; by default one.

    >>> level = Variable(1)
    >>> solve(Problem(huber(np.ones(3) * level, [2, 2, 100], threshold=1)))[level].round(2)
    array([2.5])
    """
    require_positive(threshold, "The threshold of Huber's loss")
    centre, argument = paired(centre, argument, "centre")
    checked = checked_weights(weights, argument.shape)
    if argument.is_complex:
        return term_on_parts(OfModulus(Huber(0.0, checked, float(threshold)), centre), argument)
    return Term(Huber(centre, checked, float(threshold)), argument)


def hinge(argument: Expression, labels: ArrayLike = 1.0, *, weights: ArrayLike | None = None) -> Term:
    """Σ weights · max(0, 1 − labels · argument).

    Args:
        argument: A real expression: the scores of a classifier.
        labels: −1 or +1, as a number or an array of its shape. An element that is NaN or masked is left out.
        weights: Zero or more, broadcast to its shape; by default one.

    >>> slope, offset = Variable(1), Variable(1)
    >>> scores = np.array([[1.0], [3.0]]) @ slope + offset
    >>> fit = solve(Problem(squared_error(slope) + 10 * hinge(scores, [-1, 1])))
    >>> fit[slope].round(2), fit[offset].round(2)
    (array([1.]), array([-2.]))
    """
    require_real(argument, "The hinge")
    labels = real_values(labels, argument, "array of labels")
    return Term(Hinge(labels, checked_weights(weights, argument.shape)), argument)


def kullback_leibler(
    argument: Expression, counts: ArrayLike, background: ArrayLike = 0.0, *, weights: ArrayLike | None = None
) -> Term:
    """Σ weights · (z − counts + counts · log(counts / z)), where z = argument + background ≥ 0.

    Up to a constant it is the negative log-likelihood of Poisson counts with the mean z. Where z < 0 it stays
    finite, and the violation tells.

    Args:
        argument: A real expression.
        counts: Zero or more, as a number or an array of its shape. What is NaN or masked is left out.
        background: Zero or more, broadcast to its shape.
        weights: Zero or more, broadcast to its shape; by default one.

    >>> rate = Variable(1)
    >>> solve(Problem(kullback_leibler(np.ones(3) * rate, [0, 4, 8], background=1)))[rate].round(2)
    array([3.])
    """
    require_real(argument, "The Kullback-Leibler divergence")
    function = KullbackLeibler(
        real_values(counts, argument, "array of counts"),
        checked_weights(weights, argument.shape),
        checked_weights(background, argument.shape, "background values"),
    )
    return Term(function, argument)


def linear(argument: Expression, coefficients: ArrayLike = 1.0) -> Term:
    """Σ coefficients · argument. For complex values it is the real part of Σ conj(coefficients) · argument.

    Args:
        argument: A real or complex expression.
        coefficients: A number, or an array of its shape, of any sign. The term can be subtracted.

    >>> x = Variable(2)
    >>> solve(Problem(linear(x, [2, -1]), [box(x, 1, 3)]))[x].round(2)
    array([1., 3.])
    """
    coefficients, argument = paired(coefficients, argument, "array of coefficients")
    if np.isnan(coefficients).any():
        raise InputError("The coefficients of a linear term hold NaN or masked values.")
    return term_on_parts(Linear(coefficients), argument)
