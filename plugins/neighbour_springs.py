"""Elastic coupling of neighbouring chromosomes (after Vladimirou et al. 2013)."""

import math

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class NeighbourSprings:
    """Springs between chromosomes: F = stiffness × exp(-distance² / 2 reach²) × offset."""

    stiffness: float = quantity("pN/um", at_least=0)
    reach: float = quantity("um", default="0.7 um", above=0)

    @property
    def neighbour_range(self) -> float:
        """Beyond it lie four millionths of the stiffness."""
        return 5 * self.reach

    @hookimpl
    def neighbour_force(self, offset: float, distance: float) -> float:
        scaled = distance / self.reach
        return self.stiffness * math.exp(-0.5 * scaled * scaled) * offset
