import itertools

import numpy as np
import pytest

from ovdp import (
    ASP,
    OVDP,
    PDP,
    Difference,
    InputError,
    Point,
    Problem,
    Status,
    Variable,
    group_norm,
    iterate,
    l2_ball,
    solve,
)
from ovdp.core.iteration.solver import Solver
from tests.core.explicit import flat

X = Variable(30)
SIGNAL = np.repeat([0.0, 1.0, 0.4], 10) + 0.1 * np.random.default_rng(0).standard_normal(30)


def smoothing(dtype=np.float64):
    return Problem(
        group_norm(Difference(30) @ X, labels=np.arange(30) // 4), [l2_ball(X, SIGNAL, 0.5)], dtype=dtype
    )


def assert_same(first, second):
    np.testing.assert_array_equal(flat([*first.primal, *first.dual]), flat([*second.primal, *second.dual]))


def test_the_iterator_yields_the_iterates_of_solve_and_they_stay_put():
    states = list(iterate(smoothing(), "ovdp2", iterations=25, every=10, tolerance=0))
    assert [state.iterations for state in states] == [10, 20, 25]
    assert [state.status for state in states] == ["running", "running", "iteration limit"]
    assert states[0].seconds <= states[1].seconds <= states[2].seconds
    for state in states:
        assert_same(state, solve(smoothing(), OVDP(1), iterations=state.iterations, tolerance=0))


def test_the_iterator_ends_with_convergence():
    *earlier, last = iterate(smoothing(), OVDP(), every=7)
    assert {state.status for state in earlier} == {Status.RUNNING}
    assert last.status is Status.CONVERGED
    assert last.iterations == solve(smoothing(), OVDP()).iterations


@pytest.mark.parametrize("design", [OVDP(), ASP(), PDP()], ids=str)
def test_a_run_goes_on_from_an_earlier_result(design):
    problem = smoothing()
    first = solve(problem, design, iterations=8, tolerance=0)
    kept = flat(first.primal)
    second = solve(problem, design, start=first, iterations=7, tolerance=0)
    assert_same(second, solve(problem, design, iterations=15, tolerance=0))
    np.testing.assert_array_equal(flat(first.primal), kept)


def test_starts_are_zero_unless_given():
    def start(point):
        state = solve(smoothing(), OVDP(), start=point, iterations=0)
        return state[X].tolist(), state.dual[0].tolist()

    zeros, signal = [0] * 30, SIGNAL.tolist()
    assert start(None) == (zeros, zeros)
    assert start({X: SIGNAL}) == start(Point([signal])) == (signal, zeros)
    assert start(Point(dual=[SIGNAL])) == (zeros, signal)


@pytest.mark.parametrize("design", [OVDP(), ASP("fista"), PDP(), PDP(inner="fista")], ids=str)
def test_cancelling_keeps_the_last_whole_iterate_and_the_run_can_go_on(design):
    """With inner solvers the fourth question falls inside an iteration."""
    questions = itertools.count()
    solver = Solver(smoothing(), design, tolerance=0)
    solver.advance(12, lambda: next(questions) >= 3)
    assert solver.iterations < 12
    assert_same(solver.state(), solve(smoothing(), design, iterations=solver.iterations, tolerance=0))
    solver.advance(12 - solver.iterations)
    assert_same(solver.state(), solve(smoothing(), design, iterations=12, tolerance=0))


def test_a_cancelled_run_ends_as_stopped():
    end = solve(smoothing(), OVDP(), cancelled=lambda: True)
    assert (end.status, end.iterations) == (Status.STOPPED, 0)


@pytest.mark.parametrize("design", [OVDP(), ASP(), PDP()], ids=str)
def test_single_precision_follows_double(design):
    single, double = (solve(smoothing(t), design, iterations=40, tolerance=0) for t in ("float32", "float64"))
    assert single[X].dtype == single.dual[0].dtype == np.float32
    np.testing.assert_allclose(single[X], double[X], atol=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"design": "fastest"}, "no design 'fastest'"),
        ({"design": ASP}, r"such as OVDP\(1\)"),
        ({"start": SIGNAL}, "a Point or a dictionary"),
        ({"start": {X: 1j * SIGNAL}}, "not real"),
        ({"iterations": -1}, "whole number"),
        ({"iterations": 1.5}, "whole number"),
        ({"tolerance": -1}, "tolerance"),
        ({"start": {X: np.ones(3)}}, r"\(3,\).*\(30,\)"),
        ({"start": {X: np.full(30, np.nan)}}, "NaN"),
        ({"start": {Variable(30): SIGNAL}}, "not in the problem"),
        ({"start": Point(dual=[SIGNAL, SIGNAL])}, "2 dual arrays, but the problem has 1"),
    ],
)
@pytest.mark.parametrize("run", [solve, iterate])
def test_bad_options_are_refused(run, options, message):
    with pytest.raises(InputError, match=message):
        run(smoothing(), **options)
