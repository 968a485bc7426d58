"""The scenarios `after_*` keep to table 1, and the experiments on them measure what they say."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from kinetochore_abm import RunError, SisterTracks, load_dataset, load_scenario
from kinetochore_abm.apps.paper import laser_trap
from kinetochore_abm.apps.paper.earlier_models import ASSUMPTIONS, MODELS, metaphase
from kinetochore_abm.apps.paper.script_runs import Run, ScriptSettings, variant
from kinetochore_abm.apps.paper.scripts import experiments
from support.runs import assert_near, cli

each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.scenario)
LINKERS = {
    "hill_sleeve": "Hill sleeve",
    "kinetochore_motors": "motor",
    "viscoelastic_bonds": "viscoelastic",
}


def assumptions(scenario):
    """A row of table 1, found by probing the laws."""
    laws, plugins = scenario.laws(), scenario.plugins

    def change(law, growing):
        """How a tension of 3 pN changes a tip's rate."""
        rates = [
            getattr(laser_trap._at_tip(laws, growing), law)(growing, True, tension, 1.0, 0.0)
            for tension in (0.0, 3.0)
        ]
        return 0 if math.isclose(*rates, rel_tol=1e-4) else rates[1] - rates[0]

    plain = "elastic" if scenario.linker.detachable else "permanent"
    motors = plugins.get("kinetochore_motors")
    # Tips share the load if they all move alike, or if it hardly stretches their linkers.
    never_switch = laser_trap._at_tip(laws, True).switch_rate(True, True, 0, 1, 0) == 0
    found = (
        scenario.linker.detachable and change("bond_rate", False) < 0,
        never_switch or scenario.linker.stiffness >= 500,
        change("switch_rate", False) != 0 or change("switch_rate", True) != 0,
        not laws.tips_stop_at_kinetochore,
        any(name.startswith("pef_") for name in plugins),
        motors.flux_velocity > 0 if motors else "flux" in plugins,
    )
    linker = next((LINKERS[name] for name in plugins if name in LINKERS), plain)
    return dict(zip(ASSUMPTIONS, (linker, *("yes" if x else "no" for x in found)), strict=True))


@each_model
def test_a_scenario_makes_the_assumptions_of_its_row(model):
    row = {name: answer or "no" for name, answer in zip(ASSUMPTIONS, model.row, strict=True)}
    assert assumptions(load_scenario(model.scenario)) == row


@each_model
def test_a_scenario_lies_within_its_ranges_and_has_what_is_to_be_removed(model):
    scenario = load_scenario(model.scenario)
    assert scenario.ranges
    for key, limits in scenario.ranges.items():
        assert limits.low <= scenario.get(key) <= limits.high, key
    assert variant(model.scenario, model.removal) != scenario


@each_model
def test_a_scenario_oscillates_with_its_sisters_together(model):
    run = metaphase(ScriptSettings(), load_scenario(model.scenario))
    assert run["period"].value or run["breathing_period"].value
    moves = np.diff(run.tracks.position[:, ::10], axis=1).reshape(-1, 2)
    assert np.corrcoef(moves.T)[0, 1] > 0


YEAST = {"linker.detachable": True}


def test_the_rupture_of_a_slip_bond_is_bells():
    scenario = load_scenario("one_sided", YEAST | {"microtubule.catastrophe_rate": "0 /s"})
    exact = quad(lambda f: math.exp(-0.00011 * 3.8 / 0.25 * math.expm1(f / 3.8)), 0, 60)[0]
    assert laser_trap.mean_rupture_force(scenario, 0.25, 1, 1).value == pytest.approx(exact, 1e-5)


def test_the_master_equation_gives_the_simulated_time_of_rupture():
    busy = {"microtubule.catastrophe_rate": "0.1 /s", "linker.shrinking_detach_rate": "0.2 /s"}
    scenario = load_scenario("one_sided", YEAST | busy)
    times = laser_trap.simulated_rupture_times(scenario, ramp=1, trials=200, seed=1)
    assert_near(times, laser_trap.mean_rupture_time(scenario, ramp=1))


