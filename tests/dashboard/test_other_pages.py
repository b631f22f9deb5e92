"""The pages that are no race, without a browser. tests/browser uses their controls."""

import pytest
from streamlit.testing.v1 import AppTest

from ovdp.locations import project_folder


@pytest.mark.parametrize(
    ("script", "link", "words"),
    [
        ("app.py", {}, "Pick a problem"),
        ("pages/Paper_results.py", {}, "OVDP2"),
        ("pages/Step_sizes.py", {"sigma": "1", "tau": "0.1"}, "It spirals in."),
        ("pages/Step_sizes.py", {"part": "map"}, "36 nodes"),
        ("pages/Step_sizes.py", {"part": "norms"}, r"(4^{1} + 4^{1} + 0^{1} + 1^{1}) = \mathbf{0.111}"),
        ("pages/Step_sizes.py", {"part": "metric"}, "iterations of FISTA"),
    ],
)
def test_a_page_opens_from_its_link(script, link, words, monkeypatch):
    monkeypatch.setattr("streamlit.page_link", lambda *_, **__: None)
    monkeypatch.setattr("streamlit.delta_generator.DeltaGenerator.page_link", lambda *_, **__: None)
    page = AppTest.from_file(project_folder() / script, default_timeout=120)
    page.query_params.update(link)
    assert not page.run().exception
    assert any(words in getattr(getattr(element, "proto", None), "body", "") for element in page.main)
