"""The guides' commands and code run as they are written, and so do those of the released manual."""

import json
import re
import shlex
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from PIL import Image

import ovdp
from ovdp.cli import main
from ovdp.cli.program import build_parser
from ovdp.locations import project_folder

DOCS = project_folder() / "docs"
GUIDES = [project_folder() / "README.md", *sorted(DOCS.glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line)[1:] for line in lines if line.startswith("ovdp ")]


def run(code):
    assert code and not re.search(r"(from|import) ovdp\.|\._", code)
    exec(code, names := {"__name__": "__main__"})
    return names


def released(name):
    return (project_folder() / "tests" / "release" / name).read_text(encoding="utf-8")


def assert_inpainted(names, results, norm):
    truth = names["truth"]
    image, observed = cp.Variable(truth.shape, bounds=[0, 1]), names["observed"]
    steps = np.eye(24, k=1) - np.diag([1] * 23 + [0])
    slopes = cp.vstack([cp.vec(steps @ image, order="C"), cp.vec(image @ steps.T, order="C")])
    variation = cp.sum(cp.norm(slopes, norm, axis=0))
    fits = cp.norm(image[names["known"]] - observed) <= 0.02 * observed.size**0.5
    least = cp.Problem(cp.Minimize(variation), [fits]).solve(cp.CLARABEL)
    for result in results:
        assert result.status == "converged"
        assert result.objective == pytest.approx(least, 3e-3)
        assert np.median(abs(result[names["x"]] - truth)) < 0.02


@pytest.mark.slow
def test_a_problem_of_your_own_is_solved_by_every_design():
    names = run("\n".join(blocks("own-problem.md", "python")))
    comparison = names["comparison"]
    assert len(comparison.table) == 8
    assert comparison.table["iterations_to_threshold"].notna().all()
    assert_inpainted(names, [names["result"], *(comparison[name] for name in comparison.table.index)], norm=2)


def test_the_released_tutorial_still_runs():
    names = run(released("tutorial.txt"))
    assert len(names["results"]) == 7
    assert_inpainted(names, names["results"].values(), norm=1)


def test_the_released_examples_of_the_library_still_run():
    np.testing.assert_allclose(run(released("library.txt"))["solution"].estimate[:19], 12, atol=0.5)


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.name)
def test_every_flag_that_is_named_exists(page):
    reference = "".join(path.read_text(encoding="utf-8") for path in (DOCS / "reference").iterdir())
    text = page.read_text(encoding="utf-8").partition("\n## Measured")[
        0
    ]  # benchmarks have flags of their own
    quoted = re.findall(r"`((?:ovdp |--)[^`\n]*)`", text)
    flag = r"(?<![\w-])--[a-z][\w-]*(?![\w.-]*\.\w)"  # those with a dot are Streamlit's
    assert set(re.findall(flag, " ".join(quoted))) <= set(re.findall(flag, reference))
    for words in commands(page):
        unknown = build_parser().parse_known_args(words)[1]
        assert words[0] == "app" or not unknown


@pytest.fixture
def truth(tmp_path, monkeypatch):
    """Makes the files that the guides name, and gives the abundances and the clean cube."""
    monkeypatch.chdir(tmp_path)
    random, wavelengths = np.random.default_rng(0), np.linspace(400, 2400, 30)
    spectra = 0.5 + 0.4 * np.sin(np.outer(wavelengths, [1, 2, 3, 4]) / 500)
    abundances = np.eye(4)[np.kron([[0, 1], [2, 3]], np.ones((12, 12), int))]
    clean = abundances @ spectra.T
    ovdp.write_cube("scene.hdr", ovdp.Cube(clean + random.normal(0, 0.05, clean.shape), wavelengths, "nm"))
    ovdp.write_library("minerals.sli", ovdp.Library(spectra, tuple("abcd"), wavelengths, "nm"))
    Image.fromarray(np.uint8(255 * clean[..., 0])).save("photo.jpg")
    (stations,) = blocks("stations.md", "csv")
    Path("stations.csv").write_text(stations)
    names = [line.split(",")[0] for line in stations.splitlines()[1:]]
    rows = [f"{name},2024-03-0{day},{day + n / 4}" for n, name in enumerate(names) for day in range(1, 9)]
    Path("readings.csv").write_text("\n".join(["station,date,temperature", *rows[::2], *rows[1::4]]))
    Path("inpainting.py").write_text("\n".join(blocks("own-problem.md", "python")), encoding="utf-8")
    return abundances, clean


@pytest.mark.parametrize(
    "page", ["denoising", "unmixing", "stations", "own-problem", "gallery", "scenes", "results"]
)
def test_the_commands_give_results(page, truth, capsys):
    runs = [words for words in commands(f"{page}.md") if words[0] != "app"]
    assert runs
    for words in runs:
        assert main([*words, "--json"]) == 0
        summary = json.loads(capsys.readouterr().out)
        if words[0] != "info":
            assert summary["written"] and all(Path(name).exists() for name in summary["written"])
            assert "--iterations" in words or {run["status"] for run in summary["runs"]} == {"converged"}


def test_the_code_for_cubes_comes_near_the_truth(truth):
    abundances, clean = truth
    run(*blocks("unmixing.md", "python"))
    run(*blocks("denoising.md", "python"))
    assert np.std(ovdp.read_cube("abundances.tif").values - abundances) < 0.02
    assert np.std(ovdp.read_cube("clean.hdr").values - clean) < 0.02


def test_the_code_for_stations_fills_them_all(truth):
    graph = run(*blocks("stations.md", "python"))["graph"]
    filled = ovdp.read_signal("filled.csv", graph).values
    assert len(filled) == 12 and ((filled > 10.2) & (filled < 12.7)).all()
