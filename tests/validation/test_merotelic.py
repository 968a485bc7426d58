"""The theory of a merotelic kinetochore, against runs."""

import attrs
import numpy as np
import pytest

from kinetochore_abm import (
    InputError,
    check,
    dynamic_theory,
    hookimpl,
    load_scenario,
    master_curve,
    master_curve_figure,
    mean_field,
    merotelic_field,
    simulate,
    theory,
)
from support.runs import assert_near

WRONG = {"spindle.wrong_microtubules": 6}


@attrs.frozen
class SlackWhenWrong:
    @hookimpl
    def linker_tension(self, wrong, base):
        return -0.5 * base if wrong else 0.0


@pytest.mark.parametrize(
    "changes",
    [
        {"kinetochore.clamp_velocity": "20 nm/s"},
        {"kinetochore.clamp_velocity": "-10 nm/s", "plugins.waiting_boundary": {}},
    ],
)
def test_a_clamped_run_is_within_one_percent(changes):
    scenario = load_scenario("clamped", WRONG | changes | {"run.duration": "200 h"})
    velocity = scenario.kinetochore.clamp_velocity
    own, wrong = master_curve(scenario).averages([velocity, -velocity]).tension
    found = check(simulate(scenario))
    assert (found.verdict, found.tested) == (
        "agrees",
        ["own_extension", "wrong_extension", "net_pull"],
    )
    assert found["net_pull"].measured.value == pytest.approx(25 * own - 6 * wrong, rel=0.01)
    assert theory(scenario)["force"].value[0] == pytest.approx(25 * own - 6 * wrong + velocity)


def test_check_sees_a_wrong_law_and_follows_laws_that_read_wrong():
    changes = {"run.duration": "4 h", "run.record_tips": True, "plugins.slack": SlackWhenWrong()}
    run = simulate(load_scenario("clamped", WRONG | changes))
    assert check(run).verdict == "agrees"
    found = check(run, {"plugins.slack.enabled": False})
    verdicts = [found[name].verdict for name in ("own_extension", "wrong_extension")]
    assert verdicts == ["agrees", "disagrees"]


def test_the_tips_of_both_poles_keep_their_balance_relations():
    changes = {"run.duration": "8 h", "run.record_tips": True, "linker.wrong_attach_factor": 0.1}
    run = simulate(load_scenario("ptk1", changes | {"spindle.wrong_microtubules": [12, 5]}))
    assert (check(run).verdict, "attach_rate" in check(run).tested) == ("agrees", True)
    assert check(run, {"linker.wrong_attach_factor": 1})["attach_rate"].verdict == "disagrees"


def free_chromatid(own, wrong):
    anaphase = load_scenario("merotelic").events[0].set
    changes = {
        "spindle.sides": 1,
        "spindle.microtubules": own,
        "spindle.wrong_microtubules": wrong,
        "spindle.pole_distance": None,
        "linker.detachable": False,
        "run.duration": "30 min",
        "run.replicas": 6,
    }
    changes |= {key: x for key, x in anaphase.items() if key.startswith("microtubule.")}
    changes |= {"plugins.cohesin.enabled": False, "plugins.pef_linear.enabled": False}
    return load_scenario("ptk1", changes)


def test_at_the_lagging_share_a_chromatid_has_lost_two_fifths_of_its_speed():
    free = merotelic_field(free_chromatid(400, 0))
    wrong = round(400 * free.lagging_share)
    scenario = free_chromatid(400 - wrong, wrong)
    expected = 0.6 * free.velocities()[0]
    assert theory(scenario)["lower_velocity"].value == pytest.approx(expected, rel=0.01)
    position = simulate(scenario).kinetochore_position[:, :, 0]
    assert_near((position[:, -1] - position[:, 600]) / 1200, expected, 0.02 * abs(expected))


def test_the_theory_of_the_bundled_laggard_is_that_of_its_anaphase():
    found = theory("merotelic")
    assert (found["attached"].value, found["wrong"].value) == (11, 10)
    unhindered = merotelic_field(free_chromatid(21, 0))
    assert found["lagging_share"].value == pytest.approx(unhindered.lagging_share, abs=0.03)
    assert any("after the last event" in note for note in found.assumptions)
    assert len(master_curve_figure("merotelic").axes[1].get_legend().texts) == 2


@pytest.mark.parametrize("solve", [mean_field, lambda x: mean_field(x, 20), dynamic_theory])
def test_the_theories_of_one_pole_refuse_wrong_microtubules(solve):
    with pytest.raises(InputError, match="no wrong microtubules"):
        solve(load_scenario("minimal", WRONG))


def test_tips_that_never_attach_are_not_counted_as_attached():
    with pytest.raises(InputError, match="never attach"):
        mean_field(load_scenario("minimal", {"initial.attached": 10}))
    assert np.isfinite(mean_field(load_scenario("ptk1", {"initial.attached": 10})).force(0.0))
