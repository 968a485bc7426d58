"""Cutting one kinetochore fibre with a laser."""

import attrs

from kinetochore_abm import hookimpl, quantity

_AT_ONCE = 1000.0  # 1/s


@attrs.frozen
class Ablation:
    """At the time `at`, the tips of `side` (0 left, 1 right) let go and shrink.

    For `duration` they can neither attach nor be rescued. Afterwards they may grow back and
    attach. Permanent linkers are cut too, and are permanent again once they hold.
    """

    at: float = quantity("s", at_least=0)
    side: int = attrs.field(default=0, validator=attrs.validators.in_((0, 1)))
    duration: float = quantity("s", default="0.5 s", at_least=0.2)

    @property
    def cuts_from(self) -> float:
        return self.at

    def _cuts(self, side: int, time: float) -> bool:
        return side == self.side and self.at <= time < self.at + self.duration

    @hookimpl
    def switch_rate(self, growing: bool, base: float, side: int, time: float) -> float:
        return (_AT_ONCE if growing else -base) if self._cuts(side, time) else 0.0

    @hookimpl
    def bond_rate(self, attached: bool, base: float, side: int, time: float) -> float:
        return (_AT_ONCE if attached else -base) if self._cuts(side, time) else 0.0
