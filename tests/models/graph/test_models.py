"""The graph models beyond the paper's, and the choice among them."""

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import block_diag
from scipy.sparse.csgraph import laplacian
from scipy.spatial.distance import cdist

from benchmarks.quality.graph import signals
from benchmarks.quality.graph.baselines import kriging, tikhonov
from ovdp import GraphRecovery, InputError, Status
from ovdp.io.neighbours import neighbour_graph
from ovdp.models.graph.autoregression import learn
from ovdp.models.graph.series import node_levels
from ovdp.models.graph.validation import folds

ONE_STEP, SERIES = ("smooth", "kriging", "piecewise"), ("spacetime", "learned")


def network(nodes=40, times=None, hidden=0.4):
    """Weights, points, a smooth signal in kelvin, and noisy readings of it."""
    random = np.random.default_rng(0)
    points = random.random((nodes, 2))
    clean = 280 + 5 * np.sin(3 * points).sum(axis=1)
    if times:
        clean = (
            clean[:, None]
            + random.normal(0, 1, (nodes, 1))
            + 3 * np.sin(np.arange(times) / 4 + points[:, :1])
        )
    readings = np.where(
        random.random(clean.shape) < hidden, np.nan, clean + random.normal(0, 0.1, clean.shape)
    )
    return neighbour_graph(points, 5, False), points, clean, readings


def unit_laplacian(weights):
    matrix = laplacian(weights).toarray()
    return matrix / matrix.diagonal().mean()


def minimiser(roughness, readings, smoothing):
    known = ~np.isnan(readings.ravel())
    solution = np.linalg.solve(smoothing * roughness + np.diag(known), np.nan_to_num(readings.ravel()))
    return solution.reshape(readings.shape)


def recovered(weights, readings, model, **keywords):
    return GraphRecovery(weights, readings, model=model, **keywords).solve(tolerance=1e-8, iterations=20_000)


def solved(case, model="best"):
    graph = case.graph
    places = {"coordinates": graph.coordinates, "geographic": graph.geographic}
    return GraphRecovery(graph.weights, case.observed, model=model, **places).solve()


@pytest.mark.parametrize("curvature", [0, 0.7, 1])
def test_smooth_solves_its_normal_equations(curvature):
    weights, _, _, readings = network()
    matrix = unit_laplacian(weights)
    roughness = (1 - curvature) * matrix + curvature * matrix @ matrix
    expected = minimiser(roughness, readings, 0.2)
    solution = recovered(weights, readings, "smooth", smoothing=0.2, curvature=curvature)
    np.testing.assert_allclose(solution.estimate, expected, atol=1e-4)
    value = expected @ roughness @ expected / 2 + np.nansum((expected - readings) ** 2) / 0.4
    assert solution.objective == pytest.approx(value, rel=1e-4)


def test_kriging_solves_the_system_of_ordinary_kriging():
    weights, points, _, readings = network()
    known, width = ~np.isnan(readings), 2 * np.linalg.norm(points - points.mean(axis=0), axis=1).max()
    covariance = np.exp(-cdist(points, points[known]) / (0.3 * width))
    ones = np.ones((known.sum(), 1))
    system = np.block([[covariance[known] + 0.01 * np.eye(len(ones)), ones], [ones.T, 0]])
    *amounts, level = np.linalg.solve(system, [*readings[known], 0])
    options = {"smoothing": 0.01, "reach": 0.3, "correlation": "exponential"}
    found = recovered(weights, readings, "kriging", coordinates=points, **options).estimate
    np.testing.assert_allclose(found, level + covariance @ amounts, atol=1e-4)


def test_piecewise_weakens_the_edges_where_its_pilot_is_steep():
    weights, _, _, readings = network()
    pilot, links = recovered(weights, readings, "smooth").estimate, -np.minimum(unit_laplacian(weights), 0)
    steps = (pilot - pilot[:, None]) ** 2
    expected = minimiser(laplacian(links / (1 + steps / steps[links > 0].mean())), readings, 2)
    np.testing.assert_allclose(
        recovered(weights, readings, "piecewise", smoothing=2).estimate, expected, atol=0.02
    )


