import math

import numpy as np
import pytest
from scipy import stats

from kinetochore_abm import load_scenario
from kinetochore_abm.model.event_clock import EventClock, start_clocks


def test_the_base_laws_are_the_papers_at_a_tension_of_2_pn():
    laws = load_scenario("minimal").laws()
    assert laws.linker_tension(-0.1, 0) == pytest.approx(2)
    got = [
        law(growing, True, 2.0, -0.1, 0)
        for law in (laws.tip_velocity, laws.switch_rate, laws.bond_rate)
        for growing in (True, False)
    ]
    table_2 = [
        (0.0052, 8.7),
        (-0.21, -3.2),
        (0.0019, -2.3),
        (0.024, 6.4),
        (1.1e-4, 3.8),
        (0.035, -4),
    ]
    assert got == pytest.approx([value * math.exp(2 / force) for value, force in table_2])


def test_attachment_falls_off_with_the_springs_energy():
    laws = load_scenario("minimal").laws()
    assert laws.bond_rate(True, False, 0.0, 0.02, 0) == pytest.approx(math.exp(-1))


def test_contributions_are_summed_in_scenario_order():
    laws = load_scenario("ptk1").laws()
    order = [law.plugin for law in laws.implementations("kinetochore_force")]
    assert order == ["plugins.cohesin", "plugins.pef_linear"]
    assert laws.kinetochore_force(-1.0, 1.5, 0, 0.0) == pytest.approx(20 * 0.5 + 20)
    assert laws.tip_velocity(True, False, 0.0, 5.0, 0.0) == pytest.approx(0.012)


def test_thresholds_are_exponential_and_independent():
    draws = []
    for key in range(100):  # Neighbouring keys are the hardest case.
        clock = EventClock()
        start_clocks([clock], np.array([key], np.uint64))
        for _ in range(100):
            draws.append(clock.left)
            assert clock.time_to_event(draws[-1], 0.99) == 0.99
            assert clock.time_to_event(draws[-1], 1.02) == 1
            clock.rewind()
    assert stats.kstest(draws, "expon").pvalue > 0.001
    for lag in (1, 100):
        assert abs(np.corrcoef(draws[lag:], draws[:-lag])[0, 1]) < 4 / len(draws) ** 0.5
