"""A scenario's credit goes wherever the scenario does, and is no part of the model."""

import shutil
from pathlib import Path

import pytest

from kinetochore_abm import InputError, load_scenario, open_trajectory, simulate
from kinetochore_abm.scenario import parse_settings
from kinetochore_abm.scenario.recorded import differences

FROZEN = Path(__file__).parents[1] / "frozen" / "v1"


def test_it_is_inherited_under_another_title_until_it_is_dropped(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('extends = "rpe1"\ntitle = "Mine"')
    assert "C. Koki et al. (University of Warwick)" in load_scenario(path).credit
    assert "credit" not in load_scenario(path, {"credit": ""}).to_toml()


def test_it_is_a_text():
    assert load_scenario("minimal", parse_settings(["credit=2024"])).credit == "2024"
    with pytest.raises(InputError, match="credit"):
        load_scenario("minimal", {"credit": ["A", "B"]})


def test_a_trajectory_keeps_it(tmp_path):
    scenario = load_scenario("ptk1", {"run.duration": "1 min"})
    simulate(scenario, tmp_path / "run.h5")
    run = open_trajectory(tmp_path / "run.h5")
    assert "Schwietert" in run.credit
    assert run.credit == run.load_scenario().credit == scenario.credit
    assert open_trajectory(FROZEN / "stateful.h5").credit == ""


def test_work_that_began_without_it_resumes(tmp_path):
    scenario = load_scenario("ptk1")
    assert differences(scenario.replace({"credit": ""}).to_toml(), {}, scenario) == []

    shutil.copytree(FROZEN / "stateful_unfinished.h5.partial", tmp_path / "run.h5.partial")
    begun = open_trajectory(tmp_path / "run.h5").load_scenario()
    assert simulate(begun.replace({"credit": "A"}), tmp_path / "run.h5", resume=True).finished
