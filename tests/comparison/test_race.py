import math
import threading
import time
import tracemalloc
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np
import pytest

from ovdp import (
    OVDP,
    Denoising,
    Design,
    InputError,
    NotApplicableError,
    Problem,
    Steps,
    Variable,
    iterate,
    squared_error,
)
from ovdp.comparison import Effort, Limits, Race, Reference, ReferenceSearch, search_reference, verdict
from ovdp.comparison.history import COLUMNS
from ovdp.core.iteration.solver import Solver
from ovdp.models.custom.application import CustomProblem
from tests.cases import NAMES, reference_case


def errors_of(application, design, optimum, iterations):
    """The RMSE after each iteration, without a race."""
    states = iterate(application.problem, design, iterations=iterations, tolerance=0)
    return np.array([np.sqrt(np.mean((state.primal[0] - optimum) ** 2)) for state in states])


def assert_same_curves(one, other):
    assert (one.ending, one.iterations, one.products) == (other.ending, other.iterations, other.products)
    for column in set(COLUMNS) - {"seconds"}:
        np.testing.assert_array_equal(getattr(one.history, column), getattr(other.history, column), column)


def after(calls):
    counter = count()
    return lambda: next(counter) >= calls


@pytest.mark.parametrize("name", NAMES)
def test_a_race_ends_where_each_design_ends_alone(name):
    application = reference_case(name)[0]
    race = Race(application, ["ovdp2", "asp", "auto", "OVDP2"], Limits(150))
    snapshot = race.run()
    assert [standing.design.name for standing in snapshot.standings] == ["ovdp2", "asp", "auto"]
    for standing in snapshot.standings:
        alone = application.solve(standing.design, iterations=150)
        assert (standing.status, standing.iterations) == (alone.status, alone.state.iterations)
        np.testing.assert_array_equal(race.solution(standing.design.name).estimate, alone.estimate)
        assert standing.history.objective[-1] == pytest.approx(alone.objective)
        assert standing.history.violation[-1] == pytest.approx(alone.violation, abs=1e-12)


def test_crossings_are_exact_also_after_a_transient(graph, case, optimum):
    errors = errors_of(graph, "sp:0.01", case["optimum"], 600)
    dip = next(k for k in range(40, 599) if errors[k] == errors[: k + 1].min() < errors[k + 1])
    graph.data.threshold = (errors[dip] + min(errors[dip + 1], errors[:dip].min())) / 2
    (standing,) = Race(graph, ["sp:0.01"], Limits(600, 0), reference=optimum).run().standings
    assert standing.first_under == dip + 1
    assert standing.stays_under == np.flatnonzero(errors >= graph.threshold)[-1] + 2 > dip + 1
    history = standing.history
    np.testing.assert_allclose(history.rmse, errors[history.iteration.astype(int) - 1], rtol=1e-9)
    assert standing.seconds_to_threshold == history.seconds[history.iteration == dip + 1]
    assert history.residual[-1] == pytest.approx(abs(history.objective[-1] - case["optimal_value"]), abs=1e-6)


def test_the_papers_rule_stops_at_the_first_iteration_under(graph, case, optimum):
    first = np.argmax(errors_of(graph, "ovdp1", case["optimum"], 500) < 0.01) + 1
    (standing,) = Race(graph, ["ovdp1"], Limits(500, 0, stop_at_rmse=0.01), reference=optimum).run().standings
    assert (standing.status, standing.iterations) == ("converged", first)


def test_the_papers_rule_waits_for_a_reference_that_is_being_made(graph):
    limits = Limits(5000, 0, stop_at_rmse=0.01)
    early = Race(graph, ["ovdp1"], limits, reference=search_reference(graph)).run()
    late = Race(graph, ["ovdp1"], limits, reference=search_reference(graph).run()).run()
    assert early["ovdp1"].iterations == late["ovdp1"].iterations < 5000


