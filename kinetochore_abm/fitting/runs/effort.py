"""How much work a fit does."""

from typing import NamedTuple

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError

_RUNS_PER_PARAMETER, _FEWEST_PER_PARAMETER, _MOST_BY_DEFAULT = 250, 50, 1500
_QUICK_RUNS, _QUICK_PER_PARAMETER = 85, 15


class Effort(NamedTuple):
    """The `runs` of the table, whose later rounds draw from the posteriors of some `guides`.

    Each cell then gets its `chains` and its `checking_runs`.
    """

    runs: int
    guides: int
    chains: int
    checking_runs: int
    is_quick: bool

    @classmethod
    def of(cls, parameters: int, runs: int | None, quick: bool) -> "Effort":
        if quick:
            fewest = usual = _QUICK_RUNS + _QUICK_PER_PARAMETER * parameters
        else:
            fewest = _FEWEST_PER_PARAMETER * (parameters + 1)
            usual = max(min(_RUNS_PER_PARAMETER * (parameters + 1), _MOST_BY_DEFAULT), fewest)
        if runs is not None and runs < fewest:
            name = argument("runs").removesuffix("=")
            raise InputError(
                f"{name}: {parameters} parameter(s) need at least {fewest}, not {runs}."
            )
        if quick:
            return cls(runs or usual, guides=6, chains=2, checking_runs=10, is_quick=True)
        return cls(runs or usual, guides=16, chains=4, checking_runs=40, is_quick=False)
