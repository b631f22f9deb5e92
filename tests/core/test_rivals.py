"""The rivals against plain statements of their rules on an explicit matrix, and against a conic solver."""

import cvxpy as cp
import numpy as np
import pytest

import ovdp
from ovdp import NotApplicableError, Point, Problem, Variable, condition, l1, solve, squared_error
from ovdp.core.designs.catalogue import PLAIN_DESIGNS, RIVALS, parse_design
from ovdp.core.iteration.solver import Solver

RANDOM = np.random.default_rng(0)
A = RANDOM.standard_normal((9, 14)) * np.geomspace(0.3, 3, 14) * (RANDOM.random((9, 14)) < 0.7)
B, C = RANDOM.standard_normal(9), RANDOM.standard_normal(14)
NORM = np.linalg.norm(A, 2)


def soft(x, step):
    return np.sign(x) * np.maximum(abs(x) - step, 0)


#: Each term, with its prox for an f and its conjugate's prox for a g.
F = {
    "l1": (l1, soft),
    "squares": (lambda x: 2 * squared_error(x, C), lambda x, t: (x + 2 * t * C) / (1 + 2 * t)),
}
G = {
    "l1": (lambda e: l1(e, B), lambda y, s: np.clip(y - s * B, -1, 1)),
    "squares": (lambda e: 4 * squared_error(e, B), lambda y, s: (y - s * B) / (1 + s / 4)),
    "equal": (lambda e: ovdp.equal(e, B), lambda y, s: y - s * B),
}


class Counted(ovdp.Operator):
    products = 0

    def forward(self, x):
        self.products += 1
        return A @ x

    def adjoint(self, y):
        self.products += 1
        return A.T @ y


def stated(f, g, matrix=A):
    x = Variable(14)
    return Problem(F[f][0](x) + G[g][0](matrix @ x)), F[f][1], G[g][1]


def first_steps(design, problem):
    steps = parse_design(design).steps(problem)
    return steps.primal[0], steps.dual[0]


def assert_iterates(problem, design, count, x, y):
    result = solve(problem, design, iterations=count, tolerance=0)
    np.testing.assert_allclose(result.primal[0], x, atol=1e-8)
    np.testing.assert_allclose(result.dual[0], y, atol=1e-8)
    return result


def test_adaptive_pdhg_balances_and_backtracks_as_published():
    problem, prox, conjugate = stated("l1", "equal")
    (tau, sigma), x, y = first_steps("adaptive", problem), np.zeros(14), np.zeros(9)
    alpha, last, accepted, rejected = 0.5, 0, 0, 0
    while accepted < 60:
        dx = prox(x - tau * A.T @ y, tau) - x
        dy = conjugate(y + sigma * A @ (x + 2 * dx), sigma) - y
        primal, dual = abs(dx / tau - A.T @ dy).mean(), abs(dy / sigma - A @ dx).mean()
        ratio = 2 * dy @ A @ dx / (0.75 * (dx @ dx / tau + dy @ dy / sigma))
        if ratio > 1:
            tau, sigma, rejected = 0.95 * tau / ratio, 0.95 * sigma / ratio, rejected + 1
        else:
            x, y, accepted = x + dx, y + dy, accepted + 1
        if max(primal, dual) < last and primal > 1.5 * dual:
            tau, sigma, alpha = tau / (1 - alpha), sigma * (1 - alpha), 0.95 * alpha
        elif max(primal, dual) < last and dual > 1.5 * primal:
            tau, sigma, alpha = tau * (1 - alpha), sigma / (1 - alpha), 0.95 * alpha
        last = max(primal, dual)
    assert rejected and alpha < 0.4
    assert assert_iterates(problem, "adaptive", 60, x, y).steps.primal == [pytest.approx(tau)]


