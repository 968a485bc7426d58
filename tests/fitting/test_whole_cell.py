"""A fit sees a whole cell's plate and anaphase, and keeps anaphase out of its pairs' features."""

import attrs
import numpy as np
import pytest

from kinetochore_abm import SisterTracks, compare, fit, load_dataset, load_scenario, simulate
from kinetochore_abm.analysis import find_anaphase
from kinetochore_abm.datasets.simulated_movies import simulated_movie
from kinetochore_abm.fitting.observation.cell_features import cell_features, cell_units
from kinetochore_abm.fitting.observation.model_run import Movie, run_model
from support.targets import track_target

SHRINKING = "events.anaphase.set.microtubule.shrink_velocity"
EDGE = "radial.microtubule.shrink_velocity.edge"
CELL = {
    "spindle.chromosomes": 12,
    "spindle.plate_radius": "2 um",
    "spindle.pole_distance": "6 um",
    "poles.friction": "none",
    "plugins.interpolar_motors.enabled": False,
    "plugins.kinesin8.rate_per_length": "0.08 /um/s",
    "run.replicas": 1,
    "run.duration": "8 min",
    "events.anaphase.jitter": "0 s",
}


def test_the_features_of_a_made_up_cell():
    time, radius = np.arange(0, 500, 2.0), np.linspace(0.5, 4, 9)
    onsets = 300 + 4.0 * np.array([0, 4, -4, 1, -1, 2, -2, 3, -3])
    phases = np.random.default_rng(1).uniform(0, 7, (9, 1))
    centre = np.exp(-0.2 * radius)[:, None] * np.sin(time / 9 + phases) * (time < 250)
    half = 0.5 + 0.03 * np.maximum(time - onsets[:, None], 0)
    tracks = SisterTracks(np.stack([centre - half, centre + half], axis=2), 2.0)
    movie = simulated_movie(tracks.between(0, 240), radius[:, None], find_anaphase(tracks), None)
    found = dict(zip(cell_units(1), cell_features([movie], 1), strict=True))
    assert found["radial_slope_of_centre_move_8s"] == pytest.approx(-0.2, abs=0.02)
    assert found["radial_slope_of_mean_separation"] == pytest.approx(0, abs=1e-9)
    assert found["anaphase_distance_60s"] == pytest.approx(1 + 2 * 0.03 * 60)
    assert found["anaphase_asynchrony"] == pytest.approx(1.4826 * 8)
    assert found["anaphase_width_120s"] == pytest.approx(0.03 * 1.4826 * 8)
    ended = attrs.evolve(movie, anaphase=find_anaphase(tracks.between(0, 400)))
    assert np.isnan(cell_features([ended], 1)).sum() - np.isnan(list(found.values())).sum() == 3


@pytest.mark.parametrize("left", [None, 0.0, 100.0])
def test_a_cells_frames_are_counted_back_from_the_end_of_its_metaphase(left):
    scenario = load_scenario("fission_yeast", CELL)
    run = run_model(scenario, 1, Movie(2.0, 200, metaphase_left=left), 15)
    position = run["kinetochore_position"]
    assert position.shape == (15, 200, 2)
    assert np.nanmedian(np.diff(position[:, -1])) < 1
    metaphase = 2 * np.sum(~np.isnan(position[0, :, 0])) + (left or 0)
    assert metaphase == pytest.approx(360 - 140, abs=20)


def test_compare_holds_metaphase_to_metaphase():
    scenario = load_scenario("fission_yeast", CELL)
    later = {"events.anaphase.at": "10 min", "run.duration": "12 min", "run.seed": 5}
    found = compare(scenario, simulate(scenario.replace(later))).statistics["separation"]
    assert found.model.value == pytest.approx(found.data.value, rel=0.1)


def test_each_cell_is_fitted_to_what_it_shows():
    scenario = load_scenario("fission_yeast", CELL)
    run = simulate(scenario)
    metaphase = SisterTracks(run.kinetochore_position[0, :, 70:170], 2.0)
    target = track_target(scenario, run, metaphase)
    has = dict(zip(target.names, np.isfinite(target.values.T).tolist(), strict=True))
    assert has["plate_width"] == [True, True]
    assert has["neighbour_correlation"] == has["anaphase_distance_60s"] == [True, False]
    assert "anaphase_distance_180s" not in has
    assert "plate_width" not in track_target(load_scenario("ptk1"), run).names
    steady = track_target(scenario.replace({"events": []}), run)
    assert "plate_width" in steady.names
    assert "anaphase_distance_60s" not in steady.names


def test_a_fit_finds_the_speed_of_anaphase_and_the_plates_gradient():
    scenario = load_scenario("fission_yeast", CELL)
    cell = simulate(scenario.replace({SHRINKING: "-30 nm/s", EDGE: 0.3, "run.seed": 9}))
    vary = {SHRINKING: ("-90 nm/s", "-15 nm/s"), EDGE: (0.15, 2)}
    found = fit(scenario, load_dataset(cell), vary, noise=0, quick=True)
    for key, truth in ((SHRINKING, -0.03), (EDGE, 0.3)):
        interval = found.posterior.interval(key, 0.99)
        assert interval.low < truth < interval.high
        assert found.posterior.narrowing[key] > 2
    assert found.comparison is None
    assert "anaphase_distance_60s" in found.predictions.names
