"""The real server, with a Streamlit that has none of the private parts that the dashboard would use."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.conftest import PATIENCE_MS, eventually
from tests.browser.racing import BRIEF, button, curves, part, run, status, upload, wait_past_iteration
from tests.browser.server import serving
from tests.browser.wire import WireTab

# Streamlit itself still needs these parts, so they are gone only for the one module that may import them.
WITHOUT_PRIVATE_PARTS = """
import builtins, sys
import streamlit as st
from streamlit import net_util

net_util.get_external_ip = net_util.get_internal_ip = lambda: None
real_import, real_html = builtins.__import__, st.html

def refusing(name, importer=None, *rest, **keywords):
    if name.startswith("streamlit") and (importer or {}).get("__name__", "").endswith("streamlit_internals"):
        raise ImportError(name)
    return real_import(name, importer, *rest, **keywords)

from ovdp.dashboard.streamlit_internals import run_streamlit

builtins.__import__ = refusing
st.html = lambda body, **keywords: str(body).endswith("internals.css") or real_html(body, **keywords)
run_streamlit(sys.argv[1:])
"""

LOSE_REQUESTS_FOR_SCRIPTS = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
  if (!window.mended && new TextDecoder().decode(message).includes("unserved")) window.lost = true;
  else send.call(this, message);
};
"""


def test_scripts_that_cannot_be_fetched_are_asked_for_until_they_come(browser, server):
    with browser.new_page() as page:
        page.set_default_timeout(PATIENCE_MS)
        page.route("**/component/**", lambda request: request.abort())
        page.add_init_script(LOSE_REQUESTS_FOR_SCRIPTS)
        page.goto(f"{server.url}/Graph_recovery?nodes=100")
        page.wait_for_function("window.lost")
        page.wait_for_load_state("networkidle")
        page.evaluate("window.mended = true")
        expect(curves(page).locator(".main-svg").first).to_be_visible()
        expect(part(page, "pictures").locator("img").first).to_be_visible()


def test_a_page_still_races_and_its_uploads_stay_private_and_are_removed(browser, tmp_path):
    np.save(tmp_path / "mine.npy", np.random.default_rng(0).random((9, 8, 7)))
    query = f"source=files&reference=off&model=paper&{BRIEF}"
    with serving(tmp_path, launcher=("-c", WITHOUT_PRIVATE_PARTS)) as server:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server.url}/Denoising?{query}")
        upload(page, "Cube", tmp_path / "mine.npy")
        expect(status(page)).to_contain_text("mine.npy, 9 × 8 × 7")
        (stored,) = tmp_path.glob("ovdp-upload-*/*/mine.npy")
        run(page)
        wait_past_iteration(page, 1)
        expect(part(page, "pictures").locator("img").first).to_be_visible()

        with WireTab(server, "Denoising", query) as other:
            assert not other.status
        # Once the other tab has been let go of, this idle one has outlasted the same wait.
        eventually(lambda: len(list(tmp_path.glob("ovdp-upload-*"))) == 1)
        assert stored.exists()
        expect(button(page, "Download result")).to_be_enabled()
        page.close()
        eventually(lambda: not list(tmp_path.glob("ovdp-upload-*")))
    log = server.log.read_text()
    assert log.count("A copy of each upload stays in memory") == 1
    assert "Traceback" not in log
