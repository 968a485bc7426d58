"""Only the latest setting is worked on, and a bad one loses nothing."""

import threading

from kinetochore_abm import load_scenario
from kinetochore_abm.apps.explorer import runner
from kinetochore_abm.apps.explorer.latest_job import LatestJob
from kinetochore_abm.apps.explorer.picture import View
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.apps.explorer.widgets import texts

PATIENCE = 240  # s


class Watched:
    def __init__(self):
        self._changed = threading.Condition()
        self.runner = runner.Runner(self._notify)

    def _notify(self):
        with self._changed:
            self._changed.notify_all()

    def results_once(self, condition):
        with self._changed:
            assert self._changed.wait_for(lambda: condition(self.runner.results), PATIENCE)
        return self.runner.results


def test_a_new_job_ends_the_running_one_and_replaces_those_that_wait():
    jobs, done = LatestJob(), []
    begun, all_submitted, finished = (threading.Event() for _ in range(3))

    def first(job):
        begun.set()
        all_submitted.wait(PATIENCE)
        job.proceed(0.5)
        done.append("first")

    jobs.submit(first)
    assert begun.wait(PATIENCE)
    jobs.submit(lambda job: done.append("second"))
    jobs.submit(lambda job: (done.append("third"), finished.set()))
    all_submitted.set()
    assert finished.wait(PATIENCE)
    assert done == ["third"]
    jobs.wait(PATIENCE)
    assert jobs.running is None


def test_a_bad_value_keeps_the_last_picture_and_a_good_one_ends_its_message():
    watched, good = Watched(), Setting(load_scenario("ptk1", {"run.duration": "5 min"}))
    watched.runner.request(good, View(60))
    first = watched.results_once(lambda results: results.is_complete)

    watched.runner.request(good.with_value("linker.stiffness", "-1 pN/um"), View(60))
    refused = watched.results_once(lambda results: results.problem)
    assert "linker.stiffness" in refused.problem
    assert (refused.picture, refused.statistics) == (first.picture, first.statistics)

    watched.runner.request(good.with_value("linker.stiffness", "5 pN/um"), View(60))
    mended = watched.results_once(lambda results: results.picture is not first.picture)
    assert not mended.problem
    assert mended.has_own_statistics == (mended.statistics is not first.statistics)
    watched.runner.cancel()


def test_compiling_is_announced_and_any_error_is_shown_as_text(monkeypatch):
    begun, compiled = threading.Event(), threading.Event()

    def compile_and_fail(*arguments):
        begun.set()
        compiled.wait(PATIENCE)
        raise ZeroDivisionError("<b>no</b>")

    monkeypatch.setattr(runner, "take_picture", compile_and_fail)
    monkeypatch.setattr(runner, "_NOTICEABLE_SECONDS", -1)
    watched = Watched()
    watched.runner.request(Setting(load_scenario("ptk1")), View(60))
    assert begun.wait(PATIENCE)
    activity = watched.runner.activity()
    compiled.set()
    problem = watched.results_once(lambda results: results.problem).problem
    status = texts.part("activity", activity) + texts.part("status", [problem], False, "")
    assert "Compiling" in status
    assert "<progress" in status
    assert "ZeroDivisionError: &lt;b&gt;no&lt;/b&gt;" in status
