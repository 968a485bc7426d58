"""The elastic link between a microtubule's tip and its kinetochore."""

from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.storage import Field, Part, Stored


class Linker(Stored):
    """The elastic link from a microtubule's tip to its kinetochore.

    Attributes
    ----------
    attached : bool
        Whether it holds the tip. A callback may change it.
    clock : EventClock
        Decides when it next attaches or detaches.
    """

    attached = Field(bool)
    clock = Part(EventClock)

    def tension(self, laws: Laws, extension: float, time: float) -> float:
        """The force on the tip, the paper's F_mk = −c x.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        extension : float
            Tip minus kinetochore, in µm. It is negative under tension.
        time : float
            The time in s.

        Returns
        -------
        float
            The tension in pN, anti-poleward positive. It is zero while detached.
        """
        return laws.linker_tension(extension, time) if self.attached else 0.0

    def step(self, rate: float, duration: float) -> None:
        """Come closer to the next attachment or detachment.

        Parameters
        ----------
        rate : float
            The rate of that event in 1/s: the paper's ω_d if attached, and else its ω_a.
        duration : float
            The time that passes, in s.
        """
        self.clock.left -= rate * duration

    def _toggle(self) -> None:
        self.attached = not self.attached
        self.clock.rewind()
