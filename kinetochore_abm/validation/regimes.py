"""Where in a scenario's parameters the regime changes: along one key, or over two."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from kinetochore_abm import fpe
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.parameters import changed
from kinetochore_abm.core.results.estimate import Estimate, pretty_unit
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.core.units import in_unit
from kinetochore_abm.fpe.stationary.thresholds import Transition, transitions
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.validation.mean_field import Forces, NoTheoryError, mean_field

_COUNT = "spindle.microtubules"
_FACTORS = np.logspace(-3, 3, 49)
# For a key that is now zero, and so has no size of its own.
_SIZES = np.logspace(-6, 4, 41)


@attrs.frozen
class Thresholds:
    """The changes of regime along one key.

    Attributes
    ----------
    key : str
        The dotted key that was varied.
    unit : str
        The unit of its values, made of µm, s and pN.
    searched : tuple of float
        The least and greatest value tried that has a mean field.
    transitions : tuple of Transition
        Every change, with the regime on either side.
    bistable, oscillatory : Estimate
        Of the values at which that regime begins or ends, the nearest to the scenario's own.
    """

    key: str
    unit: str
    searched: tuple[float, float]
    transitions: tuple[Transition, ...]
    bistable: Estimate
    oscillatory: Estimate


@attrs.frozen(eq=False)
class RegimeMap:
    """The regime over a grid of two keys.

    Attributes
    ----------
    x_key, y_key : str
        The dotted keys.
    x, y : ndarray, shape (nx,) and (ny,)
        Their values, in µm, s and pN.
    regime : ndarray of str, shape (ny, nx)
        `regime[j, i]` is the regime at `x[i]` and `y[j]`, or "none" without a mean field.
    drifting : ndarray of bool, shape (ny, nx), or None
        Where there is a drifting fixed point, if that was asked for.
    """

    x_key: str
    x: NDArray[np.float64]
    y_key: str
    y: NDArray[np.float64]
    regime: NDArray[np.str_]
    drifting: NDArray[np.bool_] | None


def threshold(
    scenario: Scenario | StrPath,
    key: str,
    attached: float | None = None,
    between: tuple[str | float, str | float] | None = None,
) -> Thresholds:
    """The values of a key at which bistability and oscillation begin or end.

    It tries 49 values, and bisects between neighbours in different regimes. By default each is a
    third larger than the last. For a key that is zero, it tries both signs from 10⁻⁶ to 10⁴. A
    regime that begins and ends within one step is missed, unless `between` narrows the range.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    key : str
        A dotted key that holds one number, such as "linker.stiffness".
    attached : float, optional
        The number of attached microtubules on a side: by default all, and `math.inf` for the
        limit of many.
    between : tuple of (str or float), optional
        The lower and upper end of the search, as texts with a unit or in µm, s and pN. By
        default it covers a factor of 1000 to either side of the scenario's value.

    Returns
    -------
    Thresholds
        The changes of regime, in µm, s and pN.
    """
    scenario = as_scenario(scenario)
    own = _number(scenario, key, attached)
    whole, unit = isinstance(own, int), scenario.unit(key)
    mean_field(scenario, attached)  # laws that have no mean field are an error, not a blank
    solved = []

    def regime_at(value: float) -> fpe.Regime | None:
        if regime := regime_with(scenario, key, value, attached):
            solved.append(value)
        return regime

    values = _search_values(own, between and (in_unit(between[0], unit), in_unit(between[1], unit)))
    found = transitions(regime_at, np.unique(values.round() if whole else values).tolist(), whole)
    if not solved:
        raise InputError(f"{key}: no value in the range has a mean field. Choose another range.")
    searched = (min(solved), max(solved))

    def nearest(regime: fpe.Regime, behaviour: str) -> Estimate:
        values = [t.value for t in found if regime in (t.below, t.above)]
        if values:
            return Estimate(min(values, key=lambda value: _distance(value, own)), unit)
        shown = shown_unit(unit)
        low, high = (end * shown.factor for end in searched)
        span = f"{low:.3g} to {high:.3g} {pretty_unit(shown.unit)}".rstrip()
        return Estimate.missing(unit, f"{behaviour} neither begins nor ends for {key} from {span}")

    bistable = nearest("monostable", "bistability")  # It begins where monostability ends.
    oscillatory = nearest("oscillatory", "oscillation")
    return Thresholds(key, unit, searched, tuple(found), bistable, oscillatory)


def regime_with(
    scenario: Scenario, key: str, value: float, attached: float | None = None
) -> fpe.Regime | None:
    """The regime at one value of a key. None outside the key's bounds, or the theory's."""
    try:
        return mean_field(scenario.replace_numbers({key: value}), attached).regime
    except InputError:
        return None


def regime_map(
    scenario: Scenario | StrPath,
    x_key: str,
    x: ArrayLike,
    y_key: str,
    y: ArrayLike,
    attached: float | None = None,
    *,
    drifting: bool = False,
    progress: Callable[[float], None] | None = None,
) -> RegimeMap:
    """The regime at every pair of values of two keys.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    x_key : str
        The dotted key along the columns.
    x : array_like, shape (nx,)
        Its values, as texts with a unit or in µm, s and pN.
    y_key : str
        The dotted key along the rows.
    y : array_like, shape (ny,)
        Its values, given as `x` is.
    attached : float, optional
        The number of attached microtubules on a side: by default all, and `math.inf` for the
        limit of many.
    drifting : bool
        Whether to map the drifting fixed point too, at about ten times the cost.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    RegimeMap
        The regimes, with shape (ny, nx).

    Examples
    --------
    >>> keys = "linker.stiffness", "spindle.microtubules"
    >>> found = kabm.regime_map("minimal", keys[0], [5, 20], keys[1], [25])
    >>> found.regime.tolist()
    [['monostable', 'oscillatory']]
    """
    scenario = as_scenario(scenario)
    if x_key == y_key:
        raise InputError(f"A regime map needs two different keys, and both are {x_key}.")
    for key in (x_key, y_key):
        _number(scenario, key, attached)
    xs, ys = (
        np.array([in_unit(value, scenario.unit(key)) for value in np.array(values, object).flat])
        for key, values in ((x_key, x), (y_key, y))
    )
    # Every value is checked here, so that a bad one fails at once and no point needs it again.
    for value in xs.tolist():
        scenario.replace_numbers({x_key: value})
    rows = [scenario.replace_numbers({y_key: value}) for value in ys.tolist()]
    regimes = np.full((len(ys), len(xs)), "none", dtype="U11")
    drifts = np.zeros(regimes.shape, dtype=bool)
    failure = None
    for done, (row, column) in enumerate(np.ndindex(regimes.shape), 1):
        point = _with_number(rows[row], x_key, float(xs[column]))
        try:
            field = mean_field(point, attached)
        except NoTheoryError as error:
            failure = error
        else:
            regimes[row, column] = field.regime
            drifts[row, column] = drifting and Forces(point).drift(field) is not None
        if progress:
            progress(done / regimes.size)
    if failure and (regimes == "none").all():
        raise failure
    return RegimeMap(x_key, xs, y_key, ys, regimes, drifts if drifting else None)


def _with_number(scenario: Scenario, key: str, value: float) -> Scenario:
    """`replace_numbers`, checking only the key's own table: the rest costs as much as a regime."""
    if key.startswith(("radial.", "events.")):  # These have no table of their own.
        return scenario.replace_numbers({key: value})
    table, _, name = key.rpartition(".")
    plugin = table.removeprefix("plugins.")
    try:
        if plugin == table:
            owner: Any = changed(getattr(scenario, table), {name: value})
            return attrs.evolve(scenario, **{table: owner})
        owner = changed(scenario.plugins[plugin], {name: value})
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
    return attrs.evolve(scenario, plugins={**scenario.plugins, plugin: owner})


def _number(scenario: Scenario, key: str, attached: float | None) -> float:
    value = scenario.get(key)
    if key.startswith("spread."):
        raise InputError(f"{key}: the theory leaves out the spread. Choose a parameter itself.")
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(
            f"{key}: is not set to a single number. Choose a key such as linker.stiffness."
        )
    if key == _COUNT and attached is not None:
        raise InputError(f"{key}: cannot vary while the attached number is given. Leave that out.")
    return value


def _search_values(own: float, between: tuple[float, float] | None) -> NDArray[np.float64]:
    if between is None:
        return np.append(own * _FACTORS if own else np.append(-_SIZES, _SIZES), 0.0)
    low, high = between
    if not -math.inf < low < high < math.inf:
        raise InputError(
            f"The range {low} to {high} is empty or endless. Give the lower end first."
        )
    return (np.geomspace if low * high > 0 else np.linspace)(low, high, len(_FACTORS))


def _distance(value: float, own: float) -> float:
    return abs(math.log(value / own)) if value * own > 0 else abs(value - own)
