"""Many chromosomes and moving poles, against exact results."""

import attrs
import numpy as np
import pytest
from scipy import stats

from kinetochore_abm import (
    InputError,
    RunError,
    analyze,
    build_scheduler,
    hookimpl,
    load_scenario,
    quantity,
    simulate,
)
from kinetochore_abm.testing import assert_engines_agree
from support.cells import SMALL_CELL, plain_python
from support.runs import arrays, assert_near

NO_TIPS = {"spindle.microtubules": [0, 0], "run.warmup": "0 s"}
FREE_POLES = NO_TIPS | {"spindle.pole_distance": "3 um", "poles.friction": "500 pN s/um"}


@attrs.frozen
class Coupling:
    stiffness: float = quantity("pN/um", default=0.0)
    friction: float = quantity("pN s/um", default=0.0)

    @hookimpl
    def neighbour_force(self, offset, offset_velocity):
        return self.stiffness * offset + self.friction * offset_velocity


@attrs.frozen
class PoleSpring:
    stiffness: float = quantity("pN/um")

    @hookimpl
    def pole_force(self, spindle_length):
        return self.stiffness * (9 - spindle_length)


@attrs.define
class Push:
    force: float = 0.0

    @hookimpl
    def kinetochore_force(self):
        return self.force


def test_the_first_of_uncoupled_chromosomes_is_the_lone_pair_and_the_others_are_like_it():
    lone = load_scenario("ptk1", {"run.duration": "2 h", "run.replicas": 24})
    pairs = simulate(lone)
    cells = simulate(lone.replace({"run.replicas": 2, "spindle.chromosomes": 12}))
    for name, array in arrays(cells).items():
        np.testing.assert_array_equal(array[:, 0], getattr(pairs, name)[:2])
    later, theirs = cells.separation[:, 1:].reshape(22, -1), pairs.separation[2:]
    for moment in (np.mean, np.std):
        assert stats.ttest_ind(moment(later, axis=1), moment(theirs, axis=1)).pvalue > 0.001
    moves = np.diff(cells.read_pairs("kinetochore_position")[:, 1000::10, 0])
    correlations = np.corrcoef(moves)[np.triu_indices(24, 1)]
    assert_near(correlations, 0)
    assert np.abs(correlations).max() < 0.9


def linear_cell(coupling, tips, **changes):
    """Six chromosomes in a harmonic well, each under an Ornstein-Uhlenbeck force."""
    changes |= {
        "spindle.chromosomes": 6,
        "spindle.microtubules": [tips, tips],
        "kinetochore.friction": "20 pN s/um",
        "microtubule.growth_velocity": "0 nm/s",
        "microtubule.catastrophe_rate": "0 /s",
        "plugins.pef_linear.stiffness": "5 pN/um",
        "plugins.active_force": {"sd": "2 pN", "correlation_time": "10 s"},
        "run.warmup": "0 s",
    }
    return load_scenario("minimal", changes).with_plugin("coupling", coupling)


@pytest.mark.parametrize(
    ("coupling", "tips"), [(Coupling(2), 0), (Coupling(10), 2), (Coupling(1, 5), 0)]
)
def test_linear_coupling_leaves_the_shared_variance_and_narrows_the_separate_one(coupling, tips):
    """Each sister takes half of the force, and tips that stand still are springs."""
    changes = {"run.duration": "4000 s", "run.sample_interval": "2 s", "run.replicas": 8}
    centre = simulate(linear_cell(coupling, tips, **changes)).kinetochore_position.mean(axis=3)
    shared = centre[:, :, 50:].mean(axis=1, keepdims=True)

    def variance(stiffness, friction):
        return 2**2 / (stiffness * (stiffness + friction / 10))

    own = 5 + 20 * tips
    separate = variance(own + 3 * coupling.stiffness, 20 + 3 * coupling.friction) * 5 / 6
    assert_near((shared**2).mean(axis=(1, 2)) / (variance(own, 20) / 6), 1, 0.01)
    assert_near(((centre[:, :, 50:] - shared) ** 2).mean(axis=(1, 2)) / separate, 1, 0.01)