def test_several_links_rupture_after_their_first_passage_from_equilibrium():
    bonds = {"on_rate": 0.5, "growing_off_rate": 1, "growing_off_force": 1e12}
    numbers = {f"plugins.viscoelastic_bonds.{name}": value for name, value in bonds.items()}
    scenario = variant("after_civelekoglu_2013", numbers | {"microtubule.catastrophe_rate": 0})
    weights = np.array([math.comb(13, n) * 0.5**n for n in range(1, 14)])
    steps_down = np.cumsum(weights[::-1])[::-1] / (weights * np.arange(1, 14))
    assert steps_down[0] == pytest.approx(29.79, abs=0.005)
    exact = np.average(np.cumsum(steps_down), weights=weights)
    assert laser_trap.mean_rupture_time(scenario, ramp=0.01) == pytest.approx(exact, rel=1e-5)


def test_a_link_that_never_lets_go_has_no_rupture_force():
    assert laser_trap.mean_rupture_force(load_scenario("minimal"), 0.25, 1, 1).value is None
    never = {f"linker.{state}_detach_rate": "0 /s" for state in ("growing", "shrinking")}
    with pytest.raises(RunError, match="holds on beyond"):
        laser_trap.mean_rupture_time(load_scenario("minimal", YEAST | never), 0.25)


def test_springs_close_a_head_start_as_fast_as_tension_speeds_growth():
    scenario = load_scenario("after_klemm_2018")
    law = scenario.plugins["linear_force_velocity"]
    gap = laser_trap.tip_separation(scenario, 8, stiffness=2, seconds=300, head_start=0.5)
    assert gap == pytest.approx(0.5 * math.exp(-600 * law.growth_velocity / law.growth_force), 1e-4)


@pytest.mark.parametrize(("lag", "shares"), [(6, [100, 0, 0]), (-6, [0, 100, 0]), (0, [0, 0, 100])])
def test_the_order_of_switches_is_read_from_tracks_that_have_one(lag, shares):
    # The right sister leads while both move right, and so each in turn switches `lag` early.
    time = np.arange(0, 2400, 2.0)
    left = np.interp(time % 120, [0, 60 + lag, 120], [0, 1.2, 0]) - 1
    right = np.interp((time - lag) % 120, [0, 60 - lag, 120], [0, 1.2, 0]) + 0.2
    tracks = SisterTracks(np.stack([left, right], axis=1)[None], "2 s")
    rows = list(experiments.switching(Run(load_scenario("ptk1"), load_dataset(tracks))))
    assert [row.ours.value for row in rows[:3]] == shares
    assert rows[4].ours.value == (abs(lag) or None)


def test_a_sister_reverses_only_if_it_first_went_poleward():
    travel = np.array([[0, 0.3, 0.05], [0, 0.3, 0.2], [0, 0.1, -0.5]])[:, :, None]
    assert experiments.turns_back(travel).ravel().tolist() == [True, False, False]


def test_after_a_cut_both_sisters_travel_toward_their_own_poles():
    cut = {"plugins.cohesin.stiffness": "0 pN/um", "plugins.pef_linear.stiffness": "0 pN/um"}
    scenario = load_scenario("ptk1", {"run.warmup": "301 s"})
    travel = experiments.poleward_travel(scenario, cut, 60, ScriptSettings(quick=True))
    assert travel.shape == (4, 31, 2)
    assert travel.min() > -1e-3
    assert travel[:, -1].mean(axis=0).min() > 0.1


def test_an_overview_is_not_written_over_a_file(tmp_path):
    (tmp_path / "table1.md").write_text("mine")
    assert cli("reproduce", "table1", "-o", tmp_path).exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["table1.md"]
