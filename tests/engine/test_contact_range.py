"""Contact with the kinetochore has a size, so that noise needs no interval of its own."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from kinetochore_abm import (
    InputError,
    check,
    load_scenario,
    master_curve,
    open_trajectory,
    run_sweep,
    simulate,
    theory,
)
from support.runs import assert_near

RELEASED = Path(__file__).parents[1] / "frozen" / "v1" / "without_contact_range"
NOISE = {"plugins.active_force": {"sd": "4 pN", "correlation_time": "10 s"}}
RANGE = {"plugins.waiting_boundary.contact_range": "8 nm"}
SHORT = {"run.duration": "40 s", "run.warmup": "0 s", "run.replicas": 1, "spindle.microtubules": 3}


@pytest.mark.parametrize("interval", ["1 s", "0.1 s", "0.02 s"])
def test_with_a_range_the_noise_interval_does_not_matter(interval):
    changes = {"spindle.noise_interval": interval, "run.duration": "3000 s", "run.replicas": 8}
    run = simulate(load_scenario("ptk1", NOISE | RANGE | changes))
    # Without the range it is 1.77, 1.61 and 1.49 µm.
    assert_near(run.separation[:, 500:].mean(axis=1), 1.91, allowance=0.01)


def test_a_draw_that_would_shake_soft_linkers_beyond_the_range_is_split():
    changes = NOISE | {"run.duration": "1000 s", "run.replicas": 30}
    coarse, fine = (
        simulate(load_scenario("rpe1", changes | {"spindle.noise_interval": interval}))
        for interval in ("1 s", "0.02 s")
    )
    # Draws for a whole second would make it 0.022 µm wider.
    assert_near((coarse.separation - fine.separation)[:, 50:].mean(axis=1), 0, allowance=0.003)


def test_a_clamped_run_with_a_range_follows_the_theory():
    changes = {
        "plugins.waiting_boundary": {"enhancement": 50, "contact_range": "20 nm"},
        "kinetochore.clamp_velocity": "2 nm/s",
        "spindle.microtubules": 100,
        "run": {"duration": "5000 s", "replicas": 12, "record_tips": True},
    }
    scenario = load_scenario("clamped", changes)
    run, exact = simulate(scenario), master_curve(scenario).mean_extension(0.002)
    assert_near(run.mean_extension[:, 1000:, 0].mean(axis=1), exact, allowance=0.01 * abs(exact))
    without = {"plugins.waiting_boundary.contact_range": "0 nm"}
    assert master_curve(scenario.replace(without)).mean_extension(0.002) > 0.98 * exact
    for supposed, verdict in (({}, "agrees"), (without, "disagrees")):
        rows = {row.name: row.verdict for row in check(run, supposed).comparisons}
        assert rows["contact_catastrophe_rate"] == verdict


def test_links_that_jolt_a_kinetochore_get_a_step_each_unless_contact_has_a_range():
    def step(changes):
        short = {"run.duration": "10 min", "run.replicas": 1}
        return simulate(load_scenario("after_civelekoglu_2013", short | changes)).time_step

    # Without a range, steps of 0.17 s would leave 4 % too few microtubules attached.
    assert step({}) < 0.04 < 0.12 < step(RANGE)


def test_a_reflected_tip_turns_at_the_range():
    changes = {
        "plugins.reflecting_boundary.contact_range": "30 nm",
        "kinetochore.clamp_velocity": "0 nm/s",
        "microtubule.catastrophe_rate": "0 /s",
        "initial.extension": "-50 nm",
        "run": {"duration": "500 s", "record_tips": True},
    }
    scenario = load_scenario("clamped", changes)
    run = simulate(scenario)
    extension = run.tip_position - run.kinetochore_position[..., None]
    assert -0.0305 < extension.max() <= -0.03
    with pytest.raises(InputError, match=r"reflecting_boundary\.contact_range"):
        master_curve(scenario)


def test_the_time_dependent_theory_does_not_pass_over_a_range():
    with pytest.raises(InputError, match=r"waiting_boundary\.contact_range"):
        theory(load_scenario("ptk1", RANGE), dynamic=True)


@pytest.mark.parametrize("name", ["ptk1", "reflecting"])
def test_noise_without_a_range_or_an_interval_is_refused(name, tmp_path):
    scenario = load_scenario(name, NOISE | SHORT)
    for start in (
        lambda: simulate(scenario),
        lambda: simulate(scenario, tmp_path / "run.h5", resume=True),
        lambda: run_sweep(
            scenario.replace({"sweep.linker.stiffness": ["9 pN/um"]}), tmp_path / "s"
        ),
    ):
        with pytest.raises(InputError, match=r'_boundary\.contact_range = "8 nm".*noise_interval'):
            start()
    assert not list(tmp_path.iterdir())


def test_the_interval_must_stand_in_the_file_that_sets_the_noise(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('extends = "rpe1"\n[plugins.active_force]\nsd = "4 pN"\n')
    no_range = SHORT | {"plugins.waiting_boundary.contact_range": "0 nm"}
    with pytest.raises(InputError, match="in the file that sets the noise"):
        simulate(load_scenario(path).replace(no_range))
    stated = {"spindle.noise_interval": "1 s"}
    for source, changes in ((path, SHORT), (path, no_range | stated), ("rpe1", no_range)):
        assert simulate(load_scenario(source, changes)).finished


@pytest.mark.parametrize("name", ["rpe1", "noisy"])
def test_a_run_that_began_before_there_was_a_range_resumes_without_one(tmp_path, name):
    shutil.copytree(RELEASED / f"{name}.h5.partial", tmp_path / "run.h5.partial")
    saved = open_trajectory(tmp_path / "run.h5").separation[0]
    scenario = load_scenario("ptk1", SHORT | NOISE)
    if name == "rpe1":  # It has other values now, so this takes the changelog's upgrade step.
        scenario = open_trajectory(tmp_path / "run.h5").load_scenario()
    run = simulate(scenario, tmp_path / "run.h5", resume=True)
    assert run.load_scenario().get("plugins.waiting_boundary.contact_range") == 0
    as_begun = {"plugins.waiting_boundary.contact_range": "0 nm", "spindle.noise_interval": "1 s"}
    anew = simulate(scenario.replace(as_begun))
    assert 0 < len(saved) < run.samples
    np.testing.assert_array_equal(run.separation[0, : len(saved)], saved)
    np.testing.assert_allclose(run.separation, anew.separation, atol=0.03)
