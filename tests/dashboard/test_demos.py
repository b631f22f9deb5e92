"""Each demo shows what its sentence says. Its claims about seconds are measured, not tested."""

import numpy as np
import pytest

from ovdp.dashboard.topics import DENOISING, GRAPH_RECOVERY, UNMIXING
from ovdp.reproduction.paper import SETTINGS, THRESHOLDS


@pytest.fixture
def show(race):
    def shown(topic, title, **changes):
        (demo,) = (demo for demo in topic.all_demos if demo.title == title)
        return race(topic, {**demo.settings, **changes})

    return shown


def crossings(run):
    return {s.design.name: s.first_under or np.inf for s in run.snapshot.standings}


@pytest.mark.slow
def test_pdp_needs_a_fraction_of_sps_iterations(show):
    title = "Fewest iterations is not fastest"
    counts = crossings(show(DENOISING, title, tau="")) | crossings(
        show(DENOISING, title, gamma="", iterations="150")
    )
    assert 5 * counts["pdp:0.1"] < counts["sp:0.01"] < np.inf


def test_the_stripes_that_are_found_are_those_that_were_added(show):
    run = show(DENOISING, "Stripes come off as a layer", designs="auto", reference="off", iterations="500")
    application = run.experiment.application
    added = np.median(application.data.observed - application.data.truth, axis=0)
    found = run.solution("auto").outputs["stripes"].mean(axis=0)
    assert np.corrcoef(added.ravel(), found.ravel())[0, 1] > 0.8


def test_absent_materials_vanish(show):
    run = show(UNMIXING, "Absent materials vanish")
    present = run.experiment.application.data.truth.any(axis=(0, 1))
    means = run.solution("auto").estimate.mean(axis=(0, 1))
    assert (present.sum(), present.size) == (4, 16)
    assert means[~present].sum() < 0.1 * means.sum()


@pytest.mark.slow
def test_no_design_meets_the_papers_radius(show):
    snapshot = show(UNMIXING, "A radius too small").snapshot
    gap = snapshot.parameters["smallest_feasible_epsilon"] - snapshot.parameters["epsilon"]
    assert round(gap) == 4
    for standing in snapshot.standings:
        assert standing.status == "iteration limit"
        assert standing.history.latest("violation") > 0.9 * gap > 0


@pytest.mark.slow
def test_sp_is_only_as_good_as_its_gamma(show):
    counts = crossings(show(GRAPH_RECOVERY, "SP is only as good as its γ"))
    ovdp2 = counts.pop("ovdp2")
    assert min(counts.values()) < ovdp2 < max(counts.values())
    assert max(counts.values()) > 5 * min(counts.values())


def test_the_design_that_changes_least_is_the_farthest_off(show):
    standings = show(GRAPH_RECOVERY, "Standing still is not arriving").snapshot.standings

    def at_100(standing, column):
        values = getattr(standing.history, column)
        known = np.isfinite(values)
        return np.interp(100, standing.history.iteration[known], values[known])

    ovdp2, sp = standings
    assert round(np.log10(at_100(ovdp2, "change") / at_100(sp, "change"))) == 2
    assert round(np.log10(at_100(sp, "rmse") / at_100(ovdp2, "rmse"))) == 1


@pytest.mark.slow
def test_units_turn_the_winner_into_the_loser(show):
    in_degrees = crossings(show(GRAPH_RECOVERY, "Units pick the winner"))
    scaled = crossings(show(GRAPH_RECOVERY, "Units pick the winner", scale="on"))
    assert min(in_degrees, key=in_degrees.get) == max(scaled, key=scaled.get) == "ovdp3"


@pytest.mark.slow
def test_the_papers_experiment_has_its_twelve_settings_and_its_rule(show):
    snapshot = show(
        GRAPH_RECOVERY, "The paper's experiment", nodes="200", iterations="1500", products="3000"
    ).snapshot
    assert [standing.design.name for standing in snapshot.standings] == list(SETTINGS)
    assert snapshot.threshold == pytest.approx(THRESHOLDS["graph"])
    arrived = [standing for standing in snapshot.standings if standing.first_under]
    assert arrived
    assert all(standing.iterations == standing.first_under for standing in arrived)


@pytest.mark.slow
def test_every_ovdp_arrives_on_the_default_unmixing_sample(race):
    settings = {"designs": "ovdp1,ovdp2,ovdp3", "gamma": "", "tau": "", "to-threshold": "on"}
    assert max(crossings(race(UNMIXING, settings)).values()) < UNMIXING.limits.iterations