def test_the_path_does_not_depend_on_how_often_the_chromosomes_meet():
    scenario = linear_cell(Coupling(4, 2), 1, **{"run.duration": "60 s"})
    usual, often = (
        simulate(scenario.replace({"run.time_step": step})).kinetochore_position
        for step in (None, "2 ms")
    )
    assert (usual - often).std() < 0.02 * often.mean(axis=3).std()


@pytest.mark.parametrize("coupling", [Coupling(1e6), Coupling(0, 1e6)])
def test_a_coupling_that_is_too_stiff_is_refused(coupling):
    with pytest.raises(InputError, match="neighbour_force is too stiff"):
        simulate(linear_cell(coupling, 1))


def test_neighbour_springs_give_the_recorded_force_and_sum_to_zero():
    changes = SMALL_CELL | {"spindle.chromosomes": 9, "plugins.neighbour_springs.reach": "1 um"}
    run = simulate(load_scenario("fission_yeast", changes | {"events": []}))
    places, centre = run.lateral_position[0], run.kinetochore_position[0].mean(axis=2)
    weights = 30 * np.exp(-((places[:, None] - places) ** 2).sum(axis=2) / 2)
    expected = weights @ centre - weights.sum(axis=1)[:, None] * centre
    found = run.kinetochore_force[0, ..., 0] - run.kinetochore_force[0, ..., 1]
    assert np.abs(expected).max() > 1
    np.testing.assert_allclose(found, expected, atol=1e-9)
    np.testing.assert_allclose(found.sum(axis=0), 0, atol=1e-9)


def test_an_unloaded_spindle_lengthens_at_the_motors_exact_rate():
    changes = {"spindle.microtubules": [0, 0], "run.replicas": 1}
    run = simulate(load_scenario("fission_yeast", changes))
    velocity, force = 1.2 / 60, 58
    expected = 2.04 + velocity * force / (force + 500 * velocity / 2) * run.time
    np.testing.assert_allclose(run.pole_position[0], np.outer(expected, [-0.5, 0.5]), rtol=1e-9)


@pytest.mark.parametrize("stiffness", [20, 2000])
def test_a_pole_on_a_spring_relaxes_exponentially(stiffness):
    changes = FREE_POLES | {"run.engine": "agents"}
    changes |= {
        "run.duration": f"{800 / stiffness} s",
        "run.sample_interval": f"{40 / stiffness} s",
    }
    run = simulate(load_scenario("minimal", changes).with_plugin("spring", PoleSpring(stiffness)))
    expected = 9 - 3 * np.exp(-2 * stiffness * run.time / 500)
    np.testing.assert_allclose(np.diff(run.pole_position[0])[:, 0], expected, atol=1e-3)


def test_loaded_poles_follow_the_pull_of_their_microtubules():
    """Each pole's friction × move is the integral of the motors' push less the linkers' pull."""
    changes = {"run.sample_interval": "20 ms", "run.replicas": 1, "events.anaphase.at": "40 s"}
    run = simulate(
        load_scenario("fission_yeast", changes | {"run.duration": "80 s", "run.warmup": "0 s"})
    )
    pull = -200 * (run.mean_extension * run.attached_count)[0].sum(axis=0)
    outward = (run.pole_position[0, -1] - run.pole_position[0, 0]) * [-1, 1]
    push = 58 * (80 - outward.sum() / 0.02)
    np.testing.assert_allclose(500 * outward, push - np.trapezoid(pull, run.time, axis=0), atol=2)


def test_poles_with_little_friction_do_not_depend_on_the_step():
    changes = {"poles.friction": "4 pN s/um", "run.duration": "4 s", "run.warmup": "0 s"}
    scenario = load_scenario("fission_yeast", changes | {"run.replicas": 4, "events": []})
    usual, fine = (simulate(scenario.replace({"run.time_step": x})) for x in (None, "0.2 ms"))
    np.testing.assert_allclose(usual.pole_position, fine.pole_position, atol=2e-3)


def test_poles_stop_where_their_force_ends():
    @attrs.frozen
    class UpTo:
        @hookimpl
        def pole_force(self, spindle_length):
            return 58.0 if spindle_length < 7 else 0.0

    run = simulate(plain_python("minimal", 9, FREE_POLES).with_plugin("mine", UpTo()))
    assert np.diff(run.pole_position[0, -1]) == pytest.approx(7, abs=0.01)


