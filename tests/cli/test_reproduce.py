from pathlib import Path

import pytest

SMALL = "reproduce graph --size 60 --seeds 3 --iterations 100 --inner-cap 10"
SETTINGS = "sp:1 sp:0.1 sp:0.01 sp:0.001 asp pdp:1 pdp:0.1 pdp:0.01 pdp:0.001 ovdp1 ovdp2 ovdp3 auto"


def test_json_has_one_run_for_each_setting(ovdp):
    document = ovdp(f"{SMALL} --json").json
    assert [run["design"] for run in document["runs"]] == SETTINGS.split()
    assert document["parameters"] == {"epsilon": pytest.approx(0.9 * 0.1 * 12**0.5)}
    for run in document["runs"]:
        assert {"status", "iterations", "seconds", "objective", "violation", "steps"} <= set(run)
        assert run["iterations"] == sorted(seed["iterations"] for seed in run["seeds"])[1]
    again = ovdp(f"{SMALL} --json")
    assert "39 of 39 runs were saved" in again.err
    assert again.json == document


def test_a_result_is_written_and_shown_again(ovdp):
    first = ovdp(f"{SMALL} --out result.json --report report.html")
    assert first.status == 0
    assert first.out.startswith("Did the paper's claims hold?\n- ")
    for words in ("Iterations to the threshold", "Seconds to the threshold", "1846", "cap is 10 for PDP"):
        assert words in first.out
    assert ovdp("reproduce --show result.json").out.startswith(first.out)
    assert Path("report.html").read_text(encoding="utf-8").count("<figure><img") == 9
    assert "no runs of unmix" in ovdp("reproduce unmix --show result.json").refusal


def test_one_experiment_of_the_bundled_result_is_shown_alone(ovdp):
    shown = ovdp("reproduce graph --show --markdown").out
    assert "| Design | Graph | paper |" in shown
    assert "Denoising" not in shown
    assert "Made by “ovdp reproduce graph --paper-size" in shown


def test_the_users_scene_is_named_and_both_radii_are_run(ovdp):
    document = ovdp(
        "reproduce unmix --scene mixed.npy --library library.npy --seeds 1 --iterations 20 --json"
    ).json
    paper, feasible = document["parameters"].values()
    assert feasible["epsilon"] > feasible["smallest_feasible_epsilon"] > paper["epsilon"]
    assert "the file mixed.npy" in document["experiments"]["unmix"][0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--scene cube.npy", "one experiment"),
        ("denoise --scene absent.npy", "absent.npy"),
        ("denoise --library library.npy", "--library goes with"),
        ("graph --size 9x9", "does not come in"),
        ("denoise --scene cube.npy --paper-size", "for samples"),
        ("graph --fista-cap 5", "Add --inner"),
        ("graph --seeds 0", "from 1 up"),
        ("graph --report absent/report.html", "does not exist"),
        ("denoise --scene cube.npy --out cube.npy", "overwrite"),
        ("graph --out result.txt", "--out: result.txt does not end in .json"),
        ("graph --scheduler=", "nothing is not an address"),
        ("graph --crop 0:5", "not for the files of `graph`"),
        ("denoise --variable Y", "is no file"),
        ("unmix --spectra 1-3", "Add --library"),
        ("--show cube.npy", "not a result"),
        ("--show --seeds 9", "--seeds would have no effect"),
    ],
)
def test_refusals(ovdp, words, cause):
    assert cause in ovdp(f"reproduce {words}").refusal
