"""The pages on a projector and on a large screen."""

import re

from playwright.sync_api import expect

from tests.browser.racing import alert, button, curves, part, wait_for, wait_past_iteration

INK = "plot => getComputedStyle(plot.querySelector('.ytitle')).fill == getComputedStyle(plot).color"
LEGEND_IS_CLEAR = """plot => {
    const box = part => plot.querySelector(part).getBoundingClientRect();
    return plot.layout.width == plot.clientWidth && box(".legend").bottom <= box(".nsewdrag").top + 1;
}"""


def test_the_home_page_leads_to_a_demo_that_fits_any_screen_in_either_theme(open_page):
    page = open_page(size=(1280, 720), theme="dark")
    expect(page.get_by_test_id("stMain").locator("img").first).to_be_visible()
    page.get_by_role("link", name="Graph recovery").last.click()
    button(page, "Units pick the winner").click()
    wait_for(page, "racing", "finished")
    expect(alert(page, "Info")).to_contain_text("OVDP3 needs the fewest")
    expect(page).to_have_url(re.compile("sample=us-temperature.*scale=off"))

    wait_past_iteration(page, 3)  # so that there is something to replay
    button(page, "Stop").dispatch_event("click")
    wait_for(page, "stopped", "finished")
    parts = [part(page, key) for key in ("run", "curves", "pictures", "under-curves", "under-pictures")]
    for (width, height), theme in (((1280, 720), "dark"), ((1920, 1080), "light")):
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=theme)
        for shown in parts:
            expect(shown).to_be_in_viewport(ratio=1)
        page.wait_for_function(INK, arg=curves(page).element_handle())
        page.wait_for_function(LEGEND_IS_CLEAR, arg=curves(page).element_handle())
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
