"""Settings without an effect are never passed over in silence."""

import pytest

from kinetochore_abm import InputError, compare, fit, load_scenario, plan_sweep, simulate
from kinetochore_abm.scenario.idle_settings import idle_settings

RATE = {"linker.attach_rate": "5 /s"}


@pytest.mark.parametrize("changes", [RATE, {"events": [{"at": "1 s", "set": RATE}]}])
def test_a_run_warns_of_bond_keys_on_permanent_linkers(changes):
    with pytest.warns(UserWarning, match=r"linker\.attach_rate has no effect"):
        simulate(load_scenario("minimal", {"run.duration": "2 s"} | changes))
    assert not list(idle_settings(load_scenario("confined", changes)))


def test_a_sweep_warns_of_them():
    scenario = load_scenario("minimal", {"sweep.linker.attach_rate": ["0.1 /s", "10 /s"]})
    with pytest.warns(UserWarning, match=r"linker\.attach_rate has no effect"):
        plan_sweep(scenario)


def test_a_comparison_warns_of_them_once():
    with pytest.warns(UserWarning, match="has no effect") as caught:
        compare(load_scenario("minimal", RATE | {"run.duration": "1 min"}), "ptk1_measured")
    assert len(caught) == 1


def test_a_fit_refuses_to_vary_them():
    with pytest.raises(InputError, match="no effect on permanent linkers"):
        fit("minimal", "ptk1_measured", {"linker.attach_rate": (0.1, 10)})
