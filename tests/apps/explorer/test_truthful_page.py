"""In a browser, the page shows what `run` would give, and loses no work."""

import numpy as np
import pytest

from kinetochore_abm import analyze, explore, load_dataset, load_scenario, simulate
from support import browser
from support.browser import column, press, redraw, type_value, wait_for_statistics, wait_until
from support.runs import write_plugin

pytestmark = pytest.mark.skipif(browser.CHROMIUM is None, reason=browser.MISSING)

KEY = "linker.stiffness"
FADE = """
@attrs.frozen
class Mine:
    stiffness: float = quantity("pN/um", default="10 pN/um")
    until: float = quantity("s", default="100 s")

    @hookimpl
    def kinetochore_force(self, position, time):
        return -self.stiffness * position * math.sqrt(1 - time / self.until)
"""
# In plain Python, so that no edit waits for the compiler.
BRIEF = """extends = "minimal"
run = { duration = "12 s", sample_interval = "0.2 s", engine = "agents" }
spindle.microtubules = 2"""


@pytest.fixture
def page():
    with browser.watched_page() as page:
        yield page


def left_of(scenario):
    return simulate(scenario).kinetochore_position[0, :, 0].tolist()


def edit(file, old, new):
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_the_page_follows_an_edited_plugin_and_the_saved_file_repeats_it(page, tmp_path):
    file = tmp_path / "mine.py"
    with explore(write_plugin(tmp_path, FADE, BRIEF)) as explorer:
        page.goto(explorer.url)
        wait_for_statistics(page)
        good = redraw(page, lambda: type_value(page, KEY, "33"))

        edit(file, "-self.stiffness *", "-self.stiffness * * 3 *")
        page.locator(".problem", has_text="mine.py, line 16").wait_for()
        type_value(page, "plugins.mine.stiffness", "12")
        assert column(page, "run", "left") == good
        assert page.get_by_role("button", name="Save scenario").is_disabled()

        renamed = file.read_text(encoding="utf-8").replace("* * 3", "* 3").replace("until", "end")
        edited = redraw(page, lambda: file.write_text(renamed, encoding="utf-8"))
        browser.slider(page, "plugins.mine.end").wait_for()
        assert browser.box(page, KEY).input_value() == "33"
        assert page.locator(".problem").count() == 0
        with page.expect_download() as download:
            press(page, "Save scenario")()
        download.value.save_as(tmp_path / "saved.toml")
    saved = load_scenario(tmp_path / "saved.toml")
    assert (saved.get(KEY), saved.get("plugins.mine.stiffness")) == (33, 12)
    assert left_of(saved) == edited


def test_a_run_that_fails_after_the_time_shown_leaves_the_last_good_picture(page, tmp_path):
    with explore(write_plugin(tmp_path, FADE, BRIEF)) as explorer:
        page.goto(explorer.url)
        wait_for_statistics(page)
        good = redraw(page, lambda: page.get_by_label("Show").select_option("10 s"))
        wait_for_statistics(page)
        table = page.locator("table").text_content()
        type_value(page, "plugins.mine.until", "11")
        page.locator(".problem", has_text="the last one that could").wait_for()
        wait_for_statistics(page)
        assert column(page, "run", "left") == good
        assert page.locator("table").text_content() == table
        assert explorer.scenario.get("plugins.mine.until") == 100


def test_changes_outlast_another_scenario_and_a_reload_and_hidden_ones_do_no_harm(page):
    with explore("ptk1") as explorer:
        page.goto(explorer.url)
        wait_for_statistics(page)
        attached = f"{analyze(simulate('ptk1'))['attached_count'].value:.1f}"
        assert f"M = {attached}" in page.locator(".loop h2 .key").text_content()
        redraw(page, lambda: page.get_by_label("Show").select_option("1 min"))
        wait_until(page, "!/outdated/.test(model('regime').text)")
        assert f"M = {attached}" in page.locator(".loop h2 .key").text_content()

        type_value(page, "linker.attach_rate", "-1")
        page.locator(".problem").wait_for()
        redraw(
            page, lambda: page.locator(".tick", has_text="detachable").locator("input").uncheck()
        )
        page.locator(".problem").wait_for(state="detached")

        mine = redraw(page, lambda: type_value(page, KEY, "31"))
        choose = page.get_by_label("Scenario").select_option
        redraw(page, lambda: choose("clamped"))
        wait_until(page, "Math.abs(model('run').data.force_left[0] - 11) < 3")
        page.locator(".separation").wait_for(state="hidden")
        assert redraw(page, lambda: choose("ptk1")) == mine
        page.reload()
        wait_for_statistics(page)
        assert column(page, "run", "left") == mine
        assert browser.box(page, KEY).input_value() == "31"
        assert redraw(page, press(page, "Reset")) == left_of("ptk1")[:1201]


def test_an_ablated_human_pair_recoils_and_a_replica_beyond_the_last_is_the_last(page):
    scenario = load_scenario("rpe1", {"run.replicas": 3})
    with explore(scenario) as explorer:
        page.goto(explorer.url)
        wait_for_statistics(page)
        replica = page.get_by_label("Replica")
        whole = redraw(page, lambda: (replica.fill("99"), replica.press("Enter")))
        assert whole == simulate(scenario).kinetochore_position[2, :, 0].tolist()
        wait_until(page, "model('replica').value == 2")
        cut = np.array(redraw(page, press(page, "Ablate left fibre")))
        np.testing.assert_array_equal(cut[:181], whole[:181])
        assert cut[185] > max(cut[180], whole[185]) + 0.1


def test_a_click_picks_a_pair_and_the_measured_cell_is_aligned_on_anaphase(page):
    scenario = load_scenario("merotelic", {"run.replicas": 1})
    run = simulate(scenario)
    filmed = simulate(scenario.replace({"events.anaphase.at": "4 min", "run.seed": 2}))
    with explore(scenario, filmed) as explorer:
        page.goto(explorer.url)
        page.get_by_text("aligned", exact=True).wait_for()
        page.locator(".of-wrong").wait_for()
        onsets = [analyze(x)["anaphase_onset"].value for x in (run, filmed)]
        first = load_dataset(filmed).tracks.start + onsets[0] - onsets[1]
        assert 60 * column(page, "filmed", "time")[0] == pytest.approx(first)

        top = int(run.lateral_position[0, :, 0].argmax())
        cell = page.locator("#cell")
        place = {"x": cell.bounding_box()["width"] / 2, "y": 2}
        assert top != 0
        picked = redraw(page, lambda: cell.click(position=place))
        assert picked == run.kinetochore_position[0, top, :, 0].tolist()
        assert page.get_by_label("Pair", exact=True).input_value() == str(top)
