"""The force of a chromosome's neighbours on it, from one meeting of the chromosomes to the next."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.storage import Array, Field, Stored

if TYPE_CHECKING:
    from kinetochore_abm.model.chromosome import Chromosome

Motion = tuple[float, float]  # a position and a velocity

SHIFT, FASTER = 1e-3, 1e-4  # µm and µm/s, over which a law's slopes are taken


class Neighbours(Stored):
    """In the lab frame, and to first order about the last meeting, at which the others were seen:

        F = force + trend × (t − time) − stiffness × (X − centre) − drag × (dX/dt − velocity).

    The `trend` is what the others add by keeping their velocities.
    """

    count = Field(int)
    numbers = Array()
    distances = Array()
    share = Field(float)  # of the force, for each kinetochore
    # This chromosome at the meeting. Its velocity is the mean since the one before.
    time = Field(float)
    centre = Field(float)
    velocity = Field(float)
    velocity_change = Field(float)
    force = Field(float)
    trend = Field(float)
    stiffness = Field(float)
    drag = Field(float)
    # The sums of the sizes of each neighbour's part in those two.
    gross_stiffness = Field(float)
    gross_drag = Field(float)
    expected = Field(float)  # the force that the meeting before led to, but for the drag
    miss = Field(float)

    def force_on(self, side: int, own: Motion, sister: Motion, time: float) -> float:
        """A kinetochore's share, in its own frame, with it and its sister in these motions."""
        sign, share = -1.0 if side else 1.0, self.share
        centre = sign * (share * own[0] - (1 - share) * sister[0])
        velocity = sign * (share * own[1] - (1 - share) * sister[1])
        force = self._force_at(centre, time) - self.drag * (velocity - self.velocity)
        return sign * share * force

    def _force_at(self, centre: float, time: float) -> float:
        return (
            self.force + self.trend * (time - self.time) - self.stiffness * (centre - self.centre)
        )

    def measure(self, laws: Laws, chromosomes: list[Chromosome]) -> None:
        """Sum the law and its slopes, with all chromosomes at one time."""
        force = trend = stiffness = drag = gross_stiffness = gross_drag = by_drag = 0.0
        time = self.time
        for link in range(self.count):
            other, distance = chromosomes[int(self.numbers[link])]._neighbours, self.distances[link]
            offset, parting = other.centre - self.centre, other.velocity - self.velocity
            here = laws.neighbour_force(offset, parting, distance, time)
            far = laws.neighbour_force(offset + SHIFT, parting, distance, time)
            farther = laws.neighbour_force(offset + 2 * SHIFT, parting, distance, time)
            fast = laws.neighbour_force(offset, parting + FASTER, distance, time)
            faster = laws.neighbour_force(offset, parting + 2 * FASTER, distance, time)
            spring = smaller_change(here, far, farther) / SHIFT
            dashpot = smaller_change(here, fast, faster) / FASTER
            force += here
            trend += spring * other.velocity
            stiffness += spring
            drag += dashpot
            gross_stiffness += abs(spring)
            gross_drag += abs(dashpot)
            by_drag += dashpot * (other.velocity_change - self.velocity_change)
        if not math.isfinite(force + trend + by_drag):
            raise RunError("a neighbour_force is not finite.")
        self.force, self.trend, self.stiffness, self.drag = force, trend, stiffness, drag
        self.gross_stiffness, self.gross_drag = gross_stiffness, gross_drag
        self.miss = force - by_drag - self.expected

    def arrive(self, centre: float, time: float, usual_span: float) -> None:
        """Note where the chromosome is for the next meeting. A very short way counts little."""
        span = time - self.time
        mean_velocity = (centre - self.centre) / span
        self.expected = self._force_at(centre, time)
        self.velocity_change = min(2 * span / usual_span, 1.0) * (mean_velocity - self.velocity)
        self.velocity += self.velocity_change


def smaller_change(first: float, second: float, third: float) -> float:
    """Of the two between these values, so that a jump in a law does not pass for a slope."""
    return second - first if abs(second - first) < abs(third - second) else third - second
