"""What differs on Windows, as far as another system can show it."""

import ast
import errno
import io
import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import ovdp
from ovdp.cli import main, program, reader_options, terminal
from ovdp.dashboard import commands
from ovdp.dashboard.controls import uploads
from ovdp.errors import InputError
from ovdp.io import atomic
from ovdp.jobs import shells
from ovdp.spelling import SPELL_OUT
from tests.test_dependencies import PRODUCT, sources

WINDOWS = SimpleNamespace(platform="win32")


@pytest.mark.parametrize(
    ("encoding", "text", "shown"),
    [
        ("cp1252", "ε = 2, η = 3, λ; SP γ=0.1", "epsilon = 2, eta = 3, lambda; SP gamma=0.1"),
        ("cp1252", "“Zürich”, 9 × 8, −1 ≤ τ", "“Zürich”, 9 × 8, -1 <= tau"),
        ("cp437", "“Zürich”, 9 × 8, ε ≤ η", '"Zürich", 9 x 8, ε ≤ eta'),
        ("ascii", "½ ‖Γ₁x‖², ℓ₂,₁, ⟨x, Lᵀy⟩", "1/2 ||Gamma1x||^2, l2,1, <x, L^Ty>"),
        ("ascii", "2 µm, 5 cm⁻¹, σ², 3\xa0s…", "2 um, 5 cm^-1, sigma^2, 3 s..."),
        ("utf-8", "ε, caf\udce9", "ε, caf\\udce9"),
    ],
)
def test_a_sign_that_the_output_lacks_is_spelt_out(encoding, text, shown):
    assert text.encode(encoding, SPELL_OUT).decode(encoding) == shown


@pytest.mark.parametrize("name", ["Αθήνα", "Łódź", "東京", "Москва.hdr", "Zürich", "ｘ１", "🌍"])
def test_a_name_loses_nothing(name):
    assert name.encode("ascii", SPELL_OUT).decode("unicode_escape") == name


def test_every_sign_in_our_own_sentences_has_a_spelling():
    """The readers are left out: they also hold the words that they know in other scripts."""
    unspelt = set()
    for path in sources("ovdp"):
        if not {"io", "dashboard", "spelling.py", "shells.py", "terminal.py"} & set(path.parts):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = (
                node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings
            )
            for text in (text.replace("\\", "") for text in texts if isinstance(text, str)):
                unspelt |= {word for word in text.encode("ascii", SPELL_OUT).split() if b"\\" in word}
    assert unspelt == set()


@pytest.fixture
def output_in(monkeypatch, tmp_path):
    """Sets the encoding of both streams, as PYTHONIOENCODING does. Gives what reads and empties them."""
    monkeypatch.chdir(tmp_path)

    def use(encoding):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)

        def take():
            text = stream.buffer.getvalue().decode(encoding)
            stream.seek(0)
            stream.truncate()
            return text

        return take

    return use


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_run_reads_well_and_its_json_keeps_the_name(output_in, encoding):
    take = output_in(encoding)
    np.save("Αθήνα.npy", np.random.default_rng(0).random((6, 5, 4)))
    run = shlex.split("denoise Αθήνα.npy --model paper --design sp:0.1 --design ovdp2 --iterations 2")
    assert main(run) == 0
    text = take()
    assert "?" not in text
    header, sp, ovdp2 = text[text.index("Design  ") :].splitlines()[:3]
    assert sp.startswith("SP gamma=0.1  ")
    assert header.index("Status") == sp.index("iteration limit") == ovdp2.index("iteration limit")
    assert main([*run, "--json", "--quiet"]) == 0
    text = take()
    assert "Αθήνα.npy" in json.loads(text[text.index("{") :])["command"]


def test_a_script_can_print_its_race(output_in):
    take = output_in("cp1252")
    x = ovdp.Variable(2)
    print(ovdp.compare(ovdp.Problem(ovdp.l1(x) + ovdp.l1(np.ones((3, 2)) @ x)), ["sp:1"], iterations=2))
    assert "SP gamma=1" in take()


WORDS = [
    *("plain.hdr", "sample:town", "--tolerance", "1e-05", "0.10", "007", "1kb", "--no-data=-1.5e38", "-x.y"),
    *("0:9,0:9", "a b.hdr", "C:\\data\\a.hdr", "\\\\server\\share\\a b", "C:\\a b\\", "it's", "‘it’s’ $x"),
    *("$HOME", "$(echo no)", "`n", "a;b", "a&b", "a|b>c", "@a", "#a", "{a}", "(a)", "%PATH%", "a!b"),
    *('a" --out "b', "“a”", "a\nb", "Zürich", "東京", "–dash", "**o3**", "--quantity=", "~a"),
]


def test_a_command_is_quoted_for_windows():
    words = ["ovdp", "denoise", "C:\\my data\\a.hdr", "--crop", "0:9,0:9", "--seed", "1", "it's $5"]
    assert shells.for_windows(shlex.join(words)) == (
        """ovdp denoise "C:\\my data\\a.hdr" --crop "0:9,0:9" --seed 1 'it''s $5'"""
    )


