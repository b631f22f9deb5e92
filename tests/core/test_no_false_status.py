"""Random small problems, shifted and scaled over twelve orders, against Clarabel: no status may be false.

Clarabel solves each in its natural units. The solver gets it in u, where x = unit · (u − shift),
with each row of a constraint in a unit of its own, and the objective in another.
"""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pytest

import ovdp
from ovdp import Status

pytestmark = pytest.mark.slow

KINDS = ("least squares", "lasso", "deviations", "pursuit", "program", "projection", "ball", "variation")
DISGUISES = ("shift", "columns", "rows", "bounds", "all")


class Case(NamedTuple):
    problem: ovdp.Problem
    #: Clarabel's status and optimal value, and the objective and violation of a state in natural units.
    status: str
    optimum: float
    measure: object


def random_case(seed):
    random = np.random.default_rng(seed)
    kind, disguise = KINDS[seed % len(KINDS)], DISGUISES[seed // len(KINDS) % len(DISGUISES)]

    def orders(part, count):
        return 10 ** random.uniform(-6, 6, count) if disguise in (part, "all") else np.ones(count)

    n = int(random.integers(2, 8))
    m = int(random.integers(1, n + 1) if kind == "pursuit" else random.integers(1, 12))
    matrix = random.standard_normal((m, n)) * (random.random((m, n)) < random.choice([0.5, 1]))
    data, centre = random.standard_normal(m), random.standard_normal(n)
    unit, rows, scale = orders("columns", n), orders("rows", m), 10 ** random.uniform(-6, 6)
    shift = 10 ** random.uniform(0, 6) * random.choice([np.ones(n), random.standard_normal(n)]) / unit
    shift *= disguise in ("shift", "all")

    x, u = cp.Variable(n), ovdp.Variable(n)
    image, target = matrix * unit @ u, data + matrix @ (unit * shift)
    held, level = rows[:, None] * matrix * unit @ u, rows * target
    sparsity, constant = ovdp.l1(u, shift, weights=unit), 0.0
    theirs, ours = [], []
    if kind == "least squares":
        loss, objective = (
            cp.sum_squares(matrix @ x - data) / 2,
            ovdp.squared_error(held, level, weights=rows**-2),
        )
    elif kind == "lasso":
        loss = cp.sum_squares(matrix @ x - data) / 2 + 0.3 * cp.norm1(x)
        objective = ovdp.squared_error(image, target) + 0.3 * sparsity
    elif kind == "deviations":
        loss, objective = cp.norm1(matrix @ x - data), ovdp.l1(held, level, weights=1 / rows)
    elif kind == "pursuit":
        loss, objective = cp.norm1(x), sparsity
        theirs, ours = [matrix @ x == data], [ovdp.equal(held, level)]
    elif kind == "program":
        loss, objective, constant = centre @ x, ovdp.linear(u, centre * unit), centre @ (unit * shift)
        theirs, ours = [matrix @ x <= data], [ovdp.box(held, upper=level)]
    elif kind == "projection":
        loss, objective = (
            cp.sum_squares(x - centre) / 2,
            ovdp.squared_error(u, shift + centre / unit, weights=unit**2),
        )
        theirs, ours = [matrix @ x <= data], [ovdp.box(held, upper=level)]
    elif kind == "ball":
        loss, objective, radius = cp.norm1(x), sparsity, 0.6 * np.linalg.norm(data)
        theirs, ours = [cp.norm(matrix @ x - data) <= radius], [ovdp.l2_ball(image, target, radius)]
    else:
        jumps = np.diff(np.eye(n), axis=0)
        loss = cp.sum_squares(x - centre) / 2 + 0.4 * cp.norm1(jumps @ x)
        objective = ovdp.squared_error(u, shift + centre / unit, weights=unit**2)
        objective += 0.4 * ovdp.l1(jumps * unit @ u, jumps @ (unit * shift))
    natural = cp.Problem(cp.Minimize(loss), theirs)
    natural.solve(cp.CLARABEL)
    status, optimum = natural.status, natural.value
    if status == cp.UNBOUNDED and cp.Problem(cp.Minimize(0), theirs).solve(cp.CLARABEL) == np.inf:
        status = cp.INFEASIBLE  # Clarabel's word means only that the dual is infeasible
    if disguise in ("bounds", "all") and status != cp.UNBOUNDED:
        far = 10 ** random.uniform(6, 12) / unit
        ours.append(ovdp.box(u, shift - far, shift + far))

    def measure(state):
        x.value = unit * (state[u] - shift)
        # A linear term carries the shift as a constant, and its accuracy is relative to the whole.
        return loss.value, abs(constant), max((np.max(c.violation()) for c in theirs), default=0.0)

    return Case(ovdp.Problem(scale * objective, ours), status, optimum, measure)


def assert_true(case, state):
    if state.status is Status.CONVERGED:
        assert case.status == cp.OPTIMAL
        value, constant, violation = case.measure(state)
        assert value == pytest.approx(case.optimum, abs=2e-3 * (abs(case.optimum) + constant) + 1e-3)
        assert violation < 1e-2 + 1e-3 * constant
    elif state.status is Status.ITERATION_LIMIT:
        assert state.advice
    else:
        assert state.status == case.status.removesuffix("_inaccurate")


@pytest.mark.parametrize("seed", [*range(80), 84, 196, 556, 1153, 1158, 1358, 1714])
def test_no_status_is_false(seed):
    case = random_case(seed)
    for design in ("auto", ("ovdp2", "asp", "sp:0.1")[seed % 3]):
        assert_true(case, ovdp.solve(case.problem, design, iterations=1500))
