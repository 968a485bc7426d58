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
    """Tips wait at the kinetochore, where catastrophes are `enhancement` times as frequent."""

    enhancement: float = quantity("1", default=1.0, above=0)

    @hookimpl
    def tips_stop_at_kinetochore(self) -> bool:
        return True

    @hookimpl
    def contact_catastrophe_rate(self, free_rate: float) -> float:
        return self.enhancement * free_rate


@attrs.frozen
class ReflectingBoundary:
    """A tip that reaches the kinetochore has a catastrophe at once."""

    @hookimpl
    def tips_stop_at_kinetochore(self) -> bool:
        return True

    @hookimpl
    def contact_catastrophe_rate(self) -> float:
        return math.inf
