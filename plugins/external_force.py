"""The load of the paper's one-sided model."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class ExternalForce:
    """Anti-poleward force on each kinetochore: F = force + ramp × time."""

    force: float = quantity("pN", default="0 pN")
    ramp: float = quantity("pN/s", default="0 pN/s")

    @hookimpl
    def kinetochore_force(self, time: float) -> float:
        return self.force + self.ramp * time
