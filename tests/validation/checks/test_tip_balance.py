import functools
import math

import attrs
import numpy as np
import pytest

from kinetochore_abm import Trajectory, hookimpl, load_scenario, quantity, simulate
from kinetochore_abm.io.trajectory.stores import MemoryStore
from kinetochore_abm.scenario.catalogue import scenario_titles
from kinetochore_abm.validation.checks import check, tip_balance
from kinetochore_abm.validation.checks.law_tables import LawTables, TipStates
from kinetochore_abm.validation.checks.record import Record
from kinetochore_abm.validation.checks.tip_balance import compare_tips
from kinetochore_abm.validation.checks.tip_rows import RELATIONS

ENHANCEMENT = "plugins.waiting_boundary.enhancement"
GROWTH = {"growth_velocity", "detached_growth_velocity"}
SHRINKAGE = {"shrink_velocity", "detached_shrink_velocity"}
# The relations that each parameter enters.
ENTERS = {
    "microtubule.catastrophe_rate": {"catastrophe_rate", "contact_catastrophe_rate"},
    "microtubule.rescue_rate": {"rescue_rate"},
    "microtubule.growth_velocity": GROWTH,
    "microtubule.shrink_velocity": SHRINKAGE,
    "microtubule.growth_force": {"growth_velocity"},
    "plugins.flux.velocity": GROWTH | SHRINKAGE,
    ENHANCEMENT: {"contact_catastrophe_rate"},
}


@attrs.frozen
class Treadmill:
    """A law of each kind that a table of the extension cannot hold."""

    speed: float = quantity("um/s", default="0.004 um/s")
    period: float = quantity("s", default="30 s")

    @hookimpl
    def tip_velocity(self, time: float) -> float:
        return self.speed * math.cos(math.pi * time / self.period) ** 2

    @hookimpl
    def switch_rate(self, attached: bool, tension: float, length: float) -> float:
        return 1e-4 * length * tension**2 if attached else 0.0


@attrs.frozen
class Softening:
    @hookimpl
    def linker_tension(self, extension: float, time: float) -> float:
        return extension * time / 100


@attrs.frozen
class Undefined:
    @hookimpl
    def tip_velocity(self, time: float) -> float:
        return 0.0 if time < 5000 else math.nan


def run(name, duration, changes=None):
    changes = {"run.duration": duration, "run.record_tips": True} | (changes or {})
    return simulate(load_scenario(name, changes))


@functools.cache
def ptk1(duration="3 h"):
    return run("ptk1", duration)


def balance(trajectory, changes=None):
    """The balance relations alone, which spares the stationary theory's time."""
    ran = trajectory.load_scenario()
    return compare_tips(Record.of(trajectory), ran, ran.replace(changes) if changes else ran)


def scaled(trajectory, key, factor):
    scenario = trajectory.load_scenario()
    value, unit = factor * scenario.get(key), scenario.unit(key)
    return {key: value if unit == "1" else f"{value} {unit}"}


def failing(found):
    return {row.name for row in found.comparisons if row.verdict == "disagrees"}


def test_a_free_spindles_verdict_rests_on_every_relation():
    found = check(ptk1("6 h"))
    assert found.verdict == "agrees"
    assert set(found.tested) == {"linker_force", *RELATIONS} - {"waiting_share"}
    assert not any("does not confirm" in note for note in found.notes)
    # Detached tips feel no force, so these are the scenario's velocities less the flux.
    assert found["detached_growth_velocity"].measured.value == pytest.approx(0.012, rel=1e-3)
    assert found["detached_shrink_velocity"].measured.value == pytest.approx(-0.218, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "factor"),
    [
        ("microtubule.catastrophe_rate", 1.6),
        ("microtubule.rescue_rate", 0.7),
        ("microtubule.growth_velocity", 0.8),
        ("microtubule.shrink_velocity", 1.2),
        ("microtubule.growth_force", 1.2),
        ("plugins.flux.velocity", 0.8),
        (ENHANCEMENT, 1.4),
    ],
)
def test_a_wrong_parameter_fails_the_relations_that_it_enters_and_no_others(key, factor):
    found = failing(balance(ptk1(), scaled(ptk1(), key, factor)))
    assert found
    assert found <= ENTERS[key]


