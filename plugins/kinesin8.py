"""Length-dependent catastrophes, as the paper's discussion proposes."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class Kinesin8:
    """Adds rate_per_length × length to the catastrophe rate, whatever the tension."""

    rate_per_length: float = quantity("1/um/s", at_least=0)

    @hookimpl
    def switch_rate(self, growing: bool, length: float) -> float:
        return self.rate_per_length * length if growing else 0.0
