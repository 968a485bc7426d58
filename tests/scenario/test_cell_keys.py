"""The keys of a whole cell: the plate, [radial], and named events with their jitter."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from kinetochore_abm import InputError, load_scenario, simulate
from kinetochore_abm.scenario import plate
from kinetochore_abm.scenario.draws import jittered_times, plate_of
from support.cells import SMALL_CELL, plain_python

COHESIN = "plugins.cohesin.stiffness"
CUT = {"name": "cut", "at": "100 s", "jitter": "9 s", "set": {COHESIN: "0 pN/um"}}


def cell(**changes):
    return load_scenario("ptk1", {"spindle.chromosomes": 46, "events": [CUT]} | changes)


@pytest.mark.parametrize(("count", "radius"), [(46, 4.6), (46, 2.6), (3, 0.42), (460, 14.5)])
def test_chromosomes_that_fit_keep_their_distance(count, radius):
    places = plate.places(1, 0, count, radius)
    assert pdist(places).min() >= 0.7
    assert np.hypot(*places.T).max() <= radius * (1 + 1e-12)


@pytest.mark.parametrize("radius", [1.0, 30.0])
def test_a_crowded_or_an_empty_plate_is_uniform(radius):
    places = np.concatenate([plate.places(1, replica, 46, radius) for replica in range(30)])
    assert stats.kstest((places**2).sum(axis=1) / radius**2, "uniform").pvalue > 0.001


def test_a_radial_factor_is_geometric_in_the_squared_radius_and_outlasts_an_event():
    key = "plugins.pef_linear.stiffness"
    events = [{"at": "10 s", "set": {key: "2 pN/um"}}]
    scenario = cell(**{f"radial.{key}.edge": 4, "spindle.plate_radius": "5 um", "events": events})
    for number, place in enumerate(plate_of(scenario, 3)[1]):
        own, factor = scenario.for_replica(3, number), 4 ** (place @ place / 25)
        assert own.get(key) == pytest.approx(scenario.get(key) * factor)
        assert float(own.events[0].set[key].split()[0]) == pytest.approx(2 * factor)


def test_each_chromosome_draws_its_own_values_but_for_those_of_the_cell():
    run = simulate(load_scenario("fission_yeast", SMALL_CELL))
    assert np.unique(run.spread["microtubule.growth_velocity"]).size == 6
    distances = run.spread["spindle.pole_distance"]
    assert np.unique(distances).size == 2
    np.testing.assert_array_equal(distances.T, np.tile(run.pole_position[:, 0, 1], (3, 1)))


def test_the_jitter_is_normal_and_independent_between_chromosomes():
    scenario = cell()
    times = np.array([[jittered_times(scenario, r, c)[0] for c in range(46)] for r in range(40)])
    assert stats.kstest(times.ravel(), "norm", (100, 9)).pvalue > 0.001
    assert stats.f_oneway(*times).pvalue > 0.001
    assert stats.f_oneway(*times.T).pvalue > 0.001


def test_each_chromosome_is_cut_at_the_time_that_is_recorded_for_it():
    events = [CUT | {"at": "3 s", "jitter": "3 s"}]
    changes = {"spindle.chromosomes": 8, "events": events, "initial.separation": "1.2 um"}
    run = simulate(plain_python("minimal", 8, changes | {"run.sample_interval": "0.25 s"}))
    onsets = run.spread["events.cut.at"][0]
    assert onsets.min() == 0 < onsets.max()
    np.testing.assert_array_equal(
        run.kinetochore_force[0, :, :, 0] == 0, run.time >= onsets[:, None]
    )


def test_events_at_one_time_share_their_draw_and_the_poles_take_none():
    both = {"linker.stiffness": "5 pN/um", "spindle.pole_distance": "8 um"}
    own = cell(**{"events.other": {"at": "100 s", "jitter": "18 s", "set": both}}).for_replica(0, 5)
    times = {key: event.at for event in own.events for key in event.set}
    assert times["spindle.pole_distance"] == 100 != times[COHESIN]
    assert times["linker.stiffness"] - 100 == pytest.approx(2 * (times[COHESIN] - 100))


def test_an_event_that_comes_early_takes_its_key_over_from_a_ramp():
    rise = {"at": "0 s", "over": "100 s", "set": {COHESIN: "120 pN/um"}}
    scenario = cell(**{"events.rise": rise, COHESIN: "20 pN/um"})
    own = min((scenario.for_replica(0, n) for n in range(46)), key=lambda x: x.events[-1].at)
    ramp, cut = own.events
    assert ramp.over == cut.at < 90
    assert float(ramp.set[COHESIN].split()[0]) == pytest.approx(20 + cut.at)


def test_a_later_event_has_the_last_word_even_where_it_comes_first():
    scenario = cell(**{"events.soften.at": "95 s", f"events.soften.set.{COHESIN}": "5 pN/um"})
    courses = [scenario.for_replica(0, number).events for number in range(46)]
    assert {len(course) for course in courses} == {1, 2}
    assert {course[-1].set[COHESIN] for course in courses} == {"0 pN/um"}


def test_a_named_events_values_are_keys(tmp_path):
    target = f"events.cut.set.{COHESIN}"
    scenario = cell(ranges={"events.cut.jitter": ["1 s", "20 s"]})
    changed = scenario.replace_numbers({"events.cut.jitter": 4, "events.cut.over": 7, target: 2})
    keys = ("events.cut.at", "events.cut.jitter", "events.cut.over", target)
    assert [changed.get(key) for key in keys] == [100, 4, 7, 2]
    assert [scenario.get(key) for key in keys] == [100, 9, 0, 0]
    (tmp_path / "a.toml").write_text(changed.to_toml())
    assert load_scenario(tmp_path / "a.toml") == changed
    (tmp_path / "b.toml").write_text('extends = "a.toml"\n[events.cut]\nat = "1 min"')
    assert [load_scenario(tmp_path / "b.toml").get(key) for key in keys] == [60, 4, 7, 2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"events.cutt.at": "5 s"}, "a new event needs `at` and `set`. Did you mean 'cut'"),
        ({"events": [CUT, CUT]}, "two events are named"),
        ({"events.cut.name": "a.b"}, "a word of your own"),
        ({"events.cut.jitter": "-1 s"}, "at least 0"),
        ({"spindle.microtubules": [1, 2, 3]}, r"two as \[left, right\]"),
        ({"spindle.microtubules": [1, -2]}, "at least 0"),
        ({"spindle.chromosomes": 5000}, "at most 2000"),
        ({"run.replicas": 5000}, "at most 100,000"),
        ({"radial.spindle.pole_distance.edge": 2}, "belongs to the whole cell"),
        ({"radial.linker.stiffness": 2}, "edge = 2"),
        ({"radial.linker.stiffness.edge": 0}, "above 0"),
        ({"radial.linker.stifness.edge": 2}, "Did you mean 'linker.stiffness'"),
        ({"radial.linker.stiffness.edge": 2, "spindle.chromosomes": None}, "has no plate"),
        ({"spindle.plate_radius": "2 um", "spindle.chromosomes": None}, "has no plate"),
        (
            {"plugins.neighbour_springs.stiffness": "1 pN/um", "spindle.chromosomes": None},
            "acts between chromosomes",
        ),
        (
            {"plugins.interpolar_motors": {"stall_force": "1 pN", "velocity": "1 um/s"}},
            "which are fixed",
        ),
        ({"poles.friction": "1 pN s/um", "spindle.pole_distance": None}, "place to start from"),
        (
            {"poles.friction": "1 pN s/um", "events.cut.set.spindle.pole_distance": "9 um"},
            "forces move these poles",
        ),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        cell(**changes)