@pytest.mark.parametrize(
    ("key", "factor", "relation"),
    [
        ("linker.attach_rate", 2, "attach_rate"),
        ("linker.shrinking_detach_rate", 0.5, "detach_rate"),
        ("microtubule.rescue_rate", 1000, "rescue_rate"),
        ("microtubule.rescue_rate", 0, "rescue_rate"),
        ("microtubule.shrink_velocity", 1000, "detached_shrink_velocity"),
        (ENHANCEMENT, 1e5, "waiting_share"),
    ],
)
def test_bond_rates_and_gross_errors_are_found(key, factor, relation):
    assert relation in failing(balance(ptk1(), scaled(ptk1(), key, factor)))


@pytest.mark.parametrize(
    ("changes", "relations"),
    [
        ({"spindle.pole_distance": "2.2 um"}, {"rescue_rate", "detach_rate", "attach_rate"}),
        ({ENHANCEMENT: 1e9}, {"waiting_share", "rescue_rate", "catastrophe_rate"}),
        ({"spindle.microtubules": 2, "run.replicas": 8}, {"contact_catastrophe_rate", *GROWTH}),
    ],
)
def test_walls_and_leaps_raise_no_alarm(changes, relations):
    found = balance(run("ptk1", "3 h", changes))
    assert found.verdict == "agrees"
    assert relations <= set(found.tested)


def test_an_unfinished_runs_tips_are_used_as_far_as_they_got():
    whole = run("ptk1", "30 min", {"run.replicas": 2})
    arrays = {name: whole.read(name).astype(float) for name in whole._arrays}
    for array in arrays.values():
        array[1, 1500:] = np.nan
    found = balance(Trajectory(whole.attributes, MemoryStore(arrays), finished=False))
    assert found.verdict == "agrees"
    assert found["detached_growth_velocity"].measured.value == pytest.approx(0.012, rel=1e-2)


def test_events_change_the_laws_from_their_time_on():
    event = {"at": "1000.5 s", "set": {"microtubule.growth_velocity": "30 nm/s"}}
    trajectory = run("ptk1", "1 h", {"events": [event]})
    found = check(trajectory)
    assert found.verdict == "agrees"
    assert "event at 1000.5 s" in found.notes[0]
    assert failing(balance(trajectory, {"events": [event | {"at": "2000 s"}]})) == GROWTH


@pytest.mark.parametrize(
    ("name", "changes", "relation", "remedy"),
    [
        ("clamped", {"run.sample_interval": "30 s"}, "rescue_rate", "'run.sample_interval': '1 s'"),
        ("ptk1", {"run.sample_interval": "40 s"}, "detach_rate", "'run.sample_interval': '1 s'"),
        ("ptk1", {"linker.attach_rate": "30 /s"}, "attach_rate", "run again with"),
        ("ptk1", {"run.duration": "5 min"}, "detach_rate", "too few events"),
    ],
)
def test_what_the_run_does_not_resolve_has_no_verdict_and_a_remedy(name, changes, relation, remedy):
    found = balance(run(name, "2 h", changes))
    assert (found[relation].verdict, failing(found)) == ("no verdict", set())
    assert remedy in "".join(found[relation].cells())


def test_laws_of_length_and_time_get_a_verdict_on_the_plain_engine():
    changes = {"run.engine": "agents", "run.time_step": "0.1 s", "spindle.microtubules": 3}
    changes |= {"spindle.pole_distance": "7 um", "plugins.treadmill": Treadmill()}
    trajectory = run("one_sided", "200 s", changes | {"plugins.external_force.force": "6 pN"})
    found = check(trajectory)
    assert (found.verdict, found["growth_velocity"].verdict) == ("agrees", "agrees")
    assert "reads time" in found.notes[0]
    assert "growth_velocity" in failing(balance(trajectory, {"plugins.treadmill.speed": "0 um/s"}))
    # The samples meet a law with their own period only at its peaks.
    aliased = balance(trajectory, {"plugins.treadmill.period": "1 s"})["growth_velocity"]
    assert "too far apart" in aliased.note