def test_a_late_reference_holds_nobody_up_and_fills_in_the_same_rmse(graph):
    designs, limits, search = ["ovdp1", "pdp:1", "auto"], Limits(400, 0), search_reference(graph)
    graph.data.threshold = 0.01
    search.look_up()
    race = Race(graph, designs, limits, reference=search)
    with search._lock:  # as when another tab is at work on it
        while race.snapshot().activity != "Making the reference":
            race.advance(0)
    waiting = race.snapshot()
    assert all(s.iterations == 400 and not s.has_rmse and s.first_under is None for s in waiting.standings)
    late, timely = race.run(), Race(graph, designs, limits, reference=search.run()).run()
    for before, filled, direct in zip(waiting.standings, late.standings, timely.standings, strict=True):
        assert filled.seconds == before.seconds
        assert (
            (filled.first_under, filled.stays_under)
            == (direct.first_under, direct.stays_under)
            != (None, None)
        )
        assert_same_curves(filled, direct)
        assert np.isnan(before.history.rmse).all()


def test_the_curves_do_not_show_when_the_reference_came(graph):
    graph.data.threshold = 0.01
    search = search_reference(graph)
    timely = Race(graph, ["ovdp1"], Limits(400, 0), reference=search.run()).run()["ovdp1"]
    assert 40 < timely.first_under < 380
    for came_at in (timely.first_under - 2, *range(timely.first_under, timely.first_under + 12)):
        race = Race(graph, ["ovdp1"], Limits(400, 0))
        (run,) = race._runs
        run.set_up(lambda: False)
        while run.iterations <= came_at:
            if run.iterations == came_at:
                race._adopt(search.reference())
            run.advance(0, lambda: False)  # one iteration
        assert_same_curves(race.run()["ovdp1"], timely)


def test_a_reference_can_be_skipped_on_the_way(graph):
    endless = search_reference(graph, Effort(0, 10**9, None))
    race = Race(graph, ["ovdp2"], Limits(50), reference=endless)
    race.advance(0)
    race.skip_reference()
    snapshot = race.run()
    assert (snapshot.has_reference, snapshot.reference_note) == (False, "The reference was skipped.")
    assert snapshot["ovdp2"].iterations == 50


def test_seconds_and_the_budget_go_by_the_clock_that_is_given(graph):
    assert graph.problem.norm_bounds.any()  # found before the race, which is charged for them all the same
    standing = Race(graph, ["ovdp2"], Limits(50, 0, seconds=1), clock=lambda: 0.0).run()["ovdp2"]
    assert (standing.iterations, standing.seconds) == (50, graph.problem.norm_seconds)
    standing = Race(graph, ["ovdp2"], Limits(50, 0, seconds=10), clock=count().__next__).run()["ovdp2"]
    assert standing.out_of == "time"


@pytest.mark.parametrize("name", NAMES)
def test_a_race_with_a_work_budget_is_the_same_however_slow_the_machine(name, monkeypatch):
    application, designs = reference_case(name)[0], ["sp:0.1", "pdp:0.1", "pdp:1:fista", "auto"]

    def raced(clock):
        reference = ReferenceSearch(application, Effort(iterations=300))
        limits = Limits(200, 0, products=400)
        return Race(
            application, designs, limits, reference=reference, frames=application.outputs, clock=clock
        ).run()

    quick, ticks, random = raced(time.perf_counter), [0.0], np.random.default_rng(0)

    def halting():
        ticks[0] += random.exponential(0.003)
        return ticks[0]

    monkeypatch.setattr(time, "perf_counter", halting)
    slow = raced(halting)
    assert slow.reference_note == quick.reference_note
    for one, other in zip(quick.standings, slow.standings, strict=True):
        assert_same_curves(one, other)
        assert [frame.iteration for frame in one.frames] == [frame.iteration for frame in other.frames]


