"""Ordinary Python in a law compiles as written, and the kernel on disk is never stale."""

import math
import os

import numba
import numpy as np
import pytest

from kinetochore_abm import InputError, RunError, load_scenario, open_trajectory, simulate
from kinetochore_abm.engine.compiler import jit, kernel_cache, linking
from kinetochore_abm.engine.compiler.stand_ins import stand_in
from kinetochore_abm.engine.compiler.translate import Translation
from kinetochore_abm.testing import assert_engines_agree
from support.runs import program, write_plugin

ORDINARY = """
    from math import exp

    SCALE = 0.5
    KNOTS = np.array([-2.0, 0.0, 2.0])


    def smooth(x, width=2.0):
        return math.tanh(x / width) + inner(x)


    def inner(x):
        return SCALE * exp(-x * x)


    @attrs.frozen
    class Mine:
        forces: np.ndarray = quantity("pN", default=["1 pN", "0 pN", "-1 pN"])
        rate: float = quantity("1/s", default="0.01 /s")
        terms: int = 3
        both_sides: bool = False
        OFFSET = 0.25

        @property
        def _double(self):
            return 2 * self.rate

        def series(self, x):
            total = 0.0
            for n in range(self.terms):
                total += x**n / (n + 1)
            return total

        def powers(self):
            scale = 10
            scale **= -self.terms
            return scale + self.terms**-1 + pow(2, -self.terms) + 10 ** (7 * self.terms) / 1e22

        @hookimpl
        def kinetochore_force(self, side, time, position):
            if side == 1 and not self.both_sides:
                return 0
            table = np.interp(position, KNOTS, self.forces) + self.forces[0] + self.OFFSET
            bounded = np.clip(self.series(position), -1.0, 1.0) + np.where(time > 5, 1.0, 0.0)
            return table + bounded + self.powers() + smooth(position) * np.sin(np.pi * time / 10)

        @hookimpl
        def switch_rate(self, tension, growing):
            return self._double * np.exp(-abs(tension)) if growing else max(0.0, tension) * 0.01
"""
FORCE = """
    from scipy.special import erf
    PUSH = {"force": 1.0}

    def push():
        return PUSH["force"] * erf(50.0)


    @attrs.frozen
    class Mine:
        @hookimpl
        def kinetochore_force(self):
            return push()
"""


@pytest.mark.parametrize("duration", ["6 s", pytest.param("20 s", marks=pytest.mark.validation)])
def test_ordinary_python_compiles_as_written(tmp_path, duration):
    scenario = load_scenario(write_plugin(tmp_path, ORDINARY))
    run = assert_engines_agree(scenario, duration=duration)
    laws, position = scenario.laws(), run.kinetochore_position[0, :, 0]
    states = zip(position, run.separation[0], run.time, strict=True)
    expected = [laws.kinetochore_force(y, d, 0, t) for y, d, t in states]
    np.testing.assert_allclose(run.kinetochore_force[0, :, 0], expected, atol=1e-8)


def test_a_table_of_two_lengths_stops_the_run(tmp_path):
    path = write_plugin(tmp_path, ORDINARY, table='forces = ["1 pN", "0 pN"]')
    with pytest.raises(RunError, match=r"kinetochore_force.*not of the same length"):
        simulate(path)