def test_one_side_is_the_left_half_of_a_spindle_with_free_poles():
    still = {"microtubule.growth_velocity": "0 nm/s", "microtubule.catastrophe_rate": "0 /s"}
    changes = {"spindle.pole_distance": "3 um", "poles.friction": "500 pN s/um"}
    changes |= {"plugins.interpolar_motors": {"stall_force": "58 pN", "velocity": "1.2 um/min"}}
    run = simulate(
        plain_python("one_sided", 9, still | changes | {"plugins.external_force.force": "4 pN"})
    )
    velocity = np.diff(run.pole_position[0, -2:, 0])
    assert -velocity == pytest.approx((58 - 4) / (500 + 1 + 2 * 58 / 0.02), rel=1e-3)


@attrs.frozen
class Contact:
    force: float = quantity("pN")
    neighbour_range: float | None = quantity("um", default=None)

    @hookimpl
    def neighbour_force(self, offset):
        return self.force * np.sign(offset)


def test_each_neighbour_law_keeps_its_own_range_and_may_jump():
    changes = NO_TIPS | {"spindle.chromosomes": 8, "kinetochore.friction": "100 pN s/um"}
    scenario = load_scenario("minimal", changes | {"run.duration": "2 s"})
    scenario = scenario.with_plugin("near", Contact(-1, 1.5)).with_plugin("all", Contact(0.01))
    assert not simulate(scenario).kinetochore_force.any()
    run = simulate(scenario.replace({"spread.initial.centre.sd": "1 um"}))
    places, centre = run.lateral_position[0], run.kinetochore_position[0, :, 0].mean(axis=1)
    is_near = np.linalg.norm(places[:, None] - places, axis=2) <= 1.5
    expected = ((0.01 - is_near) * np.sign(centre - centre[:, None])).sum(axis=1) / 2
    np.testing.assert_allclose(run.kinetochore_force[0, :, 0, 0], expected, atol=1e-12)


def test_a_plugin_that_is_changed_in_place_is_followed_or_refused():
    changes = NO_TIPS | {"spindle.chromosomes": 2, "spread.linker.stiffness.cv": 0.1}
    scenario = load_scenario("minimal", changes | {"run.duration": "1 s"}).with_plugin("p", Push())

    def pushing(owner):
        def change(spindle):
            owner(spindle).laws.plugins["p"].force = 7.0

        return simulate(scenario, steer=lambda scheduler: scheduler.at(1, change))

    run = pushing(lambda spindle: spindle.chromosomes[1])
    np.testing.assert_array_equal(run.kinetochore_force[0, :, 1, 0], [0, 7])
    with pytest.raises(InputError, match=r"spindle\.set"):
        pushing(lambda spindle: spindle)


def test_poles_that_meet_or_are_held_too_stiffly_stop_the_run():
    changes = FREE_POLES | {"run.engine": "agents", "initial.separation": "0 um"}
    scenario = load_scenario("minimal", changes)
    with pytest.raises(InputError, match=r"Raise poles\.friction"):
        simulate(scenario.with_plugin("spring", PoleSpring(1e6)))
    with pytest.raises(RunError, match="poles have met"):
        simulate(scenario.with_plugin("spring", PoleSpring(-50)))


@pytest.mark.parametrize("over", ["4 s", None])
def test_tips_move_with_their_pole(over):
    event = {"at": "2 s", "over": over, "set": {"spindle.pole_distance": "3.4 um"}}
    still = {"microtubule.growth_velocity": "0 nm/s", "microtubule.catastrophe_rate": "0 /s"}
    changes = {"spindle.pole_distance": "3 um", "run.record_tips": True, "events": [event]}
    run = simulate(plain_python("minimal", 8, changes | still))
    distance = np.interp(run.time, [2, 6] if over else [1.9, 2], [3, 3.4])
    np.testing.assert_allclose(run.pole_position[0], np.outer(distance, [-1, 1]))
    lengths = np.abs(run.tip_position[0] - run.pole_position[0, :, :, None])
    np.testing.assert_allclose(lengths, 2.5)
    # Two linkers against the cohesin, which either sister stretches.
    assert run.separation[0, -1] == pytest.approx(1 + 0.8 * 40 / (40 + 2 * 20), abs=1e-3)


