"""The elastic link between a microtubule's tip and its kinetochore."""

import attrs

from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws import Laws


@attrs.define
class Linker:
    """A spring that pulls on its tip while it is attached."""

    attached: bool
    clock: EventClock

    def tension(self, laws: Laws, extension: float, time: float) -> float:
        """The paper's F_mk: the force on the tip, AP positive."""
        return laws.linker_tension(extension, time) if self.attached else 0.0

    def step(
        self,
        laws: Laws,
        growing: bool,
        tension: float,
        extension: float,
        time: float,
        time_step: float,
    ) -> None:
        """Attach or detach, if linkers can."""
        if not laws.linker.detachable:
            return
        rate = laws.bond_rate(growing, self.attached, tension, extension, time)
        if self.clock.fires(rate, time_step):
            self.attached = not self.attached
