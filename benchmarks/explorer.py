"""The explorer in headless Chromium: the time from a slider to new tracks, and flat memory.

Run it on a quiet machine with two cores or more. The status is 1 if a target is missed.
"""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

import psutil
from playwright.sync_api import Page

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from kinetochore_abm import load_scenario, simulate
from support import browser

# For each scenario: the time that the page draws, the target in ms, and the number of moves.
CASES = {"ptk1": ("20 min", 200, 1000), "rpe1_mitosis": ("19 min", 500, 100)}
MOST_GROWTH = 1.1
KEY = "linker.stiffness"

# From the key's press to the end of the first frame that the browser paints with the new tracks.
WATCH = """() => {
  const changed = Bokeh.documents[0].get_model_by_name("run").properties.data.change
  let pressed, report
  changed.connect(() => requestAnimationFrame(() => setTimeout(() => {
    report(performance.now() - pressed)
  })))
  addEventListener("keydown", (event) => {
    pressed = event.timeStamp
    window.delay = new Promise((resolve) => report = resolve)
  }, true)
}"""


def move(page: Page, number: int) -> float:
    """One step of the slider, which sweeps to and fro above its first value. The delay in ms."""
    page.keyboard.press("ArrowLeft" if number // 50 % 2 else "ArrowRight")
    return page.evaluate("window.delay")


def bare_milliseconds(name: str, span: str) -> float:
    """The simulation of what the page draws, with nothing around it."""
    run = {"run.duration": span, "run.replicas": 1, "run.record_tips": True}
    scenario = load_scenario(name, run)
    times = []
    for _ in range(11):
        start = time.perf_counter()
        simulate(scenario)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def is_quick(label: str, delays: list[float], bare: float, most: float) -> bool:
    median, slow = statistics.median(delays), statistics.quantiles(delays, n=20)[-1]
    print(
        f"{label}: median {median:.0f} ms ({median / bare:.1f} times the bare simulation), "
        f"95 % within {slow:.0f} ms, of {len(delays)} moves"
    )
    return median < most


def rest(page: Page) -> None:
    """Until the statistics are those of the whole run."""
    browser.wait_for_statistics(page)
    browser.wait_until(page, "!/Model: \\d+ of /.test(model('statistics').text)")


def megabytes(page: Page, server: psutil.Process) -> tuple[float, float]:
    """What the server holds, and the page's objects and arrays, once the statistics are in."""
    rest(page)
    tools = page.context.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")
    held = heap["usedSize"] + heap.get("backingStorageSize", 0)
    return server.memory_info().rss / 1e6, held / 1e6


def measure(page: Page, server: psutil.Process, moves: int, bare: float, most: float) -> bool:
    rest(page)
    page.evaluate(WATCH)
    browser.slider(page, KEY).get_by_role("slider").focus()
    rested = []
    for number in range(20):
        rested.append(move(page, number))
        rest(page)
    met = [is_quick("After a rest, film playing", rested, bare, most)]
    delays = [move(page, number) for number in range(20, 100)]
    met.append(is_quick("Move after move, film playing", delays, bare, most))

    page.evaluate("document.getElementById('play').click()")  # The slider keeps the focus.
    before = megabytes(page, server)
    delays = [move(page, number) for number in range(moves)]
    met.append(is_quick("Move after move, film paused", delays, bare, most))
    for name, first, last in zip(("Server", "Page"), before, megabytes(page, server), strict=True):
        print(f"{name}: {first:.1f} MB, and {last:.1f} MB after {moves} moves ({last / first:.3f})")
        met.append(last / first < MOST_GROWTH)
    return all(met)


def is_met(name: str) -> bool:
    span, most, moves = CASES[name]
    bare = bare_milliseconds(name, span)
    print(f"The bare simulation of {span} of {name}: {bare:.1f} ms")
    words = [sys.executable, "-m", "kinetochore_abm", "explore", name, "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            with browser.browser_page(playing=True) as page:
                page.goto(server.stdout.readline().strip())
                return measure(page, psutil.Process(server.pid), moves, bare, most)
        finally:
            server.terminate()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CASES)
    only = parser.parse_args().only
    if browser.CHROMIUM is None:
        parser.error(browser.MISSING)
    met = [is_met(name) for name in ([only] if only else CASES)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
