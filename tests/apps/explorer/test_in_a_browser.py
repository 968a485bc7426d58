"""The page, used in headless Chromium as a person uses it."""

import signal
import subprocess

import numpy as np
import pytest

from kinetochore_abm import analyze, explore, load_dataset, load_scenario, open_trajectory
from support import browser
from support.browser import column, press, redraw, wait_for_statistics, wait_until
from support.runs import PROGRAM, cli
from support.track_files import oscillating, write_kit

pytestmark = pytest.mark.skipif(browser.CHROMIUM is None, reason=browser.MISSING)

MARKUP = "</title></script><img src=x onerror=alert(1)> $$x$$"
KEY = "linker.stiffness"


@pytest.fixture
def page():
    with browser.watched_page() as page:
        yield page


def spindle(page):
    return page.evaluate("document.getElementById('spindle').toDataURL()")


def test_a_slider_changes_the_tracks_and_the_saved_scenario_runs_them_again(page, tmp_path):
    command = [*PROGRAM, "explore", "ptk1", "--no-browser", "--set", "run.duration=20 min"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A test runner in the background may have been told to ignore Ctrl-C.
    pipes["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, **pipes) as server:
        try:
            page.goto(server.stdout.readline().strip())
            wait_for_statistics(page)
            first = column(page, "run", "left")
            press(page, "Pin to compare")()
            wait_until(page, "model('pinned').data.left.length")

            handle = browser.slider(page, KEY).get_by_role("slider")
            moved = redraw(page, lambda: handle.press("PageDown"))
            assert column(page, "pinned", "left") == first
            page.get_by_text("Pinned: linker stiffness").wait_for()

            browser.type_value(page, KEY, "-3")
            page.get_by_text("This setting cannot run").wait_for()
            assert column(page, "run", "left") == moved
            typed = redraw(page, lambda: browser.type_value(page, KEY, "0.03 pN/nm"))

            cut = redraw(page, press(page, "Cut cohesin"))
            assert cut[:590] == typed[:590]  # The seed stays, and the cut is at half time.
            with page.expect_download() as download:
                press(page, "Save scenario")()
            saved = tmp_path / download.value.suggested_filename
            download.value.save_as(saved)

            server.send_signal(signal.SIGINT)
            assert "Traceback" not in server.communicate(timeout=240)[1]
            assert server.returncode == 0
            page.get_by_text("The explorer has stopped").wait_for()
        finally:
            server.kill()

    assert load_scenario(saved).linker.stiffness == 30
    assert cli("run", saved, "-o", tmp_path / "again.h5").exit_code == 0
    with open_trajectory(tmp_path / "again.h5") as run:
        np.testing.assert_array_equal(run.kinetochore_position[0, :, 0], cut)


def test_a_measured_cell_the_film_a_switch_and_another_scenario(page, tmp_path):
    file = tmp_path / "<img src=x>.csv"
    write_kit(file, oscillating(frames=150))
    own = load_scenario("pef", {"title": MARKUP, "run.duration": "10 min"})
    off = own.replace({"plugins.pef_linear.enabled": False})
    with explore(off, file) as explorer:
        page.goto(explorer.url)
        page.locator(".plugin", has_text="pef_linear").locator("input").check()
        browser.slider(page, "plugins.pef_linear.stiffness").wait_for()
        wait_for_statistics(page)
        assert explorer.scenario.plugins["pef_linear"] == own.plugins["pef_linear"]

        assert page.title() == page.locator("h1").text_content() == MARKUP
        assert file.name in page.locator(".notes").text_content()
        assert page.locator("img").count() == 0

        measured = load_dataset(file).tracks.position[0, :, 0]
        np.testing.assert_array_equal(column(page, "measured", "left"), measured)
        row = page.get_by_role("row").filter(has_text="SD of position")
        shown = float(row.locator("b").last.text_content())
        assert shown == pytest.approx(analyze(file)["position_sd"].value, rel=0.01)

        page.locator("#clock", has_text="0.0 min").wait_for()
        still = spindle(page)
        press(page, "Play")()
        wait_until(page, "parseFloat(document.getElementById('clock').textContent) > 0")
        press(page, "Pause")()
        assert spindle(page) != still

        page.get_by_label("Scenario").select_option("severed_cohesin")
        wait_until(page, "model('events').data.word.includes('cut')")
        assert explorer.scenario == load_scenario("severed_cohesin")
