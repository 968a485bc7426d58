"""One microtubule with dynamic instability."""

import attrs

from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.linker import Linker
from kinetochore_abm.model.variable_values import NO_VARIABLES, Variables

_NUDGE = 1e-3  # µm


@attrs.define
class Microtubule:
    """A microtubule with dynamic instability, of which only the tip is followed.

    Attributes
    ----------
    position : float
        The tip's position in µm, in its own side's frame.
    growing : bool
        True if it grows or waits at the kinetochore, and False if it shrinks.
    linker : Linker
        Its link to the kinetochore.
    clock : EventClock
        Decides when it next has a catastrophe or a rescue.
    variables : Variables
        The plugins' variables of this microtubule, by name.
    """

    position: float
    growing: bool
    linker: Linker
    clock: EventClock
    variables: Variables = NO_VARIABLES

    def step(
        self, laws: Laws, kinetochore: float, pole: float, time: float, time_step: float
    ) -> None:
        """Take one explicit step: move its variables and itself, attach or detach, and switch.

        All rates are those at the start of the step.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        kinetochore : float
            The kinetochore's position in µm.
        pole : float
            The pole's position in µm, or -inf where there is none.
        time : float
            The time in s.
        time_step : float
            The step in s.
        """
        extension, length = self.position - kinetochore, self.position - pole
        growing, attached = self.growing, self.linker.attached
        here = laws.at_tip(growing, attached, extension, length, self.variables.values)
        tension = self.linker.tension(here, extension, time)
        rate = here.switch_rate(growing, attached, tension, length, time)
        touching = laws.tips_stop_at_kinetochore and extension >= 0 and self.position > pole
        if self.growing and touching:
            rate = here.contact_catastrophe_rate(rate)

        self.variables._step(here, time, time_step)
        self.position += here.tip_velocity(growing, attached, tension, length, time) * time_step
        self.linker.step(here, self.growing, tension, extension, time, time_step)
        if self.clock.fires(rate, time_step):
            self.growing = not self.growing

    def _seen_from(self, laws: Laws, kinetochore: float, pole: float) -> tuple[Laws, float]:
        """The laws at this tip and its extension, were the kinetochore at this position."""
        position = self.confined_position(laws, kinetochore, pole)
        extension, attached = position - kinetochore, self.linker.attached
        here = laws.at_tip(
            self.growing, attached, extension, position - pole, self.variables.values
        )
        return here, extension

    def _relaxation_rate(
        self, laws: Laws, growing: bool, extension: float, length: float, time: float
    ) -> float:
        """How fast, in 1/s, an attached tip in this state would give way to its linker."""
        change, attached = 0.0, bool(1)  # For a literal, numba would compile every law again.
        for sign in (-1.0, 1.0):
            nudged = extension + sign * _NUDGE
            here = laws.at_tip(growing, attached, nudged, length, self.variables.values)
            tension = here.linker_tension(nudged, time)
            change += sign * here.tip_velocity(growing, attached, tension, length, time)
        return abs(change) / (2 * _NUDGE)

    def confined_position(self, laws: Laws, kinetochore: float, pole: float) -> float:
        """Where the tip is once both walls have acted. The pole wins over the kinetochore.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        kinetochore : float
            The kinetochore's position in µm.
        pole : float
            The pole's position in µm, or -inf where there is none.

        Returns
        -------
        float
            The position in µm.
        """
        stopped = laws.tips_stop_at_kinetochore and self.position > kinetochore
        return max(kinetochore if stopped else self.position, pole)

    def confine(self, laws: Laws, kinetochore: float, pole: float) -> None:
        """Keep the tip between the walls. At the pole it is rescued, and lets go if it can.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        kinetochore : float
            The kinetochore's position in µm.
        pole : float
            The pole's position in µm, or -inf where there is none.
        """
        self.position = self.confined_position(laws, kinetochore, pole)
        if self.position == pole:
            self.growing = True
            if laws.detachable:
                self.linker.attached = False
