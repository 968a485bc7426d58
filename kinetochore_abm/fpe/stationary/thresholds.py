"""The values of a parameter at which the regime changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from kinetochore_abm.fpe.stationary.mean_field import Regime

_PRECISION = 1e-6


@dataclass(frozen=True)
class Transition:
    """A value of a parameter at which the regime changes.

    Attributes
    ----------
    value : float
        In the parameter's unit.
    below, above : str
        The regimes just below and just above it.
    """

    value: float
    below: Regime
    above: Regime


def transitions(
    regime_at: Callable[[float], Regime | None], values: Sequence[float], whole: bool = False
) -> list[Transition]:
    """Locate every change of regime between neighbouring values, by bisection.

    Parameters
    ----------
    regime_at : callable
        Gives the regime at a value, or None where it has no answer.
    values : sequence of float
        The values to scan, in ascending order and in the parameter's unit.
    whole : bool
        Whether to try whole numbers only. The value found is then the first in the new
        regime.

    Returns
    -------
    list of Transition
        In ascending order.
    """

    def locate(low: float, below: Regime, high: float, above: Regime) -> list[Transition]:
        if below == above:
            return []
        middle = (low + high) // 2 if whole else (low + high) / 2
        if middle == low or (not whole and high - low <= _PRECISION * max(-low, high, floor)):
            return [Transition(high if whole else middle, below, above)]
        if (between := regime_at(middle)) is None:
            return []
        return locate(low, below, middle, between) + locate(middle, between, high, above)

    floor = min((abs(value) for value in values if value), default=1.0)
    return [
        transition
        for (low, below), (high, above) in pairwise((value, regime_at(value)) for value in values)
        if below is not None and above is not None
        for transition in locate(low, below, high, above)
    ]
