"""Motors that slide the interpolar microtubules apart (Gay et al. 2012)."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class InterpolarMotors:
    """Push on each pole: F = stall_force × (1 - spindle_length_velocity / velocity)."""

    stall_force: float = quantity("pN", at_least=0)
    velocity: float = quantity("um/s", above=0)

    @hookimpl
    def pole_force(self, spindle_length_velocity: float) -> float:
        return self.stall_force * (1 - spindle_length_velocity / self.velocity)