@pytest.mark.parametrize("g", G)
def test_the_line_search_is_as_published(g):
    problem, prox, conjugate = stated("l1", g)
    (tau, _), theta, x, y = first_steps("linesearch:3", problem), 1, np.zeros(14), np.zeros(9)
    for _ in range(110):
        old, x, theta = x, prox(x - tau * A.T @ y, tau), np.sqrt(1 + theta) / 0.7
        while True:
            theta *= 0.7
            dy = conjugate(y + 3 * theta * tau * A @ (x + theta * (x - old)), 3 * theta * tau) - y
            if np.sqrt(3) * theta * tau * np.linalg.norm(A.T @ dy) <= 0.99 * np.linalg.norm(dy):
                break
        y, tau = y + dy, theta * tau
    assert_iterates(problem, "linesearch:3", 110, x, y)


@pytest.mark.parametrize(("f", "g"), [("squares", "l1"), ("l1", "squares"), ("squares", "squares")])
def test_acceleration_is_as_published(f, g):
    problem, prox, conjugate = stated(f, g)
    x, y, ahead, mu = np.zeros(14), np.zeros(9), np.zeros(9), 2 * np.sqrt(2 / 4) / NORM
    tau, sigma = (mu / 4, 2 * mu) if f == g else (1 / NORM, 1 / NORM)
    for _ in range(40):
        if f == "squares":
            old, x = x, prox(x - tau * A.T @ y, tau)
            theta = 1 / (1 + mu) if f == g else 1 / np.sqrt(1 + 2 * tau)
            tau, sigma = (tau, sigma) if f == g else (tau * theta, sigma / theta)
            y = conjugate(y + sigma * A @ (x + theta * (x - old)), sigma)
        else:
            x = prox(x - tau * A.T @ ahead, tau)
            old, y, theta = y, conjugate(y + sigma * A @ x, sigma), 1 / np.sqrt(1 + sigma / 4)
            tau, sigma, ahead = tau / theta, sigma * theta, y + theta * (y - old)
    assert_iterates(problem, "accelerated", 40, x, y)


def test_acceleration_says_why_it_does_not_apply():
    x = Variable(3)
    for problem in (stated("l1", "l1")[0], Problem(squared_error(x, [1, np.nan, 2]) + l1(ovdp.gradient(x)))):
        with pytest.raises(NotApplicableError, match="needs strong convexity"):
            solve(problem, "accelerated")


@pytest.mark.parametrize("radius", [0.3, 3, 30])
def test_pdlps_gap_is_that_of_a_conic_solver(radius):
    x, y = C, np.clip(B[::-1], -1, 1)
    engine = Solver(stated("l1", "l1")[0], "pdlp").engine
    other_x, other_y, root = cp.Variable(14), cp.Variable(9, bounds=[-1, 1]), np.sqrt(engine.weight)
    gap = abs(x).sum() + other_y @ (A @ x - B) - cp.norm1(other_x) - y @ (A @ other_x - B)
    near = cp.norm(cp.hstack([root * (other_x - x), (other_y - y) / root])) <= radius
    largest = cp.Problem(cp.Maximize(gap), [near]).solve(cp.CLARABEL)
    point = type(engine.now)([x], [y], [A @ x], [A.T @ y])
    assert engine.normalised_gap(point, radius) == pytest.approx(largest / radius, 0.1)


def test_pdlp_restarts_and_moves_its_weight_by_the_distances_travelled():
    problem, prox, conjugate = stated("l1", "equal")
    (tau, sigma), x, y, path = first_steps("pdlp", problem), np.zeros(14), np.zeros(9), []
    assert (tau * sigma * NORM**2, sigma / tau) == pytest.approx((0.998, 14 / (B @ B)), 1e-3)
    for _ in range(40):
        old, x = x, prox(x - tau * A.T @ y, tau)
        y = conjugate(y + sigma * A @ (2 * x - old), sigma)
        path.append(np.r_[x, y])
    mean, result = np.mean(path, axis=0), solve(problem, "pdlp", iterations=40, tolerance=0)
    assert any(np.allclose(np.r_[result.primal[0], result.dual[0]], point) for point in (mean, path[-1]))
    weight = np.sqrt(np.sqrt(sigma / tau) * np.linalg.norm(mean[14:]) / np.linalg.norm(mean[:14]))
    assert result.steps.dual[0] / result.steps.primal[0] == pytest.approx(weight**2)


