"""From a scenario to the mean-field theory: its laws as plain functions, and what they assume.

Both theories refuse a law that reads a variable, a velocity, a count or `linker_force`, a tip's law
that reads `side` or `separation`, and sides with unequal numbers of microtubules. Of a whole cell
they describe one pair on the axis, without neighbours and between fixed poles. The stationary one
also refuses tip and linker laws that read `length` or `time`. Only it takes a `contact_range`, and
only for tips that wait.
"""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kinetochore_abm import fpe
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.fpe.stationary.mean_field import Drift
from kinetochore_abm.fpe.stationary.oscillation import Oscillation, separation_at
from kinetochore_abm.model import Laws
from kinetochore_abm.model.laws.hooks import PASSED
from kinetochore_abm.scenario import Scenario, as_scenario

WITHOUT_SPREAD = "The theory leaves out the spread: the values are for the parameters as written."

_TIP_HOOKS = ("tip_velocity", "switch_rate", "linker_tension")
# Where a force law is probed for what it depends on, in µm. No two are mirror images.
_POSITIONS = (-11.3, -4.1, -1.7, -0.6, -0.13, 0.37, 1.1, 2.9, 7.3)
_SEPARATIONS = (0.31, 1.0, 2.7)
_LONE_PAIR = "The theory is of one pair, on the spindle's axis."
_TIMES_PROBED = 2001


