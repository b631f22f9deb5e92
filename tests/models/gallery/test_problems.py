"""Each problem is the textbook's, as a conic solver states it, and its script gives the same iterates."""

import re
import runpy

import cvxpy as cp
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage, sparse

import ovdp
from ovdp.jobs import Job, prepare
from ovdp.locations import project_folder
from ovdp.models.gallery.info import Degradation
from ovdp.models.gallery.models import PROBLEMS
from ovdp.models.gallery.problems.tomography import projections
from ovdp.models.gallery.script import python_script

N = 16
STEP = sparse.vstack([sparse.eye(N - 1, N, k=1) - sparse.eye(N - 1, N), sparse.csr_array((1, N))])
DOWN, ACROSS = sparse.kron(STEP, sparse.eye(N)), sparse.kron(sparse.eye(N), STEP)


def stated(name, terms=None, source=None, size=None, **fields):
    model = PROBLEMS[name]
    fields = {"simulation": Degradation(), "parameters": (("terms", terms),) if terms else ()} | fields
    source = source or f"sample:{model.sample}"
    return prepare(Job("gallery", source, size=(size or model.sizes[0],), model=name, **fields))


def lengths(*parts):
    return cp.sum(cp.norm(cp.vstack(parts), axis=0))


def least(name, data):
    u, b = cp.Variable(N * N), data["b"].ravel()
    variation, units = lengths(DOWN @ u, ACROSS @ u), np.eye(N * N).reshape(-1, N, N)
    constraints = []
    if name == "tv":
        objective = cp.sum_squares(u - b) / 2 + 0.1 * variation
    elif name == "tv-l1":
        objective = cp.norm1(u - b) + 0.7 * variation
    elif name == "tgv":
        w = cp.Variable((2, N * N))
        fields = np.eye(2 * N * N).reshape(-1, 2, N, N)
        strain = np.array([ovdp.symmetrised_gradient(field).ravel() for field in fields]).T
        bent = cp.reshape(sparse.csr_array(strain) @ cp.vec(w, order="C"), (3, N * N), order="C")
        objective = cp.sum_squares(u - b) / 2 + 0.05 * lengths(DOWN @ u - w[0], ACROSS @ u - w[1])
        objective += 0.1 * lengths(bent)
    elif name == "deblurring":
        blur = np.array([ndimage.gaussian_filter(unit, 1.2, radius=3).ravel() for unit in units]).T
        objective = cp.sum_squares(blur @ u - b) / 2 + 0.002 * variation
    elif name == "inpainting":
        u = cp.Variable((N * N, 3))
        objective, constraints = (
            lengths((DOWN @ u).T, (ACROSS @ u).T),
            [u[data["known"].ravel()] == data["b"]],
        )
    elif name == "tomography":
        objective, constraints = cp.sum_squares(data["R"] @ u - b) / 2 + 0.5 * variation, [u >= 0]
    elif name == "mri":
        scan = np.fft.fft2(units, norm="ortho")[:, data["sampled"]].T
        misfit = np.vstack([scan.real, scan.imag]) @ u - np.hstack([b.real, b.imag])
        objective = cp.sum_squares(misfit) / 2 + 0.003 * variation
    elif name == "lasso":
        x = cp.Variable(data["A"].shape[1])
        objective = cp.sum_squares(data["A"] @ x - b) / 2 + 0.02 * cp.norm1(x)
    else:
        plan = cp.Variable(data["C"].shape, nonneg=True)
        objective = cp.sum(cp.multiply(data["C"], plan))
        constraints = [cp.sum(plan, axis=1) == data["a"], cp.sum(plan, axis=0) == b]
    return cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_problem_has_the_optimum_that_a_conic_solver_finds(name):
    solution = stated(name).application.solve(tolerance=1e-6, iterations=5000)
    data = ovdp.gallery_data(name, size=PROBLEMS[name].sizes[0])
    assert solution.objective == pytest.approx(least(name, data), rel=2e-4)


