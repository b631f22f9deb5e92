"""A race on each page, as a lecturer runs it."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.browser.racing import (
    BRIEF,
    ENDLESS,
    alert,
    button,
    choose,
    command,
    curves,
    download,
    field,
    furthest_iteration,
    part,
    result_row,
    run,
    status,
    tile,
    type_into,
    unfold,
    wait_for,
    wait_past_iteration,
    words,
)

SMALL = {
    "Denoising": "rows=24&columns=24&bands=8",
    "Unmixing": "rows=24&columns=24",
    "Graph_recovery": "nodes=300",
}


def zoom_in(page):
    box = curves(page).locator(".nsewdrag").last.bounding_box()
    page.mouse.move(box["x"] + 0.02 * box["width"], box["y"] + 0.1 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 0.9 * box["height"], steps=3)
    page.mouse.up()


def x_range(page):
    return curves(page).evaluate("plot => plot.layout.xaxis.range")


@pytest.mark.parametrize("name", SMALL)
def test_curves_and_pictures_move_until_stop(open_page, name):
    page = open_page(f"{name}?{SMALL[name]}&{ENDLESS}")
    expect(tile(page, "Truth").locator("img")).to_be_visible()
    expect(tile(page, "OVDP2").locator("img")).to_be_hidden()
    run(page, until="racing")
    wait_past_iteration(page, 1)
    picture = tile(page, "OVDP2").locator("img")
    expect(picture).to_be_visible()
    expect(picture).not_to_have_attribute("src", picture.get_attribute("src"))
    for shown in (button(page, "Run"), curves(page), part(page, "pictures")):
        expect(shown).to_be_in_viewport(ratio=1)

    button(page, "Stop").click()
    wait_for(page, "stopped")
    expect(page.locator(".ovdp-table").first.locator("tr", has_text="stopped")).to_have_count(13)


def test_zoom_and_hidden_curves_survive_updates(open_page):
    page = open_page(
        f"Graph_recovery?nodes=100&designs=ovdp2,ovdp3&gamma=&tau=&curves=rmse,quality&{ENDLESS}"
    )
    run(page, until="racing")
    wait_past_iteration(page, 1)
    whole = x_range(page)
    zoom_in(page)
    page.wait_for_function(
        "end => document.querySelector('.ovdp-plot').layout.xaxis.range[1] < end / 2", arg=whole[1]
    )
    zoomed = x_range(page)
    curves(page).locator(".legend .traces").filter(has_text="OVDP3").locator(".legendtoggle").click()
    hidden = "[...new Set(plot.data.filter(t => t.visible == 'legendonly').map(t => t.name))]"
    page.wait_for_function(f"plot => {hidden}.length", arg=curves(page).element_handle())
    wait_past_iteration(page, furthest_iteration(page))
    assert x_range(page) == zoomed

    button(page, "Stop").click()
    wait_for(page, "stopped")
    assert x_range(page) == zoomed
    assert curves(page).evaluate(f"plot => {hidden}") == ["OVDP3"]


@pytest.mark.quick
def test_a_finished_race_can_be_replayed_examined_continued_and_saved(open_page, tmp_path):
    page = open_page(f"Graph_recovery?nodes=300&tolerance=0&{BRIEF}")
    run(page)
    expect(tile(page, "OVDP2")).to_contain_text("at 200 it.")
    status(page).get_by_role("link", name="Table and downloads").click()
    expect(result_row(page, "OVDP2")).to_be_in_viewport()
    page.get_by_role("slider", name="Equal budget").first.press("Home")
    expect(tile(page, "OVDP2")).to_contain_text("at 1 it.")
    page.wait_for_function(
        "plot => plot.layout.shapes.at(-1).x1 == 1 && plot.layout.shapes.at(-1).x0 == 1",
        arg=curves(page).element_handle(),
    )

    with download(page, "Summary (CSV)", tmp_path).open(encoding="utf-8-sig") as file:
        rows = [(row["design"], row["iterations"]) for row in csv.DictReader(file)]
    assert rows == [("ovdp2", "200"), ("auto", "200")]
    assert "rmse" in download(page, "Curves (CSV)", tmp_path).read_text().splitlines()[0]
    assert re.search(
        r'alt="OVDP2, [\d.]+\sdB at\s200\sit', download(page, "Report (HTML)", tmp_path).read_text()
    )
    expect(command(page)).to_contain_text("ovdp graph sample:sensor --size 300")
    for label, order in (("OVDP2", "ovdp2 --design auto"), ("auto", "auto --design ovdp2")):
        choose(page, "Result of", label)
        expect(command(page)).to_contain_text(f"--design {order}")

    button(page, "Continue").click()
    expect(tile(page, "OVDP2")).to_contain_text("at 400 it.")
    wait_for(page, "finished")
    page.wait_for_function(
        "plot => Math.round(10 ** plot.layout.xaxis.range[1]) == 400", arg=curves(page).element_handle()
    )
    page.get_by_role("tab", name="Steps").first.click()
    expect(result_row(page, "OVDP2").locator("td").last).to_have_text(re.compile(r"0\.\d\d|1\.00"))
    expect(page.locator(".st-key-steps-auto .scatterlayer .trace")).to_have_count(3)

    unfold(page, "Radii and seed")
    field(page, "Start from the last solution").press("Space")
    expect(page).to_have_url(re.compile("warm-start=on"))
    type_into(page, "ε, bound on Gaussian noise", "0.8")
    expect(words(page, "earlier settings")).to_be_visible()
    button(page, "Run").click()
    expect(status(page)).to_contain_text("ε = 0.8. Started from the last solution.")


def test_neither_settings_nor_the_race_are_lost(open_page):
    page = open_page(f"Graph_recovery?nodes=300&sigma=0.2&designs=ovdp2&gamma=&tau=&reference=off&{ENDLESS}")
    run(page, until="racing")
    wait_past_iteration(page, 10)
    before = furthest_iteration(page)
    curves(page).evaluate(
        """plot => {
            window.reached = [];
            plot.on("plotly_react", () => reached.push(Math.max(0, ...plot.data.flatMap(t => t.x))));
        }"""
    )
    button(page, "Run").dblclick()
    page.wait_for_function("least => reached.at(-1) > least", arg=4 * before)
    assert min(page.evaluate("reached")) >= before

    type_into(page, "Nodes", "400")
    expect(words(page, "Changed: nodes.")).to_be_visible()
    part(page, "navigation").get_by_role("link", name="OVDP").click()
    expect(status(page)).to_have_count(0)
    part(page, "navigation").get_by_role("link", name="Graph recovery").click()
    wait_for(page, "racing")
    expect(page).to_have_url(re.compile("nodes=400.*sigma=0.2"))
    expect(field(page, "Nodes")).to_have_value("400")
    expect(status(page)).to_contain_text("300 nodes, noise 0.2")
    button(page, "Restore them").click()
    expect(page.get_by_text("earlier settings")).to_have_count(0)
    expect(field(page, "Nodes")).to_have_value("300")
    page.go_back()
    expect(field(page, "Nodes")).to_have_value("400")
    button(page, "Stop").click()
    wait_for(page, "stopped")


def test_bad_input_gets_one_message_and_leaves_the_last_result(open_page):
    page = open_page(f"Unmixing?rows=12&columns=12&reference=off&{BRIEF}")
    run(page)
    verdict = status(page).text_content()
    unfold(page, "Radii and seed")
    for radius, message in (("-1", "“-1”, which is not"), ("0.001", "infeasible"), ("a lot", "“a lot”")):
        type_into(page, "ε, bound on Gaussian noise", radius)
        button(page, "Run").click()
        expect(alert(page, "Error")).to_contain_text(message)
        expect(status(page)).to_have_text(verdict)
        expect(tile(page, "OVDP2").locator("img")).to_be_visible()


def test_a_design_that_fails_shows_its_cause_and_the_others_go_on(open_page):
    # This γ is so small that its dual step overflows.
    page = open_page(f"Graph_recovery?nodes=100&more-designs=sp:1e-320&reference=off&tolerance=0&{BRIEF}")
    run(page)
    expect(alert(page, "Error")).to_contain_text("must be positive and finite")
    expect(result_row(page, "SP γ")).to_contain_text("failed")
    expect(result_row(page, "OVDP2")).to_contain_text("200")
