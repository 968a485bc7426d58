"""Microtubules from the far pole, against exact results."""

import attrs
import numpy as np
import pytest
from scipy import stats

from kinetochore_abm import (
    build_scheduler,
    hookimpl,
    load_scenario,
    open_trajectory,
    simulate,
    variable,
)
from kinetochore_abm.core.attachment_kinds import ATTACHMENTS
from kinetochore_abm.testing import assert_engines_agree
from support.cells import plain_python
from support.runs import arrays, assert_near, assert_same_arrays, resumed_at_every_turn

# Tips that stand at the kinetochore, whose bonds then have constant rates.
STILL = {
    "run.duration": "4000 s",
    "run.replicas": 8,
    "spindle.microtubules": 6,
    "spindle.wrong_microtubules": 4,
    "kinetochore.clamp_velocity": "0 nm/s",
    "microtubule.growth_velocity": "0 nm/s",
    "microtubule.catastrophe_rate": "0 /s",
    "linker.detachable": True,
    "linker.attach_rate": "0.3 /s",
    "linker.growing_detach_rate": "0.2 /s",
    "linker.wrong_attach_factor": 0.25,
}
SMALL_CORRECTION = {
    "run.duration": "60 s",
    "run.replicas": 1,
    "run.record_tips": True,
    "spindle.chromosomes": 2,
    "initial.gap": "0.5 um",
    "plugins.orientation_bias.strength": 0.5,
    "linker.wrong_attach_factor": 0.5,
    **{f"events.{name}.at": "10 s" for name in ("narrowing", "anaphase", "elongation")},
    "events.anaphase.over": "10 s",
    "events.anaphase.jitter": "2 s",
}


def occupancy(run):
    """Each replica's share of time with each number of own and of wrong tips."""
    wrong = run.wrong_count[:, 100:, 0]
    own = run.attached_count[:, 100:, 0] - wrong
    return np.array(
        [
            np.histogram2d(*x, (range(8), range(6)), density=True)[0]
            for x in zip(own, wrong, strict=True)
        ]
    )


def assert_occupancy(found, expected):
    for place in np.ndindex(expected.shape):
        assert_near(found[:, *place], expected[place], allowance=0.002)


def binomials():
    return np.outer(stats.binom.pmf(range(7), 6, 0.6), stats.binom.pmf(range(5), 4, 0.075 / 0.275))


def test_at_constant_rates_each_pool_is_binomial_and_they_are_independent():
    assert_occupancy(occupancy(simulate(load_scenario("clamped", STILL))), binomials())


def test_the_orientation_bias_gives_the_occupancy_of_its_master_equation():
    strength, states = 0.8, list(np.ndindex(7, 5))
    rates = np.zeros((35, 35))
    for n, (own, wrong) in enumerate(states):
        lean = strength * (own - wrong) / max(own + wrong, 1)
        moves = {
            (own + 1, wrong): (6 - own) * 0.3 * (1 + lean),
            (own, wrong + 1): (4 - wrong) * 0.075 * (1 - lean),
            (own - 1, wrong): own * 0.2,
            (own, wrong - 1): wrong * 0.2,
        }
        for state, rate in moves.items():
            if rate:
                rates[states.index(state), n] += rate
                rates[n, n] -= rate
    rates[0] = 1
    expected = np.linalg.solve(rates, np.eye(35)[0]).reshape(7, 5)
    assert np.abs(expected - binomials()).max() > 0.05
    run = simulate(
        load_scenario("clamped", STILL | {"plugins.orientation_bias.strength": strength})
    )
    assert_occupancy(occupancy(run), expected)


def test_swapping_the_pools_mirrors_the_path():
    """The tips themselves are swapped, with their random numbers, so the mirror is exact."""
    changes = {
        "spindle.sides": 1,
        "spindle.microtubules": 5,
        "spindle.wrong_microtubules": 3,
        "spindle.pole_distance": "1.5 um",
        "plugins.cohesin.enabled": False,
        "plugins.pef_linear.stiffness": "2 pN/um",
        "initial.separation": "0 um",
        "microtubule.catastrophe_rate": "0.02 /s",
        "run.engine": "fixed_step",
    }
    one, other = (build_scheduler(load_scenario("ptk1", changes)) for _ in range(2))
    (kinetochore,), (swapped,) = one.spindle.kinetochores, other.spindle.kinetochores
    own, wrong = list(swapped.microtubules), list(swapped.wrong_microtubules)
    swapped.microtubules, swapped.wrong_microtubules = wrong, own
    path = []
    for time in range(10, 200, 10):
        one.run_until(time)
        other.run_until(time)
        path.append(kinetochore.position)
        assert swapped.position == pytest.approx(-kinetochore.position, abs=1e-6)
    assert np.ptp(path) > 0.3
    assert not all(tip.linker.attached for tip in own + wrong)


