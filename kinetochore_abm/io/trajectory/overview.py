"""The few values that a run prints when it ends."""

import math
from typing import Any

import numpy as np

from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.io.trajectory.trajectory import Trajectory

_SAMPLES_PER_READ = 1 << 16


def overview(trajectory: Trajectory) -> dict[str, Any]:
    """What was run, and plain means after the warm-up. Reads in pieces, so memory stays flat."""
    first = min(
        math.ceil(trajectory.warmup / trajectory.sample_interval - 1e-9), trajectory.samples - 1
    )
    two_sided = trajectory.sides == 2
    attached = separation = 0.0
    together = max(1, _SAMPLES_PER_READ // trajectory.samples)
    for pair in range(0, trajectory.pairs, together):
        for start in range(first, trajectory.samples, _SAMPLES_PER_READ):
            piece = slice(pair, pair + together), slice(start, start + _SAMPLES_PER_READ)
            attached += float(trajectory.read_pairs("attached_count", *piece).sum())
            if two_sided:
                position = trajectory.read_pairs("kinetochore_position", *piece)
                separation += float((position[..., 1] - position[..., 0]).sum())
    count = trajectory.pairs * (trajectory.samples - first)
    values: dict[str, Any] = {
        "file": str(trajectory.path),
        "title": trajectory.title,
        "seed": trajectory.seed,
        "replicas": trajectory.replicas,
        **({"chromosomes": trajectory.chromosomes} if trajectory.chromosomes else {}),
        "samples": trajectory.samples,
        "duration": Estimate((trajectory.samples - 1) * trajectory.sample_interval, "s"),
        "method": trajectory.method,
        "time_step": Estimate(trajectory.time_step, "s"),
        "attached_count": Estimate(attached / count / trajectory.sides, "1"),
    }
    if two_sided:
        values["separation"] = Estimate(separation / count, "um")
    elif span := (trajectory.samples - 1 - first) * trajectory.sample_interval:
        before, after = (
            trajectory.read("kinetochore_position", np.s_[..., n, :]) for n in (first, -1)
        )
        values["velocity"] = Estimate(float(np.mean(after - before)) / span, "um/s")
    return values