class NoTheoryError(InputError):
    """The scenario breaks an assumption of the mean-field theory. `reason` says which."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(f"{name}: the mean-field theory does not apply. {reason}")
        self.args, self.reason = (name, reason), reason


@contextlib.contextmanager
def assumptions_of(scenario: Scenario) -> Iterator[None]:
    """Report what the theory cannot do as a problem of this scenario."""
    try:
        yield
    except fpe.AssumptionError as error:
        raise NoTheoryError(scenario.name, str(error)) from None


def master_curve(scenario: Scenario | StrPath) -> fpe.MasterCurve:
    """The stationary state of one attached microtubule, at any kinetochore velocity.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.

    Returns
    -------
    fpe.MasterCurve
        The solution of the Fokker-Planck equations for the scenario's tip and linker laws.

    Raises
    ------
    InputError
        If the scenario's laws have no mean field.

    Examples
    --------
    >>> state = kabm.master_curve("minimal").stationary(-0.02)  # µm/s
    >>> round(state.mean, 3)  # µm
    -0.022
    """
    scenario = as_scenario(scenario)
    with assumptions_of(scenario):
        return fpe.MasterCurve(tip_laws(scenario))


def mean_field(scenario: Scenario | StrPath, attached: float | None = None) -> fpe.MeanField:
    """The master curve, force-velocity relation, turning points and regime of a scenario.

    Poles, detachment and events are left out.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    attached : float, optional
        The number of attached microtubules on a side: by default all, and `math.inf` for the
        limit of many.

    Returns
    -------
    fpe.MeanField
        The theory of one kinetochore, in µm, s and pN.

    Raises
    ------
    InputError
        If the scenario's laws have no mean field.

    Examples
    --------
    >>> kabm.mean_field("minimal").regime
    'oscillatory'
    """
    scenario = as_scenario(scenario)
    with assumptions_of(scenario):
        _need_one_pole(scenario)
        attached = tips_on_a_side(scenario) if attached is None else attached
    if not attached > 0:
        raise InputError(
            f"The number of attached microtubules is {attached}. "
            "Write a number above zero, or inf for the limit of many."
        )
    with assumptions_of(scenario):
        need_plain_laws(_laws(scenario))
        field = fpe.MeanField(master_curve(scenario), attached, scenario.kinetochore.friction)
        _ = field.regime  # so that a broken assumption shows here, not at some later use
    return field


def idealised_oscillation(
    scenario: Scenario | StrPath, attached: float | None = None
) -> Oscillation:
    """The sisters' deterministic cycle under the scenario's forces.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    attached : float, optional
        The number of attached microtubules on a side: by default all, and `math.inf` for the
        limit of many.

    Returns
    -------
    Oscillation
        The cycle's periods in s and amplitudes in µm.

    Raises
    ------
    InputError
        If the scenario has no such cycle. The message says why.
    """
    scenario = as_scenario(scenario)
    field = mean_field(scenario, attached)
    with assumptions_of(scenario):
        return Forces(scenario).oscillation(field)


class Forces:
    """What a scenario's force plugins do, found by evaluating them."""

    def __init__(self, scenario: Scenario) -> None:
        laws = _laws(scenario)
        self._scenario = scenario
        self._force = summed(laws, "kinetochore_force")
        self._reads_time = any(
            "time" in law.arguments for law in laws.implementations("kinetochore_force")
        )
        self._sides = range(scenario.spindle.sides)

    def __call__(self, position: float, separation: float, side: int, time: float = 0.0) -> float:
        """The force in pN, in the side's own frame; NaN where a law has no value."""
        try:
            return self._force(position, separation, side, time)
        except (ArithmeticError, ValueError):
            return math.nan

    def is_steady(self, times: ArrayLike | None = None) -> bool:
        """Whether the force is the same at all these times, by default throughout the run."""
        if not self._reads_time:
            return True
        if times is None:
            times = np.linspace(0, self._scenario.run.duration, _TIMES_PROBED)
        return all(
            _all_equal([self(position, 1.3, side, time) for time in np.ravel(times).tolist()])
            for position in (-0.6, 1.1)
            for side in self._sides
        )

    def is_uniform(self) -> bool:
        """Whether the force is the same wherever the kinetochore, or the pair as a whole, is."""
        return all(
            _all_equal([self(position, separation, side) for position in _POSITIONS])
            for separation in _SEPARATIONS
            for side in self._sides
        )

    def oscillation(self, field: fpe.MeanField) -> Oscillation:
        """The idealised cycle. AssumptionError says why there is none."""
        self._need_steady_sisters()
        return fpe.idealised_oscillation(field, self, self._scenario.initial.separation)

    def separation_at(self, force: float) -> float:
        """The separation at which both sisters feel this force."""
        self._need_steady_sisters()
        separation = separation_at(self, force, self._scenario.initial.separation)
        if not _all_equal([self(-separation / 2, separation, side) for side in self._sides]):
            raise fpe.AssumptionError("The forces on the two sides are not mirror images.")
        return separation

    def drift(self, field: fpe.MeanField) -> Drift | None:
        """The drifting fixed point, which a force that depends on position removes."""
        if not self.is_uniform():
            return None
        forces = [self(-0.5, 1.0, side) for side in self._sides]
        imbalance = forces[-1] - forces[0] if self.is_steady() else 0.0
        return field.drifting_fixed_point(imbalance) or field.drifting_fixed_point(-imbalance)

    def _need_steady_sisters(self) -> None:
        if len(self._sides) == 1:
            raise fpe.AssumptionError("The scenario has one side, and this needs two sisters.")
        if not self.is_steady():
            raise fpe.AssumptionError("The force on the kinetochores changes with time.")


def _all_equal(forces: list[float]) -> bool:
    return bool(np.ptp(forces) <= 1e-9 * (1 + abs(forces[0])))


def _need_one_pole(scenario: Scenario) -> None:
    if any(scenario.spindle.wrong_fibres):
        raise fpe.AssumptionError(
            "This theory has no wrong microtubules. Set spindle.wrong_microtubules = 0, or take "
            "that of one merotelic kinetochore, which `theory` gives without further options."
        )


def tips_on_a_side(scenario: Scenario) -> int:
    _need_one_pole(scenario)
    starting = scenario.initial.attached_tips(scenario.spindle)[0]
    if starting != scenario.spindle.fibres and not scenario.linker.detachable:
        raise fpe.AssumptionError(
            "Linkers are permanent, so the tips that initial.attached leaves out never attach. "
            "Leave them out of spindle.microtubules instead."
        )
    if not isinstance(count := scenario.spindle.microtubules, int):
        raise fpe.AssumptionError(
            f"The sides have {count[0]} and {count[1]} microtubules, and the theories need one "
            "number above zero for both."
        )
    return count


