"""From a scenario to the theory of its merotelic kinetochore."""

import math
from collections.abc import Iterator

from kinetochore_abm import fpe
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.validation.mean_field import (
    WITHOUT_SPREAD,
    Forces,
    assumptions_of,
    note_on_cell,
    tip_laws,
)
from kinetochore_abm.validation.theory_result import Theory, Values, estimate_of

_NO_STATE = "there is no stationary state"


def merotelic_field(scenario: Scenario | StrPath) -> fpe.MerotelicField:
    """The force-velocity relation of a kinetochore that holds microtubules from both poles.

    It is of the sister with more wrong microtubules. All of them count if linkers are detachable,
    and else those that start attached. A chromatid lags in anaphase, so the parameters are those
    that the scenario's events leave.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.

    Returns
    -------
    fpe.MerotelicField
        The theory of that kinetochore, in µm, s and pN.

    Raises
    ------
    InputError
        If the scenario's laws have no mean field.

    Examples
    --------
    >>> field = kabm.merotelic_field("merotelic")
    >>> field.wrong / (field.attached + field.wrong) > field.lagging_share
    True
    """
    scenario = _after_events(as_scenario(scenario))
    _, own, wrong = _most_merotelic(scenario)
    with assumptions_of(scenario):
        if not own + wrong:
            raise fpe.AssumptionError("No microtubule is attached.")
        curve = fpe.MasterCurve(tip_laws(scenario))
        wrong_curve = fpe.MasterCurve(tip_laws(scenario, wrong=True))
    return fpe.MerotelicField(curve, wrong_curve, own, wrong, scenario.kinetochore.friction)


def merotelic_theory(scenario: Scenario, velocities: list[float]) -> Theory:
    """What `theory` gives where there are wrong microtubules."""
    field, load = merotelic_field(scenario), _constant_load(_after_events(scenario))
    with assumptions_of(scenario):
        steady = field.velocities(load)
    figures: dict[str, Estimate | Values] = {
        "attached": Estimate(field.attached, "1"),
        "wrong": Estimate(field.wrong, "1"),
        "wrong_share": Estimate(field.wrong / (field.attached + field.wrong), "1"),
        "lagging_share": estimate_of("1", lambda: field.lagging_share),
        "stall_force": estimate_of("pN", lambda: float(field.force(0.0)), _NO_STATE),
        "lower_velocity": estimate_of("um/s", lambda: min(steady, default=math.nan), _NO_STATE),
        "upper_velocity": estimate_of("um/s", lambda: max(steady, default=math.nan), _NO_STATE),
    }
    if velocities:
        forces = tuple(x if math.isfinite(x) else None for x in field.force(velocities).tolist())
        figures["velocity"] = Values(tuple(velocities), "um/s")
        figures["force"] = Values(forces, "pN", _NO_STATE if None in forces else None)
    return Theory(figures, tuple(_assumptions(scenario, load)), None, None, None)


def _assumptions(scenario: Scenario, load: float) -> Iterator[str]:
    yield from note_on_cell(scenario)
    side, _, _ = _most_merotelic(scenario)
    yield (
        f"The theory is of the {'right' if side else 'left'} kinetochore alone. Its lower and "
        f"upper velocity are the steady ones under a force of {load:g} pN."
    )
    if scenario.events:
        yield "The values are for the parameters after the last event."
    if scenario.linker.detachable:
        yield "Linkers are detachable, and the theory's all stay attached."
    if scenario.spread:
        yield WITHOUT_SPREAD


def _after_events(scenario: Scenario) -> Scenario:
    events = (event for event in scenario.events if event.earliest <= scenario.run.duration)
    changes = {key: value for event in events for key, value in event.set.items()}
    return scenario.replace(changes | {"events": []}) if changes else scenario


def _most_merotelic(scenario: Scenario) -> tuple[int, int, int]:
    """That side, and its numbers of own and of wrong microtubules."""
    own, wrong = scenario.initial.of_chromosome(0).attached_tips(scenario.spindle)
    if scenario.linker.detachable:
        own, wrong = scenario.spindle.fibres, scenario.spindle.wrong_fibres
    side = wrong.index(max(wrong))
    return side, own[side], wrong[side]


def _constant_load(scenario: Scenario) -> float:
    """The force on a lone kinetochore, if that is one number. Else the chromatid is taken free."""
    forces = Forces(scenario)
    if scenario.spindle.sides == 1 and forces.is_steady() and forces.is_uniform():
        return forces(0.0, math.nan, 0)
    return 0.0
