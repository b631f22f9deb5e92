"""The real server under a class's load, and under faults."""

import ipaddress
import re
from contextlib import ExitStack

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.conftest import eventually
from tests.browser.racing import (
    BRIEF,
    ENDLESS,
    button,
    furthest_iteration,
    result_row,
    run,
    status,
    wait_for,
    wait_past_iteration,
)
from tests.browser.wire import WireTab

MB = 1e6
PAPER_SIZE = "rows=120&columns=120&bands=176"


def memory(server):
    return psutil.Process(server.pid).memory_info().rss


def is_idle(server):
    return psutil.Process(server.pid).cpu_percent(interval=0.3) < 5


def moves_on(page, beyond):
    """In several redraws. A multiple of `beyond` would take as many times longer as the machine was slow."""
    for _ in range(3):
        wait_past_iteration(page, max(beyond, furthest_iteration(page)))


def test_ten_tabs_take_turns_or_see_their_places_and_each_has_its_own_data(server):
    query = f"designs=ovdp2&gamma=&tau=&reference=off&curves=quality&full-speed=on&{ENDLESS}"

    def number(tab, after):
        tab.poll()
        found = re.search(after + r" ([\d,]+)", tab.status)
        return int(found[1].replace(",", "")) if found else 0

    with ExitStack() as stack:
        tabs = {
            nodes: stack.enter_context(WireTab(server, "Graph_recovery", f"nodes={nodes}&{query}"))
            for nodes in range(101, 111)
        }
        for tab in tabs.values():
            tab.redraw(press="Run")
        # The server admits four races, of which it has cores for fewer.
        eventually(lambda: [number(tab, "number") for tab in tabs.values()] == [0, 0, 0, *range(7)])
        for tab in list(tabs.values())[:4]:
            reached = number(tab, "iteration")
            eventually(lambda tab=tab, reached=reached: number(tab, "iteration") > reached)
        for nodes, tab in tabs.items():
            tab.wait_for("Racing")
            assert f" {nodes} nodes" in tab.status
            tab.redraw(press="Stop")
            assert tab.state == "stopped"


def test_two_tabs_share_a_race_and_each_pauses_and_stops_it_for_itself(open_page):
    link = f"Graph_recovery?nodes=1200&designs=ovdp2&gamma=&tau=&reference=off&{ENDLESS}"
    first, second = (open_page(link, size=(1000, 700)) for _ in range(2))
    for page in (first, second):
        run(page, until="racing")
    expect(status(first)).to_contain_text("Shared with 1 other tab")
    wait_past_iteration(first, 3)
    button(first, "Pause").click()
    expect(status(first)).to_contain_text("Paused at")
    paused_at = re.search(r"iteration ([\d,]+)", status(first).text_content())[1]
    moves_on(second, int(paused_at.replace(",", "")))
    button(second, "Stop").click()
    wait_for(second, "stopped")
    expect(status(first)).to_contain_text(f"Paused at iteration {paused_at}")
    button(first, "Continue").click()
    moves_on(first, furthest_iteration(second))
    button(first, "Stop").click()
    wait_for(first, "stopped")


@pytest.mark.quick
def test_a_click_that_a_timed_redraw_carries_too_counts_once(server):
    query = f"nodes=121&designs=ovdp2&gamma=&tau=&reference=off&{ENDLESS}"
    with WireTab(server, "Graph_recovery", query) as tab:
        tab.redraw(press="Run")
        tab.wait_for("Racing")
        tab.poll(pressed="Pause")
        assert "Racing" in tab.status
        tab.redraw(press="Pause")
        assert "Paused at" in tab.status


def test_a_replay_says_that_it_is_one_and_can_be_run_afresh(server, open_page):
    query = f"nodes=130&{BRIEF}"
    with WireTab(server, "Graph_recovery", query) as tab:
        tab.race()
        assert "replay" not in tab.status
    page = open_page(f"Graph_recovery?{query}")
    run(page)
    expect(status(page)).to_contain_text("A replay")
    button(page, "Run afresh").click()
    expect(status(page)).not_to_contain_text("A replay")
    wait_for(page, "finished")
    expect(button(page, "Run afresh")).to_have_count(0)


@pytest.mark.parametrize(
    ("query", "busy_with"),
    [
        ("designs=ovdp2&tau=", "making the reference"),
        ("designs=&tau=0.1&inner=fista&reference=off", "Racing"),
    ],
    ids=["reference", "inner solve"],
)
def test_stop_interrupts_work_on_a_cube_of_the_papers_size(open_page, query, busy_with):
    page = open_page(f"Denoising?{PAPER_SIZE}&gamma=&{query}&{ENDLESS}")
    button(page, "Run").click()
    expect(status(page)).to_contain_text(busy_with)
    button(page, "Stop").click()
    wait_for(page, "stopped")
    expect(result_row(page, "stopped")).to_be_attached()
    expect(page.get_by_text("The reference was made")).to_have_count(0)


def test_a_closed_tab_ends_its_race_and_frees_its_memory(server, open_page):
    page = open_page(
        f"Denoising?{PAPER_SIZE}&designs=ovdp1,ovdp2,ovdp3&gamma=0.01&tau=&reference=off&{ENDLESS}"
    )
    button(page, "Run").click()
    # An array takes up memory only once it has been written to.
    expect(page.locator(".st-key-pictures figure", has_text=" it.")).to_have_count(4)
    racing = memory(server)
    page.close()
    # Four designs hold at least seven cubes each.
    eventually(lambda: memory(server) < racing - 4 * 7 * 120 * 120 * 176 * 4)
    eventually(lambda: is_idle(server))


def test_memory_is_level_after_a_hundred_races(server):
    query = "rows=64&columns=64&bands=32&full-speed=on&iterations=3&designs=ovdp2&gamma=&tau=&reference=off"
    readings = []
    with WireTab(server, "Denoising", query) as tab:
        tab.race()
        for button_label in ("Run", "Run afresh") * 50:
            tab.race(button_label)
            readings.append(memory(server))
    # Each race holds more than 4 MB, so keeping those that are computed would show as 150 MB.
    assert np.median(readings[-10:]) - np.min(readings[10:30]) < 40 * MB


@pytest.mark.quick
def test_the_server_keeps_to_loopback(server):
    with WireTab(server, "Graph_recovery", f"nodes=100&{BRIEF}") as tab:
        tab.race()
        connections = psutil.Process(server.pid).net_connections()
    addresses = {end.ip for connection in connections for end in (connection.laddr, connection.raddr) if end}
    assert addresses
    assert all(ipaddress.ip_address(address).is_loopback for address in addresses)


@pytest.mark.quick
def test_a_path_opens_for_the_user_at_the_server_but_not_through_a_proxy(server, tmp_path):
    np.save(tmp_path / "private.npy", np.random.default_rng(0).random((9, 8, 7)))
    query = f"source=files&cube-path={tmp_path / 'private.npy'}"
    with WireTab(server, "Denoising", query) as local:
        assert "private.npy, 9 × 8 × 7" in local.status
    with WireTab(server, "Denoising", query, {"X-Forwarded-For": "127.0.0.1"}) as relayed:
        assert not relayed.status
        assert not [field for field in relayed.of_kind("text_input") if "Path" in field.label]