def test_the_work_budget_counts_inner_steps():
    snapshot = Race(reference_case("denoise")[0], ["pdp:0.1", "ovdp2"], Limits(200, 0, products=400)).run()
    # An iteration of PDP is 2 products, and 20 inner steps of 2 more.
    assert [(s.ending, s.iterations) for s in snapshot.standings] == [
        ("work limit", math.ceil(400 / 42)),
        ("iteration limit", 200),
    ]


def test_an_earlier_state_of_a_race_is_that_of_a_shorter_race(graph, optimum):
    def raced(cap):
        return Race(graph, ["ovdp1", "auto"], Limits(cap, 0), reference=optimum, frames=graph.outputs).run()

    graph.data.threshold = 0.01
    whole = raced(400)
    for frame in whole["ovdp1"].frames[3::9]:
        earlier = whole.until(frame.iteration).stopped()
        for cut, short in zip(earlier.standings, raced(frame.iteration).standings, strict=True):
            assert_same_curves(replace(cut, status=short.status), short)
            assert (cut.first_under, cut.frames[-1].iteration) == (short.first_under, frame.iteration)


def test_a_used_up_budget_stops_that_design_alone(graph):
    snapshot = Race(graph, ["pdp:0.1:fista", "ovdp2"], Limits(10**9, 1e-3, seconds=1e-9)).run()
    assert all(s.status == "stopped" and "time budget" in s.advice for s in snapshot.standings)
    snapshot = Race(graph, ["pdp:0.001:fista", "ovdp1"], Limits(10**9, 1e-3, seconds=0.2)).run()
    assert [standing.status for standing in snapshot.standings] == ["stopped", "converged"]


@pytest.mark.parametrize("name", [pytest.param("denoise", marks=pytest.mark.slow), "unmix", "graph"])
@pytest.mark.parametrize("design", ["auto", "pdp:0.1:fista"])
def test_a_stopped_race_goes_on_to_the_same_end(name, design):
    application = reference_case(name)[0]
    race = Race(application, [design], Limits(30, 0))
    race.advance(0)  # sets it up
    snapshot = race.run(after(12))
    assert (snapshot[design].status, snapshot.finished, snapshot.can_continue) == ("stopped", True, True)
    assert snapshot[design].iterations < 30
    race.resume()
    assert race.run()[design].iterations == 30
    race.resume(race.limits.extended(race.limits))
    assert race.run()[design].status == "iteration limit"
    np.testing.assert_array_equal(
        race.solution().estimate, application.solve(design, iterations=60, tolerance=0).estimate
    )


def test_stop_from_another_thread_ends_an_endless_race(graph):
    reference = search_reference(graph, Effort(0, 10**9, None))
    race = Race(graph, ["ovdp2", "pdp:1:fista"], Limits(10**9, 0), reference=reference)
    worker = threading.Thread(target=race.run, daemon=True)
    worker.start()
    while any(s.status == "running" and not s.iterations for s in race.snapshot().standings):
        time.sleep(0.005)
    race.stop()
    worker.join(60)
    assert [standing.status for standing in race.snapshot().standings] == ["stopped"] * 2


def test_stop_does_not_wait_for_a_set_up_and_continue_takes_it_up(graph):
    began, may_end, calls = threading.Event(), threading.Event(), count()

    @dataclass(frozen=True)
    class Compiling(Design):
        def steps(self, problem):
            next(calls)
            began.set()
            assert may_end.wait(60)
            return OVDP(0).steps(problem)

    race = Race(graph, [Compiling()])
    assert race.run(began.is_set).standings[0].status == "stopped"
    may_end.set()
    race.resume()
    assert race.run().standings[0].status == "converged"
    assert next(calls) == 1


def test_a_run_that_ends_unconfirmed_under_the_tolerance_says_so(graph):
    states = iterate(graph.problem, "ovdp2", tolerance=1e-2)
    under = next(s for s in states if s.residuals and max(s.residuals.primal, s.residuals.dual) <= 1e-2)
    assert under.status == "running"
    standing = Race(graph, ["ovdp2"], Limits(under.iterations, 1e-2)).run()["ovdp2"]
    assert standing.status == "iteration limit"
    assert "residuals are under the tolerance" in standing.advice


