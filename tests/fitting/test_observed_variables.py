import numpy as np

from kinetochore_abm.fitting.observation import model_run
from support.gauges import Gauges, brief


def test_each_track_draws_its_own_value_of_a_variable_that_never_forgets(monkeypatch):
    monkeypatch.setattr(model_run, "_SETTLING_TIME", 1.0)
    run = model_run.run_model(brief().with_plugin("gauge", Gauges()), 1, model_run.Movie(1.0, 2), 3)
    assert np.allclose(run["gauge_age"], [[1, 2]] * 3)


def test_tracks_are_cut_from_one_run_if_the_variables_relax(monkeypatch):
    monkeypatch.setattr(model_run, "_SETTLING_TIME", 1.0)
    force = {"plugins.active_force.sd": "1 pN", "plugins.active_force.correlation_time": "5 s"}
    tracks = model_run.run_model(brief(**force), 1, model_run.Movie(1.0, 2), 3)[
        "active_force_force"
    ]
    whole = model_run.run_model(brief(**force), 1, model_run.Movie(1.0, 6), 1)["active_force_force"]
    assert tracks.shape == (3, 2)
    assert tracks.ravel().tolist() == whole.ravel().tolist()
