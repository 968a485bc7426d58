"""A mistake in a plugin's variables is named before it can give a number."""

import pytest

from kinetochore_abm import InputError, RunError, load_scenario, simulate
from support.runs import cli, write_plugin

SHORT = {"run.engine": "agents", "run.duration": "2 s", "run.warmup": "0 s"}


def plugin(folder, declaration, decorator, method):
    body = f"""
    from kinetochore_abm import variable

    @attrs.frozen
    class Mine:
        {declaration}

        @{decorator}
        {method}
    """
    return write_plugin(folder, body)


@pytest.mark.parametrize(
    ("declaration", "decorator", "method", "message"),
    [
        (
            'wear = variable("1", per="pair")',
            "hookimpl",
            "def kinetochore_force(self, waer): return waer",
            "waer.*wear",
        ),
        (
            'wear = variable("1", per="microtubule")',
            "hookimpl",
            "def kinetochore_force(self, wear): return wear",
            "variable for each microtubule",
        ),
        (
            'wear = variable("1", per="pair")',
            "wear.drift",
            "def grow(self, tension): return tension",
            "tension",
        ),
        (
            'tension = variable("1", per="pair")',
            "tension.drift",
            "def grow(self): return 1.0",
            "'tension'",
        ),
        (
            'wear = variable("1", per="pair")',
            "hookimpl",
            "def kinetochore_force(self): return self.wear",
            r"mine\.py, line.*name it as an argument",
        ),
        ('wear = variable("1", per="cell")', "wear.drift", "def grow(self): return 1.0", "cell"),
        (
            'wear = variable("1", per="pair", at_least=1)',
            "wear.drift",
            "def grow(self): return 1.0",
            "outside its bounds",
        ),
        (
            'wear: float = variable("1", per="pair")',
            "wear.drift",
            "def grow(self): return 1.0",
            "annotation",
        ),
    ],
)
def test_a_mistake_is_refused_on_loading(tmp_path, declaration, decorator, method, message):
    with pytest.raises(InputError, match=message):
        load_scenario(plugin(tmp_path, declaration, decorator, method))


def test_a_variable_that_stops_being_finite_is_named(tmp_path):
    method = "def grow(self, time): return math.sqrt(1 - time)"
    path = plugin(tmp_path, 'wear = variable("1", per="pair")', "wear.drift", method)
    with pytest.raises(RunError, match=r"grow.*nan"):
        simulate(load_scenario(path, SHORT | {"spindle.microtubules": 1}))


def test_the_stateful_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("new", "plugin", "memory", "--stateful").exit_code == 0
    (path,) = tmp_path.rglob("*.toml")
    run = simulate(load_scenario(path, SHORT | {"spindle.microtubules": 2}))
    (values,) = map(run.read, run.variables)
    assert values[0, -1].tolist() != values[0, 0].tolist()