def beyond_one_pair(scenario: Scenario) -> list[str]:
    """What a scenario's cell does to a pair, which the theories leave out."""
    laws = _laws(scenario)
    left_out = []
    if laws.has_neighbours:
        left_out.append("the neighbours' forces")
    if scenario.sampling.poles_move:
        left_out.append("the motion of the poles")
    if scenario.radial or (scenario.spindle.chromosomes and laws.readers_of("radius")):
        left_out.append("the changes toward the plate's edge")
    return left_out


def note_on_cell(scenario: Scenario) -> list[str]:
    """A sentence on what the theories make of a whole cell, if there is anything to say."""
    if not (left_out := beyond_one_pair(scenario)):
        return [_LONE_PAIR] if scenario.spindle.chromosomes else []
    return [f"{_LONE_PAIR} It leaves out {', '.join(left_out)}."]


def need_plain_laws(laws: Laws, hooks: Iterable[str] = PASSED) -> None:
    """Refuse laws of these hooks that read what the theories do not have, such as a variable."""
    if obstacle := laws.read_from_context(hooks):
        raise fpe.AssumptionError(f"The theories cannot supply all that the laws need: {obstacle}.")


def need_no_contact_range(laws: Laws) -> None:
    if laws.contact_range:
        boundary = laws.implementations("tips_stop_at_kinetochore")[0].plugin
        raise fpe.AssumptionError(
            f"This theory has contact only at the kinetochore itself. Set {boundary}.contact_range "
            'to "0 nm" to leave the range out.'
        )


def _laws(scenario: Scenario) -> Laws:
    """The summed laws. `Scenario.laws` also copies each plugin, which slows a regime map."""
    return scenario._laws_with(scenario.plugins)


def tip_laws(scenario: Scenario, wrong: bool = False, length: float = math.nan) -> fpe.TipLaws:
    """The laws of an attached tip, as the theory takes them. They may read a given `length`."""
    unknown = {"length", "time"} if math.isnan(length) else {"time"}
    laws = _laws(scenario).in_fibre(wrong)
    need_plain_laws(laws, _TIP_HOOKS)
    for hook in _TIP_HOOKS:
        for law in laws.implementations(hook):
            if read := sorted(unknown & set(law.arguments)):
                raise fpe.AssumptionError(
                    f"The {hook} of [{law.plugin}] reads {' and '.join(read)}, "
                    "and the theory needs laws that depend on the linker's extension alone."
                )
    velocity, rate, tension = (summed(laws, hook) for hook in _TIP_HOOKS)
    in_contact = summed(laws, "contact_catastrophe_rate")
    contact_rate = None
    try:
        if laws.tips_stop_at_kinetochore:
            free_rate = rate(True, True, tension(0.0, 0.0), length, 0.0)
            contact_rate = in_contact(free_rate)
    except (ArithmeticError, ValueError):
        contact_rate = math.nan
    if contact_rate is not None and not contact_rate >= 0:
        raise fpe.AssumptionError("The catastrophe rate at the kinetochore is negative or missing.")
    if contact_rate == math.inf:
        need_no_contact_range(laws)
    load_in_range = tension(-laws.contact_range, 0.0) if laws.contact_range else -math.inf

    def switch_rate(growing: bool, load: float) -> float:
        free_rate = rate(growing, True, load, length, 0.0)
        return in_contact(free_rate) if growing and load < load_in_range else free_rate

    return fpe.TipLaws(
        lambda growing, load: velocity(growing, True, load, length, 0.0),
        switch_rate,
        lambda extension: tension(extension, 0.0),
        contact_rate,
    )


def summed(laws: Laws, hook: str) -> Callable[..., float]:
    """A hook's sum, unchecked: the theory probes laws far beyond where a run would take them."""
    unchecked, raising = laws.unchecked(hook), laws.unchecked(hook, raising=True)

    def total(*values: Any) -> float:
        try:
            value = unchecked(*values)
            # The theory tells an overflow from a law without a value by the error that it raises.
            return value if math.isfinite(value) or "contact" in hook else raising(*values)
        except ArithmeticError:
            raise
        except Exception as error:  # whatever a plugin does wrong, it has no value here
            raise ValueError(hook) from error

    return total
