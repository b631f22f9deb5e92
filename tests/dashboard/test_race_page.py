"""An application's page, without a browser."""

import re

import numpy as np

from ovdp.dashboard.exports import report_file
from ovdp.dashboard.topics import GRAPH_RECOVERY, UNMIXING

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


def test_the_report_of_an_unmixing_names_its_colours_and_shows_each_map(race):
    settings = {"rows": "12", "columns": "12", "designs": "auto", "gamma": "", "tau": "", "reference": "off"}
    run = race(UNMIXING, settings | {"iterations": "200"})
    report = report_file(run)
    materials, abundances = re.findall(r'<p class="key">(.*?)</p>', report)
    for name in run.renderer.library.names:
        assert f'alt="{name}, mean ' in report
    assert run.renderer.library.names[run.renderer.home.channel] in materials
    assert abundances.startswith("Abundances by auto")
