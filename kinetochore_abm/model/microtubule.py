"""One microtubule with dynamic instability."""

import attrs

from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws import Laws
from kinetochore_abm.model.linker import Linker


@attrs.define
class Microtubule:
    """A tip that grows or shrinks. `position` is in µm, in its own side's frame."""

    position: float
    growing: bool
    linker: Linker
    clock: EventClock

    def step(
        self, laws: Laws, kinetochore: float, pole: float, time: float, time_step: float
    ) -> None:
        """Move, and perhaps switch, attach or detach. `pole` is -inf where there is none."""
        extension = self.position - kinetochore
        tension = self.linker.tension(laws, extension, time)
        state = (self.growing, self.linker.attached, tension, self.position - pole, time)
        rate = laws.switch_rate(*state)
        touching = laws.tips_stop_at_kinetochore and extension >= 0 and self.position > pole
        if self.growing and touching:
            rate = laws.contact_catastrophe_rate(rate)

        self.position += laws.tip_velocity(*state) * time_step
        self.linker.step(laws, self.growing, tension, extension, time, time_step)
        if self.clock.fires(rate, time_step):
            self.growing = not self.growing

    def confined_position(self, laws: Laws, kinetochore: float, pole: float) -> float:
        """Where the tip is once both walls have acted. The pole wins over the kinetochore."""
        stopped = laws.tips_stop_at_kinetochore and self.position > kinetochore
        return max(kinetochore if stopped else self.position, pole)

    def confine(self, laws: Laws, kinetochore: float, pole: float) -> None:
        """Keep the tip between the walls. At the pole it is rescued, and lets go if it can."""
        self.position = self.confined_position(laws, kinetochore, pole)
        if self.position == pole:
            self.growing = True
            if laws.linker.detachable:
                self.linker.attached = False
