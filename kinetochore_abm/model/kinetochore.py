"""A kinetochore with the microtubules of its side."""

import attrs

from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.microtubule import Microtubule
from kinetochore_abm.model.variable_values import NO_VARIABLES, Variables


@attrs.define
class Kinetochore:
    """A kinetochore with the microtubules of its side.

    Attributes
    ----------
    position : float
        In µm, in its own side's frame: 0 at the equator, anti-poleward positive.
    microtubules : list of Microtubule
        Those of its side, attached or not.
    velocity : float
        Over the last step, in µm/s.
    variables : Variables
        The plugins' variables of this kinetochore, by name.
    attached_count : int
        The number of attached microtubules at the start of the last step, if any law reads it.
    total_tension : float
        Their summed tension then, in pN.
    """

    position: float
    microtubules: list[Microtubule]
    velocity: float = 0.0
    variables: Variables = NO_VARIABLES
    attached_count: int = 0
    total_tension: float = 0.0

    def linker_force(self, laws: Laws, position: float, pole: float, time: float) -> float:
        """The force of all linkers on the kinetochore, the paper's F_km.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        position : float
            The position in µm at which the kinetochore is taken to be.
        pole : float
            The pole's position in µm, or -inf where there is none.
        time : float
            The time in s.

        Returns
        -------
        float
            The force in pN, anti-poleward positive.
        """
        force = 0.0
        for tip in self.microtubules:
            here, extension = tip._seen_from(laws, position, pole)
            force -= tip.linker.tension(here, extension, time)
        return force

    def step(self, laws: Laws, velocity: float, pole: float, time_step: float) -> None:
        """Move, and carry along the tips that are in the way.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        velocity : float
            The velocity that balances the forces, in µm/s.
        pole : float
            The pole's position in µm, or -inf where there is none.
        time_step : float
            The step in s.
        """
        self.velocity = velocity
        self.position += velocity * time_step
        for microtubule in self.microtubules:
            microtubule.confine(laws, self.position, pole)
