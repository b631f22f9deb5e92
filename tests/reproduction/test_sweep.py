import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from ovdp import InputError, iterate
from ovdp.jobs import Job
from ovdp.reproduction import Case, Plan, Sweep, cases_for, journal, read_result, write_result
from ovdp.reproduction.amounts import Amount
from ovdp.reproduction.scenes import load_scene
from ovdp.reproduction.trial import Trial

SMALL = Case(Job("graph", "sample:sensor", size=(60,)))
PLAN = Plan([SMALL], seeds=2, iterations=20, inner_cap=5)


def ends(result):
    return [(run.seed, run.design, run.summary["objective"]) for run in result.experiments[0].runs]


def test_a_count_is_the_first_iteration_under_the_papers_threshold():
    trial = Trial(SMALL, seed=1)
    trial.make_reference()
    states = iterate(trial.application.problem, "asp", iterations=10_000, tolerance=0)
    first = next(
        s for s in states if np.sqrt(np.mean((s.primal[0] - trial.reference.primal[0]) ** 2)) < 0.001
    )
    assert trial.run("asp", 10_000).amount("iterations") == Amount(first.iterations)
    short = first.iterations - 1
    assert trial.run("asp", short).amount("iterations") == Amount(short, more=True, cut_off=True)


def test_the_noise_and_radii_are_the_papers():
    graph, denoise, unmix = (Trial(cases_for(name)[0], 0) for name in ("graph", "denoise", "unmix"))
    sampled = np.isfinite(graph.application.data.observed)
    assert sampled.mean() == 0.2
    assert np.std((graph.application.data.observed - graph.scene.values)[sampled]) == pytest.approx(
        0.1, rel=0.15
    )
    assert graph.application.parameters["epsilon"] == pytest.approx(0.09 * math.sqrt(sampled.sum()))

    values = denoise.scene.values.size
    assert np.isin(denoise.application.data.observed, (0, 1)).mean() == pytest.approx(0.1, abs=0.01)
    assert denoise.application.parameters == pytest.approx(
        {
            "epsilon": 0.95 * 0.05 * math.sqrt(0.9 * values),
            "eta": 0.0475 * values,
            "stripe_weight": 0.005,
            "stripes": "vertical",
        }
    )
    assert np.std(unmix.application.data.observed - unmix.scene.values) == pytest.approx(0.05, rel=0.02)
    assert unmix.application.parameters["epsilon"] == pytest.approx(
        0.045 * math.sqrt(unmix.scene.values.size)
    )
    assert "infeasible" in unmix.application.warnings[0]
    assert [trial.application.data_unit for trial in (graph, denoise, unmix)] == [1, 1, 1]


@pytest.mark.parametrize(
    ("given", "caps"),
    [
        ({"inner_cap": 7}, [10_000, 7, 7]),
        ({"inner_cap": 7, "fista_cap": 3}, [10_000, 7, 3]),
        ({"fista_cap": 3, "iterations": 2}, [2, 2, 2]),
    ],
)
def test_each_cap_bounds_only_its_own_designs(given, caps):
    plan = Plan([SMALL], inner="both", **given)
    found = {design.name: plan.cap(SMALL, design) for design in plan.designs}
    assert [found[name] for name in ("ovdp2", "pdp:1", "pdp:1:fista")] == caps


def test_an_interrupted_sweep_resumes(cache):
    first = Sweep(PLAN, "")
    partial = first.run(lambda: first.done >= 15)
    assert (first.done, first.total, partial.complete) == (15, 26, False)
    second = Sweep(PLAN, "")
    whole = second.run()
    assert (second.resumed, whole.complete) == (15, True)
    assert whole.experiments[0].runs[:15] == partial.experiments[0].runs

    for damaged in cache.iterdir():
        damaged.write_bytes(damaged.read_bytes()[:-9])
    third = Sweep(PLAN, "")
    assert (third.resumed, ends(third.run())) == (0, ends(whole))


def test_runs_are_reused_only_under_the_same_settings_and_code(monkeypatch):
    plan = replace(PLAN, seeds=1)
    Sweep(plan, "").run()
    assert Sweep(replace(plan, seeds=3), "").resumed == 13
    assert Sweep(replace(plan, inner="fista"), "").resumed == 8
    assert Sweep(replace(plan, iterations=21), "").resumed == 4
    assert Sweep(replace(plan, cases=[Case(replace(SMALL.job, size=(61,)))]), "").resumed == 0
    assert Sweep(plan, "", resume=False).resumed == 0
    monkeypatch.setattr(journal, "code_digest", lambda: "another")
    assert Sweep(plan, "").resumed == 0


def test_a_users_cube_is_brought_to_the_papers_range_and_keyed_by_its_values(tmp_path):
    cube = np.random.default_rng(0).uniform(200, 4000, (6, 5, 4))
    plan = Plan([Case(Job("denoise", str(tmp_path / "mine.npy")))], seeds=1, iterations=5)
    np.save(tmp_path / "mine.npy", cube)
    scene = load_scene(plan.cases[0].job)
    assert (scene.values.min(), scene.values.max()) == (0, 1)
    assert "the file mine.npy, 6 × 5 × 4" in Sweep(plan, "").run().experiments[0].settings[0].scene
    assert Sweep(plan, "").resumed == 13
    np.save(tmp_path / "mine.npy", cube[::-1])
    assert Sweep(plan, "").resumed == 0


def test_a_ground_truth_is_mixed_into_a_scene(tmp_path):
    random = np.random.default_rng(0)
    spectra, abundances = random.random((20, 3)), random.dirichlet(np.ones(3), 48).T
    savemat(tmp_path / "truth.mat", {"M": spectra, "A": abundances, "nRow": 6, "nCol": 8, "nEnd": 3})
    scene = load_scene(Job("unmix", str(tmp_path / "truth.mat")))
    assert scene.abundances.shape == (6, 8, 3)
    np.testing.assert_allclose(scene.values, scene.abundances @ spectra.T)


@pytest.mark.skipif("OVDP_DATA" not in os.environ, reason="OVDP_DATA does not name the public data")
def test_urban_has_the_radius_that_the_paper_must_have_used():
    job = Job("unmix", str(Path(os.environ["OVDP_DATA"], "urban", "end6_groundTruth.mat")))
    parameters = Trial(Case(job), 0, load_scene(job)).application.parameters
    assert parameters["epsilon"] == pytest.approx(175.8, abs=0.1)
    assert parameters["smallest_feasible_epsilon"] == pytest.approx(193.3, abs=0.3)


def test_a_result_survives_its_file(tmp_path):
    result, path = Sweep(replace(PLAN, iterations=3), "ovdp reproduce graph").run(), tmp_path / "result.json"
    write_result(path, result)
    assert read_result(path) == result
    whole = path.read_text()
    for content, words in (
        ('{"format": 99}', "format 99"),
        ('{"format": 1}', "damaged"),
        (whole[:-9], "damaged"),
        (whole.replace('"name":"graph"', '"name":"grape"'), "damaged"),
        (whole.replace('"status"', '"state"', 1), "damaged"),
    ):
        path.write_text(content)
        with pytest.raises(InputError, match=words):
            read_result(path)
