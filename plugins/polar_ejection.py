"""Polar ejection forces (PEFs), which push a chromosome toward the equator.

The linear profile is the paper's (its section 7); the others are ours. The pushes of the two poles
cancel at the equator, so every profile is odd in the position.
"""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class LinearPEF:
    """Polar ejection force F = -stiffness × position."""

    stiffness: float = quantity("pN/um", at_least=0)

    @hookimpl
    def kinetochore_force(self, position: float) -> float:
        return -self.stiffness * position


@attrs.frozen
class PowerPEF:
    """Polar ejection force of size force × (|position| / distance)^exponent."""

    force: float = quantity("pN", at_least=0)
    distance: float = quantity("um", default="1 um", above=0)
    exponent: float = quantity("1", default=2.0, above=0)

    @hookimpl
    def kinetochore_force(self, position: float) -> float:
        size = self.force * (abs(position) / self.distance) ** self.exponent
        return -math.copysign(size, position)


@attrs.frozen
class ExponentialPEF:
    """Polar ejection force F = -2 force sinh(position / decay_length).

    Each pole's push falls off exponentially, and is `force` at the equator.
    """

    force: float = quantity("pN", at_least=0)
    decay_length: float = quantity("um", above=0)

    @hookimpl
    def kinetochore_force(self, position: float) -> float:
        return -2.0 * self.force * math.sinh(position / self.decay_length)


@attrs.frozen
class InverseSquarePEF:
    """Each pole pushes with force × (pole_distance / distance from that pole)².

    `force` is one pole's push at the equator, at the start. Poles that move take their push along.
    Within `core` of a pole, and behind it, the push keeps the value that it has there.
    """

    force: float = quantity("pN", at_least=0)
    pole_distance: float = quantity("um", above=0)
    core: float = quantity("um", default="0.1 um", above=0)

    @hookimpl
    def kinetochore_force(self, position: float, elongation: float) -> float:
        pole = self.pole_distance + elongation
        own = self.pole_distance / max(pole + position, self.core)
        other = self.pole_distance / max(pole - position, self.core)
        return self.force * (own * own - other * other)


@attrs.frozen
class TabulatedPEF:
    """Polar ejection force interpolated from `forces` at `distances` from the equator.

    The table starts at 0 µm with 0 pN. Beyond its end the last force holds.
    """

    distances: NDArray[np.float64] = quantity("um", at_least=0)
    forces: NDArray[np.float64] = quantity("pN", at_least=0)

    def __attrs_post_init__(self) -> None:
        if self.distances.ndim != 1 or self.distances.shape != self.forces.shape:
            raise ValueError("distances and forces must be two lists of the same length.")
        if len(self.distances) < 2 or np.any(np.diff(self.distances) <= 0):
            raise ValueError("distances must hold two or more values, in rising order.")
        if self.distances[0] != 0 or self.forces[0] != 0:
            raise ValueError('the table must start at the equator, with "0 um" and "0 pN".')

    @hookimpl
    def kinetochore_force(self, position: float) -> float:
        return -math.copysign(np.interp(abs(position), self.distances, self.forces), position)
