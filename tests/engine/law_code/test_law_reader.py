"""What cannot mean the same in both engines is refused when the plugin loads, with its line."""

import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.engine.law_code.law_reader import LawReader
from kinetochore_abm.scenario.plugins.mistakes import laws_of
from kinetochore_abm.scenario.plugins.sources import installed_names, installed_plugin
from support.runs import write_law

ABOVE = """
    import enum, functools, itertools, random, scipy.stats
    from time import perf_counter
    from random import gauss

    RNG, SEEN, STATE, GRID = np.random.default_rng(1), [], {"level": 0.0}, np.zeros((2, 2))
    COUNTER, LEFT, SIGNS, total = itertools.count(), "left", {"left": -1, "right": 1}, 0.0
    NOISE, KINDS = RNG.normal(size=5), {"noisy": lambda: random.random(), "flat": lambda: 0.0}
    Side, Index = enum.Enum("Side", "LEFT RIGHT"), enum.IntEnum("Index", "LEFT RIGHT", start=0)

    def fill(array, value):
        array[0] = value  # fill

    def is_left(which):
        return which == "left"  # is_left

    def tally():
        global total
        total += 1  # tally

    def counter():
        count = 0
        def more():
            nonlocal count
            count += 1  # counter
        return more

    more = counter()

    def remember(x, past=[]):
        past.append(x)  # remember

    @functools.cache
    def square(x):
        return x * x

    class Box:
        def __init__(self):
            self.level = 0.0
        def keep(self, x):
            self.level = x  # Box

    BOX = Box()
"""
RANDOM, STATE, TEXT = "must not be random", "must not keep state", "never equals: side is 0 or 1"
REFUSED = [
    ("np.random.normal()", RANDOM, None),
    ("RNG.random()", RANDOM, None),
    ("gauss(0, 1)", RANDOM, None),
    ("scipy.stats.norm.rvs()", RANDOM, None),
    ("import random as r; r.random()", RANDOM, None),
    ("from numpy.random import rand; rand()", RANDOM, None),
    ("KINDS['noisy']()", RANDOM, "KINDS ="),
    ("sum(RNG.random() for _ in range(3))", RANDOM, None),
    ("getattr(np, 'random').rand()", RANDOM, None),
    ("perf_counter()", "machine's clock", None),
    ("self.table = position", STATE, None),
    ("self.table[0] += position", STATE, None),
    ("row = self.table; row *= 2", STATE, None),
    ("row = GRID[side]; row[0] = 1", STATE, None),
    ("object.__setattr__(self, 'table', 1)", STATE, None),
    ("type(self).level = 1", STATE, None),
    ("SEEN.append(time)", STATE, None),
    ("STATE['level'] = time", STATE, None),
    ("STATE.update(level=time)", STATE, None),
    ("globals()['total'] = time", STATE, None),
    ("del STATE['level']", STATE, None),
    ("next(COUNTER)", STATE, None),
    ("np.add(GRID, 1, out=GRID)", STATE, None),
    ("fill(self.table, 1.0)", STATE, "# fill"),
    ("fill(value=1.0, array=GRID)", STATE, "# fill"),
    ("tally()", STATE, "# tally"),
    ("more()", STATE, "# counter"),
    ("remember(time)", STATE, "# remember"),
    ("BOX.keep(time)", STATE, "# Box"),
    ("for row in GRID: row[0] = 1", STATE, None),
    ("row = GRID[:, 0]; row += 1", STATE, None),
    ("a, b = np.ones(2), SEEN; b.append(1)", STATE, None),
    ("[tally() for _ in range(2)]", STATE, "# tally"),
    ("(lambda: gauss(0, 1))()", RANDOM, None),
    ("side == 'left'", TEXT, None),
    ("'right' != side", TEXT, None),
    ("side in ('left', 'L')", TEXT, None),
    ("side in {'left', 'L'}", TEXT, None),
    ("which = side; which == LEFT", TEXT, None),
    ("side is Side.LEFT", TEXT, None),
    ("SIGNS.get(side, 0)", TEXT, None),
    ("{'left': position, 'right': 0}.get(side, 0)", TEXT, None),
    ("is_left(side)", TEXT, "# is_left"),
    ("match side:\n        case 'left': pass", TEXT, "case 'left'"),
]
ALLOWED = [
    "row = np.zeros(3); row[0] = position; fill(row, 1.0)",
    "row = self.table; row = row.copy(); row[0] = 1; row += 1",
    "level = STATE['level']; level += 1; x = GRID[0, 1]; x += 1",
    "terms = [position]; terms.append(time); terms.sort()",
    "Box().keep(time); np.add(GRID, 1); np.sort(self.table); 'a'.replace('a', 'b')",
    "('left', 'right')[side] == LEFT; SIGNS[LEFT]; side == Index.LEFT",
    "np.interp(time, np.arange(5.0), NOISE) + square(position) + KINDS['flat']()",
    "scipy.stats.norm.cdf(position); print(f'{side}' == '0')",
    "a, b = np.ones(2), GRID; a[0] = b[0, 0]; copy = SEEN[:]; copy.append(1)",
    "sum(SIGNS[name] * side for name in SIGNS if name != 'left')",
    "own = {'k': position}; own['k'] += 1; own['n'] = [x * x for x in self.table]",
    "for x in GRID[0]: x += 1",
    "def add():\n        nonlocal time\n        time += 1\n    add()",
]


def hidden(lines):
    return f"if time > 1e6:\n    {lines}\nreturn 0.0"


@pytest.mark.parametrize(("lines", "reason", "place"), REFUSED)
def test_it_is_refused_with_its_line_in_whichever_branch(tmp_path, lines, reason, place):
    path = write_law(tmp_path, hidden(lines), ABOVE)
    source = (tmp_path / "mine.py").read_text("utf-8").splitlines()
    line = next(n for n, text in reversed(list(enumerate(source, 1))) if (place or lines) in text)
    with pytest.raises(InputError, match=rf"mine\.py, line {line}\) .*{reason}"):
        load_scenario(path, {"run.engine": "agents"})


@pytest.mark.parametrize("lines", ALLOWED)
def test_what_only_looks_like_it_is_allowed(tmp_path, lines):
    scenario = load_scenario(write_law(tmp_path, hidden(lines), ABOVE))
    assert scenario.laws().kinetochore_force(0.1, 1.0, 0, 2e6) == 0


def test_a_property_and_a_parent_class_are_looked_into(tmp_path):
    above = """
        class Base:
            @property
            def kick(self):
                return np.random.rand()

            def force(self):
                return self.kick
    """
    write_law(tmp_path, "return super().force() if time > 9 else 0.0", above)
    file = tmp_path / "mine.py"
    file.write_text(file.read_text("utf-8").replace("class Mine:", "class Mine(Base):"), "utf-8")
    with pytest.raises(InputError, match=RANDOM):
        load_scenario(tmp_path / "mine.toml")


@pytest.mark.parametrize("name", installed_names())
def test_the_built_in_laws_are_pure(name):
    cls = installed_plugin(name).cls
    for hook, arguments in laws_of(cls).items():
        assert LawReader(getattr(object.__new__(cls), hook), arguments).faults == {}
