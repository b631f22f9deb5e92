"""A race with the keyboard alone, and what a screen reader is told of it."""

import re

from playwright.sync_api import expect

from tests.browser.racing import ENDLESS, button, curves, status, wait_for, wait_past_iteration


def tab_to(page, control):
    for _ in range(80):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    raise AssertionError(f"Tab does not reach {control}")


def test_a_race_is_run_paused_and_examined_without_the_mouse(open_page):
    page = open_page(
        f"Graph_recovery?nodes=100&designs=ovdp2,ovdp3&gamma=&tau=&curves=rmse,quality&{ENDLESS}"
    )
    wait_for(page, "ready")
    expect(page.get_by_role("figure", name="RMSE, PSNR (dB) against Iterations").first).to_be_visible()
    expect(page.get_by_role("switch", name="Add simulated noise", exact=True).first).to_be_attached()
    expect(page.get_by_label(re.compile(r"\*\*|\\"))).to_have_count(0)

    tab_to(page, button(page, "Run"))
    page.keyboard.press("Enter")
    wait_past_iteration(page, 1)
    expect(status(page)).to_have_role("timer")
    tab_to(page, button(page, "Pause"))
    page.keyboard.press("Space")
    expect(button(page, "Continue")).to_be_focused()
    page.keyboard.press("Space")
    expect(button(page, "Pause")).to_be_focused()

    entry = curves(page).get_by_role("switch", name="OVDP3")
    tab_to(page, entry)
    page.keyboard.press("Space")
    expect(entry).not_to_be_checked()
    hidden = "plot => [...new Set(plot.data.filter(t => t.visible == 'legendonly').map(t => t.name))]"
    assert curves(page).evaluate(hidden) == ["OVDP3"]
    expect(entry).to_be_focused()

    zoom = curves(page).get_by_role("button", name="Zoom in")
    tab_to(page, zoom)
    expect(zoom.locator("..")).to_have_css("opacity", "1")

    button(page, "Stop").press("Enter")
    wait_for(page, "stopped")
    expect(status(page)).to_have_role("status")
    expect(entry).not_to_be_checked()