@pytest.mark.skipif(not shutil.which("pwsh"), reason="PowerShell is not on PATH.")
def test_powershell_hands_every_word_on_as_it_is(tmp_path):
    words = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", *WORDS]
    (tmp_path / "line.ps1").write_text(f"& {shells.for_windows(shlex.join(words))}", encoding="utf-8-sig")
    heard = subprocess.check_output(["pwsh", "-NoProfile", "-File", "line.ps1"], cwd=tmp_path)
    assert json.loads(heard) == WORDS


def test_without_single_quotes_a_posix_shell_reads_it_alike():
    for word in WORDS:
        line = shells.for_windows(shlex.quote(word))
        assert line.startswith("'") or shlex.split(line) == [word]


@pytest.mark.parametrize(
    ("agent", "shown"),
    [("Mozilla/5.0 (Windows NT 10.0; Win64; x64)", 'ovdp "a b"'), ("Mozilla/5.0 (X11)", "ovdp 'a b'")],
)
def test_a_page_quotes_for_the_system_of_its_viewer(monkeypatch, agent, shown):
    lines = []
    context = SimpleNamespace(headers={"User-Agent": agent})
    page = SimpleNamespace(context=context, code=lambda line, **_: lines.append(line))
    monkeypatch.setattr(commands, "st", page)
    commands.show_command("ovdp 'a b'")
    assert lines == [shown]


def test_a_reproduction_names_its_command_as_windows_reads_it(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("OVDP_CACHE", str(tmp_path))
    monkeypatch.setattr(shells, "sys", WINDOWS)
    np.save(tmp_path / "my graph.npy", np.ones((6, 6)) - np.eye(6))
    np.save(tmp_path / "signal.npy", np.linspace(0, 1, 6))
    files = ["--scene", str(tmp_path / "my graph.npy"), "--signal", str(tmp_path / "signal.npy")]
    assert main(["reproduce", "graph", *files, "--seeds", "1", "--iterations", "2", "--json"]) == 0
    assert '--scene "my graph.npy"' in json.loads(capsys.readouterr().out)["command"]


def test_wildcards_are_expanded_since_no_shell_there_does_it(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("a[1]_B2.tif", "a[1]_B1.tif", "a1_B3.tif"):
        Path(name).touch()
    given = ["a[1]_B?.tif", "none*.tif", "plain.tif"]
    monkeypatch.setattr(reader_options, "sys", WINDOWS)
    assert reader_options.expanded(given) == ["a[1]_B1.tif", "a[1]_B2.tif", "none*.tif", "plain.tif"]


@pytest.mark.parametrize(("closed", "status"), [(True, terminal.Exit.BROKEN_PIPE), (False, 2)])
def test_a_closed_pipe_is_told_from_other_invalid_arguments(monkeypatch, closed, status):
    def fail(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(program, "_run", fail)
    monkeypatch.setattr(program, "os", SimpleNamespace(dup2=max, open=lambda *_: 0, devnull="", O_WRONLY=0))
    monkeypatch.setattr(sys, "stdout", SimpleNamespace(write=len, flush=fail if closed else int, fileno=int))
    monkeypatch.setattr(program, "sys", SimpleNamespace(platform="win32", stdout=sys.stdout))
    assert main(["info"]) == status


def in_use(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


def test_a_result_that_is_open_elsewhere_is_refused_before_the_run(monkeypatch, tmp_path):
    (tmp_path / "result.csv").touch()
    monkeypatch.setattr(atomic, "sys", WINDOWS)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="Close it where it is open"):
        patch.setattr(Path, "open", in_use)
        atomic.refuse_overwriting(tmp_path / "result.csv", [])


def test_an_upload_can_be_added_while_another_is_being_read(monkeypatch):
    kept = uploads.Uploads()
    kept.add({"a.hdr": b"1"})
    monkeypatch.setattr(Path, "replace", in_use)
    kept.add({"a.img": b"2"})
    assert {file.name: file.read_bytes() for file in kept.files} == {"a.hdr": b"1", "a.img": b"2"}
    kept.close()


def test_an_upload_gets_a_name_that_windows_takes(monkeypatch):
    monkeypatch.setattr(uploads, "sys", WINDOWS)
    names = ["NUL", "con.csv", "COM1 .txt", "a<b>:c.csv", "console.csv"]
    assert [*map(uploads.safe_name, names)] == ["_NUL", "_con.csv", "_COM1 .txt", "a_b__c.csv", "console.csv"]


def test_no_text_file_is_left_to_the_systems_encoding():
    """Linux's own files under /proc and /sys are."""
    left = {
        path.name
        for path in sources(*PRODUCT)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") in ("read_text", "write_text")
        and "encoding" not in [keyword.arg for keyword in node.keywords]
    }
    assert left <= {"cgroups.py", "memory.py", "provenance.py"}
