"""The elastic link between a microtubule's tip and its kinetochore."""

import attrs

from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws.summed_laws import Laws


@attrs.define
class Linker:
    """The elastic link from a microtubule's tip to its kinetochore.

    Attributes
    ----------
    attached : bool
        Whether it holds the tip. A callback may change it.
    clock : EventClock
        Decides when it next attaches or detaches.
    """

    attached: bool
    clock: EventClock

    def tension(self, laws: Laws, extension: float, time: float) -> float:
        """The force on the tip, the paper's F_mk.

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

    def step(
        self,
        laws: Laws,
        growing: bool,
        tension: float,
        extension: float,
        time: float,
        time_step: float,
    ) -> None:
        """Attach or detach with the bond rate, if linkers are detachable or can be cut.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        growing : bool
            Whether the tip grows.
        tension : float
            The tension in pN.
        extension : float
            Tip minus kinetochore, in µm. It is negative under tension.
        time : float
            The time in s.
        time_step : float
            The step in s.
        """
        if not laws.bonds_change:
            return
        rate = laws.bond_rate(growing, self.attached, tension, extension, time)
        if self.clock.fires(rate, time_step):
            self.attached = not self.attached
