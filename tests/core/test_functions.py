"""Every proximity operator against its definition, which a conic solver minimises."""

import cvxpy as cp
import numpy as np
import pytest

from ovdp import Variable, box, group_norm, l1, l1_ball, l2_ball, linear, non_negative, squared_error, zero

SHAPE = (3, 4)
X = Variable(SHAPE)
CENTRE = np.linspace(-1, 2, 12)
KNOWN = np.arange(12) % 5 != 1
GAPPY = np.where(KNOWN, CENTRE, np.nan).reshape(SHAPE)
LABELS = np.array([0, 3, 3, 1, 0, 0, 3, 1, 5, 0, 3, 3])
COLUMNS, ROWS = np.arange(12) % 4, np.arange(12) // 4


def group_case(term, labels, weight=1.0):
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    return (
        term,
        lambda z: (weight * sum(cp.norm(z[group]) for group in groups), []),
        lambda z: (0, [cp.norm(z[group]) <= weight for group in groups]),
    )


#: A term, then f and its conjugate, each as a finite part and constraints on the flattened argument.
CASES = {
    "l1": (l1(X), lambda z: (cp.norm1(z), []), lambda z: (0, [cp.abs(z) <= 1])),
    "weighted l1 with gaps": (
        0.3 * l1(X, GAPPY),
        lambda z: (0.3 * cp.norm1((z - CENTRE)[KNOWN]), []),
        lambda z: (CENTRE @ z, [cp.abs(z) <= 0.3, z[~KNOWN] == 0]),
    ),
    "l1 with gaps": (
        l1(X, GAPPY),
        lambda z: (cp.norm1((z - CENTRE)[KNOWN]), []),
        lambda z: (CENTRE @ z, [cp.abs(z) <= 1, z[~KNOWN] == 0]),
    ),
    "weight zero": (0 * l1(X), lambda z: (0 * cp.sum(z), []), lambda z: (0, [z == 0])),
    "squared error with gaps": (
        squared_error(X, GAPPY) / 2,
        lambda z: (cp.sum_squares((z - CENTRE)[KNOWN]) / 4, []),
        lambda z: (cp.sum_squares(z) + CENTRE @ z, [z[~KNOWN] == 0]),
    ),
    "groups down": group_case(group_norm(X, axis=0), COLUMNS),
    "weighted groups across": group_case(2 * group_norm(X, axis=-1), ROWS, 2.0),
    "one group": group_case(group_norm(X, axis=(0, 1)), np.zeros(12)),
    "labelled groups": group_case(group_norm(X, labels=LABELS.reshape(SHAPE).astype(np.uint64)), LABELS),
    "l2 ball with gaps": (
        l2_ball(X, GAPPY, 1.5),
        lambda z: (0, [cp.norm((z - CENTRE)[KNOWN]) <= 1.5]),
        lambda z: (1.5 * cp.norm(z) + CENTRE @ z, [z[~KNOWN] == 0]),
    ),
    "l2 ball round a number": (
        l2_ball(X, 0.1, 2),
        lambda z: (0, [cp.norm(z - 0.1) <= 2]),
        lambda z: (2 * cp.norm(z) + 0.1 * cp.sum(z), []),
    ),
    "l2 point": (
        l2_ball(X, CENTRE.reshape(SHAPE), 0),
        lambda z: (0, [z == CENTRE]),
        lambda z: (CENTRE @ z, []),
    ),
    "l1 ball": (l1_ball(X, 3), lambda z: (0, [cp.norm1(z) <= 3]), lambda z: (3 * cp.norm_inf(z), [])),
    "l1 point": (l1_ball(X, 0), lambda z: (0, [z == 0]), lambda z: (0, [])),
    "box": (
        box(X, -1, CENTRE.reshape(SHAPE)),
        lambda z: (0, [z >= -1, z <= CENTRE]),
        lambda z: (cp.sum(cp.maximum(-z, cp.multiply(CENTRE, z))), []),
    ),
    "non-negative": (non_negative(X), lambda z: (0, [z >= 0]), lambda z: (0, [z <= 0])),
    "linear": (linear(X, CENTRE.reshape(SHAPE)), lambda z: (CENTRE @ z, []), lambda z: (0, [z == CENTRE])),
    "zero": (zero(X), lambda z: (0, [z == 0]), lambda z: (0, [])),
}


