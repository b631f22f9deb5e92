"""The unmixing models beyond the paper's, and the choice among them."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import nnls

from benchmarks.parameters import DATA
from benchmarks.quality.unmixing import scenes
from benchmarks.quality.unmixing.baselines import fcls, sunsal_tv
from ovdp import InputError, Status, Unmixing
from ovdp.io.samples import load_mixture
from ovdp.models.unmixing.reduced import reduce_fit
from ovdp.models.unmixing.scene import estimate_scene

NEW_MODELS = ("fractions", "brightness", "variants")


def scene_of(name="town", side=32, bands=60, snr=30, **effects):
    sample = load_mixture(name, (side, side, bands))
    return scenes.mixed(sample.abundances, sample.library.spectra, snr, 0, **effects)


def large_library(count=120, bands=80):
    random = np.random.default_rng(1)
    places = np.linspace(0, 1, bands)[:, None, None]
    dips = np.exp(-(((places - random.random((count, 5))) / random.uniform(0.03, 0.3, (count, 5))) ** 2))
    return random.uniform(0.4, 0.9, count) * np.exp(
        -np.sum(dips * random.uniform(0, 0.5, (count, 5)), axis=2)
    )


def variants_scene(side=24):
    random, maps = np.random.default_rng(2), scenes.drawn_maps("farmland", 0)[:side, :side]
    library = np.repeat(large_library(4), 15, axis=1) * large_library(60) ** 0.15
    clean = sum(
        maps[:, :, [k]] * library.T[15 * k + random.integers(15, size=(side, side))] for k in range(4)
    )
    return scenes.Scene(scenes.noisy(clean, 50, random), library, maps, np.repeat(np.eye(4), 15, axis=0))


def solved(scene, model="best", **keywords):
    return Unmixing(scene.cube, scene.library, model=model, **keywords).solve(iterations=5000)


@pytest.mark.parametrize("model", ["fractions", "brightness"])
def test_the_minimum_is_that_of_the_formula_on_the_whole_spectra(model):
    scene = scene_of(side=6, bands=12, snr=25)
    library = scene.library[:, [0, 2, 3]]
    cube = scenes.noisy(scenes.patches(6, 3, 0) @ library.T, 25, np.random.default_rng(0))
    application = Unmixing(cube, library, model=model, sigma=0.02, smoothing=3, scale=False, dtype=np.float64)
    estimate = estimate_scene(application.data)
    weights = reduce_fit(application.data, model == "brightness").step_weights
    spectra = library[:, estimate.present] * estimate.band_weights[:, None]
    pixels = cube.reshape(36, -1) * estimate.band_weights
    own, sizes = np.ones(spectra.shape[1]), np.full(36, estimate.gain)
    if model == "brightness":
        own, sizes = estimate.brightness_axis @ spectra, pixels @ estimate.brightness_axis
    shares, grid = cp.Variable((36, len(own)), nonneg=True), np.arange(36).reshape(6, 6)
    down = cp.norm(shares[grid[1:].ravel()] - shares[grid[:-1].ravel()], axis=1) @ weights[0, :-1].ravel()
    across = (
        cp.norm(shares[grid[:, 1:].ravel()] - shares[grid[:, :-1].ravel()], axis=1)
        @ weights[1, :, :-1].ravel()
    )
    fit = cp.sum_squares(np.diag(sizes) @ shares @ (spectra / own).T - pixels) / 2
    cp.Problem(cp.Minimize(fit + 3 * (down + across)), [cp.sum(shares, axis=1) == 1]).solve(cp.CLARABEL)
    expected = shares.value / own
    found = application.solve(tolerance=1e-7).estimate.reshape(36, -1)[:, estimate.present]
    np.testing.assert_allclose(found, expected / expected.sum(axis=1, keepdims=True), atol=1e-3)


@pytest.mark.slow
def test_without_smoothing_the_brightness_of_a_pixel_changes_nothing():
    scene = scene_of(snr=60)
    light = np.random.default_rng(0).uniform(0.3, 2, (32, 32, 1))
    found = Unmixing(scene.cube * light, scene.library, model="brightness", smoothing=0).solve().estimate
    np.testing.assert_allclose(found, scene.truth, atol=0.03)


def test_variants_reaches_the_minimum_over_the_whole_library():
    scene = variants_scene(8)
    application = Unmixing(scene.cube, scene.library, model="variants", sum_tolerance=100, dtype=np.float64)
    expected = np.array([nnls(scene.library, pixel, maxiter=5000)[0] for pixel in scene.cube.reshape(64, -1)])
    found = application.solve(tolerance=1e-7).estimate.reshape(64, -1)
    np.testing.assert_allclose(found, expected / expected.sum(axis=1, keepdims=True), atol=2e-3)


@pytest.mark.parametrize("model", NEW_MODELS)
@pytest.mark.parametrize("design", ["sp:1", "asp", "pdp:1", "ovdp2"])
def test_the_published_designs_reach_the_same_abundances(model, design):
    scene = scene_of(side=8, bands=20)
    application = Unmixing(scene.cube, scene.library[:, [0, 1, 2, 4]], model=model)
    expected = application.solve(tolerance=1e-5).estimate
    assert np.sqrt(np.mean((application.solve(design, iterations=600).estimate - expected) ** 2)) < 0.02


@pytest.mark.parametrize(("effects", "model"), [({}, "fractions"), ({"shading": 0.2}, "brightness")])
def test_best_follows_the_lighting_and_beats_the_paper_and_fcls(effects, model):
    scene = scene_of(**effects)
    solution = solved(scene)
    assert (solution.application.model, solution.status) == (model, Status.CONVERGED)
    assert solution.application.reason in solution.application.notes[0]
    assert solution.estimate.min() >= 0
    np.testing.assert_allclose(solution.estimate.sum(axis=2), 1, atol=1e-5)
    peers = solved(scene, "paper").estimate, fcls(scene.cube, scene.library)
    assert scene.sre(solution.estimate) > max(map(scene.sre, peers)) + 0.5


def test_smoothing_does_no_harm_where_pixels_are_unrelated():
    scene = scenes.mixed(scenes.scattered(32, 5, 0), large_library(5), 25, 0)
    assert scene.sre(solved(scene).estimate) > scene.sre(fcls(scene.cube, scene.library)) - 0.2


@pytest.mark.parametrize("effects", [{}, {"shading": 0.2}, {"mismatch": 0.01}, {"uneven": True}])
def test_a_large_library_is_pruned_to_the_scene_with_its_rare_material(effects):
    maps = scenes.with_rare_material(scenes.drawn_maps("farmland", 0)[:40, :40])
    scene = scenes.mixed(maps, large_library(), 35, 0, **effects)
    estimate = solved(scene).estimate
    found, present = estimate.any(axis=(0, 1)), scene.truth.any(axis=(0, 1))
    assert found[present].all()
    assert found[~present].sum() <= ("mismatch" in effects)  # one may patch the library's error
    assert scene.sre(estimate) > 18


def test_a_library_of_variants_is_not_pruned():
    scene = variants_scene()
    solution = solved(scene)
    assert solution.application.model == "variants"
    assert scene.sre(solution.estimate) > scene.sre(fcls(scene.cube, scene.library)) - 0.2


def test_a_shade_spectrum_keeps_its_share():
    library = np.column_stack([large_library(3), np.zeros(80)])
    scene = scenes.mixed(scenes.patches(32, 4, 0), library, 35, 0)
    assert scene.sre(solved(scene).estimate) > 25


@pytest.mark.parametrize("model", NEW_MODELS)
@pytest.mark.parametrize(("cube_unit", "library_unit"), [(1e4, 1e4), (1e4, 1), (1, 100), (5000, 1)])
def test_fractions_do_not_depend_on_the_units(model, cube_unit, library_unit):
    scene = scene_of(side=16, snr=40)
    application = Unmixing(scene.cube * cube_unit, scene.library * library_unit, model=model)
    solution = application.solve()
    assert application.threshold == 0.01
    assert np.sqrt(np.mean((solution.estimate - solved(scene, model).estimate) ** 2)) < 0.01
    left = application.unexplained(solution.outputs)
    assert left.std() / cube_unit == pytest.approx(
        (scene.cube - scene.truth @ scene.library.T).std(), rel=0.15
    )


@pytest.mark.parametrize("model", [*NEW_MODELS, "best"])
def test_gaps_and_a_saturated_band_cost_little(model):
    scene = scene_of(snr=35)
    cube = scene.cube.copy()
    cube[np.random.default_rng(0).random(cube.shape) < 0.03] = np.nan
    cube[:, :, 7], cube[:, :, 20] = np.nan, 1.0
    cube[:5, :6] = np.nan
    estimate = Unmixing(cube, scene.library, model=model).solve().estimate
    np.testing.assert_array_equal(np.isnan(estimate).any(axis=2), np.isnan(cube).all(axis=2))
    whole = solved(scene, model).estimate
    assert scene.sre(np.where(np.isnan(estimate), whole, estimate)) > scene.sre(whole) - 1.5


@pytest.mark.parametrize("bands", [2, 3, 9])
def test_few_bands_do_no_worse_than_the_paper(bands):
    scene = scene_of("farmland", bands=bands)
    scene = scenes.Scene(scene.cube, scene.library[:, :4], scene.truth[:, :, :4])
    assert scene.sre(solved(scene).estimate) > scene.sre(solved(scene, "paper").estimate) - 0.5


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda cube, library: (cube[:, :, :1], library[:1]), "one band"),
        (lambda cube, library: (cube, library[:, :1]), "one spectrum"),
        (lambda cube, library: (cube[:2, :2], library), "too few pixels"),
        (lambda cube, library: (cube[:, :, :3], large_library()[::30]), "3 bands cannot tell"),
        (lambda cube, library: (cube, np.eye(60)[:, :3] + 0.01), "unexplained"),
    ],
)
def test_best_steps_back_to_the_paper(change, cause):
    scene = scene_of()
    application = Unmixing(*change(scene.cube, scene.library), model="best")
    assert application.model == "paper"
    assert cause in application.reason


@pytest.mark.parametrize("model", [*NEW_MODELS, "best"])
@pytest.mark.parametrize(
    "change",
    [
        lambda cube, library: (cube[:1, :1], library),
        lambda cube, library: (cube[:1], library),
        lambda cube, library: (cube[:, :, :1], library[:1]),
        lambda cube, library: (cube, library[:, :1]),
        lambda cube, library: (cube, library[:, [0, 0, 1, 2]]),
        lambda cube, library: (np.broadcast_to(cube[0, 0], cube.shape), library),
        lambda cube, library: (cube * (np.arange(20) > 12)[:, None, None], library),
        lambda cube, library: (cube * 0, library),
        lambda cube, library: (-cube, library),
    ],
)
def test_degenerate_data_give_finite_abundances_or_a_refusal(model, change):
    scene = scene_of(side=20, bands=20)
    try:
        estimate = Unmixing(*change(scene.cube, scene.library), model=model).solve(iterations=200).estimate
    except InputError as error:
        assert model == "brightness"
        assert "positive" in str(error)
    else:
        assert np.isfinite(estimate).all()


def test_a_cube_without_noise_gives_the_truth():
    scene = scene_of("farmland", snr=300)
    assert scene.sre(solved(scene).estimate) > 60


@pytest.mark.parametrize("model", NEW_MODELS)
def test_outputs_lead_back_to_the_same_point(model):
    scene = scene_of(side=12)
    application = Unmixing(1e4 * scene.cube, scene.library, model=model)
    outputs = application.solve().outputs
    again = application.outputs(application.primal_from(outputs))
    np.testing.assert_allclose(again["estimate"], outputs["estimate"], atol=1e-5)


def test_the_baseline_sunsal_tv_reaches_its_minimum():
    library = large_library(4, 12)
    cube = scenes.noisy(scenes.patches(5, 4, 0) @ library.T, 25, np.random.default_rng(0))
    a, grid = cp.Variable((25, 4), nonneg=True), np.arange(25).reshape(5, 5)
    steps = sum(cp.norm1(a[g[1:].ravel()] - a[g[:-1].ravel()]) for g in (grid, grid.T))
    fit = cp.sum_squares(a @ library.T - cube.reshape(25, -1)) / 2
    cp.Problem(cp.Minimize(fit + 0.01 * cp.sum(a) + 0.004 * steps)).solve(cp.CLARABEL)
    np.testing.assert_allclose(sunsal_tv(cube, library, 0.01, 0.004).reshape(25, 4), a.value, atol=3e-3)


@pytest.mark.skipif(DATA is None, reason="needs the public files in OVDP_DATA")
def test_jasper_ridge_reaches_18_decibels():
    scene = scenes.jasper(large=False)
    assert scene.sre(solved(scene).estimate) >= 18
