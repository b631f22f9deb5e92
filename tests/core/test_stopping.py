"""A status must be true: `converged` near the solution, and `infeasible` and `diverged` soon."""

import numpy as np
import pytest

from benchmarks.suite.translation import optimum
from ovdp import (
    OVDP,
    SP,
    Design,
    Difference,
    Function,
    Operator,
    Problem,
    Status,
    Steps,
    Term,
    Variable,
    as_operator,
    box,
    equal,
    gradient,
    group_norm,
    l1,
    l2_ball,
    linear,
    non_negative,
    paper_designs,
    solve,
    squared_error,
)
from ovdp.core.stopping.feasibility import FeasibilitySearch
from ovdp.jobs import Job, prepare
from tests.cases import NAMES, reference_case

SIGNAL = np.repeat([0.0, 1.0, 0.3], 10) + 0.05 * np.random.default_rng(0).standard_normal(30)


class Enlarged(Design):
    def __init__(self, factor):
        self.factor = factor

    def steps(self, problem):
        steps = OVDP(1).steps(problem)
        return Steps([self.factor * step for step in steps.primal], steps.dual)


@pytest.mark.parametrize("design", [*paper_designs(), SP(1e-7), SP(1e5), SP(1e30), "auto"], ids=str)
@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("name", ["unmix", "graph"])
def test_converged_means_near_the_optimum(name, dtype, design):
    application, data, _ = reference_case(name, dtype=dtype)
    solution = application.solve(design, iterations=2000)
    near = np.sqrt(np.mean((solution.estimate - data["optimum"]) ** 2)) < 1e-3
    assert near or solution.status is not Status.CONVERGED


@pytest.mark.parametrize("name", NAMES)
def test_the_default_run_converges_to_the_optimal_value(name):
    application, data, _ = reference_case(name)
    solution = application.solve()
    assert solution.status is Status.CONVERGED
    assert solution.objective == pytest.approx(data["optimal_value"], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["auto", "ovdp1"])
@pytest.mark.parametrize("name", ["denoise", "unmix"])
def test_float32_stops_where_float64_does(name, design):
    sample, size = ("indian-pines", (24, 24, 16)) if name == "denoise" else ("town", (30, 30, 60))
    single, double = (
        prepare(Job(name, f"sample:{sample}", size=size, dtype=dtype).with_paper_noise()).application.solve(
            design
        )
        for dtype in ("float32", "float64")
    )
    assert single.status is double.status is Status.CONVERGED
    assert single.state.iterations == pytest.approx(double.state.iterations, rel=0.03)
    assert single.quality == pytest.approx(double.quality, abs=0.01)


@pytest.mark.parametrize("design", ["auto", "ovdp2", "asp", "sp:0.001", "pdp:0.1"])
def test_conflicting_constraints_end_infeasible(design):
    x = Variable(30)
    result = solve(Problem(l1(Difference(30) @ x), [l2_ball(x, SIGNAL - 5, 1.0), non_negative(x)]), design)
    assert result.status is Status.INFEASIBLE
    assert result.iterations < 300
    assert "Widen" in result.advice


@pytest.mark.parametrize("design", ["auto", "sp:1000"])
def test_a_narrow_feasible_set_is_not_called_infeasible(design):
    x = Variable(30)
    radius = 1.0001 * np.linalg.norm(np.minimum(SIGNAL - 0.5, 0))
    problem = Problem(l1(Difference(30) @ x), [l2_ball(x, SIGNAL - 0.5, radius), box(x, 0)])
    assert solve(problem, design, iterations=1000).status is not Status.INFEASIBLE


@pytest.mark.parametrize("factor", [3, 100])
@pytest.mark.parametrize("name", NAMES)
def test_steps_that_are_too_large_end_diverged(name, factor):
    result = solve(reference_case(name)[0].problem, Enlarged(factor))
    assert result.status is Status.DIVERGED
    assert result.iterations < 300
    assert "too large" in result.advice


def test_a_false_norm_bound_ends_diverged():
    x, difference = Variable(30), Difference(30)
    difference.norm_bound = 0.3
    result = solve(Problem(l1(difference @ x) + squared_error(x, SIGNAL)), "ovdp2")
    assert result.status is Status.DIVERGED
    assert "norm bound" in result.advice


@pytest.mark.parametrize("design", ["auto", "ovdp2"])
def test_a_solution_of_zero_converges(design):
    matrix, x = np.random.default_rng(1).standard_normal((30, 8)), Variable(8)
    weight = 2 * np.abs(matrix.T @ SIGNAL).max()
    result = solve(Problem(weight * l1(x) + squared_error(as_operator(matrix) @ x, SIGNAL)), design)
    assert result.status is Status.CONVERGED
    assert not result[x].any()


@pytest.mark.parametrize("design", ["auto", "ovdp2"])
def test_a_dual_of_zero_converges(design):
    x = Variable(30)
    result = solve(Problem(squared_error(x, SIGNAL), [box(Difference(30) @ x, -9, 9)]), design)
    assert result.status is Status.CONVERGED
    np.testing.assert_allclose(result[x], SIGNAL, atol=1e-4)


def offset_variation(offset):
    random = np.random.default_rng(1)
    image = np.kron(random.random((3, 3)), np.ones((6, 6))) + 0.1 * random.standard_normal((18, 18))
    x = Variable(image.shape)
    return Problem(squared_error(x, image + offset) + 0.1 * group_norm(gradient(x), 0))


