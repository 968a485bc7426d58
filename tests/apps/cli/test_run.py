import json
import subprocess
import sys

import pytest

from kinetochore_abm import __version__, load_scenario, open_trajectory, simulate
from kinetochore_abm.apps.cli.main import COMMANDS
from support.runs import cli


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_run_writes_a_file_and_sums_it_up_after_the_warmup(tmp_path):
    settings = ("--set", "run.duration=10 min", "--set", "run.warmup=2 min")
    values = json.loads(cli("run", "ptk1", *settings, "--json").stdout)
    assert [path.name for path in tmp_path.iterdir()] == ["ptk1.h5"]
    separation = open_trajectory("ptk1.h5").separation[:, 120:].mean()
    assert values["separation"] == {"value": pytest.approx(separation), "unit": "um"}
    clamped = json.loads(cli("run", "clamped", *settings, "--json").stdout)
    assert clamped["velocity"]["value"] == pytest.approx(-0.02)


def test_means_across_an_event_are_said_to_mix():
    assert "mix the times" in cli("run", "severed_cohesin").stderr
    assert "mix the times" not in cli("run", "minimal", "--set", "run.duration=1 min").stderr


def test_a_file_is_replaced_only_on_request(tmp_path):
    (tmp_path / "ptk1.h5").write_text("precious")
    refused = cli("run", "ptk1")
    assert (refused.exit_code, "--overwrite" in refused.stderr) == (2, True)
    assert (tmp_path / "ptk1.h5").read_text() == "precious"
    assert cli("run", "ptk1", "--overwrite").exit_code == 0
    assert open_trajectory("ptk1.h5").title == "PtK1 metaphase"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ptk2"], "Did you mean 'ptk1'"),
        (["ptk1", "--set", "linker.stiffness=20"], "no unit"),
        (
            ["ptk1", "--set", "run.duration=1e15 s"],
            "1e+15 s (2.77778e+11 h) gives an output of 72 PB",
        ),
        (["ptk1", "-o", "."], "is a folder"),
    ],
)
def test_bad_input_has_status_2_and_leaves_nothing(tmp_path, arguments, message):
    result = cli("run", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_failed_run_has_status_1_and_no_file_under_the_final_name(tmp_path):
    result = cli("run", "one_sided", "--set", "plugins.external_force.ramp=1e9 pN/s")
    assert (result.exit_code, "stopped at t =" in result.stderr) == (1, True)
    assert not (tmp_path / "one_sided.h5").exists()


def test_show_prints_a_scenario_file(tmp_path):
    (tmp_path / "s.toml").write_text(cli("show", "pef", "--set", "run.seed=9").stdout)
    assert load_scenario("s.toml") == load_scenario("pef", {"run.seed": 9})


def test_list_gives_origins_hooks_and_units():
    listing = cli("list").stdout
    for part in (
        "ptk1",
        f"flux (kinetochore-abm {__version__})",
        "tip_velocity()",
        "velocity [um/s]",
    ):
        assert part in listing
    assert __version__ in cli("--version").stdout


def test_the_test_of_a_new_plugin_passes():
    assert cli("new", "plugin", "my-trap").exit_code == 0
    subprocess.run([sys.executable, "-m", "pytest", "-q", "test_my_trap.py"], check=True)


def test_new_plugin_writes_files_that_work_and_replaces_none(tmp_path):
    assert cli("new", "plugin", "my-trap").exit_code == 0
    changes = {"run.engine": "agents", "run.duration": "1 s", "run.warmup": "0 s"}
    assert simulate(load_scenario("my_trap.toml", changes)).kinetochore_force.any()
    assert "MyTrap" not in cli("list").stdout
    assert f"file {tmp_path / 'my_trap.py'}" in cli("list", "my_trap.toml").stdout
    assert cli("new", "plugin", "my_trap").exit_code == 2
    assert cli("new", "plugin", "../trap").exit_code == 2


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_shows_an_example(command):
    assert f"kinetochore-abm {command}" in cli(command, "--help").stdout.partition("Example")[2]


def test_help_imports_no_heavy_library():
    code = (
        "import sys; from kinetochore_abm.apps.cli.main import main\n"
        "main(['--help'], standalone_mode=False)\n"
        "sys.exit(sorted({'numpy', 'pint', 'h5py', 'rich'} & set(sys.modules)) or 0)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_trajectories_and_other_files_are_not_mistaken_for_each_other(tmp_path):
    refused = cli("run", "minimal", "-o", "tracks.csv")
    assert (refused.exit_code, "is HDF5" in refused.stderr) == (2, True)
    assert not list(tmp_path.iterdir())
    cli("run", "minimal", "--set", "run.duration=2 s")
    refused = cli("theory", "minimal.h5")
    assert (refused.exit_code, "show minimal.h5" in refused.stderr) == (2, True)