def test_spacetime_solves_its_normal_equations():
    weights, _, _, readings = network(12, 9)
    solution = recovered(weights, readings, "spacetime", smoothing=0.1, spatial=0.2, local=0.3, scale=False)
    levels, matrix, step = (
        node_levels(solution.application.data),
        unit_laplacian(weights),
        np.diff(np.eye(9), axis=0),
    )
    roughness = 0.2 * np.kron(matrix, np.eye(9)) + 0.8 * np.kron(
        0.7 * matrix + 0.3 * np.eye(12), step.T @ step
    )
    np.testing.assert_allclose(
        solution.estimate, levels + minimiser(roughness, readings - levels, 0.1), atol=1e-4
    )


def test_learned_gives_the_posterior_mean_of_its_process():
    weights, _, _, readings = network(8, 15)
    solution = recovered(weights, readings, "learned", scale=False)
    process, levels = learn(solution.application.data), node_levels(solution.application.data)
    surprises = np.eye(120) - np.kron(np.eye(15, k=-1), process.transition)
    precision = surprises.T @ np.linalg.inv(block_diag(process.spread, *14 * [process.shocks])) @ surprises
    expected = levels + minimiser(precision, (readings - levels).T, process.noise).T
    np.testing.assert_allclose(solution.estimate, expected, atol=1e-3)


def test_learned_finds_a_twin_that_the_graph_does_not_show():
    weights, _, _, _ = network(12)
    clean = np.random.default_rng(1).standard_normal((12, 600))
    twin = int(np.flatnonzero(weights.toarray()[0] == 0)[-1])
    clean[0] = clean[twin]
    readings = clean.copy()
    readings[0, 200:300] = np.nan
    errors = {m: GraphRecovery(weights, readings, model=m).solve().estimate[0] - clean[0] for m in SERIES}
    assert errors["learned"][200:300].std() < 0.3 < 0.8 < errors["spacetime"][200:300].std()


def test_the_paper_takes_each_time_step_by_itself():
    weights, _, _, readings = network(15, 3)
    readings[:, 1] = np.nan
    together = recovered(weights, readings, "paper", epsilon=0)
    apart = [recovered(weights, readings[:, time], "paper", epsilon=0) for time in (0, 2)]
    assert together.objective == pytest.approx(sum(each.objective for each in apart), rel=1e-4)
    np.testing.assert_array_equal(np.isnan(together.estimate).all(axis=0), [False, True, False])


@pytest.mark.parametrize("model", ONE_STEP + SERIES)
@pytest.mark.parametrize("design", ["sp:1", "asp", "pdp:1", "ovdp2"])
def test_the_published_designs_reach_the_same_signal(model, design):
    weights, points, _, readings = network(14, 10 if model in SERIES else None)
    application = GraphRecovery(weights, readings, model=model, coordinates=points)
    found = application.solve(design, iterations=1500).estimate
    np.testing.assert_allclose(found, application.solve(tolerance=1e-6).estimate, atol=0.05)


@pytest.mark.slow
def test_best_matches_the_baselines_on_temperatures():
    errors = []
    for seed in range(3):
        case = signals.at_random(*signals.sample("us-temperature"), seed)
        estimates = (
            solved(case).estimate,
            kriging(case.graph, case.observed),
            tikhonov(case.graph, case.observed),
        )
        errors.append([case.rmse(estimate) for estimate in estimates])
    ours, *theirs = np.mean(errors, axis=0)
    assert ours < 1.05 * min(theirs)


@pytest.mark.slow
def test_best_keeps_the_jumps_of_a_piecewise_constant_signal():
    case = signals.at_random(*signals.terraces(0), 0, 0.5, 0.05)
    solution = solved(case)
    assert solution.application.model in ("piecewise", "paper")
    assert f"{solution.application.held_out_error():.3g}" in solution.application.reason
    assert case.rmse(solution.estimate) < 10 ** (0.5 / 20) * case.rmse(solved(case, "paper").estimate)


def test_all_times_fill_a_lost_station_and_a_lost_hour_far_better_than_the_paper():
    weights, _, clean, readings = network(30, 60)
    paper = GraphRecovery(weights, readings).solve().estimate
    readings[3], readings[:, 20] = np.nan, np.nan
    solution = GraphRecovery(weights, readings, model="best").solve()
    errors = solution.estimate - clean
    assert solution.status == Status.CONVERGED
    assert np.delete(errors, 3, axis=0).std() < 0.2 * (paper - clean).std()
    assert errors[3].std() < 0.5
    assert abs(errors[3].mean()) < 3


