"""Cells split in two, and the one weighting of their features, which comes from the data alone."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import Floats, zero_gaps
from kinetochore_abm.fitting.inference.emulator import shrunk_covariance
from kinetochore_abm.fitting.observation.model_run import derived_seed
from kinetochore_abm.fitting.observation.observation_model import TrackingError, blurred
from kinetochore_abm.fitting.observation.observed_cell import ObservedCell
from kinetochore_abm.fitting.runs.track_target import TrackTarget

_SPLITS = 200  # in all cells together


def halves_of(cells: Sequence[ObservedCell], split: int = 0) -> list[ObservedCell]:
    """Each cell's two random halves, one after the other. Each number `split` gives other ones."""
    halves = []
    for number, cell in enumerate(cells):
        order = np.random.default_rng([split, number]).permutation(cell.tracks.pairs)
        halves += [cell.of_pairs(np.sort(pairs)) for pairs in np.array_split(order, 2)]
    return halves


def other_half(values: NDArray[Any]) -> NDArray[Any]:
    """The rows of `halves_of`, each swapped with that of its cell's other half."""
    return values.reshape(-1, 2, *values.shape[1:])[:, ::-1].reshape(values.shape)


def sampling_covariance(target: TrackTarget, cells: Sequence[ObservedCell]) -> Floats:
    """Of the transformed features, for a size of 1. The `target` is that of the cells' halves.

    It is how much the two halves of a cell differ, over many ways to split it. Differences
    between cells do not enter, and no model does.
    """
    # The SD of a difference between a cell's halves, over that of a size of 1.
    widening = np.sqrt((1 / target.sizes.reshape(-1, 2)).sum(axis=1))[:, None]
    # More splits of few pairs would repeat each other, and the covariance would shrink too little.
    different = math.ceil(np.median([cell.tracks.pairs for cell in cells]) / 2)
    differences = []
    for split in range(min(math.ceil(_SPLITS / len(cells)), max(different, 2))):
        features = [
            target.features_of(_jittered(half, derived_seed(split, number)))
            for number, half in enumerate(halves_of(cells, split))
        ]
        values = target.transformed(np.array(features))
        differences.append((values[::2] - values[1::2]) / widening)
    found = np.concatenate(differences)
    # Not every cell has every feature, and its gaps must not count as agreement.
    shares = np.maximum(np.isfinite(found).mean(axis=0), 1 / len(found))
    return shrunk_covariance(zero_gaps(found) / np.sqrt(shares))


def _jittered(half: ObservedCell, seed: int) -> ObservedCell:
    """Halves share the plate's jitter, so its chance part shows only if each gets some anew."""
    error = TrackingError(0.0, half.observation.jitter or 0.0, half.observation.memory)
    return attrs.evolve(half, tracks=blurred(half.tracks, error, seed))
