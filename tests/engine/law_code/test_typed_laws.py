"""Laws from a notebook, whose source only that process has, and from a prompt, which has none."""

import ast
import linecache
import pickle

import cloudpickle
import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.engine.law_code.fingerprint import fingerprint
from support.runs import PLUGIN_HEADER

TEXT = (
    PLUGIN_HEADER
    + """
import time as clock
SEEN, LEFT = [], "left"

def helper(x):
    return HELPER

@attrs.frozen
class Mine:
    table: np.ndarray = attrs.Factory(lambda: np.ones(3))

    @hookimpl
    def kinetochore_force(self, position, side, time):
        "A docstring is no text to compare."
        if time > 1e6:
            HIDDEN
        return sum([position**n for n in range(3)]) * math.cos(0) + helper(side)
"""
)


def text_with(helper="0", hidden="pass"):
    return TEXT.replace("HELPER", helper).replace("HIDDEN", hidden)


def typed(text, file="<stdin>"):
    scope = {"__name__": "__main__"}
    for statement in ast.parse(text).body:
        exec(compile(ast.Module([statement], []), file, "exec"), scope)
    return scope["Mine"]()


def force(plugin):
    laws = load_scenario("minimal").with_plugin("mine", plugin).laws()
    return laws.kinetochore_force(2.0, 1.0, 1, 0.0)


def test_an_ordinary_law_without_source_runs():
    assert force(typed(text_with("(not x) + 3"))) == 10


@pytest.mark.parametrize(
    ("helper", "hidden", "said"),
    [
        ("~(x > 0)", "pass", "write `not`"),
        ("(np.cos(x) > 0) + (np.cos(x) > 0)", "pass", "compiled.*Save it in a file"),
        ("np.random.rand() if x > 5 else 0", "pass", "must not be random"),
        ("0", "clock.time()", "machine's clock"),
        ("x == 'left'", "pass", "uses the text 'left'"),
        ("x == LEFT", "pass", "uses the text 'left'"),
        ("0", "SEEN.append(time)", "may keep state"),
        ("0", "self.table[0] = time", "may keep state"),
    ],
)
def test_what_is_forbidden_is_refused_without_source(helper, hidden, said):
    with pytest.raises(InputError, match=said):
        force(typed(text_with(helper, hidden)))


def test_its_fingerprint_follows_the_code_and_not_the_line():
    first = fingerprint(typed(text_with("x + 1")))
    assert fingerprint(typed("\n\n" + text_with("x + 1"))) == first
    assert fingerprint(typed(text_with("x - 1"))) != first


def test_a_file_that_was_edited_after_its_import_is_not_taken_for_the_source(tmp_path):
    file = tmp_path / "edited.py"
    file.write_text(text_with("x - 1"))
    assert force(typed(text_with("x + 1"), str(file))) == 9


def test_a_notebooks_source_travels_to_a_worker(monkeypatch):
    text = text_with("~(x > 0)")
    with monkeypatch.context() as patch:
        patch.setitem(linecache.cache, "<cell>", (0, None, text.splitlines(True), "<cell>"))
        plugin = typed(text, "<cell>")
        assert force(plugin) == 7
    sent = pickle.loads(cloudpickle.dumps(plugin))
    assert (force(sent), fingerprint(sent)) == (7, fingerprint(plugin))