def test_the_held_out_error_is_that_of_solving_each_fold():
    weights, _, _, readings = network()
    application = GraphRecovery(weights, readings, model="smooth", smoothing=0.1, curvature=0)
    hidden = np.array([~np.isnan(values) for _, values in folds(application.data)])
    np.testing.assert_array_equal(hidden.sum(axis=0), ~np.isnan(readings))
    errors = [
        (minimiser(unit_laplacian(weights), np.where(h, np.nan, readings), 0.1) - readings)[h] for h in hidden
    ]
    assert application.held_out_error() == pytest.approx(
        np.sqrt(np.mean(np.concatenate(errors) ** 2)), rel=0.02
    )


@pytest.mark.parametrize("model", [*ONE_STEP, *SERIES, "best"])
def test_units_change_nothing_and_the_options_repeat_the_run(model):
    weights, points, _, readings = network(20, 12 if model in SERIES else None)
    first = GraphRecovery(weights, readings, model=model, coordinates=points)
    expected = first.solve().estimate
    other = GraphRecovery(1e-4 * weights, 1000 * readings + 7, model=model, coordinates=1e5 * points)
    np.testing.assert_allclose((other.solve().estimate - 7) / 1000, expected, atol=0.01)
    again = GraphRecovery(weights, readings, model=first.model, coordinates=points, **first.options)
    np.testing.assert_array_equal(again.solve().estimate, expected)
    np.testing.assert_allclose(first.outputs(first.primal_from({"estimate": expected}))["estimate"], expected)


@pytest.mark.parametrize(
    ("model", "times"), [*((m, None) for m in (*ONE_STEP, "best")), *((m, 8) for m in (*SERIES, "best"))]
)
def test_a_component_without_readings_is_no_data_and_a_lone_reading_sets_its_own(model, times):
    weights, points, _, readings = network(30, times)
    path = sparse.csr_array(np.eye(3, k=1))
    weights = sparse.block_diag([weights, path, path, sparse.csr_array((1, 1))])
    readings = np.concatenate([readings, np.full((7, *readings.shape[1:]), np.nan)])
    readings[33] = 285
    points = np.vstack([points, 2 + np.random.default_rng(0).random((7, 2))])
    application = GraphRecovery(weights, readings, model=model, coordinates=points)
    estimate = application.solve().estimate.reshape(37, -1)
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(estimate).any(axis=1)), [30, 31, 32, 36])
    assert "2 of the graph's 4 components" in application.warnings[0]
    np.testing.assert_allclose(estimate[33], 285, atol=0.5)


@pytest.mark.parametrize("count", [1, 2, 5, 12])
@pytest.mark.parametrize(
    ("model", "times"), [*((m, None) for m in (*ONE_STEP, "best")), *((m, 2) for m in (*SERIES, "best"))]
)
def test_a_few_equal_readings_give_that_level(model, times, count):
    weights, points, _, readings = network(20, times)
    readings[:] = np.nan
    readings[:count] = 3000
    estimate = (
        GraphRecovery(weights, readings, model=model, coordinates=points).solve(iterations=500).estimate
    )
    np.testing.assert_allclose(estimate, 3000, rtol=1e-4)


@pytest.mark.parametrize(
    ("model", "times", "keywords", "cause"),
    [
        ("kriging", None, {}, "needs the coordinates"),
        ("piecewise", None, {"pilot": "kriging"}, "needs the coordinates"),
        ("kriging", None, {"coordinates": np.zeros((3, 2))}, "a row for each"),
        ("smooth", 4, {}, "takes one time step"),
        ("spacetime", None, {}, "two time steps"),
        ("learned", 1, {}, "two time steps"),
    ],
)
def test_data_that_a_model_cannot_take_are_refused(model, times, keywords, cause):
    weights, _, _, readings = network(20, times)
    with pytest.raises(InputError, match=cause):
        GraphRecovery(weights, readings, model=model, **keywords)


def test_best_with_an_option_takes_a_model_that_has_it_and_suits_a_series():
    weights, _, _, _ = network(12)
    readings = np.random.default_rng(1).standard_normal((1, 200)) * np.resize([1, -1], (12, 1))
    assert GraphRecovery(weights, readings, model="best").model == "learned"
    assert GraphRecovery(weights, readings, model="best", smoothing=0.1).model == "spacetime"
