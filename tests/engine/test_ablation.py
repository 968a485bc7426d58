"""A laser cuts any fibre, and nothing shows before it does."""

import numpy as np
import pytest

from kinetochore_abm import load_scenario, simulate
from kinetochore_abm.scenario.idle_settings import idle_settings
from support.runs import write_plugin

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect on permanent linkers")

ENGINES = ["adaptive", "fixed_step", "agents"]
# Tips that soon come back, often meet the pole, and would at once let go if they could.
LIVELY = {
    "run.duration": "40 s",
    "run.warmup": "0 s",
    "run.sample_interval": "0.5 s",
    "run.seed": 3,
    "run.record_tips": True,
    "spindle.microtubules": 4,
    "spindle.pole_distance": "0.8 um",
    "microtubule.growth_velocity": "150 nm/s",
    "microtubule.catastrophe_rate": "0.1 /s",
    "microtubule.rescue_rate": "0.5 /s",
    "linker.attach_rate": "20 /s",
    "linker.shrinking_detach_rate": "2 /s",
}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("detachable", [False, True])
@pytest.mark.parametrize("at", [10.0, 10.2])
def test_the_path_up_to_the_cut_is_that_of_an_uncut_run(engine, detachable, at):
    changes = {"run.engine": engine, "run.duration": "11 s", "linker.detachable": detachable}
    scenario = load_scenario("ptk1", LIVELY | changes)
    uncut = simulate(scenario)
    cut = simulate(scenario.replace({"plugins.ablation": {"at": f"{at} s", "side": 1}}))
    before = np.s_[:, cut.time <= at]
    np.testing.assert_allclose(cut.tip_position[before], uncut.tip_position[before], atol=1e-9)
    np.testing.assert_array_equal(cut.tip_attached[before], uncut.tip_attached[before])
    assert uncut.attached_count[0, 21, 1] > 0
    assert cut.attached_count[0, 21, 1] == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_cut_permanent_linkers_attach_again_and_then_hold(engine):
    changes = {"run.engine": engine, "linker.detachable": False, "plugins.ablation.at": "5 s"}
    run = simulate(load_scenario("ptk1", LIVELY | changes))
    left, right = run.attached_count[0].T
    assert left[:12].tolist() == [4] * 11 + [0]
    assert (np.diff(left[11:]) >= 0).all()
    assert left[-1] == 4
    assert (right == 4).all()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_permanent_linker_holds_at_the_pole_while_the_other_fibre_is_cut(engine):
    changes = {
        "run.engine": engine,
        "run.duration": "10 s",
        "linker.detachable": False,
        "linker.stiffness": "0.1 pN/um",
        "microtubule.catastrophe_rate": "2 /s",
        "microtubule.rescue_rate": "0 /s",
        "plugins.ablation.at": "0 s",
    }
    run = simulate(load_scenario("ptk1", LIVELY | changes))
    assert (run.tip_position[0, :, 1].max(axis=0) > 0.78).all()
    assert run.tip_attached[0, :, 1].all()


def test_a_cut_lets_no_other_plugin_free_permanent_linkers(tmp_path):
    slippery = """
        @attrs.frozen
        class Mine:
            @hookimpl
            def bond_rate(self, attached):
                return 100.0 if attached else 0.0

            @hookimpl
            def tip_velocity(self):
                return 0.0
    """
    changes = {"run.engine": "agents", "run.duration": "2 s", "plugins.ablation.at": "1 s"}
    run = simulate(load_scenario(write_plugin(tmp_path, slippery), LIVELY | changes))
    assert run.attached_count[0, :4].T.tolist() == [[4, 4, 4, 0], [4, 4, 4, 4]]


def test_with_a_cut_only_the_detachment_keys_are_idle_on_permanent_linkers():
    (idle,) = idle_settings(load_scenario("rpe1", LIVELY | {"plugins.ablation.at": "5 s"}))
    assert idle.startswith("linker.shrinking_detach_rate has no effect")
