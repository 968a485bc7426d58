"""One fingerprint sees every edit to what a law uses, for the cache, the record and resuming."""

import json
import os
import pickle
import shutil
import sys

import pytest

from kinetochore_abm import InputError, RunError, fit, load_scenario, run_sweep, simulate
from kinetochore_abm.engine.compiler.translate import Translation
from kinetochore_abm.engine.law_code.fingerprint import fingerprint
from kinetochore_abm.scenario.recorded import differences, plugin_records
from support.runs import program, write_law

ABOVE = """
    import enum, functools, pathlib, types
    import helper
    from lab.motors import Motor
    from scipy.interpolate import CubicSpline

    HERE = pathlib.Path(__file__).parent
    TABLE = np.loadtxt(HERE / "table.txt")
    SPLINE = CubicSpline([0, 1, 2], [0.0, 1.5, 0.0])
    CONSTANTS = {"outer": {"inner": 2.5}}
    SETTINGS = types.SimpleNamespace(gain=3.5)
    UNUSED = 9.5

    @functools.cache
    def late():
        return float(np.loadtxt(HERE / "late.txt"))
"""
LAW = """
    total = helper.push() + Motor.STALL.value + TABLE[1] + CONSTANTS["outer"]["inner"]
    return total + SETTINGS.gain + float(SPLINE(1.0)) + late()
"""
FILES = {
    "helper.py": "from lab import scale\n\ndef push():\n    return 10.0 * scale.SCALE\n",
    "lab/scale.py": "SCALE = 1.0\n",
    "lab/motors.py": "import enum\n\nclass Motor(enum.Enum):\n    STALL = 4.5\n",
    "table.txt": "0 5.5\n",
    "late.txt": "6.5\n",
}
QUICK = {"run.engine": "agents", "run.duration": "2 s", "spindle.microtubules": 1, "run.seed": 1}


@pytest.fixture
def path(tmp_path):
    folder = tmp_path / "project"
    (folder / "lab").mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return write_law(folder, LAW, ABOVE)


def edit(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


def force(scenario):
    return scenario.laws().kinetochore_force(0.0, 1.0, 0, 0.0)


@pytest.mark.parametrize(
    ("file", "old", "new", "change"),
    [
        ("helper.py", "10.0", "11.0", 1),
        ("helper.py", "10.0 *", "10.0 +", 1),
        ("lab/scale.py", "1.0", "1.1", 1),
        ("lab/motors.py", "4.5", "5.5", 1),
        ("table.txt", "5.5", "6.5", 1),
        ("late.txt", "6.5", "7.5", 1),
        ("mine.py", "1.5", "2.5", 1),
        ("mine.py", "2.5", "3.5", 1),
        ("mine.py", "3.5", "4.5", 1),
        ("mine.py", "9.5", "8.5", 0),
        ("helper.py", "def push", "# A comment.\ndef push", 0),
    ],
)
def test_it_changes_exactly_when_the_law_does(path, file, old, new, change):
    def state():
        scenario = load_scenario(path)
        plugin = scenario.plugins["mine"]
        return force(scenario), fingerprint(plugin), Translation(plugin).key

    before = state()
    edit(path.parent / file, old, new)
    after = state()
    assert after[0] == pytest.approx(34 + change)
    assert [a != b for a, b in zip(before[1:], after[1:], strict=True)] == [bool(change)] * 2


def test_it_is_the_same_in_another_process_and_folder(path, tmp_path):
    here = plugin_records(load_scenario(path))["mine"]["fingerprint"]
    moved = shutil.move(path.parent, tmp_path / "moved") / path.name
    settings = [word for key, x in QUICK.items() for word in ("--set", f"{key}={x}")]
    settings += ["--set", "run.replicas=2", "--workers", 2, "-o", tmp_path / "run.h5"]
    done = program("run", moved, *settings, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert done.returncode == 0, done.stderr
    scenario = load_scenario(moved, QUICK | {"run.replicas": 2})
    run = simulate(scenario, tmp_path / "run.h5", resume=True)
    assert json.loads(run.attributes["plugins"])["mine"]["fingerprint"] == here


def test_a_run_a_sweep_and_a_fit_refuse_to_go_on_with_another_law(path, tmp_path):
    table = tmp_path / "cell.csv"
    table.write_text("statistic,value,uncertainty,unit\nseparation,1,0.1,um\n")

    def stop(*arguments):
        raise KeyboardInterrupt

    def run():
        simulate(load_scenario(path, QUICK), tmp_path / "run.h5", resume=True)

    def sweep():
        scenario = load_scenario(path, QUICK | {"sweep": {"linker.stiffness": ["5 pN/um"]}})
        run_sweep(scenario, tmp_path / "sweep", plots=[])

    def begin_fit():
        bounds = {"linker.stiffness": (5, 10)}
        fit(load_scenario(path, QUICK), table, bounds, tmp_path / "fit", resume=True)

    run()
    sweep()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("kinetochore_abm.fitting.runs.run_table.likelihoods", stop)
        with pytest.raises(KeyboardInterrupt):
            begin_fit()
    edit(path.with_name("table.txt"), "5.5", "5.6")
    for work in (run, sweep, begin_fit):
        with pytest.raises(InputError, match=r"data that plugins\.mine .* uses has changed"):
            work()


def test_a_record_without_a_fingerprint_is_held_to_its_source(path):
    scenario = load_scenario(path)
    record = {key: plugin_records(scenario)["mine"][key] for key in ("kind", "origin", "sha256")}
    records = {"mine": record}
    assert differences(scenario.to_toml(), records, scenario) == []
    edit(path.with_name("mine.py"), "3.5", "3.6")
    assert len(differences(scenario.to_toml(), records, load_scenario(path))) == 1


def test_helpers_travel_to_a_worker_which_refuses_other_data(path):
    pickled = pickle.dumps(load_scenario(path))
    path.with_name("helper.py").unlink()
    shutil.rmtree(path.with_name("lab"))
    assert force(pickle.loads(pickled)) == pytest.approx(34)
    edit(path.with_name("table.txt"), "5.5", "5.6")
    with pytest.raises(RunError, match=r"another version of plugins\.mine"):
        pickle.loads(pickled)


def test_two_folders_keep_their_own_helpers(tmp_path):
    scenarios = []
    for value in (1, 2):
        (folder := tmp_path / str(value)).mkdir()
        (folder / "helper.py").write_text(f"PUSH = {value}")
        (folder / "math.py").write_text("raise SystemExit")
        scenarios.append(load_scenario(write_law(folder, "return PUSH", "from helper import *")))
    assert [force(scenario) for scenario in scenarios] == [1, 2]
    assert "helper" not in sys.modules


def test_a_helpers_mistake_is_named_by_its_own_line(path):
    edit(path.with_name("helper.py"), "def push():", "def push()")
    with pytest.raises(InputError, match=r"helper\.py, line 3, fails to import: SyntaxError"):
        load_scenario(path)
