import html
import re
from dataclasses import replace
from io import BytesIO

import pytest
from PIL import Image

from ovdp.locations import project_folder
from ovdp.reproduction import Result, paper, stored_result
from ovdp.reproduction.amounts import Amount, is_faster, is_less
from ovdp.reproduction.claims import claims_table, verdicts
from ovdp.reproduction.figures import beside_the_paper, convergence_figure, picture_grid
from ovdp.reproduction.report import EVIDENCE, html_report, markdown_report, markdown_sections
from ovdp.reproduction.result import AVERAGED, ExperimentResult, Run, Setting
from ovdp.reproduction.tables import lower_caps, result_json, table

SETTING = Setting(0, "a scene", "PSNR", {"epsilon": 1.0}, [], "A reference.", {})


def run_of(design, iterations, seconds=1.0, seed=0, cap=10_000):
    status = "iteration limit" if iterations.more else "converged"
    summary = {"design": design, "status": status, "iterations": iterations.value, "seconds": seconds}
    return Run(seed, cap, summary | {"quality": None}, "a machine", {}, "")


def as_printed():
    """The paper's own figures, as if we had measured them."""
    experiments = [
        ExperimentResult(
            name,
            [SETTING],
            [
                run_of(
                    design,
                    paper.printed("iterations", name, design),
                    paper.printed("seconds", name, design).value,
                )
                for design in paper.SETTINGS
            ],
        )
        for name in AVERAGED
    ]
    return Result("", "", 1, 10_000, list(paper.SETTINGS), experiments, complete=True)


def test_the_printed_averages_follow_from_the_printed_counts():
    for design in paper.SETTINGS:
        ours, theirs = (
            as_printed().amount("iterations", "average", design),
            paper.printed("iterations", "average", design),
        )
        assert ours.more == theirs.more
        assert ours.value == pytest.approx(theirs.value, abs=1)


def test_only_one_of_the_papers_claims_fails_on_its_own_figures():
    rows = claims_table(as_printed())[1]
    assert len(rows) == 10
    # Its γ = 0.1 is the best in two experiments, and takes 395 iterations against 349 in the third.
    ((claim, evidence),) = ((claim, evidence) for claim, held, evidence in rows if held == "no")
    assert claim.startswith("SP's γ must be tuned")
    assert evidence.endswith("on the graph; SP γ=0.1 suits all three")
    # It prints 3.52 s against 5.44 s, 79 s against 230 s for "twice or more", and 79 s against 112 s.
    assert [(claim[:15], held) for claim, held, _ in rows if held not in ("yes", "no")] == [
        ("A well-tuned SP", "open"),
        ("OVDP2 takes the", "open"),
        ("With their best", "in part"),
    ]


def test_a_claim_falls_when_the_figures_go_against_it():
    result = as_printed()
    graph = result.experiment("graph")
    graph.runs[paper.SETTINGS.index("ovdp3")] = run_of("ovdp3", Amount(5))
    claim = "OVDP1 needs the fewest iterations of the three OVDPs in unmixing and on graphs"
    assert any(sentence.startswith(f"{claim} (not on the graph") for sentence in verdicts(result)["in part"])
    assert f"{claim} (tested only on the graph)." in verdicts(replace(result, experiments=[graph]))["no"]


@pytest.mark.parametrize("report", [markdown_report, html_report])
def test_a_report_gives_every_verdict_before_any_table(report):
    result = as_printed()
    opening = re.split(r"<table>|\| Design", report(result))[0]
    sentences = [sentence for group in verdicts(result).values() for sentence in group]
    assert len(sentences) == len(claims_table(result)[1])
    assert all(sentence in html.unescape(opening) for sentence in sentences)


@pytest.mark.parametrize(("cap", "verdict"), [(10_000, "no"), (5, "open")])
def test_unequal_quality_refutes_the_paper_only_at_its_own_cap(cap, verdict):
    capped = [run_of(design, Amount(cap, True)) for design in paper.SETTINGS]
    runs = [
        replace(run, cap=cap, summary=run.summary | {"quality": level}) for level, run in enumerate(capped)
    ]
    result = replace(as_printed(), iterations=cap, experiments=[ExperimentResult("graph", [SETTING], runs)])
    assert [held for claim, held, _ in claims_table(result)[1] if "same quality" in claim] == [verdict]


@pytest.mark.parametrize(
    ("first", "second", "answer"),
    [
        (Amount(1), Amount(2, True), True),
        (Amount(2), Amount(2), False),
        (Amount(3, True), Amount(2), False),
        (Amount(3), Amount(2, True), None),
        (Amount(1, True), Amount(2), None),
        (Amount(1, True), Amount(2, True), None),
    ],
)
def test_a_cap_settles_only_what_it_can(first, second, answer):
    assert is_less(first, second) is answer