def test_the_stand_in_for_exp_is_accurate_and_keeps_special_values():
    replacement = stand_in(math.exp)
    exp = numba.njit(lambda x: replacement(x))
    x = np.linspace(-700, 700, 5001)
    np.testing.assert_allclose([exp(value) for value in x], np.exp(x), rtol=1e-9)
    np.testing.assert_array_equal(
        [exp(value) for value in (0.0, -1e9, 1e9, -np.inf, np.nan)], [1, 0, np.inf, 0, np.nan]
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SCALE = 0.5", "SCALE = 0.6"),
        ("[-2.0, 0.0, 2.0]", "[-2.0, 0.1, 2.0]"),
        ("width=2.0", "width=3.0"),
        ("-x * x", "-x"),
        ("import exp", "import cos as exp"),
        ("math.tanh", "math.sinh"),
        ("(n + 1)", "(n + 2)"),
    ],
)
def test_every_edit_that_a_law_can_see_changes_the_fingerprint(tmp_path, old, new):
    def fingerprint(text):
        return Translation(load_scenario(write_plugin(tmp_path, text)).plugins["mine"]).key

    assert fingerprint(ORDINARY) == fingerprint(ORDINARY + "\n    # a comment\n")
    assert fingerprint(ORDINARY) != fingerprint(ORDINARY.replace(old, new))


def assert_reused_renewed_and_rebuilt(run, cache):
    """`run` takes a plugin's text, and gives its force and whether it had to compile."""
    assert run(FORCE) == (1, True)
    assert run(FORCE) == (1, False)
    (code,) = cache.rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:5000])
    assert run(FORCE) == (1, True)
    assert run(FORCE.replace("1.0", "2.0")) == (2, True)


@jit.inlined
def force_at_rest(laws, unused):
    """Stands for the engine's stepping, which is what takes seconds to compile."""
    return laws.kinetochore_force(0.0, 1.0, 0, 0.0)


def test_a_small_kernel_is_reused_renewed_and_rebuilt(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("KINETOCHORE_ABM_CACHE", str(tmp_path / "cache"))
    unused = [np.zeros(1)]

    def run(text):
        monkeypatch.setattr(kernel_cache, "_kernels", {})
        caplog.clear()
        laws = load_scenario(write_plugin(tmp_path, text)).laws()
        force = kernel_cache.kernel_for(laws, force_at_rest, unused)(*unused)
        return force, "Compiling" in caplog.text

    assert_reused_renewed_and_rebuilt(run, tmp_path / "cache")


def test_nodes_with_a_shared_home_and_their_own_numba_cache_compile_once_each(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setenv("KINETOCHORE_ABM_CACHE", str(tmp_path / "home"))
    laws, unused = load_scenario(write_plugin(tmp_path, FORCE)).laws(), [np.zeros(1)]

    def compiles_on(node):
        monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / node))
        monkeypatch.setattr(kernel_cache, "_kernels", {})
        caplog.clear()
        assert kernel_cache.kernel_for(laws, force_at_rest, unused)(*unused) == 1
        return "Compiling" in caplog.text

    assert [compiles_on(node) for node in "abab"] == [True, True, False, False]


def test_a_method_is_compiled_once_for_all_laws_and_again_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("KINETOCHORE_ABM_CACHE", str(tmp_path / "cache"))
    compiled, compile_method, unused = [], linking.compile_method, [np.zeros(1)]
    monkeypatch.setattr(
        linking, "compile_method", lambda *given: compiled.append(1) or compile_method(*given)
    )

    def kernel(force):
        kernel_cache._method.cache_clear()  # as in a new process
        laws = load_scenario(write_plugin(tmp_path, FORCE.replace("1.0", force))).laws()
        return kernel_cache.kernel_for(laws, force_at_rest, unused)

    kernels = [kernel("3.0"), kernel("4.0")]
    assert len(compiled) == 1
    (saved,) = (tmp_path / "cache").rglob("method")
    saved.write_bytes(saved.read_bytes()[:-1])
    kernels.append(kernel("5.0"))
    assert len(compiled) == 2
    assert [kernel(*unused) for kernel in kernels] == [3, 4, 5]


def test_a_method_whose_code_would_depend_on_the_size_of_the_laws_is_refused():
    @jit.routine
    def with_a_number(laws, number):
        return laws, number

    @jit.inlined
    def advance(laws, position):
        laws, position = with_a_number(laws, position)
        return laws.kinetochore_force(position, 0.0, 0, 0.0)

    with pytest.raises(TypeError, match="within a tuple"):
        linking.compile_method(advance, False, [numba.float64])


