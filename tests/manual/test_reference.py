"""The generated pages are current, and leave nothing out."""

import re

import pytest

import ovdp
from ovdp.cli.program import build_parser
from tools.reference import COMMAND, FOLDER, pages


def test_the_committed_pages_are_current():
    stored = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.iterdir()}
    made = pages()
    stale = [name for name in sorted(stored | made) if stored.get(name) != made.get(name)]
    assert not stale, f"docs/reference is out of date. Run `{COMMAND}`, and commit what it writes."


def test_the_pages_depend_on_no_terminal_or_process(monkeypatch):
    usual = pages()
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert pages() == usual
    assert not re.search(r" at 0x|\x1b", "".join(usual.values()))


def test_every_public_name_has_an_entry():
    assert re.findall(r"^### `(\w+)`$", pages()["api.md"], re.MULTILINE) == ovdp.__all__


def test_every_flag_of_every_command_has_a_row(capsys):
    text = pages()
    rows = " ".join(re.findall(r"^\| (`--.*?) \| ", text["commands.md"] + text["models.md"], re.MULTILINE))
    commands = re.findall(
        r"^    (\w+)", re.sub(r"\x1b\[[\d;]*m", "", build_parser().format_help()), re.MULTILINE
    )
    assert {"app", "denoise", "reproduce"} <= set(commands)
    for command in commands:
        with pytest.raises(SystemExit):
            build_parser().parse_args([command, "--help"])
        flags = re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE)
        assert flags and set(flags) <= set(re.findall(r"--[\w-]+", rows))
    assert text["commands.md"].count("| `--crop ") == 1
