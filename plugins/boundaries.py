"""What a growing tip does when it reaches the kinetochore (the paper's section 8)."""

import math

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class PushingBoundary:
    """Tips grow past the kinetochore and push it through their linkers. This is the default."""

    @hookimpl
    def tips_stop_at_kinetochore(self) -> bool:
        return False


@attrs.frozen
class WaitingBoundary:
    """Tips wait at the kinetochore, where catastrophes are `enhancement` times as frequent.

    A tip is at the kinetochore if it is within `contact_range` of it.
    """

    enhancement: float = quantity("1", default=1.0, above=0)
    contact_range: float = quantity("um", default="0 nm", at_least=0)

    @hookimpl
    def tips_stop_at_kinetochore(self) -> bool:
        return True

    @hookimpl
    def contact_catastrophe_rate(self, free_rate: float) -> float:
        return self.enhancement * free_rate


@attrs.frozen
class ReflectingBoundary:
    """A tip that comes within `contact_range` of the kinetochore has a catastrophe at once."""

    contact_range: float = quantity("um", default="0 nm", at_least=0)

    @hookimpl
    def tips_stop_at_kinetochore(self) -> bool:
        return True

    @hookimpl
    def contact_catastrophe_rate(self) -> float:
        return math.inf