def test_the_same_steps_get_the_same_allowance_compiled_or_not():
    changes = {"run.time_step": "0.08 s", "run.sample_interval": "0.08 s", "run.warmup": "0 s"}
    changes |= {"spindle.microtubules": 5}
    plain, compiled = (
        balance(run("minimal", "80 s", changes | {"run.engine": engine}))["shrink_velocity"]
        for engine in ("agents", "fixed_step")
    )
    assert compiled.accepted == pytest.approx(plain.accepted, rel=1e-3)


@pytest.mark.parametrize("plugins", [{}, {"a": Treadmill()}, {"a": Treadmill(), "b": Softening()}])
def test_tables_give_what_the_laws_give(plugins):
    laws = load_scenario("ptk1", {f"plugins.{name}": x for name, x in plugins.items()}).laws()
    random, shape = np.random.default_rng(1), (20, 2, 5)
    growing, attached = random.random((2, *shape)) < 0.5
    extension = -(10 ** random.uniform(-4, -0.5, shape))
    length, time = random.uniform(0, 9, shape), random.uniform(0, 900, (20, 1, 1))
    tips, tables = TipStates(growing, attached, extension, length, time), LawTables(laws)
    tension = attached * np.vectorize(laws.linker_tension)(extension, time)
    for hook, place in (
        ("tip_velocity", length),
        ("switch_rate", length),
        ("bond_rate", extension),
    ):
        exact = np.vectorize(getattr(laws, hook))(growing, attached, tension, place, time)
        # A rounding of 0.05 % grows twentyfold in the tail of the capture zone.
        assert tables(hook, tips) == pytest.approx(exact, rel=0.01, abs=1e-5)


def test_slow_laws_are_tested_on_a_part_of_the_run(monkeypatch):
    monkeypatch.setattr(tip_balance, "_MOST_CALLS", 200_000)
    found = balance(ptk1(), {"plugins.treadmill": Treadmill()})
    assert "1 in 4 stretches" in found.notes[-1]
    assert found["detached_growth_velocity"].prediction == pytest.approx(0.014, rel=0.01)


def test_a_law_without_a_value_is_named():
    found = check(ptk1(), {"plugins.undefined": Undefined()})
    assert found.verdict == "no verdict"
    assert "[plugins.undefined] has no finite value" in found.notes[-1]


@pytest.mark.parametrize("factor", [0.8, 1.2])
@pytest.mark.parametrize("key", ENTERS)
def test_a_day_of_ptk1_shows_an_error_of_a_fifth(key, factor):
    found = failing(check(ptk1("24 h"), scaled(ptk1("24 h"), key, factor)))
    assert found
    assert found <= ENTERS[key]


@pytest.mark.parametrize("name", [x for x in scenario_titles() if not x.startswith("after_")])
def test_every_bundled_scenario_agrees(name):
    """The earlier models replace these laws, and meet exact results of their own."""
    if name in ("error_correction", "monopolar"):
        short = {"run.record_tips": True, "run.duration": "6 min", "spindle.chromosomes": 2}
        found = check(simulate(load_scenario(name, short)))
        assert (found.verdict, "reads attached_count" in found.notes[-1]) == ("no verdict", True)
        return
    is_coarse = name in ("rpe1", "rpe1_mitosis", "fission_yeast", "merotelic")
    closer = {"run.sample_interval": "0.5 s"} if is_coarse else {}  # as `check` advises
    found = check(simulate(load_scenario(name, {"run.record_tips": True} | closer)))
    if name == "ablation":
        assert (found.verdict, "reads side" in found.notes[-1]) == ("no verdict", True)
        return
    assert found.verdict == "agrees"
    assert {"growth_velocity", "rescue_rate"} <= set(found.tested)


@pytest.mark.validation
def test_true_runs_raise_at_most_two_alarms_in_a_hundred():
    verdicts = [check(run("ptk1", "24 h", {"run.seed": seed})).verdict for seed in range(100)]
    print(f"{verdicts.count('disagrees')} alarms, {verdicts.count('agrees')} agree")
    assert verdicts.count("agrees") >= 98
