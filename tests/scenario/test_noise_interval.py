import pytest

from kinetochore_abm import load_scenario, simulate
from kinetochore_abm.scenario.noise_interval import unstated_noise_interval

NOISY = {"plugins.active_force": {"sd": "4 pN", "correlation_time": "10 s"}}


def test_a_noisy_force_on_waiting_tips_is_warned_of_until_its_interval_is_stated():
    short = {"run.engine": "agents", "run.duration": "0.1 s", "run.warmup": "0 s"}
    scenario = load_scenario("ptk1", NOISY | short | {"run.sample_interval": "0.1 s"})
    with pytest.warns(UserWarning, match='active_force_force.*noise_interval = "1 s"'):
        simulate(scenario)
    assert not list(unstated_noise_interval(scenario.replace({"spindle.noise_interval": "0.5 s"})))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("ptk1", {}),
        ("minimal", NOISY),
        ("reflecting", NOISY),
        ("ptk1", NOISY | {"plugins.waiting_boundary.enhancement": 1}),
        ("ptk1", NOISY | {"plugins.active_force.sd": "0 pN"}),
    ],
)
def test_no_warning_where_no_noise_meets_a_waiting_tip(name, changes):
    assert not list(unstated_noise_interval(load_scenario(name, changes)))