@pytest.mark.parametrize(
    ("first", "second", "answer"),
    [
        (Amount(1.0), Amount(2.1), True),
        (Amount(1.0), Amount(1.9), None),
        (Amount(0.001), Amount(0.02), None),
        (Amount(2.1, True), Amount(1.0), False),
        (Amount(2.1), Amount(1.0, True), None),
    ],
)
def test_only_a_clear_gap_between_times_counts(first, second, answer):
    assert is_faster(first, second) is answer


def test_a_lower_cap_gives_no_figure_no_mark_and_no_average():
    result = as_printed()
    denoising = result.experiment("denoise")
    denoising.runs[paper.SETTINGS.index("asp")] = run_of("asp", Amount(10, True), 0.01, cap=10)
    counts, times = ({row[0]: row[1:] for row in table(result, m)[1]} for m in ("iterations", "seconds"))
    assert counts["ASP"] == ["cut off (at 10)", "3323", "300", "300", "448", "448", "–", "1357"]
    assert times["ASP"][0] == "cut off (at 10 it.)"
    assert counts["SP γ=1"][:2] == ["> 10000", "> 10000"]
    for measure in ("iterations", "seconds"):
        traces = beside_the_paper(result, denoising, measure)["data"]
        assert [trace.get("name") for trace in traces if "ASP" in trace["y"]] == ["paper"]
    assert "ASP needs the fewest iterations on average." in verdicts(result)["open"]


def test_a_lower_cap_is_named_with_its_cost():
    result = as_printed()
    denoising = result.experiment("denoise")
    for design, cap in (("asp", 10), ("pdp:0.01", 100)):
        denoising.runs[paper.SETTINGS.index(design)] = run_of(design, Amount(cap, True), 36.0, cap=cap)
    assert lower_caps(result, denoising) == (
        "The cap is 10 for ASP: at 3.6 s an iteration, the paper's 10000 would take 10 hours. The cap "
        "is 100 for PDP τ=0.01: at 0.36 s an iteration, the paper's 10000 would take 60 minutes."
    )
    (evidence,) = (row[2] for row in claims_table(result)[1] if row[0].startswith("OVDP2 takes"))
    assert "against ASP (cut off at 10 iterations, after 36.0 s)" in evidence


def test_a_range_names_the_lower_cap_that_ended_one_seed():
    amounts = [Amount(200, True), Amount(50), Amount(140)]
    runs = [run_of("asp", amount, seed=seed, cap=200) for seed, amount in enumerate(amounts)]
    result = Result("", "", 3, 10_000, ["asp"], [ExperimentResult("graph", [SETTING], runs)], True)
    assert table(result, "iterations")[1] == [["ASP", "140 (50–cut off at 200)", "448"]]


def test_seeds_give_a_median_and_a_range():
    amounts = [Amount(10_000, True), Amount(300), Amount(500)]
    runs = [run_of("ovdp2", amount, amount.value / 100, seed) for seed, amount in enumerate(amounts)]
    result = Result("", "", 3, 10_000, ["ovdp2", "auto"], [ExperimentResult("graph", [SETTING], runs)], False)
    assert table(result, "iterations") == (
        ["Design", "Graph", "paper"],
        [["OVDP2", "500 (300–cap)", "1846"], ["auto", "", ""]],
    )
    (run,) = result_json(result)["runs"]
    assert (run["iterations"], run["seconds"], run["seed"], len(run["seeds"])) == (500, 5.0, 2, 3)


def test_the_name_of_a_scene_stays_text_in_markdown():
    result = replace(as_printed(), command="ovdp reproduce --scene '<b>*mine*.mat'")
    assert r"\<b>\*mine\*.mat" in markdown_report(result)


def test_the_manual_shows_the_stored_result():
    manual = (project_folder() / "docs" / "paper.md").read_text(encoding="utf-8")
    for heading, text in markdown_sections(stored_result()).items():
        assert heading == EVIDENCE or f"# {heading}\n\n{text}\n" in manual


def test_the_stored_result_is_whole_and_names_its_origin():
    result = stored_result()
    assert result.complete
    assert [command.split()[:4] for command in result.command.splitlines()] == [
        ["ovdp", "reproduce", name, "--paper-size"] for name in AVERAGED
    ]
    assert result.machines
    assert [experiment.name for experiment in result.experiments] == [
        "denoise",
        "unmix",
        "unmix-feasible",
        "graph",
    ]
    sizes = {"denoise": "120 × 120 × 176", "unmix": "307 × 307 × 162", "graph": "2000 nodes"}
    for experiment in result.experiments:
        assert experiment.settings[0].scene.startswith("the sample")
        assert sizes[experiment.application] in experiment.settings[0].scene
        assert all(trace["x"] for trace in convergence_figure(experiment, "rmse", "seconds")["data"])
        figure = beside_the_paper(result, experiment, "iterations")
        marks = next(trace["y"] for trace in figure["data"] if trace.get("name") == "here")
        assert len(marks) + len(figure["layout"]["annotations"]) == len(result.designs) == 18
        grid = picture_grid(experiment)
        assert len(grid) >= 8
        assert len({Image.open(BytesIO(png)).size for png in grid.values()}) == 1
