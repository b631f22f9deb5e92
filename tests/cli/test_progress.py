import sys
from types import SimpleNamespace

from ovdp.cli.progress import progress


def test_a_terminal_gets_a_bar_that_leaves_no_line_behind(ovdp, commands, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    outcome = ovdp(f"{commands['graph']} --design ovdp2 --iterations 20 --json")
    bar = outcome.err.rpartition("\n")[2]
    assert bar.startswith("\rOVDP2   0%|")
    assert bar.endswith("\r")
    assert outcome.run["iterations"] == 20


def test_a_log_gets_lines_ever_more_rarely_down_to_one_a_minute(monkeypatch, capsys):
    monkeypatch.setattr("ovdp.cli.progress.time", SimpleNamespace(monotonic=lambda: second))
    with progress("Run") as report:
        for second in range(200):
            report(0.5, str(second))
    assert capsys.readouterr().err.splitlines() == [
        f"Run (50%): {second}" for second in (0, 1, 3, 7, 15, 31, 63, 123, 183)
    ]


def test_a_run_says_what_was_simulated_and_sets_up_aloud_only_once(ovdp):
    said = ovdp("graph sample:sensor --size 50 --sigma 0.3 --design ovdp1 --design ovdp2 --iterations 2").err
    assert "simulated from it: noise 0.3, 20% sampled." in said
    assert said.count("setting up") == 1