def test_wrong_microtubules_pull_on_the_far_pole_and_move_with_it():
    changes = {
        "run.duration": "30 s",
        "run.warmup": "0 s",
        "run.sample_interval": "0.1 s",
        "run.replicas": 1,
        "run.record_tips": True,
        "spindle.chromosomes": 1,
        "spindle.microtubules": [3, 1],
        "spindle.wrong_microtubules": [2, 0],
        "plugins.interpolar_motors.stall_force": "0 pN",
        "events": [],
    }
    run = simulate(load_scenario("fission_yeast", changes))
    stretch = run.tip_position[0, 0] - run.kinetochore_position[0, 0, ..., None]
    from_right = run.tip_wrong[0, 0] != np.array([[False], [True]])
    for side in (0, 1):
        pull = -200 * np.nansum(np.where(from_right == side, stretch, 0), axis=(1, 2))
        moved = np.diff(run.pole_position[0, [0, -1], side]).item()
        assert abs(moved) > 0.02
        assert moved == pytest.approx(np.trapezoid(pull, run.time) / 500, abs=0.003)


def test_a_reversed_pair_counts_its_tips_and_linker_force_from_the_far_poles():
    changes = {"spindle.microtubules": [0, 0], "spindle.wrong_microtubules": 2}
    scenario = plain_python("ptk1", 1, changes | {"initial.extension": "-0.1 um"})
    run, spindle = simulate(scenario), build_scheduler(scenario).spindle
    assert ATTACHMENTS[run.attachment[0, 0]] == "reversed"
    assert run.attached_count[0, 0].tolist() == run.wrong_count[0, 0].tolist() == [2, 2]
    np.testing.assert_allclose([run.mean_extension[0, 0], run.wrong_extension[0, 0]], -0.1)
    left = spindle.kinetochores[0]
    assert left.linker_force(spindle.laws, left.position, -6.8, 0.0) == pytest.approx(4.0)


@attrs.frozen
class Witness:
    kind = variable("1", per="microtubule")
    count = variable("1", per="kinetochore")

    @kind.drift
    def note_kind(self, wrong):
        return 1.0 if wrong else 0.0

    @count.drift
    def note_count(self, wrong_count):
        return wrong_count

    @hookimpl
    def kinetochore_force(self, wrong_count, attached_count):
        return 0.1 * wrong_count + 0.01 * attached_count


def test_laws_read_which_tips_are_wrong_and_how_many():
    changes = {"spindle.wrong_microtubules": [3, 0], "run.record_tips": True}
    changes |= {"plugins.cohesin.enabled": False, "plugins.witness": Witness()}
    run = simulate(plain_python("minimal", 2, changes))
    np.testing.assert_allclose(run.witness_kind[0, -1, 0], [0, 0, 2, 2, 2])
    np.testing.assert_allclose(run.witness_count[0, -1], [6, 0])
    np.testing.assert_allclose(run.kinetochore_force[0, -1], [0.35, 0.02])
    assert run.tip_wrong[0, -1].tolist() == [[False, False, True, True, True], [False] * 5]