def test_a_race_stopped_before_it_began_has_the_start_as_its_result(graph):
    race = Race(graph, ["ovdp2"])
    assert race.run(lambda: True)["ovdp2"].iterations == 0
    assert race.solution().status == "stopped"
    assert not race.solution().estimate.any()


@dataclass(frozen=True)
class Broken(Design):
    def steps(self, problem):
        raise RuntimeError("no steps today")


@dataclass(frozen=True)
class Reckless(Design):
    def steps(self, problem):
        return Steps([50.0], [50.0, 50.0])


def test_a_design_that_fails_or_diverges_says_why_and_the_others_go_on(graph):
    race = Race(graph, [Broken(), Reckless(), "ovdp1"], frames=graph.outputs)
    broken, reckless, sound = race.run().standings
    assert (broken.status, broken.advice) == ("failed", "RuntimeError: no steps today")
    assert reckless.status == "diverged"
    assert "too large" in reckless.advice
    assert sound.status == "converged"
    with pytest.raises(InputError, match="no steps today"):
        race.solution()


def test_a_race_starts_from_an_earlier_solution(graph, case):
    earlier = graph.solve()
    wider = reference_case("graph", epsilon=1.001 * float(case["epsilon"]))[0]
    race = Race(wider, ["ovdp1"], start=earlier)
    assert race.run()["ovdp1"].iterations == wider.solve("ovdp1", start=earlier).state.iterations
    assert race.snapshot()["ovdp1"].iterations < wider.solve("ovdp1").state.iterations


def test_the_first_design_does_not_lose_its_turns_to_compiling(graph, monkeypatch):
    delay, real_clock = [0.0], time.perf_counter

    def frame_that_compiles_for_an_hour(primal):
        delay[0] = 3600.0
        return graph.outputs(primal)

    monkeypatch.setattr(time, "perf_counter", lambda: real_clock() + delay[0])
    race = Race(graph, ["ovdp1", "ovdp2"], Limits(10**9, 0), frames=frame_that_compiles_for_an_hour)
    for _ in range(6):  # two to set up, and two turns for each
        race.advance(0)
    assert race.snapshot()["ovdp1"].iterations > 1


def test_designs_take_turns(graph):
    race = Race(graph, ["ovdp1", "ovdp2"], Limits(10**9, 0))
    race.run(
        lambda: (
            min(s.iterations for s in race.snapshot().standings) > 1 or race.snapshot()["ovdp1"].seconds > 5
        )
    )
    assert all(standing.iterations > 1 for standing in race.snapshot().standings)


def test_a_design_that_does_not_apply_says_why_and_is_no_failure(graph):
    @dataclass(frozen=True)
    class Picky(Design):
        def steps(self, problem):
            raise NotApplicableError("It needs a smooth term.")

    snapshot = Race(graph, [Picky(), "ovdp1"]).run()
    assert (snapshot["picky"].ending, snapshot["picky"].advice) == (
        "does not apply",
        "It needs a smooth term.",
    )
    assert verdict(snapshot).startswith("OVDP1 converged")


def test_history_is_thinned_and_cannot_be_changed(graph):
    history = Race(graph, ["ovdp2"], Limits(100_000, 0)).run()["ovdp2"].history
    assert 200 < len(history) < 400
    assert history.iteration[[0, -1]].tolist() == [1, 100_000]
    assert (np.diff(history.iteration) > 0).all()
    with pytest.raises(ValueError, match="read-only"):
        history.seconds[0] = 0


