"""The chromosomes' fixed places in the metaphase plate."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.scenario.streams import PLATE

SPACING = 0.7
"""In µm: the least distance between two chromosomes, if they fit."""
_HUMAN_RADIUS, _HUMAN_COUNT = 4.6, 46  # µm, and the chromosomes within that
_DRAWS = 30  # for each chromosome
_DENSEST = 0.85  # the share of the plane that discs can cover, within reach of pushing
_MOST_PUSHES = 2000


def default_radius(chromosomes: int) -> float:
    """In µm, for a plate as crowded as a human one."""
    return _HUMAN_RADIUS * math.sqrt(chromosomes / _HUMAN_COUNT)


@functools.lru_cache(maxsize=8)
def places(seed: int, replica: int, count: int, radius: float) -> NDArray[np.float64]:
    """Random places in a disc, (chromosome, 2), in µm.

    Each chromosome takes the first of its uniform draws that is `SPACING` from those before it. Any
    that are still too close are then pushed apart. Where they cannot all fit, they are uniform.
    """
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replica, PLATE)))
    distances, angles = np.sqrt(random.random((count, _DRAWS))), random.random((count, _DRAWS))
    draws = radius * distances * np.exp(2j * np.pi * angles)  # as y + iz
    spaced = None
    if count * (SPACING / 2) ** 2 <= _DENSEST * (radius + SPACING / 2) ** 2:
        spaced = _pushed_apart(_first_that_fit(draws), radius)
    chosen = draws[:, 0] if spaced is None else spaced
    return np.column_stack([chosen.real, chosen.imag])


def _first_that_fit(draws: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Each chromosome's first draw that is clear of those before it, or else its clearest."""
    chosen = draws[:, 0].copy()
    for number in range(1, len(chosen)):
        room = np.abs(draws[number, :, None] - chosen[:number]).min(axis=1)
        chosen[number] = draws[number, np.argmax(np.minimum(room, SPACING))]
    return chosen


def _pushed_apart(points: NDArray[np.complex128], radius: float) -> NDArray[np.complex128] | None:
    from scipy.spatial import KDTree  # It is slow to import.

    for _ in range(_MOST_PUSHES):
        tree = KDTree(np.column_stack([points.real, points.imag]))
        one, other = tree.query_pairs(SPACING, output_type="ndarray").T
        if not len(one):
            return points
        gaps = points[one] - points[other]
        pushes = (1.01 * SPACING - np.abs(gaps)) / 2 * np.exp(1j * np.angle(gaps))
        np.add.at(points, one, pushes)
        np.add.at(points, other, -pushes)
        points /= np.maximum(np.abs(points) / radius, 1.0)
    return None