@pytest.mark.parametrize(
    ("attached", "wrong_attached", "kind"),
    [
        (None, None, "merotelic"),
        (None, 0, "amphitelic"),
        ([2, 0], [0, 1], "syntelic"),
        ([0, 1], 0, "monotelic"),
        (0, [2, 0], "monotelic"),
        (0, 0, "unattached"),
    ],
)
def test_some_chromosomes_start_as_the_scenario_says(attached, wrong_attached, kind):
    changes = {
        "run.record_tips": True,
        "spindle.chromosomes": 3,
        "spindle.wrong_microtubules": 2,
        "initial.attached": attached,
        "initial.wrong_attached": wrong_attached,
        "initial.centre": "-5.5 um",
        "initial.chromosomes": 2,
        "initial.mirrored": True,
    }
    run = simulate(plain_python("ptk1", 1, changes))
    assert [ATTACHMENTS[n] for n in run.attachment[0, :, 0]] == [kind, kind, "amphitelic"]
    assert run.kinetochore_position[0, :, 0].tolist() == [[-6, -5], [5, 6], [-0.5, 0.5]]
    for name in ("attached_count", "wrong_count"):
        first, second, _ = getattr(run, name)[0, :, 0]
        assert first.tolist() == second[::-1].tolist()
    if kind == "unattached":  # 1 µm toward their own pole, or at it
        np.testing.assert_allclose(
            run.tip_position[0, 0, 0], [[-6.8, -6.8, -5, -5], [-4, -4, -6, -6]]
        )


def test_without_wrong_microtubules_a_run_and_its_file_stay_as_they_are(tmp_path):
    plain = load_scenario("ptk1", {"run.duration": "60 s", "run.record_tips": True})
    simulate(plain.replace({"spindle.wrong_microtubules": [0, 0]}), tmp_path / "none.h5")
    none = open_trajectory(tmp_path / "none.h5")
    assert_same_arrays(simulate(plain), none)
    assert (none.attributes["format_version"], hasattr(none, "wrong_count")) == (1, False)


def test_a_callback_may_give_a_compiled_spindle_its_first_wrong_microtubule():
    scheduler = build_scheduler(load_scenario("ptk1", {"spindle.microtubules": 3}))
    left = scheduler.spindle.kinetochores[0]
    scheduler.run_until("1 s")
    tip = left.microtubules.pop()
    tip.position, tip.linker.attached, left.wrong_microtubules = -3.0, False, [tip]
    scheduler.run_until("2 s")
    assert tip.position == pytest.approx(-3 + 0.020 - 0.008)


def test_error_correction_is_the_same_compiled_in_plain_python_and_resumed():
    scenario = load_scenario("error_correction", SMALL_CORRECTION)
    assert_engines_agree(scenario, duration="4 s")
    run = simulate(scenario)
    assert 0 < run.biorientation_time[0] < 30
    assert run.pole_position[0, -1, 1] > 5.7
    for name, rows in resumed_at_every_turn(scenario).items():
        whole = arrays(run)[name][0]
        np.testing.assert_array_equal(
            rows, whole if rows.shape == whole.shape else whole.swapaxes(0, 1)
        )


def test_an_ablation_of_permanent_linkers_lets_no_tip_attach_that_never_was():
    changes = {"plugins.ablation": {"at": "1 s"}, "spindle.wrong_microtubules": 2}
    changes |= {"initial.wrong_attached": 0, "initial.gap": "0 um", "linker.attach_rate": "50 /s"}
    run = simulate(plain_python("minimal", 4, changes))
    assert not run.wrong_count.any()
    assert run.attached_count[0, 2].tolist() == [0, 2]


def test_an_ablation_cancels_attachment_whatever_other_plugins_add():
    cut = {"plugins.ablation": {"at": "2 s", "duration": "5 s"}, "linker.attach_rate": "20 /s"}
    cut |= {"plugins.orientation_bias.strength": 1, "spindle.wrong_microtubules": 2}
    count = simulate(plain_python("ptk1", 6, cut)).attached_count[0, :, 0]
    assert count[1] > 0
    assert not count[3:].any()


@pytest.mark.parametrize(("separation", "expected"), [(0.5, 1.0), (1.2, np.exp(-2))])
def test_aurora_b_falls_off_with_the_distance_between_sisters(separation, expected):
    aurora = {"force": "3 pN", "relaxation_time": "0.2 s", "boost": 0}
    changes = {
        "plugins.aurora_b": aurora | {"reach": "0.2 um", "rest_length": "0.8 um"},
        "initial.separation": f"{separation} um",
        "initial.attached": 0,
        "kinetochore.friction": "1e9 pN s/um",
        "run.record_tips": True,
    }
    found = simulate(plain_python("ptk1", 3, changes)).aurora_b_phosphorylation[0, -1]
    np.testing.assert_allclose(found, expected, rtol=1e-3)