def test_the_kernel_is_reused_renewed_after_an_edit_and_rebuilt_when_damaged(tmp_path):
    environment = os.environ | {"KINETOCHORE_ABM_CACHE": str(tmp_path / "cache")}

    def run(text):
        path = write_plugin(tmp_path, text, '[run]\nduration = "2 s"')
        done = program("run", path, "-o", tmp_path / "out.h5", "--overwrite", env=environment)
        assert done.returncode == 0, done.stderr
        force = open_trajectory(tmp_path / "out.h5").kinetochore_force[0, 0, 0]
        return force, "Compiling" in done.stderr

    assert_reused_renewed_and_rebuilt(run, tmp_path / "cache")


def test_parameters_and_events_never_recompile():
    scenario = load_scenario("ptk1", {"run.duration": "20 s"})
    simulate(scenario)
    kernels = set(kernel_cache._kernels)
    events = [{"at": "5 s", "set": {"plugins.flux.velocity": "1 nm/s"}}]
    changes = {"linker.detachable": False, "spindle.microtubules": 70, "run.record_tips": True}
    simulate(scenario.replace(changes | {"events": events, "spindle.pole_distance": None}))
    assert set(kernel_cache._kernels) == kernels


def test_what_numba_cannot_compile_is_named_by_line_and_runs_as_agents(tmp_path):
    body = FORCE.replace('PUSH["force"] * erf(50.0)', "math.comb(3, 3)")
    scenario = load_scenario(write_plugin(tmp_path, body), {"run.duration": "1 s"})
    with pytest.raises(InputError) as caught:
        simulate(scenario, tmp_path / "out.h5")
    message = str(caught.value)
    assert message.startswith(f"{tmp_path / 'mine.py'}, line 13: [plugins.mine] kinetochore_force")
    assert 'run.engine = "agents"' in message
    assert len(message) < 500
    assert not list(tmp_path.glob("*out.h5*"))
    changes = {"run.engine": "agents", "spindle.microtubules": 1}
    assert simulate(scenario.replace(changes)).kinetochore_force[0, 0, 0] == 1


FAULTY = """
    TWO_SECONDS = np.zeros(2)


    @attrs.frozen
    class Mine:
        fault: int = 0

        @hookimpl
        def switch_rate(self, time):
            if self.fault == 6:
                return TWO_SECONDS[int(time)]
            return -1.0 if time > 2 and self.fault == 0 else 0.0

        @hookimpl
        def tip_velocity(self, time):
            return math.nan if time > 2 and self.fault == 1 else 0.0

        @hookimpl
        def kinetochore_force(self, time):
            if time > 2 and self.fault == 5:
                raise ValueError("too late")
            return math.nan if time > 2 and self.fault == 2 else 0.0

        @hookimpl
        def linker_tension(self, time):
            return math.inf if time > 2 and self.fault == 3 else 0.0

        @hookimpl
        def bond_rate(self, time):
            return -5.0 if time > 2 and self.fault == 4 else 0.0
"""
BAD_VALUES = ["switch_rate", "tip_velocity", "kinetochore_force", "linker_tension", "bond_rate"]
ERRORS = ["kinetochore_force", "switch_rate"]


@pytest.mark.parametrize("engine", ["compiled", "agents"])
@pytest.mark.parametrize(("fault", "hook"), list(enumerate(BAD_VALUES + ERRORS)))
def test_a_law_that_fails_in_the_run_is_named_with_the_time(tmp_path, engine, fault, hook):
    path = write_plugin(tmp_path, FAULTY, 'extends = "confined"', f"fault = {fault}")
    scenario = load_scenario(path, {"run.engine": engine, "spindle.microtubules": 2})
    with pytest.raises(RunError, match=rf"t = (2|1\.9)[.\d]* s: .*\[plugins\.mine\] {hook}\("):
        simulate(scenario)
