"""While Streamlit reruns, an element can stand twice for a moment, so every locator takes the first."""

import re

from playwright.sync_api import expect

from ovdp.reproduction import stored_result
from ovdp.reproduction.claims import verdicts


def row(page, label):
    return page.locator(".paper-table tr").filter(has=page.get_by_text(label, exact=True)).first


def test_the_stored_result_is_shown_and_the_graph_runs_again(open_page):
    stored = stored_result()
    page = open_page("Paper_results?cap=10")
    sentences = [sentence for group in verdicts(stored).values() for sentence in group]
    expect(page.locator(".verdicts").first.locator("dd")).to_have_text(sentences)
    expect(row(page, "OVDP2")).to_contain_text("3325")
    expect(row(page, "OVDP2")).to_contain_text(
        stored.amount("iterations", "graph", "ovdp2").text("iterations")
    )
    expect(page.get_by_text(stored.machines[0]).first).to_be_visible()

    page.get_by_role("button", name="Run", exact=True).first.click()
    expect(row(page, "SP γ=0.001").locator("td")).to_have_text(["cut off", "at 10", "> 10000"])

    page.get_by_text("The stored result", exact=True).first.click()
    expect(row(page, "OVDP2")).to_contain_text("3325")
    page.get_by_role("radio", name="Claims", exact=True).first.click()
    expect(page.locator(".paper-claims").first).to_contain_text("several hundred times")
    page.get_by_role("radio", name="Denoising", exact=True).first.click()
    expect(page.locator(".paper-pictures img")).to_have_count(9)
    expect(page.locator(".st-key-convergence .scatterlayer .trace")).to_have_count(13)
    link = page.get_by_role("link", name="Race this setting").first
    expect(link).to_have_attribute("href", re.compile(r"Denoising\?.*stripe-weight=0\.005"))
