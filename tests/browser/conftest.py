"""One server and one Chromium. A test fails if a page shows an exception or leaves loopback."""

import os
from functools import partial
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import waiting
from tests.browser.server import chromium_path, launch_chromium, serving

PATIENCE_MS = 90_000
eventually = partial(waiting.eventually, seconds=PATIENCE_MS / 1000)

# An exception may be on show for one redraw only, so it is reported the moment that it appears.
WATCH_FOR_EXCEPTIONS = """
new MutationObserver(() => {
  const shown = document.querySelector('[data-testid="stException"]');
  if (shown) console.error("exception shown: " + shown.textContent);
}).observe(document, { childList: true, subtree: true });
"""


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        if os.environ.get("CI") == "true":
            pytest.fail("Chromium is not on PATH, and browser tests must run in CI.")
        pytest.skip("Chromium is not on PATH, so the browser tests are skipped.")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), environment={"OVDP_RUNS": "4"}) as running:
        yield running


@pytest.fixture(scope="session")
def context(browser, server):
    """Shared, so that scripts are fetched and compiled once. Each tab is still a session of its own."""
    shared = browser.new_context()
    shared.set_default_timeout(PATIENCE_MS)
    shared.add_init_script(WATCH_FOR_EXCEPTIONS)
    shared.new_page().goto(f"{server.url}/_stcore/health")  # keeps the site's process alive
    return shared


@pytest.fixture
def open_page(context, server):
    """`open_page("Denoising?sigma=0.1")` gives a Playwright page in a new tab."""
    pages, faults = [], []

    def check_address(url):
        parts = urlsplit(url)
        if parts.scheme not in ("data", "blob") and parts.hostname not in ("localhost", "127.0.0.1"):
            faults.append(f"request left loopback: {url}")

    def open_tab(path="", *, size=(1440, 900), theme="light"):
        page = context.new_page()
        pages.append(page)
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.emulate_media(color_scheme=theme)
        page.on("request", lambda request: check_address(request.url))
        page.on("websocket", lambda connection: check_address(connection.url))
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("console", lambda line: line.text.startswith("exception shown") and faults.append(line.text))
        page.goto(f"{server.url}/{path}")
        return page

    yield open_tab
    for page in pages:
        page.close()
    assert not set(faults)
