"""The statistics of a scenario's whole run, as `analyze` gives them."""

import math
from collections.abc import Iterator
from time import monotonic

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats, stacked
from kinetochore_abm.apps.explorer.clamp import clamp_force, has_clamp_force
from kinetochore_abm.apps.explorer.picture import (
    Arrays,
    Proceed,
    blocks_of,
    most_samples,
    with_run,
)
from kinetochore_abm.apps.explorer.setting import interventions
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.datasets.statistics import run_statistics
from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.io.trajectory.layout import biorientation_times, by_track
from kinetochore_abm.model.samples import VARIABLES
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.draws import plate_of

_SECONDS_BETWEEN_ESTIMATES = 1.5


@attrs.frozen(eq=False)
class RunStatistics:
    """Estimates from the first `replicas`, up to the time `end` in s, less the warm-up.

    Anaphase's onset counts from the warm-up's end. `changes` are the `interventions` that came.
    `attached` is the mean number of a kinetochore's own microtubules, until anything intervenes.
    `clamp_force` is the mean force in pN on a clamped kinetochore, and else NaN.
    """

    scenario: Scenario
    estimates: EstimateTable
    replicas: int
    end: float
    changes: tuple[tuple[float, str], ...]
    attached: float
    clamp_force: float


def statistics_of(scenario: Scenario, proceed: Proceed) -> Iterator[RunStatistics]:
    """The last is of the whole run, up to `most_samples`. A slow run gives others on the way."""
    run, most = scenario.run, most_samples(scenario)
    first = min(math.ceil(run.warmup / run.sample_interval - 1e-9), scenario.sampling.count - 1)
    samples = min(scenario.sampling.count, first + most)
    replicas = min(run.replicas, most // (samples - first))
    pieces: list[list[Arrays]] = []

    def progress(share: float) -> None:
        proceed((len(pieces) - 1 + share) / replicas)

    plain = with_run(scenario, replicas=replicas, record_tips=has_clamp_force(scenario))
    due = monotonic() + _SECONDS_BETWEEN_ESTIMATES
    for replica in range(replicas):
        pieces.append([])
        for block in blocks_of(plain, replica, samples, progress):
            if block.checkpoint.samples_taken > first:
                pieces[-1].append(_kept(plain, block, max(0, first - block.first)))
                if monotonic() > due:
                    yield _so_far(scenario, pieces, first)
                    due = monotonic() + _SECONDS_BETWEEN_ESTIMATES
    yield _so_far(scenario, pieces, first)


def _kept(scenario: Scenario, block: Block, skipped: int) -> Arrays:
    """The tips are recorded only for a clamp's force, which takes the place of the plugins'."""
    samples = {name: x[skipped:] for name, x in block.samples.items() if name in VARIABLES}
    if scenario.run.record_tips:
        samples["kinetochore_force"] = clamp_force(scenario.for_replica(block.replica), samples)
    return {name: x.astype(float) for name, x in samples.items() if not VARIABLES[name].per_tip}


def _so_far(scenario: Scenario, pieces: list[list[Arrays]], first: int) -> RunStatistics:
    """`pieces` has each replica's blocks, from the sample with the number `first` on."""
    sampling, replicas = scenario.sampling, len(pieces)
    arrays = {name: _joined(scenario, name, pieces) for name in pieces[0][0]}
    lateral = None
    if sampling.chromosomes:
        lateral = np.array([plate_of(scenario, replica)[1] for replica in range(replicas)])
    estimates = run_statistics(arrays, sampling.interval, 0.0, sampling.microtubules, lateral)
    own = arrays["attached_count"] - arrays.get("wrong_count", 0)
    time = (first + np.arange(own.shape[-2])) * sampling.interval
    bioriented_at = math.nan  # of the first replica to get there
    if "since_biorientation" in arrays:
        moments = biorientation_times(time, arrays["since_biorientation"][..., 0])
        bioriented_at = float(np.fmin.reduce(moments))
    changes = sorted(x for x in interventions(scenario, bioriented_at) if x[0] < time[-1])
    change = min((at for at, _ in changes if at > time[0]), default=math.inf)
    attached = float(np.nanmean(own[..., time < change, :]))
    force = np.nanmean(arrays["kinetochore_force"]) if has_clamp_force(scenario) else math.nan
    end = float(time[-1])
    return RunStatistics(scenario, estimates, replicas, end, tuple(changes), attached, float(force))


def _joined(scenario: Scenario, name: str, pieces: list[list[Arrays]]) -> Floats:
    """With the axes of a trajectory, but one for sides in all. A replica that lags ends in NaN."""
    sampling = scenario.sampling
    rows = (np.concatenate([block[name] for block in blocks]) for blocks in pieces)
    tracks = stacked([np.atleast_3d(by_track(name, sampling, x)) for x in rows])
    chromosomes = sampling.chromosome_axis(VARIABLES[name])
    return tracks.reshape(len(pieces), *chromosomes, *tracks.shape[1:])
