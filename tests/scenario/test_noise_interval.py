import pytest

from kinetochore_abm import load_scenario
from kinetochore_abm.scenario.noise_interval import unstated_noise_interval

NOISY = {"plugins.active_force": {"sd": "4 pN", "correlation_time": "10 s"}}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("ptk1", {}),
        ("minimal", NOISY),
        ("ptk1", NOISY | {"spindle.noise_interval": "0.5 s"}),
        ("reflecting", NOISY | {"plugins.reflecting_boundary.contact_range": "8 nm"}),
        ("ptk1", NOISY | {"plugins.waiting_boundary.enhancement": 1}),
        ("ptk1", NOISY | {"plugins.active_force.sd": "0 pN"}),
    ],
)
def test_nothing_is_refused_where_no_result_hangs_on_an_unstated_interval(name, changes):
    assert not list(unstated_noise_interval(load_scenario(name, changes)))