def test_a_view_along_an_axis_sums_the_columns_or_the_rows():
    picture = np.random.default_rng(0).random((6, 8))
    down, along = (projections(6, 8, 2) @ picture.ravel()).reshape(2, -1)
    np.testing.assert_allclose(down[down > 1e-9], picture.sum(axis=0))
    np.testing.assert_allclose(along[along > 1e-9], picture.sum(axis=1))
    np.testing.assert_allclose(projections(6, 8, 7).sum(axis=0), 7)


def assert_script_repeats(experiment, source, folder):
    job, application = experiment.job, experiment.application
    text = python_script(application, source, job.size[0], job.seed, ["ovdp2"], 5)
    assert not re.search(r"(from|import) ovdp\.|\._", text)
    assert set(re.findall(r"ovdp\.(\w+)", text)) <= set(ovdp.__all__)
    assert len(text.splitlines()) < 35
    (folder / "script.py").write_text(text, encoding="utf-8")
    problem = runpy.run_path(str(folder / "script.py"))["problem"]
    for design in ("ovdp2", "auto"):
        ours, theirs = (ovdp.solve(each, design, iterations=12) for each in (application.problem, problem))
        for one, other in zip([*ours.primal, *ours.dual], [*theirs.primal, *theirs.dual], strict=True):
            np.testing.assert_array_equal(one, other, strict=True)
    assert np.any(ours.dual[0]) or np.any(ours.primal[0])


EDITED = [
    (
        "tv",
        "v1; huber(u + v - b); 0.1 l1(Dv u); 1e-05 nuclear(v); l1ball(F v, 9); "
        "nonnegative(u - b); box(Dh u, 2)",
    ),
    ("tgv", "v1; l2ball(u - b, 1); groups(D u - w); 2 groups(D w); equal(E w); 0.5 sum(u)"),
    ("lasso", "v1; squares(A x + r - b); 0.1 l1(r); 0.1 groups(D x); l2ball(x, 3)"),
    ("transport", "v1; equal(Sr P + s - a); nonnegative(s); nonnegative(P); kl(Sc P - b)"),
]


@pytest.mark.parametrize(("name", "terms"), [*((name, None) for name in PROBLEMS), *EDITED])
def test_as_python_gives_the_same_iterates(name, terms, tmp_path):
    experiment = stated(name, terms, seed=3)
    assert_script_repeats(experiment, experiment.job.source, tmp_path)


@pytest.mark.parametrize("name", [name for name, model in PROBLEMS.items() if model.takes_pictures])
def test_a_colour_picture_with_an_awkward_name_is_solved_and_repeated(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = "it's ''' {a}.png"
    Image.fromarray(np.random.default_rng(0).integers(256, size=(30, 48, 3), dtype=np.uint8)).save(file)
    as_given = {"simulation": None, "dtype": "float32"} if name in ("tv", "mri") else {}
    experiment = stated(name, source=file, seed=2, **as_given)
    assert experiment.application.solve(iterations=2).estimate.shape == (10, 16, 3)
    assert_script_repeats(experiment, file, tmp_path)


def test_inpainting_fills_the_transparent_pixels_of_a_picture_that_is_taken_as_it_is(tmp_path):
    pixels = np.full((16, 16, 2), (102, 255), np.uint8)
    pixels[4:8, 4:8] = 0
    Image.fromarray(pixels).save(tmp_path / "hole.png")
    application = stated("inpainting", source=str(tmp_path / "hole.png"), simulation=None).application
    np.testing.assert_allclose(application.solve().estimate, 0.4, atol=1e-3)


def test_the_manuals_edits_make_sense():
    text = (project_folder() / "docs" / "gallery.md").read_text(encoding="utf-8")
    named = {model.title: name for name, model in PROBLEMS.items()}
    edits = re.findall(r"^\| ([^|:]+): [^|]+ \| `([^`]+;[^`]+)` \|$", text, re.MULTILINE)
    assert len(edits) == 5
    for title, terms in edits:
        assert stated(named[title], f"v1; {terms}").application.solve().status == "converged"


@pytest.mark.parametrize("name", ["tv", "tgv", "transport"])
def test_a_run_starts_from_an_earlier_estimate(name):
    application = stated(name).application
    earlier = application.solve(iterations=20)
    np.testing.assert_array_equal(application.solve(start=earlier, iterations=0).estimate, earlier.estimate)
