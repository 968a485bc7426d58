"""Dicts, enums and scipy.special compile; for what does not, the message names a substitute."""

import os

import pytest

from kinetochore_abm import InputError, load_scenario, simulate
from kinetochore_abm.engine.compiler import kernel_cache
from support.runs import program, write_law, write_plugin

CONSTANTS = """
    import dataclasses, enum, types
    import scipy
    from scipy import special as sp
    from scipy.special import erf, expit, gammaln

    class Motor(enum.Enum):
        STALL = 5.5
        HEADS = 2

    class Mode(enum.Enum):
        PUSH = 1
        PULL = 2

    @dataclasses.dataclass(frozen=True)
    class Cell:
        radius: float = 6.0

    P = {"k": 4.0, "n": 2, "knots": np.array([0.0, 1.0]), "arm": {"long": 3.0}}
    BY_SIDE, BY_NAME = {0: -1.0, 1: 2}, {"soft": 1.0, "stiff": 9.0}
    CELL, SPACE = Cell(), types.SimpleNamespace(gain=0.5)

    @attrs.frozen
    class Mine:
        kind: str = "stiff"
        MODE = Mode.PULL
        OWN = {"offset": 0.25}

        @hookimpl
        def kinetochore_force(self, position, side):
            return FORMULA
"""


@pytest.mark.parametrize(
    "formula",
    [
        'P["k"] * position ** P["n"] + P["knots"][side] + P["arm"]["long"]',
        'BY_SIDE[side] + BY_NAME[self.kind] + P.get("k", 1.0) + BY_NAME.get("other", 3.0)',
        "Motor.STALL.value * Motor.HEADS.value + CELL.radius * SPACE.gain",
        'self.OWN["offset"] + (self.MODE == Mode.PULL) + (self.kind in BY_NAME)',
        "erf(position) + expit(side) + gammaln(abs(position) + 1) + scipy.special.erfc(position)",
        "sp.exprel(position) + sp.iv(1, position) + sp.gammainc(2, side + 1) + sp.ndtr(position)",
        "sp.comb(5, side + 1) + sp.factorial(side + 3) + sp.xlogy(side, 2.0) + sp.gamma(2.5)",
        "sp.softplus(900 * position) + sp.softplus(side) + sp.zeta(2.5 + position) + sp.digamma(2)",
        'np.interp(P["knots"] + position, P["knots"], P["knots"], -5.0, 7.0).sum()',
        'np.interp(P["knots"] + position, P["knots"], P["knots"], right=7.0).sum()',
        'np.interp(P["knots"] + position, P["knots"], P["knots"]).sum()',
    ],
)
def test_it_compiles_to_the_values_of_plain_python(tmp_path, formula):
    laws = load_scenario(write_plugin(tmp_path, CONSTANTS.replace("FORMULA", formula))).laws()
    assert laws.kinetochore_force(0.3, 1.0, 1, 0.0) != 0
    assert list(kernel_cache.disagreements(laws)) == []


@pytest.mark.parametrize(
    ("above", "formula", "advice"),
    [
        (
            "from scipy.interpolate import CubicSpline\nF = CubicSpline([0, 1], [0, 1])",
            "float(F(position))",
            r"F has no compiled form.*np\.interp",
        ),
        ("from scipy import stats", "stats.norm.cdf(position)", r"scipy\.special\.ndtr"),
        ("from scipy.special import polygamma", "polygamma(1, time)", r"polygamma has.*np\.interp"),
        ("from scipy.special import zeta", "zeta(2.0, time)", r"np\.interp"),
        ("F = np.poly1d([1, 2])", "F(position)", "Write the polynomial out"),
        ("", "__import__('math').pi", r"Keep the law to arithmetic"),
    ],
)
def test_what_does_not_compile_has_a_substitute(tmp_path, above, formula, advice):
    with pytest.raises(
        InputError, match=rf"mine\.py, line \d+: .* at `return .*{advice}"
    ) as caught:
        simulate(write_law(tmp_path, f"return {formula}", above))
    assert "numba" not in str(caught.value)


def test_without_numbas_compiler_the_message_names_the_way_out(tmp_path):
    done = program("run", "minimal", cwd=tmp_path, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 2
    assert 'Unset it, or set run.engine = "agents"' in " ".join(done.stderr.split())


def test_a_kernel_without_index_checks_is_kept_apart(monkeypatch):
    checked = kernel_cache._environment.__wrapped__()
    monkeypatch.setattr("numba.config.BOUNDSCHECK", 0)
    assert kernel_cache._environment.__wrapped__() != checked
