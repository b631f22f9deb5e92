"""A class presses Run together: `python -m benchmarks.classroom`, on an idle machine.

It starts a server with an empty cache. Each page's default race first runs alone, which times a lone race and
records it, as `ovdp prepare` would. Then all tabs press Run at once, most on the defaults and some on new
seeds. They speak the server's protocol, and redraw as often as a browser does. In every other round a few are
real browsers, which take their share of the same cores.
While the races run, some tabs change their view, and some press Stop and then Continue.
"""

import argparse
import itertools
import random
import statistics
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from playwright.sync_api import BrowserContext, Page, sync_playwright

from benchmarks.tables import machine, print_header, print_row
from tests.browser.server import Server, launch_chromium, serving
from tests.browser.wire import WireTab

PAGES = ("Denoising", "Unmixing", "Graph_recovery")
#: A race that is just long enough to compile its kernels.
SHORT = "iterations=60&full-speed=on"
#: Seconds after Run between which a tab changes its view or stops.
INTERRUPTIONS = (3.0, 9.0)
PATIENCE_SECONDS = 600

# Times are taken inside the page, so that the benchmark does not have to poll it.
_PLAY = """
async ({ changeAt, stopAt }) => {
  const started = performance.now();
  const seconds = (since) => (performance.now() - since) / 1000;
  const until = (holds) => new Promise((done) => {
    const timer = setInterval(() => holds() && done(clearInterval(timer)), 25);
  });
  const isIn = (...states) => states.includes(document.querySelector(".ovdp-status")?.dataset.state);
  const button = (name) =>
    [...document.querySelectorAll("button")].find((b) => b.textContent.trim() === name && !b.disabled);
  const answer = async (name, answered) => {
    const pressed = performance.now();
    button(name).click();
    await until(answered);
    return seconds(pressed);
  };
  const times = { under_way: await answer("Run", () => isIn("racing", "finished")) };
  await until(() => seconds(started) > changeAt);
  times.view = await answer("Error", () => document.querySelector(".ovdp-key").textContent.includes("Error"));
  await until(() => seconds(started) > stopAt);
  if (!isIn("finished") && button("Stop")) {
    times.stop = await answer("Stop", () => isIn("stopped", "finished"));
    await until(() => isIn("finished") || button("Continue"));
    if (isIn("stopped")) button("Continue").click();
  }
  await until(() => isIn("finished"));
  return { ...times, finished: seconds(started) };
}"""


@dataclass(frozen=True)
class Seat:
    page: str
    query: str
    new_seed: bool = False
    #: Seconds after Run, or None for never.
    change_at: float | None = None
    stop_at: float | None = None


@dataclass
class Times:
    under_way: float = 0.0
    finished: float = 0.0
    view: float | None = None
    stop: float | None = None


def play(tab: WireTab, seat: Seat) -> Times:
    """Press Run, and follow the race to its end."""
    times, started = Times(), time.perf_counter()

    def elapsed() -> float:
        return time.perf_counter() - started

    tab.redraw(press="Run")
    while True:
        polled = elapsed()
        if not times.under_way and tab.state in ("racing", "finished"):
            times.under_way = polled
        if tab.state == "finished":
            times.finished = polled
            return times
        if tab.state in ("failed", "stopped") or polled > PATIENCE_SECONDS:
            raise RuntimeError(f"{seat} ended in: {tab.status}")
        if seat.change_at and times.view is None and polled > seat.change_at:
            tab.choose("Pictures", "Error")
            times.view = elapsed() - polled
        elif seat.stop_at and times.stop is None and polled > seat.stop_at:
            tab.redraw(press="Stop")
            times.stop = elapsed() - polled
            if tab.state == "stopped":
                tab.redraw(press="Continue")
        else:
            time.sleep(tab.poll_seconds)
            tab.poll()


def alone(server: Server, page: str, query: str) -> float:
    with WireTab(server, page, query) as tab:
        return play(tab, Seat(page, query)).finished


def seats_of(tabs: int, new: int, query: str, seeds: Iterator[int], browsers: int = 0) -> list[Seat]:
    """The first are for the browsers. Every third of those is on a new seed, and so are the last tabs."""
    draw, seats = random.Random(0), []
    with_new_seeds = [*range(2, browsers, 3), *reversed(range(browsers, tabs))][:new]
    pages = {False: itertools.cycle(PAGES), True: itertools.cycle(reversed(PAGES))}
    for number in range(tabs):
        is_new, is_browser = number in with_new_seeds, number < browsers
        change_at, stop_at = sorted(draw.uniform(*INTERRUPTIONS) for _ in range(2))
        seats.append(
            Seat(
                next(pages[is_new]),
                f"{query}&seed={next(seeds)}" if is_new else query,
                is_new,
                change_at if is_browser or number % 2 else None,
                stop_at if is_browser or number % 4 == 0 else None,
            )
        )
    return seats


