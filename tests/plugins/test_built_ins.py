import math

import numpy as np
import pytest

from kinetochore_abm import InputError, load_scenario, simulate
from kinetochore_abm_plugins.polar_ejection import ExponentialPEF, PowerPEF, TabulatedPEF
from support.runs import assert_near


@pytest.mark.parametrize(
    ("profile", "at_2_um"),
    [
        (PowerPEF(force="3 pN", distance="500 nm", exponent=1.5), 24),
        (ExponentialPEF(force="2 pN", decay_length="1 um"), 2 * (math.e**2 - math.e**-2)),
        (TabulatedPEF(distances=[0, 1, 3], forces=[0, 1, 9]), 5),
        (TabulatedPEF(distances=[0, 1], forces=[0, 7]), 7),
    ],
)
def test_every_ejection_force_points_to_the_equator(profile, at_2_um):
    forces = [profile.kinetochore_force(position) for position in (-2.0, 0.0, 2.0)]
    assert forces == pytest.approx([at_2_um, 0, -at_2_um])


def test_a_table_out_of_order_is_refused():
    table = {"distances": ["0 um", "2 um", "1 um"], "forces": ["0 pN", "1 pN", "2 pN"]}
    with pytest.raises(InputError, match=r"plugins\.pef_table: distances must .* rising order"):
        load_scenario("minimal", {"plugins.pef_table": table})


def test_the_stiffening_linker_is_stiffer_only_when_stretched():
    laws = load_scenario("stiffening_linker").laws()
    assert [laws.linker_tension(x, 0) for x in (-0.1, 0.1)] == pytest.approx([3, -2])


def test_kinesin8_centres_a_chromosome_without_ejection_forces():
    def centre(rate):
        changes = {"run.replicas": 24, "run.duration": "3 h", "initial.centre": "4 um"}
        scenario = load_scenario("kinesin8", changes | {"plugins.kinesin8.rate_per_length": rate})
        return simulate(scenario).kinetochore_position[:, 3600:].mean(axis=2)

    with_motor, without = centre("0.001 /um/s"), centre("0 /um/s")
    assert_near(with_motor.mean(axis=1), 0)
    spreads = [np.sqrt(np.mean(run**2, axis=1)) for run in (with_motor, without)]
    error = math.hypot(*(spread.std(ddof=1) / len(spread) ** 0.5 for spread in spreads))
    assert spreads[0].mean() < spreads[1].mean() - 4 * error


def test_once_cohesin_is_cut_each_sister_goes_poleward_and_they_forget_each_other():
    run = simulate(load_scenario("severed_cohesin", {"run.replicas": 200}))
    position = run.kinetochore_position * [1, -1]
    np.testing.assert_allclose(run.kinetochore_force[:, 600:], -20 * position[:, 600:])

    def correlation(samples):
        left, right = (position[:, samples, side].ravel() for side in (0, 1))
        return np.corrcoef(left, right)[0, 1]

    error = 1 / math.sqrt(200)
    assert correlation(599) < -4 * error
    assert abs(correlation(1800)) < 4 * error
    shift = position[:, 1200:].mean(axis=1) - position[:, 300:600].mean(axis=1)
    assert np.all(shift.mean(axis=0) < -4 * error * shift.std(axis=0))


def test_without_ejection_forces_a_cut_stops_the_trailing_sister_and_not_the_leading_one():
    """The laser experiment: fibres only pull, so nothing drives a sister away from its pole."""
    cut = {"plugins.cohesin.stiffness": "0 pN/um", "plugins.pef_linear.stiffness": "0 pN/um"}
    changes = {
        "run.replicas": 50,
        "run.duration": "11 min",
        "events": [{"at": "10 min", "set": cut}],
    }
    position = simulate(load_scenario("severed_cohesin", changes)).kinetochore_position * [1, -1]
    before, after = position[:, 599] - position[:, 589], position[:, 615] - position[:, 605]
    assert (before > 0.1).sum() > 20
    assert np.all(np.diff(position[:, 600:], axis=1) < 1e-4)
    assert np.median(after[before < -0.1]) < -0.1


def test_length_dependent_flux_shortens_a_resting_fibre_exponentially():
    changes = {
        "spindle.pole_distance": "5 um",
        "microtubule.growth_velocity": "0 nm/s",
        "microtubule.catastrophe_rate": "0 /s",
        "plugins.length_dependent_flux.rate": "0.01 /s",
        "run.duration": "200 s",
        "run.warmup": "0 s",
        "run.sample_interval": "50 s",
        "run.record_tips": True,
    }
    run = simulate(load_scenario("one_sided", changes))
    length = 5 + run.read("tip_position")[0, :, 0, 0]
    np.testing.assert_allclose(length, length[0] * np.exp(-0.01 * run.time), rtol=1e-3)