PAIR = Variable(2)
#: Problems on which small residuals mislead, and their optimal values.
MISLEADING = {
    "columns": (Problem(l1(PAIR), [equal(np.array([[1, 1e7], [1, 2e7]]) @ PAIR, [5, 3])]), 7.0000002),
    "rows": (Problem(l1(PAIR), [equal(np.diag([1, 1e-9]) @ PAIR, [1, 1e-9])]), 2),
    "gentle slope": (Problem(squared_error(np.diag([1, 1e-7]) @ PAIR, 1)), 0),
    "gentle slope beside a misfit": (
        Problem(squared_error(np.array([[1, 0], [1, 0], [0, 1e-7]]) @ PAIR, [1, -1, 1])),
        1,
    ),
    "far bounds": (Problem(linear(PAIR, 1), [box(PAIR, -1e9, 1e9)]), -2e9),
}


@pytest.mark.parametrize("design", ["ovdp2", "asp", "sp:0.01", "pdp:0.1", "linesearch"])
@pytest.mark.parametrize("name", MISLEADING)
def test_what_cannot_be_shown_is_the_iteration_limit_with_advice(name, design):
    problem, least = MISLEADING[name]
    result = solve(problem, design, iterations=500)
    if result.status is Status.CONVERGED:
        assert result.objective == pytest.approx(least, rel=1e-3, abs=1e-6)
    else:
        assert result.status is Status.ITERATION_LIMIT
        assert "Try more iterations" in result.advice


@pytest.mark.parametrize("design", ["auto", "ovdp2", "asp"])
@pytest.mark.parametrize("offset", [1e4, 1e7])
def test_an_offset_changes_neither_the_value_nor_the_status(offset, design):
    result = solve(offset_variation(offset), design)
    assert result.status is Status.CONVERGED
    assert result.objective == pytest.approx(optimum(offset_variation(0))[1], rel=1e-3)


@pytest.mark.parametrize("design", ["auto", "ovdp2", "asp", "pdp:0.1"])
@pytest.mark.parametrize("rows", [0, 3, 6])
def test_a_linear_term_that_nothing_bounds_ends_unbounded(rows, design):
    random, x = np.random.default_rng(rows), Variable(10)
    slab = [box(random.standard_normal((rows, 10)) @ x, -1, 1)] if rows else []
    result = solve(Problem(linear(x, random.standard_normal(10)), slab), design, iterations=10_000)
    assert result.status is Status.UNBOUNDED
    assert "Bound the variables" in result.advice


def test_a_point_just_outside_a_functions_domain_has_a_finite_objective():
    class Power(Function):
        """Σ x^1.5 on x ≥ 0."""

        def value(self, x):
            return np.inf if (x < 0).any() else float(np.sum(x**1.5))

        def prox(self, x, step):
            return (np.sqrt(0.5625 * step**2 + np.maximum(x, 0)) - 0.75 * step) ** 2

    problem = Problem(Term(Power(), PAIR) + squared_error(1 * PAIR, [2.5, -1]), [non_negative(PAIR)])
    assert problem.objective([np.array([1, -6e-19])]) == pytest.approx(1 + 1.125 + 0.5)
    assert 0 < problem.violation([np.array([1, -6e-19])]) < 1e-18
    result = solve(problem)
    assert (result.status, result.objective) == (Status.CONVERGED, pytest.approx(2.625, rel=1e-3))


def test_given_steps_need_no_norm():
    class Counted(Operator):
        calls = 0

        def forward(self, x):
            self.calls += 1
            return np.roll(x, 1) - x

        def adjoint(self, y):
            self.calls += 1
            return np.roll(y, -1) - y

    class Given(Design):
        def steps(self, problem):
            return Steps([0.4], [0.5])

    x, operator = Variable(300), Counted(300, 300)
    problem = Problem(l1(operator @ x) + squared_error(x, np.tile(SIGNAL, 10)))
    solve(problem, Given(), iterations=0)
    assert operator.calls <= 4  # the trial of its adjoint, and whether it is complex
    assert solve(problem, Given()).status is Status.CONVERGED
    assert "norm_bound" not in vars(operator)


@pytest.mark.parametrize("term", [l1(PAIR, 1), squared_error(PAIR, 1), box(PAIR, 1, 2)])
def test_a_run_that_starts_at_its_solution_converges(term):
    result = solve(Problem(term), iterations=100)
    assert result.status is Status.CONVERGED
    assert result.objective + result.violation < 1e-12


@pytest.mark.parametrize(
    ("point", "doubted"), [([0.5, 0.5], False), ([1e-3, 1.0], False), ([4.0, 4.0], True)]
)
def test_a_search_that_ran_out_of_steps_doubts_only_points_that_miss_by_as_much(point, doubted):
    """It stops at (5, 5), which misses x₁ + x₂ = 1 by 9. The points miss it by 0, 0.001 and 7."""
    x = Variable(2)
    search = FeasibilitySearch(Problem(l1(x), subject_to=[equal(np.ones((1, 2)) @ x, np.ones(1))]))
    assert search.least_violation([np.full(2, 5.0)], 1) is None
    assert search.casts_doubt_on([np.array(point)], 1e-4) == doubted
