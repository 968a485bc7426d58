import numpy as np

from kinetochore_abm.fitting.observation import observation_model
from support.gauges import Gauges, brief


def test_each_track_draws_its_own_value_of_a_variable_that_never_forgets(monkeypatch):
    monkeypatch.setattr(observation_model, "_SETTLING_TIME", 1.0)
    run = observation_model.run_model(brief().with_plugin("gauge", Gauges()), 1, 1.0, 2, 3)
    assert np.allclose(run["gauge_age"], [[1, 2]] * 3)


def test_tracks_are_cut_from_one_run_if_the_variables_relax(monkeypatch):
    monkeypatch.setattr(observation_model, "_SETTLING_TIME", 1.0)
    force = {"plugins.active_force.sd": "1 pN", "plugins.active_force.correlation_time": "5 s"}
    tracks = observation_model.run_model(brief(**force), 1, 1.0, 2, 3)["active_force_force"]
    whole = observation_model.run_model(brief(**force), 1, 1.0, 6, 1)["active_force_force"]
    assert tracks.shape == (3, 2)
    assert tracks.ravel().tolist() == whole.ravel().tolist()
