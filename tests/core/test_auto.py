"""`auto`: its steps are safe, free of units, and fewer than the published designs need."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import nnls

from benchmarks.paper_problems import graph_arguments
from benchmarks.speed import workloads
from benchmarks.suite.conic import solve_conic
from benchmarks.suite.instances import GraphInstance
from ovdp import (
    OVDP,
    SP,
    Auto,
    Denoising,
    Difference,
    GraphRecovery,
    Problem,
    Status,
    Unmixing,
    Variable,
    as_operator,
    box,
    condition,
    group_norm,
    iterate,
    l1,
    l2_ball,
    linear,
    non_negative,
    solve,
    squared_error,
)
from ovdp.core.designs.auto import dual_reset, tuning
from ovdp.core.designs.auto.scaling import Scaling
from ovdp.core.iteration.solver import Solver
from ovdp.core.specialisation import specialisation_of
from ovdp.io.samples import load_cube
from tests.cases import NAMES, reference_case


def rescaled(name, data_scale, weight_scale):
    _, data, _ = reference_case(name)
    observed = data_scale * data["observed"]
    options = {"epsilon": data_scale * data["epsilon"], "scale": False, "dtype": "float64"}
    if name == "denoise":
        return Denoising(observed, eta=data_scale * data["eta"], stripe_weight=0.05, **options)
    if name == "unmix":
        return Unmixing(observed, weight_scale * data["library"], **options)
    return GraphRecovery(weight_scale * data["weights"], observed, **options)


def random_block_problem(random):
    x, z = Variable(5), Variable(4)

    def block(columns):
        return as_operator(10 ** random.uniform(-2, 2) * random.standard_normal((6, columns)))

    return Problem(l1(block(5) @ x + block(4) @ z) + l1(block(4) @ z), [l2_ball(block(5) @ x, 1.0, 2.0)])


@pytest.mark.parametrize("seed", range(10))
def test_any_balance_meets_the_convergence_condition(seed):
    random = np.random.default_rng(seed)
    for problem in (random_block_problem(random), *(reference_case(name)[0].problem for name in NAMES)):
        scaling = specialisation_of(problem).scaling(problem)
        steps = scaling.steps({block: 10 ** random.uniform(-3, 3) for block in scaling.weights})
        assert condition(problem, steps) < 1


@pytest.mark.parametrize("beta", [0.5, 1.0, 1.5])
def test_ovdp_is_one_of_the_balances(beta):
    problem = random_block_problem(np.random.default_rng(0))
    scaling, published = Scaling(problem), OVDP(beta).steps(problem)
    steps = scaling.steps({block: problem.norm_bounds[block] ** (1 - beta) for block in scaling.weights})
    assert steps.primal == pytest.approx([0.99 * step for step in published.primal])
    assert steps.dual == pytest.approx(published.dual)


@pytest.mark.parametrize(
    ("name", "scales"),
    [*product(NAMES, [(1000, 1), (0.001, 1)]), *product(["unmix", "graph"], [(1, 1000), (1, 0.001)])],
)
def test_units_do_not_change_the_count(name, scales):
    plain, scaled = rescaled(name, 1, 1).solve(), rescaled(name, *scales).solve()
    assert scaled.status is Status.CONVERGED
    assert scaled.state.iterations == pytest.approx(plain.state.iterations, rel=0.1)


@pytest.mark.parametrize("name", ["unmix", "graph"])
def test_it_needs_fewer_iterations_than_hand_tuning(name):
    application, data, _ = reference_case(name)
    rmse = application.rmse_to(application.primal_from({"estimate": data["optimum"]}))

    def count(design):
        states = iterate(application.problem, design, iterations=300, tolerance=0)
        return next((state.iterations for state in states if rmse(state.primal) < 1e-3), np.inf)

    assert count(Auto()) < min(map(count, [SP(1), SP(0.1), SP(0.01), OVDP(0), OVDP(1), OVDP(2)]))


@pytest.mark.parametrize("name", NAMES)
def test_a_long_run_reaches_the_optimal_value(name):
    application, data, _ = reference_case(name)
    solution = application.solve(iterations=20_000, tolerance=0)
    assert solution.objective == pytest.approx(data["optimal_value"], rel=1e-5)
    assert solution.violation < 1e-9


def test_the_steps_move_a_bounded_number_of_times(monkeypatch):
    monkeypatch.setattr(tuning, "_MOST_UPDATES", 5)
    solver = Solver(reference_case("graph")[0].problem, tolerance=0)
    solver.advance(1000)
    assert [iteration for iteration, _ in solver.step_history] == [0, 8, 16, 26, 36, 46]


def test_an_infeasible_preset_ends_at_the_best_non_negative_fit():
    _, data, _ = reference_case("unmix")
    application = Unmixing(data["observed"], data["library"], epsilon="paper", sigma=0.02)
    solution = application.solve(iterations=5000)
    assert solution.status is Status.ITERATION_LIMIT
    best = [nnls(data["library"], pixel)[0] for pixel in data["observed"].reshape(-1, len(data["library"]))]
    np.testing.assert_allclose(solution.estimate.reshape(len(best), -1), best, atol=1e-3)


def test_a_cluster_that_slides_slowly_reaches_its_place():
    # Eight nodes of this graph are still 0.1 off when both residuals first pass the tolerance.
    problem = workloads.graph()
    (optimum,), _ = solve_conic(GraphInstance(*graph_arguments(problem)))
    result = solve(problem)
    assert result.status is Status.CONVERGED
    assert result.iterations < 1500
    assert np.sqrt(np.mean((result.primal[0] - optimum) ** 2)) < 1e-3


@pytest.mark.parametrize("name", ["unmix", "graph"])
def test_a_new_radius_starts_from_the_last_solution(name):
    first, data, _ = reference_case(name)
    second = reference_case(name, epsilon=1.002 * float(data["epsilon"]))[0]
    cold, warm = second.solve(), second.solve(start=first.solve())
    assert warm.state.iterations < cold.state.iterations
    np.testing.assert_allclose(warm.estimate, cold.estimate, atol=3e-3)


@pytest.mark.parametrize(
    ("name", "widening", "dtype"),
    [("graph", 5, "float64"), ("denoise", 3, "float64"), ("denoise", 3, "float32")],
)
def test_a_radius_that_does_not_bind_converges_to_an_objective_of_zero(name, widening, dtype):
    data = reference_case(name)[1]
    application = reference_case(name, epsilon=widening * float(data["epsilon"]), scale=True, dtype=dtype)[0]
    solution = application.solve(iterations=2000)
    assert solution.status is Status.CONVERGED
    assert solution.objective < 1e-4
    assert solution.violation < 1e-5


SIGNAL = 3 + np.random.default_rng(0).standard_normal(50)


def test_a_wide_ball_round_a_bare_variable_gives_a_constant():
    x = Variable(50)
    problem = Problem(l1(Difference(50) @ x), [l2_ball(x, SIGNAL, 9.0)])
    result = solve(problem, iterations=1000)
    assert result.status is Status.CONVERGED
    assert np.ptp(result[x]) < 1e-5


def test_a_wide_radius_is_slow_once_the_resets_of_the_dual_are_spent(monkeypatch):
    epsilon = 3 * float(reference_case("denoise")[1]["epsilon"])
    application = reference_case("denoise", epsilon=epsilon, scale=True)[0]
    with_resets = application.solve(iterations=400, tolerance=0).objective
    monkeypatch.setattr(dual_reset, "_MOST_USES", 2)
    assert application.solve(iterations=400, tolerance=0).objective > 10 * with_resets


def test_a_slack_ball_leaves_the_dual_of_other_data_alone():
    x, matrix = Variable(5), np.random.default_rng(1).standard_normal((50, 5))
    result = solve(Problem(squared_error(matrix @ x, SIGNAL), [l2_ball(x, 0.0, 100.0)]), iterations=300)
    assert result.status is Status.CONVERGED
    np.testing.assert_allclose(result[x], np.linalg.lstsq(matrix, SIGNAL)[0], atol=1e-4)


def test_a_problem_with_an_operator_that_is_zero():
    x = Variable(1)
    result = solve(Problem(l1(Difference(1) @ x) + l1(0 * x), [l2_ball(x, 3.0, 1.0)]))
    assert result.status is Status.CONVERGED
    assert 2 <= result[x][0] <= 4


def test_a_start_fills_the_gaps_of_an_earlier_result():
    observed = np.broadcast_to(np.arange(1.0, 5.0)[:, None, None], (4, 1, 2)).copy()
    observed[0] = np.nan
    application = Denoising(observed, epsilon=0.1, eta=0.0, scale=False)
    start = application.start_from(dict.fromkeys(application.output_names, observed))
    assert start.primal[0][:, 0, 0].tolist() == [2, 2, 3, 4]


def signed_problem(penalty, constraint):
    """A fit whose solution without its constraint has both signs."""
    x, matrix = Variable((6, 4)), np.random.default_rng(2).standard_normal((50, 24))
    return Problem(penalty(x) + squared_error(as_operator(matrix, x.shape) @ x, SIGNAL), [constraint(x)])


@pytest.mark.parametrize(
    ("penalty", "constraint", "is_folded"),
    [
        (lambda x: 5 * l1(x), non_negative, True),
        (lambda x: 9 * group_norm(x, axis=1), non_negative, True),
        (lambda x: 5 * l1(x, -0.2), non_negative, True),
        (l1, lambda x: box(x, -0.1), True),
        (l1, lambda x: box(x, 0.0, 0.3), True),
        (lambda x: 3 * squared_error(x, 0.5), lambda x: box(x, -0.1, 0.2), True),
        (lambda x: linear(x, np.linspace(-2, 2, 24).reshape(6, 4)), lambda x: box(x, -0.1, 0.2), True),
        (lambda x: l1(x, 0.1, weights=np.arange(4)), lambda x: box(x, -0.1, 0.2), True),
        (lambda x: squared_error(x, 0.5, weights=np.arange(4)), lambda x: box(x, -0.1, 0.2), True),
        (lambda x: 9 * group_norm(x, axis=1), lambda x: box(x, -0.1), False),
        (l1, lambda x: non_negative(-1 * x), False),
    ],
)
def test_bounds_are_folded_only_where_that_leaves_the_solution_and_its_duals(penalty, constraint, is_folded):
    problem = signed_problem(penalty, constraint)
    published, result = solve(problem, OVDP(1), tolerance=1e-10), solve(problem, tolerance=1e-10)
    assert bool(result.steps.folded_rows) == is_folded
    assert np.abs(published.dual[1]).max() > 1, "the constraint must bind"
    np.testing.assert_allclose(result.primal[0], published.primal[0], atol=1e-7)
    # With its multiplier, the result is a fixed point of the iteration that the paper states.
    again = solve(problem, OVDP(1), start=result, iterations=20, tolerance=0)
    np.testing.assert_allclose(again.primal[0], result.primal[0], atol=1e-7)
    assert 0.9 < condition(problem, result.steps) < 1


def test_a_sign_that_is_a_variables_only_operator_keeps_its_step():
    x = Variable(3)
    result = solve(Problem(l1(x), [non_negative(x)]), start={x: np.array([-1.0, 0, 2])}, iterations=500)
    assert not result.steps.folded_rows
    np.testing.assert_allclose(result[x], 0, atol=1e-6)


def test_the_dual_does_not_wind_up_on_a_library_of_similar_spectra():
    cube = load_cube("indian-pines", (60, 60, 100)).values
    problem = Unmixing(cube[40:46, :6], cube[30:, 30:].reshape(-1, 100)[::30].T, dtype="float64").problem
    states = list(iterate(problem, every=50, iterations=20_000))
    sizes = [np.linalg.norm(state.dual[0]) for state in states]
    assert states[-1].status is Status.CONVERGED
    assert max(sizes) < 2 * sizes[-1]
