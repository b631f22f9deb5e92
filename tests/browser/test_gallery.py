"""The Gallery page, as a student uses it."""

import re
import runpy
from urllib.parse import parse_qs, quote, urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import expect

import ovdp
from ovdp.locations import project_folder
from tests.browser.racing import (
    BRIEF,
    alert,
    button,
    choose,
    command,
    download,
    part,
    run,
    status,
    tile,
    type_into,
    unfold,
    upload,
    wait_for,
    words,
)
from tests.browser.server import serving

FEW = f"{BRIEF}&rivals=&size=24&reference=off"


def formula(page):
    return part(page, "heading").locator("annotation").first


def steps_row(page, label):
    return part(page, "tables").locator(".ovdp-table tr").filter(has_text=label).first


def test_a_problem_is_picked_and_raced_by_every_design_that_applies(open_page):
    page = open_page(theme="dark")
    page.get_by_role("link", name="Gallery").last.click()
    wait_for(page, "ready")
    part(page, "problems").get_by_text("Optimal transport").click()
    expect(alert(page, "Info")).to_contain_text("In a linear program")
    words(page, "Full speed").click()
    expect(page).to_have_url(re.compile("problem=transport&full-speed=on"))
    run(page)
    expect(status(page)).to_contain_text("reached RMSE 0.001")
    expect(words(page, "Accelerated is left out")).to_be_visible()
    for title in ("Supply a", "OVDP2", "Ruiz"):
        expect(tile(page, title).locator("img")).to_have_attribute("src", re.compile("^data:image/png"))
    expect(command(page)).to_contain_text("ovdp gallery sample:heaps")


def test_a_term_is_added_and_the_link_and_the_script_hold_it(open_page, tmp_path):
    page = open_page(f"Gallery?{FEW}")
    wait_for(page, "ready")
    unfold(page, "Change the problem")
    norm = 8**0.5 * np.cos(np.pi / 48)
    expect(steps_row(page, "OVDP2")).to_contain_text(f"{1 / norm:.3g}")

    button(page, "Add a term").click()
    expect(steps_row(page, "OVDP2")).to_contain_text(f"{1 / (norm + 1):.3g}")
    choose(page, "First variable of term 3", "w, field")
    expect(formula(page)).to_contain_text(r"0.01\,\|{w}\|_1")
    choose(page, "First operator of term 3", "E, sym. gradient")
    expect(formula(page)).to_contain_text("E w")
    choose(page, "Sign of term 2", "−")
    expect(alert(page, "Error")).to_contain_text(re.compile(r"Term 2.*The shapes differ"))
    choose(page, "Second variable of term 2", "w, field")
    expect(formula(page)).to_contain_text("D u - w")
    type_into(page, "Weight or size of term 3", "0.2")
    expect(formula(page)).to_contain_text(r"0.2\,\|{E w}\|_1")
    expect(steps_row(page, "OVDP2").locator("td").last).to_have_text(re.compile(r"0\.9\d|1\.00"))
    terms = "v1; squares(u - b); 0.1 groups(D u - w); 0.2 l1(E w)"
    assert parse_qs(urlsplit(page.url).query)["terms"] == [terms]

    other = open_page(page.url.split("/", 3)[3], theme="dark")
    expect(formula(other)).to_contain_text(r"0.2\,\|{E w}\|_1")
    run(other)
    problem = runpy.run_path(str(download(other, "As Python", tmp_path)))["problem"]
    choose(other, "Result of", "OVDP2")
    choose(other, "Format", "NumPy .npz")
    expect(command(other)).to_contain_text("--design ovdp2 --design auto")
    with np.load(download(other, "Download result", tmp_path)) as result:
        repeated = ovdp.solve(problem, "ovdp2", iterations=200)
        np.testing.assert_array_equal(result["estimate"], repeated.primal[0])

    page.bring_to_front()
    part(page, "terms").get_by_role("button", name="Remove term").locator("visible=true").last.click()
    expect(alert(page, "Error")).to_contain_text(re.compile(r"Term 2.*Nothing else holds w"))
    page.go_back()
    expect(formula(page)).to_contain_text("E w")
    button(page, "Back to the textbook's").click()
    expect(page).not_to_have_url(re.compile("terms"))


def test_a_link_that_cannot_be_read_is_shown_as_text_and_can_be_left(open_page):
    page = open_page(f"Gallery?{FEW}&terms={quote('v1; l1(u); **print**(1)')}")
    expect(alert(page, "Error")).to_contain_text("Term 2, “**print**(1)”, is not written like")
    button(page, "Back to the textbook's").click()
    wait_for(page, "ready")


def test_a_photograph_on_its_side_is_raced_upright_and_stays_with_its_tab(open_page, tmp_path):
    exif, photo = Image.Exif(), tmp_path / "photo.jpg"
    exif[0x0112] = 6
    Image.fromarray(np.random.default_rng(0).integers(256, size=(60, 120, 3), dtype=np.uint8)).save(
        photo, exif=exif
    )
    page = open_page(f"Gallery?problem=deblurring&{FEW}")
    words(page, "My files").click()
    expect(alert(page, "Info")).to_contain_text("Upload your picture")
    upload(page, "Picture", photo)
    expect(status(page)).to_contain_text("photo.jpg, 24 × 12 × 3")
    run(page)
    expect(tile(page, "auto")).to_contain_text("dB")
    assert "'photo.jpg'" in download(page, "As Python", tmp_path).read_text(encoding="utf-8")
    expect(alert(open_page(page.url.split("/", 3)[3]), "Info")).to_contain_text("Upload your picture")


def test_the_tutorials_script_races_with_its_own_design(context, tmp_path):
    tutorial = (project_folder() / "docs" / "own-problem.md").read_text(encoding="utf-8")
    code, script = (
        "\n".join(re.findall(r"```python\n(.*?)```", tutorial, re.DOTALL)),
        tmp_path / "inpainting.py",
    )
    script.write_text(code, encoding="utf-8")
    with serving(tmp_path, script=script) as server, context.new_page() as page:
        page.goto(server.url)
        page.get_by_role("link", name="Race the problem of your script").first.click()
        expect(status(page)).to_contain_text("inpainting.py, 576 unknowns")
        page.goto(f"{server.url}/Gallery?{FEW}")
        wait_for(page, "ready")
        unfold(page, "Its blocks and steps")
        usual = 1 / (
            1 + 8**0.5 * np.cos(np.pi / 48)
        )  # OVDP2's, by the norms of the sampling and the gradient
        expect(steps_row(page, "ShortPrimal")).to_contain_text(f"{usual / 5:.3g}")
        run(page)
        expect(part(page, "details").locator("tr", has_text="ShortPrimal").first).to_be_visible()
        expect(tile(page, "ShortPrimal").locator("img")).to_be_visible()
        expect(command(page)).to_contain_text("ovdp race")

        script.write_text(code.replace("step / 5", "step / 8"), encoding="utf-8")
        button(page, "Run").click()
        expect(steps_row(page, "ShortPrimal")).to_contain_text(f"{usual / 8:.3g}")
