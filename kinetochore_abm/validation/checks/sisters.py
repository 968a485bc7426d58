"""Two sisters against the idealised oscillation, or against their fixed point.

With finitely many microtubules a branch does not end sharply. Sisters that sweep through the loop
quickly overshoot its ends, because tips take time to switch; slow ones leave early, by chance.
Verdicts are given on the bounds that this leaves, and the rest is reported as ratios. Every
verdict needs 20 microtubules.
"""

import math

import attrs
import numpy as np

from kinetochore_abm import fpe
from kinetochore_abm.analysis import SisterTracks, mean_estimate
from kinetochore_abm.analysis.oscillation.periods import sister_periods
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.fpe.stationary.oscillation import Oscillation
from kinetochore_abm.validation.checks.check_result import CheckRow, against_band, without_verdicts
from kinetochore_abm.validation.checks.loaded import FEWEST_TIPS, LINKER_SDS, TOO_FEW_TIPS
from kinetochore_abm.validation.checks.record import Record, switching_time
from kinetochore_abm.validation.mean_field import Forces

# The limits of the two bounds, as idealised breathing periods in switching times. They come from
# runs over wide parameters. Faster, tips cannot follow the force; slower, chance takes over.
_CROSSES_THE_LOOP = (6, 200)
_LAGS_BEHIND = 25
_FEWEST_CYCLES = 16
# The distance from a fixed point to the end of its branch, in SDs of the linkers' summed force.
_SAFE_DISTANCE = 0.5


def compare_sisters(record: Record, field: fpe.MeanField, forces: Forces) -> list[CheckRow]:
    """AssumptionError if the theory has neither a cycle nor a fixed point for these forces."""
    tracks = SisterTracks(record["kinetochore_position"], record.interval)
    single, breathing = sister_periods(tracks)
    if len(field.turning_points) > 2:
        raise fpe.AssumptionError("The force-velocity relation has several loops.")
    if field.regime == "oscillatory":
        found = _compare_cycle(record, field, forces.oscillation(field), single, breathing)
    else:
        note = "the mean field is at rest; chance passes through the loop can still look periodic"
        found = [
            *_compare_rest(record, field, forces),
            CheckRow("breathing_period", None, breathing, note=note),
        ]
    if field.attached < FEWEST_TIPS:
        return without_verdicts(found, TOO_FEW_TIPS)
    return found


def _separation(record: Record) -> Floats:
    return np.asarray(-record.position.sum(axis=2))


def _compare_cycle(
    record: Record,
    field: fpe.MeanField,
    cycle: Oscillation,
    single: Estimate,
    breathing: Estimate,
) -> list[CheckRow]:
    """Three bounds, whose verdicts need 16 cycles of at least 20 samples each.

    - `force_max` and `force_min`: each cycle's extremes reach the turning points, but for a quarter
      of the loop. The idealised breathing period must be 6 to 200 switching times.
    - `breathing_period` is at least the theory's, with no allowance. That must be at most 25
      switching times, and there must be no drifting fixed point, even without polar ejection.

    The switching time is the longer of those at the two turning points.
    """
    top, bottom = field.turning_points
    switching = max(switching_time(field.curve.stationary(end.velocity)) for end in (top, bottom))
    sweep = cycle.breathing_period / switching if switching else math.inf
    allowance = (top.force - bottom.force) / 4
    cycle_time = breathing.value or max(3 * cycle.breathing_period, 50 * switching)
    window = min(max(round(cycle_time / record.interval), 1), len(record))
    force = record["kinetochore_force"][:, : len(record) // window * window]
    cycles = force.reshape(len(force), -1, 2 * window)
    note = "the extreme in each cycle, as a bound; allows a quarter of the loop"
    found = [
        against_band(name, end.force, extremes, "pN", band, note)
        for name, end, extremes, band in (
            ("force_max", top, cycles.max(axis=2), (top.force - allowance, math.inf)),
            ("force_min", bottom, cycles.min(axis=2), (-math.inf, bottom.force + allowance)),
        )
    ]
    if not _CROSSES_THE_LOOP[0] <= sweep <= _CROSSES_THE_LOOP[1]:
        pace = "fast for tips to follow" if sweep < _CROSSES_THE_LOOP[0] else "slow to beat chance"
        found = [each.withheld(f"the force sweeps the loop too {pace}") for each in found]
    period = CheckRow("breathing_period", cycle.breathing_period, breathing)
    if sweep > _LAGS_BEHIND:
        period = period.withheld("chance can shorten so slow a cycle as well as lengthen it")
    elif field.drifting_fixed_point():
        period = period.withheld("the sisters can drift as one, until a force holds them back")
    elif breathing.value is None or breathing.high is None:
        period = period.withheld("no period with an interval was measured")
    else:
        # Twice the 95 % interval stands for the far rarer false alarm of the other verdicts.
        least = cycle.breathing_period - 2 * (breathing.high - breathing.value)
        period = attrs.evolve(period, accepted=(least, math.inf), note="a bound: tips lag behind")
    found.append(period)
    if window < 20:
        found = without_verdicts(found, "the samples are too far apart to show the extremes")
    elif cycles.shape[0] * cycles.shape[1] < _FEWEST_CYCLES:
        found = without_verdicts(found, "the run holds too few cycles")
    separation = mean_estimate(_separation(record), "um")
    return [
        *found,
        CheckRow("period", cycle.period, single, note="of one kinetochore"),
        CheckRow("separation", cycle.mean_separation, separation),
    ]


def _compare_rest(record: Record, field: fpe.MeanField, forces: Forces) -> list[CheckRow]:
    """The `separation` allows three of one linker's tension SDs, and 0.5 %, in the stall force.

    A verdict needs the fixed point on the upper or the only branch, and clear of its end.
    """
    stall = field.stall.force
    linker_sd = field.curve.stationary(0.0).tension_sd
    allowance = LINKER_SDS * linker_sd + 0.005 * abs(stall)
    predicted, narrowest, widest = (
        forces.separation_at(stall + shift) for shift in (0.0, -allowance, allowance)
    )
    note = f"the fixed point; allows {allowance:.2g} pN in the force for finite M"
    found = against_band(
        "separation", predicted, _separation(record), "um", (narrowest, widest), note
    )
    margin = _SAFE_DISTANCE * linker_sd * math.sqrt(field.attached)
    if field.fixed_point not in ("only", "upper"):
        found = found.withheld(
            "chance soon frees sisters from a fixed point below the upper branch"
        )
    elif any(abs(stall - point.force) < margin for point in field.turning_points[1::2]):
        found = found.withheld("the fixed point is so near the turning point that sisters escape")
    return [
        found,
        CheckRow("stall_force", stall, mean_estimate(record["kinetochore_force"], "pN")),
    ]
