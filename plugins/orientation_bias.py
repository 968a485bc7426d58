"""A kinetochore that holds one pole turns toward it (after Gay et al. 2012)."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class OrientationBias:
    """A tip attaches 1 + strength × (same − other) / (same + other) times as readily.

    Its kinetochore holds `same` microtubules from this tip's pole, and `other` from the other one.
    """

    strength: float = quantity("1", at_least=0, at_most=1)

    @hookimpl
    def bond_rate(
        self, attached: bool, wrong: bool, attached_count: int, wrong_count: int, base: float
    ) -> float:
        lean = (attached_count - 2 * wrong_count) / max(attached_count, 1)  # to its own pole
        return 0.0 if attached else self.strength * (-lean if wrong else lean) * base
