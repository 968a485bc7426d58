"""What a sweep keeps of each point: the statistics of `analyze`, and the mean-field regime."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, Self

import attrs
import numpy as np

from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.datasets.statistics import run_statistics, without_wrong_microtubules
from kinetochore_abm.fpe.stationary.thresholds import transitions
from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.io.trajectory.stores import SampleArrays
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.draws import plate_of
from kinetochore_abm.sweeps.summary.sweep_summary import BOUNDARIES
from kinetochore_abm.validation.mean_field import NoTheoryError, mean_field
from kinetochore_abm.validation.regimes import regime_with

# A point keeps no tips for its statistics, and the size of its record only repeats the scenario.
STATISTIC_UNITS = {
    name: statistic.unit
    for name, statistic in STATISTICS.items()
    if statistic.needs not in ("tips", "places") and not statistic.describes_record
}


@attrs.frozen
class PointResult:
    """A point's statistics, or the `error` that left it without any."""

    statistics: Mapping[str, Estimate] = attrs.Factory(dict)
    regime: str = ""
    regime_reason: str = ""
    error: str = ""

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> Self:
        statistics = {name: Estimate(**fields) for name, fields in saved["statistics"].items()}
        return cls(statistics, saved["regime"], saved["regime_reason"], saved["error"])

    def to_json(self) -> dict[str, Any]:
        statistics = {name: estimate.to_json() for name, estimate in self.statistics.items()}
        return attrs.asdict(self, recurse=False) | {"statistics": statistics}


def without_tips(scenario: Scenario) -> Scenario:
    """Statistics need a point's samples all in memory, where those of the tips might not fit."""
    return attrs.evolve(scenario, run=attrs.evolve(scenario.run, record_tips=False))


def analyze_blocks(scenario: Scenario, blocks: Iterable[Block]) -> PointResult:
    arrays = SampleArrays(without_tips(scenario))
    for block in blocks:
        arrays.insert(block.replica, block.first, block.samples)
    return analyze_arrays((scenario, arrays))


def analyze_arrays(task: tuple[Scenario, SampleArrays]) -> PointResult:
    scenario, arrays = task
    interval, microtubules = scenario.sampling.interval, scenario.sampling.microtubules
    lateral = None
    if scenario.spindle.chromosomes:
        lateral = np.array([plate_of(scenario, n)[1] for n in range(scenario.run.replicas)])
    found = run_statistics(arrays, interval, scenario.run.warmup, microtubules, lateral)
    every = without_wrong_microtubules() | found
    return PointResult({name: every[name] for name in STATISTIC_UNITS}, *regime_of(scenario))


def regime_of(scenario: Scenario) -> tuple[str, str]:
    """The regime and "", or else "" and the reason that there is none.

    It is for all microtubules attached, without poles, and before any event.
    """
    try:
        return mean_field(scenario).regime, ""
    except NoTheoryError as error:
        return "", error.reason
    except Exception as error:  # It must not cost the point its simulation.
        return "", f"The theory failed for these laws: {error!r}"


def locate_crossings(task: tuple[Scenario, str, tuple[float, float]]) -> dict[str, float]:
    """The value of a key at which each regime boundary is crossed, between two of its values.

    It is found by bisection. Only neighbours in different regimes are searched, so a regime that
    begins and ends between two like ones is not seen.
    """
    scenario, key, ends = task
    whole = isinstance(ends[0], int)
    regime_at = functools.partial(regime_with, scenario, key)
    crossings: dict[str, float] = {}
    for change in transitions(regime_at, ends, whole):
        for boundary, beyond in BOUNDARIES.items():
            if (change.below in beyond) != (change.above in beyond):
                # For a count, halfway between the last in one regime and the first in the next.
                crossings.setdefault(boundary, change.value - 0.5 * whole)
    return crossings