def open_in(context: BrowserContext, server: Server, seat: Seat) -> Page:
    page = context.new_page()
    page.goto(f"{server.url}/{seat.page}?{seat.query}")
    page.wait_for_selector(".ovdp-plot .main-svg")
    return page


def memory_of(server: Server) -> float:
    """With the processes that it has started. Pages that they share count once."""
    process, total = psutil.Process(server.pid), 0
    for one in (process, *process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            held = one.memory_full_info()
            total += getattr(held, "pss", held.uss)
    return total


def one_round(
    server: Server, seats: Sequence[Seat], contexts: Sequence[BrowserContext] = ()
) -> tuple[list[Times], float]:
    """Each tab's times, and the server's memory before the tabs close."""
    light = seats[len(contexts) :]
    with ExitStack() as stack, ThreadPoolExecutor(len(seats)) as pool:
        pages = [stack.enter_context(open_in(c, server, s)) for c, s in zip(contexts, seats, strict=False)]
        tabs = [stack.enter_context(WireTab(server, seat.page, seat.query)) for seat in light]
        together = threading.Barrier(len(tabs) + 1)

        def play_with_the_rest(tab: WireTab, seat: Seat) -> Times:
            together.wait()
            return play(tab, seat)

        playing = pool.map(play_with_the_rest, tabs, light)
        together.wait()
        for page, seat in zip(pages, seats, strict=False):
            when = {"changeAt": seat.change_at, "stopAt": seat.stop_at}
            page.evaluate(f"when => {{ ({_PLAY})(when).then((times) => window.times = times) }}", when)
        times = list(playing)
        seen = [Times(**page.wait_for_function("window.times", polling=500).json_value()) for page in pages]
        return seen + times, memory_of(server)


def spread(values: Sequence[float | None], unit: str = " s") -> str:
    known = [value for value in values if value is not None]
    return f"{statistics.median(known):.2f}{unit}, at most {max(known):.2f}{unit}" if known else "–"


def report(groups: Mapping[str, Sequence[tuple[Seat, Times]]], lone: Mapping[str, float]) -> None:
    header = ["Tabs", "Under way", "Finished, in lone races", "Stop", "Change of view"]
    print_header("The median tab, and the slowest", header)
    print_row(["Target", "10 s", "4", "1 s", "1 s"])
    for name, group in groups.items():
        ratios = spread([t.finished / lone[seat.page] for seat, t in group], "")
        answers = (spread([t.stop for _, t in group]), spread([t.view for _, t in group]))
        print_row([name, spread([t.under_way for _, t in group]), ratios, *answers])


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--tabs", type=int, default=30)
    parser.add_argument("--new-seeds", type=int, default=6, help="how many of the tabs are on new seeds")
    parser.add_argument("--browsers", type=int, default=3, help="real browsers, in every other round")
    parser.add_argument("--rounds", type=int, default=10, help="each takes over a minute")
    parser.add_argument("--unprepared", action="store_true", help="the defaults are not recorded either")
    parser.add_argument("--settings", default="", help="for every page, as in a URL")
    return parser.parse_args()


def main() -> None:
    chosen, seeds = options(), itertools.count(1)
    with TemporaryDirectory() as folder, serving(Path(folder)) as server, sync_playwright() as playwright:
        print(machine("streamlit"), flush=True)
        for page in PAGES:  # compiles the kernels
            alone(server, page, f"{chosen.settings}&{SHORT}&seed={next(seeds)}")
        own_seed = f"&seed={next(seeds)}" * chosen.unprepared
        lone = {page: alone(server, page, chosen.settings + own_seed) for page in PAGES}
        print(
            "A lone race:", ", ".join(f"{page} {seconds:.1f} s" for page, seconds in lone.items()), flush=True
        )

        browser = launch_chromium(playwright)
        contexts = [
            browser.new_context(viewport={"width": 1440, "height": 900}) for _ in range(chosen.browsers)
        ]
        for context in contexts:
            context.set_default_timeout(1000 * PATIENCE_SECONDS)
        groups: dict[str, list[tuple[Seat, Times]]] = defaultdict(list)
        for number in range(chosen.rounds):
            browsers = contexts if number % 2 else []
            seats = seats_of(chosen.tabs, chosen.new_seeds, chosen.settings, seeds, len(browsers))
            times, held = one_round(server, seats, browsers)
            for place, (seat, own) in enumerate(zip(seats, times, strict=True)):
                kind = "Beside browsers" if browsers else "Without browsers"
                kind += ", on new seeds" if seat.new_seed else ", on the defaults"
                groups["The browsers" if place < len(browsers) else kind].append((seat, own))
            last = max(own.finished for own in times)
            print(f"Round {number + 1} took {last:.0f} s, with {held / 1e6:.0f} MB in use.", flush=True)
        report(dict(sorted(groups.items(), reverse=True)), lone)


if __name__ == "__main__":
    main()
