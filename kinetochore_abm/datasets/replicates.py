"""Whether two files hold the same cell or run, which would then count twice."""

import tomllib
from collections.abc import Iterable
from typing import Any

import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets.dataset import Source
from kinetochore_abm.io.trajectory import Trajectory

_SAME_POSITION = 1e-6  # µm
_SAME_TIME_DECIMALS = 6
# These parts of a scenario do not change the spindle.
_NOT_THE_MODEL = ("title", "credit", "run", "ranges", "sweep")


def refuse_shared_seed(one: Source, other: Source) -> None:
    """Runs of one model with one seed are the same path, however each was sampled or cut."""
    first, second = one.trajectory, other.trajectory
    if not (first and second) or first.seed != second.seed:
        return
    if first is second and one.first_pair != other.first_pair:  # two cells of one run
        return
    # Callbacks can make one scenario two models.
    is_one_model = _model(first) == _model(second) and not (first.steered or second.steered)
    if is_one_model or are_same_tracks(one.tracks, other.tracks):
        raise InputError(
            f"{one.label} and {other.label} have the same model and the same seed "
            f"({first.seed}), so they are one replicate and would count twice. Keep one, or give "
            f"each run its own seed, as in {argument('changes', {'run.seed': first.seed + 1})}."
        )


def is_copy(one: Source, other: Source) -> bool:
    """Whether one repeats the other's tracks. Runs with different seeds never do."""
    return not (one.trajectory and other.trajectory) and are_same_tracks(one.tracks, other.tracks)


def are_same_tracks(first: SisterTracks, second: SisterTracks) -> bool:
    """Whether the pairs that both have agree frame by frame, or at the times that both have."""
    if first.sides != second.sides:
        return False
    pairs, frames = min(first.pairs, second.pairs), min(first.frames, second.frames)
    one, other = first.position[:pairs], second.position[:pairs]
    times, other_times = (tracks.time.round(_SAME_TIME_DECIMALS) for tracks in (first, second))
    _, in_one, in_other = np.intersect1d(times, other_times, return_indices=True)
    by_frame, by_time = one[:, :frames] - other[:, :frames], one[:, in_one] - other[:, in_other]
    return _is_constant(by_frame) or _is_constant(by_time)


def mixes_models(sources: Iterable[Source]) -> bool:
    """Whether the runs among these differ in more than their titles and how they were run."""
    models = [_model(source.trajectory) for source in sources if source.trajectory]
    return any(model != models[0] for model in models)


def _model(run: Trajectory) -> dict[str, Any]:
    return tomllib.loads(run.scenario_text) | dict.fromkeys(_NOT_THE_MODEL)


def _is_constant(shift: Floats) -> bool:
    """Copies may differ in their choice of zero. All runs agree in their first frame."""
    seen = np.isfinite(shift)
    return bool(seen.any(axis=(0, 2)).sum() > 1 and np.ptp(shift[seen]) < _SAME_POSITION)
