import functools
import sys

import numpy as np
import pytest

from kinetochore_abm import InputError, Trajectory, load_scenario, simulate
from kinetochore_abm.validation.checks import Check, check

CLAMP, STIFFNESS = "kinetochore.clamp_velocity", "linker.stiffness"
FORCE = "plugins.external_force.force"
BOUNDARIES = {
    "pushing": {},
    "waiting": {"plugins.waiting_boundary.enhancement": 10},
    "reflecting": {"plugins.reflecting_boundary": {}},
}


EVERY_BOUNDARY = ["pushing", "waiting", "reflecting"]


def run(name, changes=None, duration="6 h"):
    return simulate(load_scenario(name, {"run.duration": duration} | (changes or {})))


@functools.cache
def bundled(name):
    return simulate(load_scenario(name))


def verdicts(found):
    return {each.name: each.verdict for each in found.comparisons if each.accepted}


@pytest.mark.parametrize("boundary", EVERY_BOUNDARY)
@pytest.mark.parametrize("velocity", ["-70 nm/s", "0 nm/s", "3 nm/s"])
def test_clamped_runs_match_in_the_whole_density(boundary, velocity):
    changes = {CLAMP: velocity, "run.record_tips": True} | BOUNDARIES[boundary]
    names = ["mean_extension", "growing_share", "growing_density", "shrinking_density"]
    found = check(run("clamped", changes))
    assert {found.verdict, *(found[name].verdict for name in names)} == {"agrees"}


@pytest.mark.parametrize("boundary", EVERY_BOUNDARY)
@pytest.mark.parametrize("velocity", ["-300 nm/s", "20 nm/s"])
def test_clamped_runs_match_beyond_the_free_velocities(boundary, velocity):
    trajectory = run("clamped", {CLAMP: velocity, "run.record_tips": True} | BOUNDARIES[boundary])
    assert check(trajectory).verdict == "agrees"
    assert (
        check(trajectory, {CLAMP: "-150 nm/s" if "-" in velocity else "25 nm/s"}).verdict
        == "disagrees"
    )


@pytest.mark.parametrize("stiffness", ["14 pN/um", "26 pN/um"])
def test_a_stiffness_that_is_30_percent_off_fails(stiffness):
    trajectory = run("clamped", {CLAMP: "-70 nm/s"}, "24 h")
    assert check(trajectory).verdict == "agrees"
    assert check(trajectory, {STIFFNESS: stiffness}).verdict == "disagrees"


def test_the_density_catches_what_the_mean_misses():
    trajectory = run("clamped", {CLAMP: "-70 nm/s", "run.record_tips": True}, "2 h")
    found = check(trajectory, {STIFFNESS: "22 pN/um"})
    assert (found["mean_extension"].verdict, found["shrinking_density"].verdict) == (
        "agrees",
        "disagrees",
    )


def test_many_short_replicas_are_not_failed_for_their_start():
    trajectory = run("clamped", {"run.replicas": 60, "spindle.microtubules": 100}, "10 min")
    assert check(trajectory).verdict == "agrees"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("clamped", "mean_extension growing_share"),
        ("stiffening_linker", "mean_extension growing_share"),
        ("one_sided", "linker_force velocity"),
        ("minimal", "linker_force force_max force_min breathing_period"),
        ("pef", "linker_force force_max force_min breathing_period"),
        ("flux", "linker_force force_max force_min"),
        ("waiting", "linker_force force_max force_min"),
        ("reflecting", "linker_force force_max force_min"),
        ("ptk1", "linker_force"),
    ],
)
def test_bundled_scenarios_agree(name, expected):
    assert verdicts(check(bundled(name))) == dict.fromkeys(expected.split(), "agrees")


@pytest.mark.parametrize(
    ("name", "changes", "quantity"),
    [
        ("one_sided", {"microtubule.growth_velocity": "6 nm/s"}, "velocity"),
        ("one_sided", {FORCE: "33 pN"}, "linker_force"),
        ("minimal", {STIFFNESS: "22 pN/um"}, "linker_force"),
        ("minimal", {"plugins.cohesin.rest_length": "1.1 um"}, "linker_force"),
        ("minimal", {STIFFNESS: "150 pN/um"}, "force_max"),
        ("minimal", {STIFFNESS: "400 pN/um", "plugins.cohesin.stiffness": "80 pN/um"}, "force_min"),
        ("reflecting", {"spindle.microtubules": 50}, "force_max"),
        ("flux", {"plugins.flux.velocity": "6 nm/s"}, "separation"),
        ("ptk1", {STIFFNESS: "22 pN/um"}, "linker_force"),
    ],
)
def test_free_runs_fail_against_a_wrong_theory(name, changes, quantity):
    assert check(bundled(name), changes)[quantity].verdict == "disagrees"


def test_a_period_shorter_than_the_theorys_fails():
    trajectory = run("minimal", {"plugins.cohesin.stiffness": "400 pN/um"})
    found = check(trajectory, {"plugins.cohesin.stiffness": "10 pN/um"})
    assert found["breathing_period"].verdict == "disagrees"


