"""What a run by tiles gives, beside the truth and a run on the whole."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.scenes.seams import border_ratio, decibels
from ovdp.models.catalogue import APPLICATIONS


def models(application):
    return [model.name for model in APPLICATIONS[application].models.models]


def both(ovdp, line, tile):
    for words in ("--out whole.npz", f"--out tiled.npz --tile {tile}"):
        outcome = ovdp(f"{line} {words} --json")
        assert outcome.status == 0, outcome.err
    return np.load("whole.npz"), np.load("tiled.npz"), outcome.json


@pytest.mark.slow
@pytest.mark.parametrize("model", models("denoise"))
def test_denoising_loses_nothing_and_has_no_seam(ovdp, town, model):
    whole, tiled, _ = both(ovdp, f"denoise town.npy --model {model} --tolerance 1e-3", 24)
    whole, estimate = whole["estimate"], tiled["estimate"]
    assert decibels(estimate, town, "denoise") > decibels(whole, town, "denoise") - 0.2
    assert border_ratio(estimate, town, 24) < 1.1 * border_ratio(whole, town, 24)
    assert not np.ptp(tiled["stripes"], axis=0).any()


@pytest.mark.slow
@pytest.mark.parametrize("model", models("unmix"))
def test_unmixing_loses_nothing_and_has_no_seam(ovdp, farm, model):
    whole, tiled, _ = both(ovdp, f"unmix farm.npy --library spectra.npy --model {model}", 24)
    whole, tiled, truth = whole["estimate"], tiled["estimate"], farm.abundances
    assert decibels(tiled, truth, "unmix") > decibels(whole, truth, "unmix") - 0.2
    assert border_ratio(tiled, truth, 24) < 1.1 * border_ratio(whole, truth, 24)


@pytest.mark.parametrize("direction", ["vertical", "horizontal"])
def test_a_stripe_is_found_once_for_its_whole_length(ovdp, town, direction):
    noisy = town + 0.01 * np.random.default_rng(1).standard_normal(town.shape)
    noisy[:, 30, 5] += 0.2
    turned = (0, 1, 2) if direction == "vertical" else (1, 0, 2)
    np.save("striped.npy", noisy.transpose(turned))
    ovdp(f"denoise striped.npy --model subspace --stripes {direction} --tile 32 --out-stripes stripes.npy")
    stripes = np.load("stripes.npy").transpose(turned)
    assert not np.ptp(stripes, axis=0).any()
    assert stripes[0, 30, 5] == pytest.approx(0.2, abs=0.02)


def test_given_radii_are_those_of_the_scene(ovdp, town):
    summary = ovdp("denoise town.npy --model htv --epsilon 15 --eta 1500 --tile 32 --out r.npz --json").json
    result = np.load("r.npz")
    residual = result["estimate"] + result["sparse"] - np.load("town.npy")
    assert np.linalg.norm(residual) == pytest.approx(15, rel=0.02)
    assert np.abs(result["sparse"]).sum() == pytest.approx(1500, rel=0.02)
    assert (summary["parameters"]["epsilon"], summary["parameters"]["eta"]) == (15, 1500)


def test_a_radius_that_the_scene_can_meet_is_met_where_one_tile_fits_badly(ovdp, farm):
    from scipy.optimize import nnls

    cube, spectra = np.load("farm.npy"), farm.library.spectra
    cube[:8, :8, ::2] += 0.5
    np.save("farm.npy", cube)
    floor = np.linalg.norm([nnls(spectra, pixel)[1] for pixel in cube.reshape(-1, 24).astype(float)])
    line = "unmix farm.npy --library spectra.npy --tile 24 --out r.npy --json --epsilon"
    assert ovdp(line, str(1.02 * floor)).json["parameters"]["smallest_feasible_epsilon"] == pytest.approx(
        floor
    )
    assert np.linalg.norm(np.load("r.npy") @ spectra.T - cube) == pytest.approx(1.02 * floor, rel=0.01)
    assert "--epsilon: The radius" in ovdp(line, str(0.98 * floor), "--quiet").refusal


@pytest.mark.parametrize("model", ["paper", "subspace"])
def test_empty_tiles_are_skipped_and_gaps_stay_where_they_are(ovdp, town, model):
    cube = np.load("town.npy")
    cube[:32, :32] = cube[20:, :, 3] = cube[:, :, 7] = np.nan
    np.save("town.npy", cube)
    summary = ovdp(f"denoise town.npy --model {model} --tile 32 --iterations 30 --out r.npy --json").json
    skipped = [tile["crop"] for tile in summary["tiling"]["tiles"] if tile["status"] == "no data"]
    assert skipped == ["0:32,0:32"]
    assert_array_equal(np.isnan(np.load("r.npy")), np.isnan(cube))


@pytest.mark.parametrize("model", models("unmix"))
def test_unmixing_takes_tiles_that_are_black_or_lack_a_band(ovdp, farm, model):
    cube = np.load("farm.npy")
    cube[:28, :28], cube[20:, :, 3], cube[32:, 32:] = 0, np.nan, np.nan
    np.save("farm.npy", cube)
    line = f"unmix farm.npy --library spectra.npy --model {model} --tile 16 --iterations 10 --out r.npy"
    assert (outcome := ovdp(line)).status == 0, outcome.err
    assert_array_equal(np.isnan(np.load("r.npy")).any(axis=2), np.isnan(cube).all(axis=2))


def test_a_tile_of_one_repeated_spectrum_stays_as_it_is(ovdp, town):
    cube = np.load("town.npy")
    cube[:32] = 0.25
    np.save("town.npy", cube)
    assert ovdp("denoise town.npy --model subspace --tile 16 --iterations 20 --out r.npy").status == 0
    assert_allclose(np.load("r.npy")[:30], 0.25, rtol=1e-5)


def test_the_sample_lacks_no_band_and_no_rare_material(ovdp, farm, monkeypatch):
    monkeypatch.setattr("ovdp.scenes.run._SAMPLED_PIXELS", 1)  # four cells of the nine
    cube, spectra = np.load("farm.npy"), farm.library.spectra
    rare = 0.5 + 0.4 * np.cos(np.arange(24))
    cube[20:22, 24:26] = rare
    np.save("farm.npy", cube)
    np.save("spectra.npy", np.c_[spectra, rare])
    ovdp("unmix farm.npy --library spectra.npy --model fractions --tile 24 --out r.npy")
    assert np.load("r.npy")[20, 24, -1] > 0.9
    names = ovdp("unmix farm.npy --endmembers 5 --tile 24 --iterations 1 --json").json["endmembers"]
    assert set(names) & {f"Pixel r{row} c{column}" for row in (20, 21) for column in (24, 25)}

    cube[:16, :, 0] = cube[32:, :, 0] = np.nan
    np.save("farm.npy", cube)
    ovdp("denoise farm.npy --tile 48 --iterations 1 --out r.npy")
    assert_array_equal(np.isnan(np.load("r.npy")), np.isnan(cube))


def test_a_sample_by_tiles_reports_its_quality(ovdp):
    line = "denoise sample:clean-town --size 40x40x24 --model subspace --json"
    assert ovdp(f"{line} --tile 20").run["quality"] == pytest.approx(ovdp(line).run["quality"], abs=0.2)
