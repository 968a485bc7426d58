"""The statistics of a scenario's whole run, as `analyze` gives them."""

import math
from collections.abc import Iterator
from time import monotonic
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import stacked
from kinetochore_abm.apps.explorer.picture import MOST_SAMPLES, Proceed, blocks_of, with_run
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.datasets.statistics import pair_statistics
from kinetochore_abm.io.trajectory.layout import by_track
from kinetochore_abm.model.samples import VARIABLES
from kinetochore_abm.scenario import Scenario

_SECONDS_BETWEEN_ESTIMATES = 1.5
_ARRAYS = [name for name, recorded in VARIABLES.items() if recorded.per == "kinetochore"]


@attrs.frozen(eq=False)
class RunStatistics:
    """Estimates from the first `replicas`, up to the time `end` in s, less the warm-up."""

    scenario: Scenario
    estimates: EstimateTable
    replicas: int
    end: float


def statistics_of(scenario: Scenario, proceed: Proceed) -> Iterator[RunStatistics]:
    """The last is of the whole run, up to `MOST_SAMPLES`. A slow run gives others on the way."""
    run = scenario.run
    first = min(math.ceil(run.warmup / run.sample_interval - 1e-9), scenario.sampling.count - 1)
    each = scenario.spindle.chromosomes or 1
    samples = min(scenario.sampling.count, first + MOST_SAMPLES // each)
    replicas = min(run.replicas, MOST_SAMPLES // each // (samples - first))
    pieces: list[list[dict[str, NDArray[Any]]]] = []

    def so_far() -> RunStatistics:
        begun = [parts for parts in pieces if parts]
        arrays, sampling = {}, scenario.sampling
        for name in _ARRAYS:
            rows = (np.concatenate([x[name] for x in parts]) for parts in begun)
            arrays[name] = stacked([by_track(name, sampling, x) for x in rows])
        cells = [each] * len(begun)
        estimates = pair_statistics(arrays, run.sample_interval, sampling.microtubules, cells)
        end = (first + arrays[_ARRAYS[0]].shape[1] - 1) * run.sample_interval
        return RunStatistics(scenario, estimates, len(begun), end)

    def progress(share: float) -> None:
        proceed((len(pieces) - 1 + share) / replicas)

    plain = with_run(scenario, replicas=replicas, record_tips=False)
    due = monotonic() + _SECONDS_BETWEEN_ESTIMATES
    for replica in range(replicas):
        pieces.append([])
        for block in blocks_of(plain, replica, samples, progress):
            if block.checkpoint.samples_taken > first:
                kept = slice(max(0, first - block.first), None)
                pieces[-1].append({x: block.samples[x][kept].astype(float) for x in _ARRAYS})
                if monotonic() > due:
                    yield so_far()
                    due = monotonic() + _SECONDS_BETWEEN_ESTIMATES
    yield so_far()
