"""Poleward flux that is faster in longer microtubules."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class LengthDependentFlux:
    """Every microtubule is carried toward its pole at rate × length.

    The longer fibre of a pair then pulls it back to the equator, and in anaphase a kinetochore
    that trails catches up.
    """

    rate: float = quantity("1/s", at_least=0)

    @hookimpl
    def tip_velocity(self, length: float) -> float:
        return -self.rate * length
