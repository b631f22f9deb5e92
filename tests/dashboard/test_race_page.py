"""An application's page, without a browser."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

from ovdp.dashboard.exports import report_file
from ovdp.dashboard.topics import DENOISING, GALLERY, GRAPH_RECOVERY, UNMIXING
from ovdp.dashboard.viewer import shown_designs

RING = np.roll(np.eye(12), 1, axis=0) + np.roll(np.eye(12), -1, axis=0)


def choose_source(page, source):
    (switch,) = (group for group in page.button_group if group.label == "Data")
    assert not switch.set_value(source).run().exception
    return page.session_state["settings of graph"]


def test_a_demo_and_the_users_files_keep_their_own_settings(open_topic, tmp_path):
    np.savez(tmp_path / "ring.npz", W=RING, signal=np.arange(12.0))
    own = {"source": "files", "graph-path": str(tmp_path / "ring.npz"), "read-missing": "0"}
    page = open_topic(GRAPH_RECOVERY, own)
    demo = GRAPH_RECOVERY.demos[-1]
    assert demo.title not in [button.label for button in page.button]

    assert choose_source(page, "sample") == {}
    next(button for button in page.button if button.label == demo.title).click().run()
    assert choose_source(page, "files") == own
    assert choose_source(page, "sample") == demo.settings


def test_a_graph_without_its_signal_is_a_next_step_and_no_error(open_topic, tmp_path):
    np.savez(tmp_path / "ring.npz", W=RING)
    page = open_topic(GRAPH_RECOVERY, {"source": "files", "graph-path": str(tmp_path / "ring.npz")})
    assert not page.error
    assert "add its **Signal**" in page.info[0].value


def test_every_race_page_has_the_same_controls_for_the_same_jobs(open_topic):
    small = {"rows": "12", "columns": "12", "nodes": "100", "size": "16"}
    shared = {
        "source",
        "simulate",
        "sigma",
        "designs",
        "gamma",
        "tau",
        "rivals",
        "seed",
        "iterations",
        "axis",
    }

    def controls(topic):
        page = open_topic(topic, small)
        widgets = [*page.button_group, *page.toggle, *page.slider, *page.number_input, *page.selectbox]
        assert not [w.label for w in widgets if re.search(r"\*\*|\\", w.label)], "Markdown is read aloud"
        by_setting = {w.key.removeprefix(f"{topic.application}-"): w for w in widgets}
        return {
            n: (w.type, w.label, getattr(w, "options", None)) for n, w in by_setting.items() if n in shared
        }

    first, *others = map(controls, (DENOISING, UNMIXING, GRAPH_RECOVERY, GALLERY))
    assert first.keys() == shared
    assert others == [first] * 3


@pytest.mark.slow
def test_what_is_removed_from_a_cube_is_drawn_on_the_scale_of_its_faint_noise(race, tmp_path):
    rows, columns, bands = np.indices((24, 24, 10))
    noise = np.random.default_rng(0).normal(0, 2, rows.shape)
    np.save(tmp_path / "cube.npy", 40 * rows + 25 * columns + 60 * np.sin(bands) + noise)
    own = {"source": "files", "cube-path": str(tmp_path / "cube.npy")}
    run = race(DENOISING, own | {"designs": "auto", "iterations": "20"})
    grid = run.renderer.draw(*shown_designs(run, replace(run.renderer.home, mode="error")))
    assert grid.key.high == pytest.approx(4 * 2, rel=0.25)


@pytest.mark.parametrize(("on_windows", "quote"), [(False, "'"), (True, '"')])
def test_a_report_quotes_its_command_for_the_system_of_its_reader(race, tmp_path, on_windows, quote):
    np.save(tmp_path / "my cube.npy", np.random.default_rng(0).random((9, 8, 7)))
    own = {"source": "files", "cube-path": str(tmp_path / "my cube.npy"), "model": "paper"}
    run = race(DENOISING, own | {"designs": "ovdp2", "iterations": "2", "reference": "off"})
    assert f"my cube.npy{quote} --" in html.unescape(report_file(run, on_windows=on_windows))


def test_the_report_of_an_unmixing_names_its_colours_and_shows_each_map(race):
    settings = {"rows": "12", "columns": "12", "designs": "auto", "gamma": "", "tau": "", "reference": "off"}
    run = race(UNMIXING, settings | {"iterations": "200"})
    report = report_file(run)
    materials, abundances = re.findall(r'<p class="key">(.*?)</p>', report)
    for name in run.renderer.library.names:
        assert f'alt="{name}, mean ' in report
    assert run.renderer.library.names[run.renderer.home.channel] in materials
    assert abundances.startswith("Abundances by auto")