@pytest.mark.parametrize("alpha", [0, 0.5, 1, 2])
def test_asp_with_an_exponent_sums_powers_of_the_entries(alpha):
    problem = stated("l1", "l1")[0]
    steps = ovdp.PockChambolle(alpha).steps(problem)
    np.testing.assert_allclose(1 / steps.primal[0], ((A != 0) * abs(A) ** (2 - alpha)).sum(0))
    np.testing.assert_allclose(1 / steps.dual[0], ((A != 0) * abs(A) ** alpha).sum(1))
    assert condition(problem, steps) <= 1 + 1e-9


def test_ruiz_equilibrates_and_meets_the_condition_exactly():
    problem = stated("l1", "l1", np.geomspace(1e-4, 1e4, 9)[:, None] * A)[0]
    steps = ovdp.Ruiz(30).steps(problem)
    scaled = abs(
        np.sqrt(steps.dual[0])[:, None] * problem.blocks[0][0].matrix().toarray() * np.sqrt(steps.primal[0])
    )
    np.testing.assert_allclose(np.r_[scaled.max(0), scaled.max(1)], scaled.max(), 1e-6)
    assert 0.998 < condition(problem, steps) <= 1 + 1e-9


def test_ruiz_says_when_the_entries_are_too_many():
    with pytest.raises(NotApplicableError, match="too many to hold"):
        solve(Problem(l1(ovdp.fourier(Variable((128, 128))))), "ruiz")


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_each_solves_a_problem_of_several_blocks(name, dtype):
    x, s, u, v = Variable(14), Variable(9), cp.Variable(14), cp.Variable(9)
    terms = squared_error(x, C) + squared_error(s) + ovdp.group_norm(ovdp.gradient(x.reshape(2, 7)), 1)
    grid = cp.reshape(u, (2, 7), "C")
    variation = cp.norm1(cp.diff(grid, axis=0)) + cp.sum(cp.norm(cp.diff(grid, axis=1), axis=0))
    formula = cp.sum_squares(u - C) / 2 + cp.sum_squares(v) / 2 + variation
    least = cp.Problem(cp.Minimize(formula), [cp.norm(A @ u + v - B) <= 0.5]).solve(cp.CLARABEL)
    result = solve(Problem(terms, [ovdp.l2_ball(A @ x + s, B, 0.5)], dtype=dtype), name, tolerance=1e-3)
    assert (result.status, result.objective) == ("converged", pytest.approx(least, 5e-3))


@pytest.mark.parametrize("name", ["adaptive", "linesearch", "pdlp", "accelerated"])
@pytest.mark.parametrize("g", ["l1", "squares"])
def test_every_product_is_counted(name, g):
    operator = Counted(14, 9)
    engine = Solver(stated("squares", g, operator)[0], name, start=Point([C], [B])).engine
    operator.products = 0
    engine.advance(120)
    assert operator.products == 240 + engine.extra_products
    assert (operator.products > 300) == (name == "linesearch" and g == "l1")


@pytest.mark.parametrize("name", ["adaptive", "linesearch", "pdlp", "accelerated"])
def test_a_run_does_not_depend_on_its_batches_and_stays_at_a_solution(name):
    problem = stated("l1", "squares")[0]
    *_, stepped = ovdp.iterate(problem, name, iterations=90, tolerance=0)
    np.testing.assert_array_equal(stepped.primal, solve(problem, name, iterations=90, tolerance=0).primal)
    best = solve(problem, tolerance=1e-10)
    np.testing.assert_allclose(solve(problem, name, start=best, iterations=50).primal, best.primal, atol=1e-6)


@pytest.mark.parametrize("name", RIVALS)
def test_a_constraint_that_never_binds_does_no_harm(name):
    x = Variable(2)
    problem = Problem(squared_error(x, [1, 2]), [ovdp.l2_ball(2 * x, 0, 50)], dtype=np.float32)
    np.testing.assert_allclose(solve(problem, name, iterations=3000, tolerance=0)[x], [1, 2], 1e-2)


def test_none_is_the_papers():
    assert not any(design.published or name in PLAIN_DESIGNS for name, design in RIVALS.items())
