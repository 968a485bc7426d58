"""The bond between sister kinetochores."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class Cohesin:
    """Spring between the sisters: F = stiffness (separation - rest_length)."""

    stiffness: float = quantity("pN/um", default="20 pN/um", at_least=0)
    rest_length: float = quantity("um", default="1 um", at_least=0)

    @hookimpl
    def kinetochore_force(self, separation: float) -> float:
        return self.stiffness * (separation - self.rest_length)