def function_of(name):
    return CASES[name][0].terms[0].function


def minimiser(definition, x, step):
    z = cp.Variable(12)
    value, constraints = definition(z)
    distance = cp.sum_squares(cp.multiply(z - x.ravel(), np.broadcast_to(2 * step, SHAPE).ravel() ** -0.5))
    cp.Problem(cp.Minimize(value + distance), constraints).solve(cp.CLARABEL)
    return z.value.reshape(SHAPE)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("step_shape", [None, (1, 4), SHAPE], ids=["scalar", "broadcast", "skewed"])
def test_prox_and_conjugate_prox_minimise_their_definitions(name, step_shape):
    _, definition, conjugate = CASES[name]
    random = np.random.default_rng(len(name))
    for size in (0.1, 3):
        x, step = size * random.standard_normal(SHAPE), 10 ** random.uniform(-1, 1, step_shape)
        kept = x.copy()
        np.testing.assert_allclose(function_of(name).prox(x, step), minimiser(definition, x, step), atol=5e-4)
        np.testing.assert_allclose(
            function_of(name).conjugate_prox(x, step), minimiser(conjugate, x, step), atol=5e-4
        )
        np.testing.assert_array_equal(x, kept)


@pytest.mark.parametrize("name", CASES)
def test_values_and_distances(name):
    function, x = function_of(name), 2 * np.random.default_rng(0).standard_normal(SHAPE)
    value, constraints = CASES[name][1](cp.Constant(x.ravel()))
    if constraints:
        assert function.value(x) == 0
        assert function.distance(x) == pytest.approx(
            np.linalg.norm(x - minimiser(CASES[name][1], x, 1)), 1e-5
        )
    else:
        assert function.value(x) == pytest.approx(value.value, 1e-12)


@pytest.mark.parametrize("name", CASES)
def test_zero_and_single_precision_pass_through(name):
    for step in (0.5, np.linspace(0.1, 2, 12, dtype=np.float32).reshape(SHAPE)):
        for x in (np.zeros(SHAPE, np.float32), np.full(SHAPE, 3, np.float32)):
            for prox in (function_of(name).prox, function_of(name).conjugate_prox):
                assert prox(x, step).dtype == np.float32
                assert np.isfinite(prox(x, step)).all()


@pytest.mark.parametrize("seed", range(5))
def test_skewed_steps_meet_the_optimality_conditions_to_rounding(seed):
    """(x − z) / step must be a subgradient at z, even where the steps span twelve decades."""
    random = np.random.default_rng(seed)
    x, step, variable = 5 * random.standard_normal(200), 10 ** random.uniform(-6, 6, 200), Variable(200)

    z = l2_ball(variable, 0, 2).function.prox(x, step)
    normal = (x - z) / step
    np.testing.assert_allclose(z, 2 * normal / np.linalg.norm(normal), atol=1e-9)

    z = group_norm(variable, axis=0).function.prox(x, step)
    np.testing.assert_allclose(z + step * z / np.linalg.norm(z), x, atol=1e-9)

    z = l1_ball(variable, 20).function.prox(x, step)
    normal = (x - z) / step
    assert abs(z).sum() == pytest.approx(20, 1e-12)
    np.testing.assert_allclose(normal[z != 0], abs(normal).max() * np.sign(z[z != 0]), 1e-6)


@pytest.mark.parametrize("term", [l1_ball(X, 13), l2_ball(X, 0, 4)])
def test_a_ball_leaves_a_point_inside_it_unchanged(term):
    inside = np.cos(CENTRE).reshape(SHAPE)
    np.testing.assert_array_equal(term.function.prox(inside, 1.0), inside)
