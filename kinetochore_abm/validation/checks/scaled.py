"""A scenario, scaled up to thousands of tips, against the time-dependent theory.

The run has 200 times the microtubules, the friction and the forces on the kinetochores, as far as
that gives 4,000 to 10,000 tips a side. It lasts 24 cycles, and is held to the nearest attractor.
SDs may be 4 % off. Periods, the separation, the mean extension, the attached count and the velocity
may be 2 % off. A near miss is tried again with five times the tips.
"""

import math

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.datasets.statistics import analyze
from kinetochore_abm.fpe.dynamic.attractor import Attractor
from kinetochore_abm.model.scheduler import Scheduler
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation import simulate
from kinetochore_abm.validation.checks.check_result import Check, CheckRow, range_used
from kinetochore_abm.validation.dynamic import dynamic_theory, statistics_of
from kinetochore_abm.validation.mean_field import (
    Forces,
    NoTheoryError,
    assumptions_of,
    beyond_one_pair,
    note_on_cell,
    tips_on_a_side,
)

_FACTOR = 200
_FEWEST_TIPS, _MOST_TIPS = 4000, 10_000
# What differs at the first size is tried again at this many times the tips.
_ENLARGEMENT = 5
_CYCLES, _SETTLING_CYCLES = 24, 5
_LONGEST_RUN = 40_000.0  # s
# Each statistic's allowance: a share of the prediction, but at least a value in its own unit.
_ALLOWANCES = {
    "period": (0.02, 0.0),
    "breathing_period": (0.02, 0.0),
    "separation": (0.02, 0.005),
    "separation_sd": (0.04, 0.002),
    "position_sd": (0.04, 0.002),
    "attached_count": (0.02, 0.0),
    "mean_extension": (0.02, 0.002),
    "mean_velocity": (0.02, 1e-4),
}
_WIDER_THAN_95 = 1.7  # makes an interval one of 99.9 %


def compare_scaled(ran: Scenario, supposed: Scenario) -> Check:
    """Rows named `scaled_...`. The run is of `ran`, and the theory of `supposed`."""
    if beyond_one_pair(ran):
        return Check((), (f"{note_on_cell(ran)[0]} So no scaled run is made.",))
    left_out = ["Both leave out the spread."] if ran.spread or supposed.spread else []
    ran = attrs.evolve(ran, spread={})
    try:
        theory = dynamic_theory(supposed)
        with assumptions_of(ran):
            count = tips_on_a_side(ran)
    except NoTheoryError as error:
        return Check((), (f"There is no dynamic theory to hold a scaled run to. {error.reason}",))
    first = math.ceil(np.clip(_FACTOR, _FEWEST_TIPS / count, _MOST_TIPS / count))
    for factor in (first, _ENLARGEMENT * first):
        try:
            measured = _scaled_statistics(ran, factor, theory.attractors[0])
        except InputError as error:
            return Check((), (f"The scenario cannot be scaled up. {error}",))
        # Chance decides which of several attractors a run ends on.
        options = [_rows(attractor, supposed, measured) for attractor in theory.attractors]
        found = min(options, key=lambda rows: sum(row.verdict == "disagrees" for row in rows))
        if not any(map(_is_near_miss, found)) or count * factor > _MOST_TIPS:
            break
    note = (
        f"The scaled rows are of a new run with {factor} times the microtubules, friction and "
        "forces on the kinetochores, against the time-dependent theory."
    )
    return Check(tuple(found), (note, *left_out, *theory.notes))


def _scaled_statistics(ran: Scenario, factor: int, attractor: Attractor) -> dict[str, Estimate]:
    began = float(attractor.course.time[0])
    if attractor.motion == "driven":
        warmup, duration = ran.run.warmup, ran.run.duration
    elif length := attractor.cycle_length:
        warmup = min(began, _SETTLING_CYCLES * length)
        duration = warmup + min(_CYCLES * length, _LONGEST_RUN)
    else:
        warmup = min(began, _LONGEST_RUN)
        duration = 2 * warmup
    changes = {"run.engine": "compiled", "run.replicas": 1, "run.record_tips": False, "events": []}
    changes |= {"spindle.chromosomes": None, "spindle.plate_radius": None}
    numbers = {
        "spindle.microtubules": factor * tips_on_a_side(ran),
        "run.warmup": warmup,
        "run.duration": duration,
        "run.sample_interval": min(1.0, (attractor.cycle_length or math.inf) / 200),
    }

    def share_the_load(scheduler: Scheduler) -> None:
        # The same as multiplying the friction and the plugins' forces, whatever those are.
        scheduler.spindle.linker_weight = 1 / factor

    scaled = ran.replace(changes).replace_numbers(numbers)
    found = dict(analyze(simulate(scaled, steer=share_the_load)))
    count = found["attached_count"]
    value, low, high = (x and x / factor for x in (count.value, count.low, count.high))
    return found | {"attached_count": attrs.evolve(count, value=value, low=low, high=high)}


def _rows(
    attractor: Attractor, supposed: Scenario, measured: dict[str, Estimate]
) -> list[CheckRow]:
    predicted = {name: x.value for name, x in statistics_of(attractor, supposed).items()}
    if supposed.spindle.sides == 1 and supposed.kinetochore.clamp_velocity is None:
        predicted["mean_velocity"] = attractor.drift_velocity
    if not supposed.linker.detachable:
        del predicted["attached_count"]
    rows = []
    for name, (share, least) in _ALLOWANCES.items():
        if (value := predicted.get(name)) is None:
            continue
        found, slack = measured[name], max(share * abs(value), least)
        row = CheckRow(f"scaled_{name}", value, found)
        if reason := _why_no_verdict(name, attractor, supposed, found):
            rows.append(row.withheld(reason))
            continue
        slack += _WIDER_THAN_95 * ((found.high or 0.0) - (found.low or 0.0)) / 2
        note = f"allows {100 * share:g} % for the finite number of tips"
        rows.append(attrs.evolve(row, accepted=(value - slack, value + slack), note=note))
    return rows


def _why_no_verdict(name: str, attractor: Attractor, supposed: Scenario, found: Estimate) -> str:
    if attractor.motion == "irregular":
        return "the theory did not settle, so its averages are uncertain"
    if name.endswith("_sd") and attractor.motion in ("rest", "drift"):
        return "without a cycle this is noise, which the theory lacks"
    if name == "position_sd" and Forces(supposed).is_uniform():
        return "no force holds the pair in place, so it wanders"
    if name == "period" and attractor.drift_velocity and supposed.spindle.sides == 2:
        return "the pair drifts, and chance turns it round"
    if found.high is None and attractor.motion != "driven":
        return "the scaled run is too short for a sampling error"
    return ""


def _is_near_miss(row: CheckRow) -> bool:
    """Whether it fails by so little that the finite number of tips may be the cause."""
    return row.verdict == "disagrees" and range_used(row) < _ENLARGEMENT
