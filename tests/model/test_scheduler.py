import copy

import numpy as np
import pytest

from kinetochore_abm import InputError, Microtubule, build_scheduler, load_scenario, simulate
from support.runs import assert_same_arrays

ENGINES = ["compiled", "agents"]


def small(engine, **changes):
    base = {"run.engine": engine, "run.duration": "4 s", "spindle.microtubules": 2, "run.seed": 1}
    return load_scenario("pef", base | changes)


@pytest.mark.parametrize("engine", ENGINES)
def test_callbacks_run_at_their_times_and_in_order(engine):
    scheduler, calls = build_scheduler(small(engine)), []
    scheduler.at("0.025 min", lambda spindle: calls.append(("at", spindle.time)))
    scheduler.every("750 ms", lambda spindle: calls.append(("every", spindle.time)))
    scheduler.at(0, lambda spindle: calls.append(("start", spindle.time)))
    scheduler.run_until("2.25 s")
    assert calls == [("start", 0), ("every", 0.75), ("at", 1.5), ("every", 1.5), ("every", 2.25)]
    with pytest.raises(InputError, match="in the past"):
        scheduler.at("1 s", print)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_callback_changes_the_objects_before_that_times_sample(engine):
    def push(spindle):
        spindle.kinetochores[0].position = -0.6
        spindle.set({"plugins.pef_linear.stiffness": "100 pN/um", "plugins.cohesin.stiffness": 0})

    run = simulate(small(engine), steer=lambda scheduler: scheduler.at("2 s", push))
    assert run.kinetochore_position[0, 2, 0] == -0.6
    assert run.kinetochore_force[0, 2, 0] == pytest.approx(60)
    assert run.steered
    assert "alone does not reproduce" in run.attributes["reproducibility"]


def test_watching_or_driving_by_hand_does_not_change_the_path():
    scenario, seen = load_scenario("ptk1", {"run.duration": "10 min"}), []

    def watch(scheduler):
        scheduler.every("7 s", lambda spindle: seen.append(spindle.separation))

    plain = simulate(scenario)
    assert_same_arrays(plain, simulate(scenario, steer=watch))
    np.testing.assert_array_equal(seen, plain.separation[0, 7::7])
    scheduler = build_scheduler(scenario)
    scheduler.run_until("4 min")
    scheduler.run_until("10 min")
    assert scheduler.spindle.separation == plain.separation[0, -1]


def test_only_the_agents_engine_takes_a_subclass_with_its_own_step():
    class Frozen(Microtubule):
        def step(self, *arguments):
            pass

    def frozen_tip(engine):
        scheduler = build_scheduler(small(engine))
        tips = scheduler.spindle.kinetochores[0].microtubules
        old = tips[0]
        tips[0] = Frozen(position=old.position, growing=True, linker=old.linker, clock=old.clock)
        scheduler.run_until("1 s")
        return tips[0].position

    assert frozen_tip("agents") == -0.5
    with pytest.raises(InputError, match=r"Frozen overrides Microtubule\.step"):
        frozen_tip("compiled")


def double_the_microtubules(spindle):
    for kinetochore in spindle.kinetochores:
        kinetochore.microtubules.extend(kinetochore.microtubules)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("callback", "message"),
    [
        (lambda spindle: spindle.step(1.5), "moved the spindle's time to 3.5 s"),
        (lambda spindle: spindle.kinetochores.pop(), "remove a kinetochore"),
        (lambda spindle: spindle.poles.pop(), "remove a chromosome or a pole"),
        (lambda spindle: spindle.kinetochores[1].microtubules.pop(), r"it has \[2, 1\]"),
        (double_the_microtubules, r"it has \[4, 4\]"),
    ],
)
def test_a_callback_that_would_spoil_the_samples_is_refused(engine, callback, message):
    scenario = small(engine, **{"run.record_tips": True})
    with pytest.raises(InputError, match=message):
        simulate(scenario, steer=lambda scheduler: scheduler.at("2 s", callback))


def test_driven_by_hand_a_side_may_lose_microtubules():
    def positions(engine):
        scheduler = build_scheduler(small(engine))
        scheduler.at("1 s", lambda spindle: spindle.kinetochores[1].microtubules.pop())
        scheduler.run_until("4 s")
        return [kinetochore.position for kinetochore in scheduler.spindle.kinetochores]

    left, right = positions("compiled")
    assert [left, right] == pytest.approx(positions("agents"), abs=1e-3)
    assert right - left > 0.01


@pytest.mark.parametrize("engine", ENGINES)
def test_driven_by_hand_a_side_may_gain_copies_of_a_microtubule(engine):
    scheduler = build_scheduler(small(engine))
    tips = scheduler.spindle.kinetochores[0].microtubules
    first, linker = tips[0], tips[0].linker
    tips.extend(copy.deepcopy(first) for _ in range(80))
    linker.attached = False
    scheduler.run_until("1 s")
    assert [tip.linker.attached for tip in tips] == [False] + [True] * 81
    assert first.position == pytest.approx(-0.5 + 0.0052)
    assert tips[-1].position == tips[2].position != -0.5
    tips.append(first)
    with pytest.raises(InputError, match=r"stands twice.*deepcopy"):
        scheduler.run_until("2 s")


def test_the_objects_are_views_of_the_state_that_the_engine_moves():
    scheduler = build_scheduler(small("compiled"))
    spindle = scheduler.spindle
    (chromosome,) = spindle.chromosomes
    tip = chromosome.kinetochores[1].microtubules[1]
    snapshot = copy.copy(tip)
    scheduler.run_until("4 s")
    assert snapshot.position == -0.5
    run = simulate(small("compiled", **{"run.record_tips": True}))
    assert -tip.position == run.tip_position[0, -1, 1, 1]
    assert tip.growing is True
    assert [pole.position for pole in spindle.poles] == [-np.inf] * 2
    with pytest.raises(AttributeError, match="grwoing"):
        tip.grwoing = False


def test_a_spindle_steps_by_hand_as_the_engine_does():
    scheduler, spindle = (
        build_scheduler(small("compiled")),
        build_scheduler(small("agents")).spindle,
    )
    scheduler.run_until("2 s")
    for _ in range(2):
        spindle.step(1.0)
    assert spindle.time == 2
    assert spindle.separation == pytest.approx(scheduler.spindle.separation, abs=1e-9)


def test_a_bad_change_is_refused_whole():
    spindle = build_scheduler(small("agents")).spindle
    with pytest.raises(InputError, match=r"linker\.stifness.*Did you mean 'stiffness'"):
        spindle.set({"kinetochore.friction": "5 pN s/um", "linker.stifness": "1 pN/um"})
    assert spindle.motion.friction == 1
