import numpy as np
import pytest

import kinetochore_abm


def separation_after_a_minute(scheduler):
    seen = []
    scheduler.at("1 min", lambda spindle: seen.append(spindle.separation))
    scheduler.run_until("61 s")
    return seen[0]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("theory", lambda theory: theory["force_max"].value),
        ("mean_field", lambda field: field.force(-0.1)),
        ("master_curve", lambda curve: curve.mean_extension([-0.02])[0]),
        ("build_scheduler", separation_after_a_minute),
    ],
)
def test_a_scenario_may_be_given_by_name(name, value):
    function = getattr(kinetochore_abm, name)
    by_name = value(function("ptk1"))
    assert by_name == value(function(kinetochore_abm.load_scenario("ptk1")))
    assert by_name != pytest.approx(value(function("minimal")), rel=1e-3)


def test_quantities_may_be_texts_with_a_unit():
    key, count = "linker.stiffness", "spindle.microtubules"
    found = kinetochore_abm.threshold("minimal", key, between=("7 pN/um", "0.008 pN/nm"))
    assert found.bistable.value == pytest.approx(7.772, abs=1e-3)
    plane = kinetochore_abm.regime_map("minimal", key, ["0.005 pN/nm", 20], count, [25])
    assert plane.regime.tolist() == [["monostable", "oscillatory"]]
    tracks = kinetochore_abm.SisterTracks(np.arange(200.0).reshape(1, -1, 2), interval=2)
    assert tracks.between("1 min", "2 min").time[[0, -1]].tolist() == [60, 120]
    assert kinetochore_abm.analysis.summarize(tracks, window="0.5 min")["speed_window"].value == 30


def test_one_velocity_needs_no_list():
    found = kinetochore_abm.theory("minimal", -0.02)["mean_extension"]
    assert found.value == pytest.approx([-0.022070], abs=1e-6)


@pytest.mark.parametrize(
    "name", ["simulate", "theory", "load_scenario", "check", "open_trajectory", "read_tracks"]
)
def test_another_kind_of_object_in_place_of_a_file_is_named(name):
    with pytest.raises(kinetochore_abm.InputError, match=r"Expected .*, not dict"):
        getattr(kinetochore_abm, name)({"run.duration": "1 s"})