def test_a_large_problem_is_measured_seldom_and_off_the_clock(graph, monkeypatch):
    monkeypatch.setattr("ovdp.comparison.measurements._MANY_UNKNOWNS", 1)
    clock, evaluations, evaluate = [0.0], [], Solver.evaluate

    def slow_evaluate(solver):
        evaluations.append(solver.iterations)
        clock[0] += 1.0
        return evaluate(solver)

    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    monkeypatch.setattr(Solver, "evaluate", slow_evaluate)
    standing = Race(graph, ["ovdp2"], Limits(1000, 0), clock=time.perf_counter).run()["ovdp2"]
    assert (evaluations[0], evaluations[-1]) == (1, 1000)
    assert all(later > 1.5 * earlier for earlier, later in pairwise(evaluations[:-1]))
    assert standing.seconds == 0


@pytest.mark.parametrize("frames_that_fit", [0, 5, 1000])
def test_frames_are_true_copies_and_bounded(graph, optimum, frames_that_fit):
    room = frames_that_fit * graph.data.observed.nbytes
    race = Race(graph, ["ovdp2"], Limits(2000, 0), reference=optimum, frames=graph.outputs, frame_bytes=room)
    frames = race.run()["ovdp2"].frames
    assert min(frames_that_fit // 2, 40) <= len(frames) <= max(min(frames_that_fit, 80), 1)
    assert frames[-1].iteration == 2000
    for frame in frames[:: len(frames) // 3 + 1]:
        alone = graph.solve("ovdp2", iterations=frame.iteration, tolerance=0)
        np.testing.assert_array_equal(frame.content["estimate"], alone.estimate)


def test_a_lone_design_needs_no_more_memory_than_its_solver():
    cube = np.random.default_rng(0).random((48, 48, 32))
    application = Denoising(cube, epsilon=20.0, eta=100.0, truth=cube, dtype="float64")

    def peak(work):
        work()
        tracemalloc.start()
        work()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    def race():
        race = Race(application, ["ovdp2"], Limits(40))
        race.run()
        return race.solution(copy=False)

    assert peak(race) < peak(lambda: application.solve("ovdp2", iterations=40)) + cube.nbytes / 2


def test_a_reference_with_no_data_gives_rmse_but_no_residual(graph, case):
    holed = case["optimum"].copy()
    holed[0] = np.nan
    reference = Reference.from_outputs(graph, {"estimate": holed}, "holed.npz")
    history = Race(graph, ["ovdp2"], Limits(20), reference=reference).run()["ovdp2"].history
    assert np.isfinite(history.rmse).all()
    assert history.latest("residual") is None


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda graph: Race(graph, []), "at least one"),
        (lambda graph: Race(graph, ["ovdp2"], Limits(stop_at_rmse=0.1)), "needs a reference"),
        (lambda _: Limits(-1), "iteration cap"),
        (lambda _: Limits(seconds=0), "time budget"),
        (lambda _: Limits(products=0), "work budget"),
        (lambda _: Limits(stop_at_rmse=math.nan), "RMSE to stop at"),
    ],
)
def test_refusals(graph, make, words):
    with pytest.raises(InputError, match=words):
        make(graph)


def test_a_race_that_cannot_fit_is_refused(graph, monkeypatch):
    monkeypatch.setattr("ovdp.memory.available_memory", lambda: 100)
    with pytest.raises(InputError, match="fewer designs"):
        Race(graph, ["ovdp1", "ovdp2"])


@pytest.mark.parametrize(("curvature", "warned"), [(0.0, True), (1.0, False)])
def test_the_verdict_says_when_a_design_converged_to_another_minimiser(curvature, warned):
    # Without curvature, every x with x₀ + 3 x₁ = 4 is a minimiser, and unequal steps lead to another.
    x = Variable(2)
    terms = squared_error(np.array([[1.0, 3.0]]) @ x, [4.0]) + squared_error(curvature * x)
    application = CustomProblem(Problem(terms))
    reference = ReferenceSearch(application, Effort(design=OVDP(1))).run()
    snapshot = Race(application, ["ovdp2", "asp"], Limits(5000, 1e-6), reference=reference).run()
    assert {standing.status for standing in snapshot.standings} == {"converged"}
    assert ("ASP converged away from the reference" in verdict(snapshot)) == warned
    assert "OVDP2 converged away" not in verdict(snapshot)