def test_sisters_rest_at_the_fixed_point():
    trajectory = run("minimal", {STIFFNESS: "10 pN/um", "spindle.microtubules": 100})
    found = check(trajectory)
    separation = found["separation"]
    assert (found.regime, separation.verdict) == ("bistable", "agrees")
    assert separation.prediction == pytest.approx(2.54, abs=0.005)
    assert check(trajectory, {"plugins.cohesin.rest_length": "3 um"})["separation"].verdict == (
        "disagrees"
    )


def test_the_lower_branch_is_found_where_the_run_is_on_it():
    changes = {FORCE: "40 pN", "spindle.microtubules": 200, "initial.growing_fraction": 0}
    velocity = check(run("one_sided", changes, "1 h"))["velocity"]
    assert velocity.prediction < -0.1
    assert velocity.verdict == "agrees"


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({FORCE: "9 pN", "spindle.microtubules": 20}, "branch"),
        ({"spindle.microtubules": 5}, "20 microtubules"),
    ],
)
def test_a_velocity_that_finite_numbers_blur_has_a_ratio_and_no_verdict(changes, note):
    velocity = check(run("one_sided", changes, "48 h"))["velocity"]
    assert velocity.verdict == "no verdict"
    assert note in velocity.note


def test_detachable_linkers_use_the_measured_number():
    found = check(bundled("ptk1"))
    assert found["force_max"].prediction == pytest.approx(53.30, rel=0.02)
    assert found["breathing_period"].ratio > 1.5


@pytest.mark.parametrize(
    ("name", "changes", "duration", "words"),
    [
        ("kinesin8", {}, "10 min", "reads length"),
        ("kinesin8", {"run.engine": "agents", "spindle.microtubules": 1}, "70 s", "reads length"),
        ("severed_cohesin", {}, "30 min", "event at 600 s"),
        ("confined", {"spindle.pole_distance": "2 um"}, "6 h", "pole"),
        ("clamped", {"spindle.pole_distance": "6.8 um"}, "320 s", "pole"),
        ("one_sided", {"plugins.external_force.ramp": "1 pN/h"}, "10 min", "changes with time"),
        ("clamped", {}, "30 s", "31 samples"),
        ("clamped", {}, "100 s", "too short"),
        ("clamped", {"microtubule.catastrophe_rate": "0 /s"}, "10 min", "no stationary state"),
    ],
)
def test_where_an_assumption_fails_it_is_named_and_there_is_no_verdict(
    name, changes, duration, words
):
    found = check(run(name, changes, duration))
    assert (found.verdict, found.comparisons) == ("no verdict", ())
    assert words in found.notes[0]


def test_a_clamped_run_with_detachment_has_no_verdict():
    found = check(run("clamped", {"linker.detachable": True, "run.warmup": "10 min"}, "1 h"))
    assert found.verdict == "no verdict"


class Arrays:
    """A store over changed copies of a trajectory's arrays."""

    def __init__(self, trajectory, change):
        self.samples, self._trajectory, self._change = trajectory.samples, trajectory, change

    def whole(self, name):
        return self._change(getattr(self._trajectory, name).copy())


def test_a_steered_run_has_no_verdict():
    trajectory = bundled("clamped")
    steered = Trajectory(trajectory.attributes | {"steered": 1}, Arrays(trajectory, np.asarray))
    assert "steered" in check(steered).notes[0]


def test_an_unfinished_run_is_checked_as_far_as_it_got():
    def unfinished(array):
        blank = np.nan if array.dtype.kind == "f" else 0
        array[1, 15_000:] = array[2] = blank
        return array

    trajectory = run("clamped", {"run.replicas": 3})
    found = check(Trajectory(trajectory.attributes, Arrays(trajectory, unfinished), finished=False))
    assert found.verdict == "agrees"
    assert "to 14999 s, in 2 replica(s) of an unfinished run" in found.notes[0]


def test_changes_cannot_turn_the_run_into_another_kind():
    with pytest.raises(InputError, match="The run is clamped"):
        check(bundled("clamped"), {CLAMP: None})


def test_a_check_converts_to_pandas_and_shows_in_a_notebook():
    found = check(bundled("clamped"))
    row, record = found["mean_extension"], found.to_pandas().loc["mean_extension"]
    assert (record.prediction, record.measured) == (row.prediction, row.measured.value)
    assert (record.accepted_low, record.accepted_high) == row.accepted
    assert (record.unit, record.verdict) == ("um", "agrees")
    assert ">mean_extension</td>" in found._repr_html_()
    assert {note.level for note in found.notes} == {"info"}


def test_a_check_without_rows_shows_its_notes_as_text():
    found = Check((), ("<b>mine</b>.toml has no theory.",))
    assert found.to_pandas().empty
    assert "&lt;b&gt;mine" in found._repr_html_()


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match='pip install "pandas"'):
        Check((), ()).to_pandas()
