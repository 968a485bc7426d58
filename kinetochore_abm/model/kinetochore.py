"""A kinetochore with the microtubules of its side."""

import attrs

from kinetochore_abm.model.laws import Laws
from kinetochore_abm.model.microtubule import Microtubule


@attrs.define
class Kinetochore:
    """`position` (µm) and `velocity` (µm/s, over the last step) are in its own side's frame."""

    position: float
    microtubules: list[Microtubule]
    velocity: float = 0.0

    def linker_force(self, laws: Laws, position: float, pole: float, time: float) -> float:
        """The paper's F_km: the force of all linkers, were the kinetochore at `position`."""
        return -sum(
            tip.linker.tension(laws, tip.confined_position(laws, position, pole) - position, time)
            for tip in self.microtubules
        )

    def step(self, laws: Laws, velocity: float, pole: float, time_step: float) -> None:
        """Move at the velocity that balances the forces, and carry along the tips in the way."""
        self.velocity = velocity
        self.position += velocity * time_step
        for microtubule in self.microtubules:
            microtubule.confine(laws, self.position, pole)
