"""Poleward microtubule flux (the paper's section 6)."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class Flux:
    """Every microtubule, attached or not, is carried toward its pole at `velocity`."""

    velocity: float = quantity("um/s", at_least=0)

    @hookimpl
    def tip_velocity(self) -> float:
        return -self.velocity