def test_the_ejection_forces_follow_poles_that_move_and_drift():
    changes = {
        "spindle.pole_distance": "3 um",
        "spindle.microtubules": [2, 0],
        "poles.friction": "20 pN s/um",
        "initial.growing_fraction": 0,
        "plugins.cohesin.stiffness": "0 pN/um",
        "plugins.pef_inverse_square": {"force": "2 pN", "pole_distance": "3 um"},
    }
    run = simulate(plain_python("minimal", 6, changes))
    left, (near, far) = run.kinetochore_position[0, :, 0], run.pole_position[0].T
    assert near[-1] > -2.8
    assert far[-1] == pytest.approx(3, abs=1e-9)
    expected = 2 * 9 * ((left - near) ** -2 - (far - left) ** -2)
    np.testing.assert_allclose(run.kinetochore_force[0, :, 0], expected, rtol=1e-9)


def test_a_cell_is_the_same_compiled_and_in_plain_python():
    run = assert_engines_agree(load_scenario("fission_yeast", SMALL_CELL), tolerance="0.001 nm")
    assert run.kinetochore_position.shape == (1, 3, 21, 2)


def test_each_chromosome_ramps_a_list_from_its_own_time():
    table = {"distances": ["0 um", "1 um"], "forces": ["0 pN", "8 pN"]}
    fade = {"plugins.pef_table.forces": ["0 pN", "0 pN"]}
    changes = NO_TIPS | {
        "spindle.chromosomes": 3,
        "plugins.cohesin.enabled": False,
        "kinetochore.friction": "1e9 pN s/um",
        "plugins.pef_table": table,
        "run.duration": "30 s",
        "events.fade": {"at": "10 s", "over": "10 s", "jitter": "3 s", "set": fade},
    }
    run = simulate(load_scenario("minimal", changes))
    for onset, force in zip(run.spread["events.fade.at"][0], run.kinetochore_force[0], strict=True):
        expected = np.interp(run.time, [onset, onset + 10], [4, 0])
        np.testing.assert_allclose(force[:, 0], expected, atol=1e-6)


def test_a_law_that_fails_between_chromosomes_is_named():
    @attrs.frozen
    class Failing:
        @hookimpl
        def neighbour_force(self, time):
            return (2 - time) ** 0.5

    scenario = plain_python("minimal", 5, {"spindle.chromosomes": 2, "run.time_step": "50 ms"})
    with pytest.raises(
        RunError, match=r"\[plugins.mine\] neighbour_force\(time=2.05\) returned nan"
    ):
        simulate(scenario.with_plugin("mine", Failing()))


def test_a_callback_reaches_every_chromosome_and_keeps_the_radial_factors():
    changes = {"spindle.chromosomes": 4, "radial.linker.stiffness.edge": 3}
    spindle = build_scheduler(plain_python("minimal", 1, changes)).spindle
    before = [chromosome.laws.linker.stiffness for chromosome in spindle.chromosomes]
    spindle.set({"linker.stiffness": "0.04 pN/nm"})
    after = [chromosome.laws.linker.stiffness for chromosome in spindle.chromosomes]
    np.testing.assert_allclose(after, 2 * np.array(before))
    assert len(set(after)) == 4
    assert len(spindle.kinetochores) == 8
    with pytest.raises(InputError, match=r"spindle.chromosomes\[n\].separation"):
        _ = spindle.separation


def test_fission_yeast_has_the_published_lengths_and_speeds():
    """The allowances say how near they are meant to be."""
    run = simulate(load_scenario("fission_yeast", {"run.replicas": 32}))
    length, onset = np.diff(run.pole_position)[..., 0], run.spread["events.anaphase.at"]
    assert_near(length[:, 180], 2.95, 0.1)
    assert_near((length[:, 170] - length[:, 70]) * 60 / 200, 0.12, 0.02)
    assert_near((length[:, 300] - length[:, 240]) / 2, 1.2, 0.11)
    assert_near(np.ptp(onset, axis=1), 15)
    to_pole = np.abs(run.kinetochore_position - run.pole_position[:, None])
    first = np.ceil(onset / 2).astype(int)[:, :, None, None] + 1
    early, late = (np.take_along_axis(to_pole, first + n, axis=2) for n in (0, 10))
    assert_near((early - late).mean(axis=(1, 2, 3)) * 3, 1.8, 0.1)
    assert analyze(run, end="5 min")["separation"].value == pytest.approx(0.49, abs=0.05)
