import os
import pickle
import subprocess
import sys

import attrs
import numpy as np
import pytest

from kinetochore_abm import InputError, hookimpl, load_scenario, open_trajectory, quantity, simulate
from kinetochore_abm_plugins.flux import Flux
from support.runs import cli, program, write_plugin

IMITATION = """
    @attrs.frozen
    class Mine:
        stiffness: float = quantity("pN/um")
        flux: float = quantity("um/s")

        @hookimpl
        def kinetochore_force(self, position):
            return -self.stiffness * position

        @hookimpl
        def tip_velocity(self):
            return -self.flux
"""
WITHOUT = 'extends = "ptk1"\n[plugins.flux]\nenabled = false\n[plugins.pef_linear]\nenabled = false'
VALUES = 'stiffness = "20 pN/um"\nflux = "8 nm/s"'
QUICK = {"run.engine": "agents", "run.duration": "2 s", "spindle.microtubules": 1}


@attrs.frozen
class Push:
    force: float = quantity("pN")

    @hookimpl
    def kinetochore_force(self):
        return self.force


@pytest.mark.parametrize(
    ("engine", "count", "duration"),
    [
        ("compiled", 35, "30 s"),
        ("agents", 2, "30 s"),
        ("agents", 2, "5 s"),
    ],
)
def test_a_file_plugin_follows_the_built_ins_path(tmp_path, engine, count, duration):
    changes = {"run.engine": engine, "run.duration": duration, "spindle.microtubules": count}
    imitation = load_scenario(write_plugin(tmp_path, IMITATION, WITHOUT, VALUES), changes)
    ours, theirs = simulate(load_scenario("ptk1", changes)), simulate(imitation)
    np.testing.assert_allclose(theirs.kinetochore_position, ours.kinetochore_position, atol=1e-7)


@pytest.mark.parametrize("engine", ["compiled", "agents"])
def test_two_equal_objects_both_act(engine):
    scenario = load_scenario("clamped", QUICK | {"run.engine": engine})
    run = simulate(scenario.with_plugin("a", Push("2 pN")).with_plugin("b", Push(2.0)))
    assert run.kinetochore_force[0, 0, 0] == 4
    assert "plugins.a was passed in as a Python object" in run.attributes["reproducibility"]


def test_a_plugins_name_cannot_hold_a_dot():
    with pytest.raises(InputError, match="cannot name a plugin"):
        load_scenario("minimal").with_plugin("push.left", Push(2.0))


def test_an_object_of_an_installed_class_is_recorded_by_its_name():
    scenario = load_scenario("minimal").with_plugin("flux", Flux(velocity="2 nm/s"))
    assert scenario == load_scenario("minimal", {"plugins.flux.velocity": "2 nm/s"})


def test_a_file_plugin_travels_in_a_pickle(tmp_path):
    scenario = load_scenario(write_plugin(tmp_path, IMITATION, WITHOUT, VALUES))
    pickled = pickle.dumps(scenario)
    (tmp_path / "mine.py").unlink()
    assert pickle.loads(pickled).plugins["mine"].tip_velocity() == -0.008


def test_a_trajectory_runs_a_plugin_file_only_when_the_user_names_it(tmp_path):
    marker = tmp_path / "ran"
    body = IMITATION + f"\n    open({str(marker)!r}, 'w').close()\n"
    simulate(load_scenario(write_plugin(tmp_path, body, WITHOUT, VALUES), QUICK), tmp_path / "t.h5")
    marker.unlink()
    trajectory = open_trajectory(tmp_path / "t.h5")
    with pytest.raises(InputError, match="name it with plugin_files"):
        trajectory.load_scenario()
    for command in ("analyze", "check", "show"):
        cli(command, tmp_path / "t.h5")
    cli("report", tmp_path / "t.h5", "-o", tmp_path / "t.html")
    assert not marker.exists()
    assert trajectory.load_scenario([tmp_path / "mine.py"]).get("plugins.mine.flux") == 0.008
    write_plugin(tmp_path, IMITATION)
    with pytest.warns(UserWarning, match="has changed"):
        trajectory.load_scenario([tmp_path / "mine.py"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "def tip_velocity",
            "def tip_velocty",
            "no hook 'tip_velocty'. Did you mean 'tip_velocity'",
        ),
        ("(self, position)", "(self, postion)", "no argument 'postion' on offer. Did you mean"),
        ("@hookimpl\n        def tip_velocity", "def tip_velocity", "tip_velocity lacks @hookimpl"),
        (
            "@hookimpl\n        def tip_velocity",
            "def tip_velocty",
            "is no hook and lacks @hookimpl",
        ),
        ("return -self.flux", "-self.flux", "must `return`"),
        ("return -self.flux", "if self.flux: return 1", "must `return`"),
        ("(self, position)", "(self, position=0)", "Remove the default"),
        ("(self, position)", "(self, **state)", "plainly"),
        ("tip_velocity(self)", "tip_velocity()", "must take self"),
        ("@hookimpl", "@hookimpl(tryfirst=True)", "takes no options"),
        ("@attrs.frozen", "", "not an attrs class"),
        ("class Mine:", "class Mine:\n        pass\n    class Other:", "has no hooks"),
        ("class Mine:", "class Min:", "Did you mean 'Min'"),
        ("@attrs.frozen", "import not_there\n    @attrs.frozen", "line 9, fails to import: Module"),
        ("class Mine:", "class Mine", "line 10, fails to import: SyntaxError"),
        ("-self.flux", "-self.flx", "line 20: 'Mine' object has no attribute 'flx'"),
        ("-self.flux", "[self.flux]", "must return one number"),
        ("-self.flux", "np.random.rand()", "must not be random"),
        ('quantity("um/s")', 'quantity("nm/s")', "off by a factor"),
    ],
)
def test_an_authors_mistake_is_caught_when_the_plugin_loads(tmp_path, old, new, message):
    with pytest.raises(InputError) as caught:
        load_scenario(write_plugin(tmp_path, IMITATION.replace(old, new), WITHOUT, VALUES))
    assert message in str(caught.value)
    assert all("plugins.mine" in problem for problem in caught.value.problems)


def test_a_generated_package_installs_and_runs_and_when_broken_stops_only_its_users(tmp_path):
    assert cli("new", "plugin", "OpticalTrap", "--package", "-o", tmp_path).exit_code == 0
    package, site = tmp_path / "optical_trap", tmp_path / "site"
    install = ["install", "--no-deps", "--no-build-isolation", "--no-index", "--target", site]
    subprocess.run([sys.executable, "-m", "pip", *install, package], check=True)
    options = {"env": os.environ | {"PYTHONPATH": str(site)}, "cwd": tmp_path}

    assert program("run", package / "optical_trap.toml", **options).returncode == 0
    assert (
        "kabm-optical-trap 0.1.0"
        in open_trajectory(tmp_path / "optical_trap.h5").attributes["plugins"]
    )
    subprocess.run([sys.executable, "-m", "pytest", "-q", package], check=True, **options)

    (site / "kabm_optical_trap.py").write_text("import not_there")
    broken = program("show", package / "optical_trap.toml", **options)
    assert (broken.returncode, "not_there" in broken.stderr) == (2, True)
    assert program("show", "ptk1", **options).returncode == 0
    assert "optical_trap is broken" in program("list", **options).stdout
