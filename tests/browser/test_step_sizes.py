"""While Streamlit reruns, an element can stand twice for a moment, so every locator takes the first."""

import re

from playwright.sync_api import expect


def drawn(page, key, expression):
    """Wait until `expression` is true of the traces, `data`, of a plot."""
    plot = f"document.querySelector('.st-key-{key} .ovdp-plot')"
    page.wait_for_function(f"() => {{ const data = {plot}?.data; return data && ({expression}); }}")


def choose(page, option):
    page.get_by_role("radio", name=option, exact=True).first.click()


def slider(page, label):
    return page.get_by_role("slider", name=label, exact=True).first


def expect_words(page, words):
    expect(page.get_by_text(words).first).to_be_visible()


def test_the_path_answers_while_the_slider_is_still_held(open_page):
    page = open_page("Step_sizes?sigma=1&tau=0.1&a=nonsense")
    drawn(page, "orbit", "data[0].y[1] === 1")
    expect_words(page, "It spirals in.")

    primal_step = slider(page, "Primal step Γ₁")
    page.evaluate("document.fonts.ready")  # they move the slider when they arrive
    primal_step.hover(position={"x": 20, "y": 8})
    page.mouse.down()
    box = primal_step.bounding_box()
    page.mouse.move(box["x"] + box["width"], box["y"] + 8, steps=3)
    expect_words(page, "It diverges.")
    drawn(page, "orbit", "data[0].x[2] === -0.5")
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"tau=1\.5"))

    page.get_by_role("button", name="Crawl", exact=True).first.click()
    expect_words(page, "It crawls.")
    expect(primal_step).to_have_attribute("aria-valuetext", "0.04")

    choose(page, "4. Why one step for each variable")
    expect_words(page, "iterations of FISTA")
    slider(page, "Ratio of the two steps").press("Home")
    expect_words(page, "happens to be right")
    drawn(page, "skewed", "data.every((trace) => trace.name !== 'p / ‖p‖')")


def test_the_best_steps_follow_the_units_and_the_table_gives_steps(open_page):
    page = open_page("Step_sizes?part=map")
    expect_words(page, re.compile("Here β = .* is best"))
    drawn(page, "map", "document.body.textContent.includes('Blank: over')")
    marks = "document.querySelector('.st-key-map .ovdp-plot').data.slice(3).map((trace) => trace.x[0])"
    *designs, best = page.evaluate(marks)
    slider(page, "Units of the data").press("End")
    drawn(page, "map", f"Math.abs(data.at(-1).x[0] / {best} - 100) < 1e-6")
    assert page.evaluate(marks)[:-1] == designs

    def formula(ending):
        return page.locator(".katex annotation", has_text=ending).first

    choose(page, "3. From norms to steps")
    expect(formula(r"(4^{1} + 4^{1} + 0^{1} + 1^{1}) = \mathbf{0.111}")).to_be_attached()
    bound = page.get_by_label("Bound in row 1, column 1", exact=True).first
    bound.fill("15")
    bound.press("Enter")
    expect(formula(r"(15^{1} + 4^{1} + 0^{1} + 1^{1}) = \mathbf{0.05}")).to_be_attached()
    expect(page).to_have_url(re.compile("mu11=15"))
    choose(page.get_by_role("radiogroup", name="Problem"), "Graph recovery")
    expect_words(page, "graph TV")
    expect(page).not_to_have_url(re.compile("mu11"))
