"""Microtubules grow much faster while no kinetochore holds them."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class FreeGrowth:
    """A detached tip grows faster by `velocity`, so that it can find a distant kinetochore."""

    velocity: float = quantity("um/s", at_least=0)

    @hookimpl
    def tip_velocity(self, growing: bool, attached: bool) -> float:
        return self.velocity if growing and not attached else 0.0
