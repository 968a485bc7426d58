"""A kinetochore fibre: the microtubules that reach one kinetochore from one pole."""

import math
from typing import NamedTuple

from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.variables import MICROTUBULE
from kinetochore_abm.model.microtubule import Microtubule, Turnover
from kinetochore_abm.model.pole import Path
from kinetochore_abm.model.storage import (
    TILE_WIDTH,
    Field,
    Members,
    Part,
    Shelf,
    Stored,
    padded,
    tiles,
)

NUDGE = 1e-6  # µm, for slopes by finite difference


class Census(NamedTuple):
    """A fibre's attached microtubules: their number, how many grow, and their summed extension."""

    attached: float
    growing: float
    extension: float


class Fibre(Stored):
    """The microtubules that reach a kinetochore from the pole with the number `pole`.

    It is wrong if the kinetochore faces the other pole. Its tips live in their own pole's frame,
    and its methods take the kinetochore's positions in the kinetochore's.
    """

    pole = Field(int)
    is_wrong = Field(bool)
    pull = Field(float)  # the sum of its tensions, where the kinetochore's forces were last weighed
    start_pull = Field(float)
    microtubules = Members(Microtubule, TILE_WIDTH)
    turnover = Part(Turnover)

    def gather(self, shelf: Shelf) -> None:
        """Its padding is never attached and never quiet, so it stays as it is."""
        self._gather("microtubules", shelf)
        for spare in self.microtubules.padding:
            spare.linker.attached, spare.clock.left = False, -math.inf

    def turned(self, value: float) -> float:
        """A position, velocity or force in the kinetochore's frame as it is in its own, or back."""
        return -value if self.is_wrong else value

    def step(self, laws: Laws, path: Path, time_step: float) -> None:
        """Move all tips along the kinetochore's predicted path, which is in their own frame."""
        laws, turnover = laws.in_fibre(self.is_wrong), self.turnover
        turnover.trials = turnover.busy_tips = turnover.releases = turnover.jolts = 0
        turnover.released_tension, turnover.has_failed = 0.0, False
        for tile in tiles(self.microtubules):
            _step_quiet_tips(padded(tile), laws, path, time_step)
            for tip in tile:
                if not (tip._trial.is_quiet or turnover.has_failed):
                    tip._restore(laws)
                    tip.step(laws, path, time_step, turnover)

    def carry(self, move: float) -> None:
        """Move all tips with their pole."""
        for tip in self.microtubules:
            tip.position += move

    def undo(self, laws: Laws) -> None:
        for tip in self.microtubules:
            tip._restore(laws)

    def tension(
        self, laws: Laws, kinetochore: float, pole: float, time: float
    ) -> tuple[float, float]:
        """The sum of F_mk were the kinetochore at this position, and its slope, in its frame."""
        laws, kinetochore = laws.in_fibre(self.is_wrong), self.turned(kinetochore)
        total = rise = 0.0
        for tile in tiles(self.microtubules):
            for tip in padded(tile):
                tension = _tension(laws, tip, kinetochore, pole, time)
                total += tension
                rise += _tension(laws, tip, kinetochore + NUDGE, pole, time) - tension
        return total, rise / NUDGE

    def census(self, laws: Laws, kinetochore: float, pole: float) -> Census:
        kinetochore = self.turned(kinetochore)
        attached = growing = extension = 0.0
        for tile in tiles(self.microtubules):
            for tip in padded(tile):
                counts = 1.0 if tip.linker.attached else 0.0
                attached += counts
                growing += counts if tip.growing else 0.0
                extension += counts * (tip.confined_position(laws, kinetochore, pole) - kinetochore)
        return Census(attached, growing, extension)

    def settle_at_wall(
        self, laws: Laws, position: float, miss: float, stiffness: float, drag: float, step: float
    ) -> None:
        """Carry along the tips that are in the kinetochore's way, and settle their waiting.

        A detachment lets the kinetochore leap ahead of its waiting tips, which do not wait while
        they catch up. With many microtubules the leaps are too small and frequent for any step to
        resolve. If N of them release the tension T, and the wall prevents the growth s in a step h,
        a tip waits for the share s / (s + L) of it, where

            L = (T − N drag s / h) / stiffness − N contact_range.

        The drag takes from each release the force that moves the kinetochore no faster than the
        tip. The kinetochore has ended at `position`, which is `miss` from its predicted path.
        """
        position, miss, releases = self.turned(position), self.turned(miss), self.turnover.releases
        released = self.turnover.released_tension - releases * stiffness * laws.contact_range
        for tile in tiles(self.microtubules):
            for tip in padded(tile):
                share = 1.0
                if released > 0:
                    prevented = max(tip._trial.velocity * step - miss, 0.0)
                    leap = released - releases * drag / step * prevented
                    share -= leap / (leap + stiffness * prevented) if leap > 0 else 0.0
                tip._settle_at_wall(laws, position, share, step)


def _step_quiet_tips(tips: list[Microtubule], laws: Laws, path: Path, time_step: float) -> None:
    """As one loop this is a chain of dependent operations so long that the processor waits."""
    for tip in tips:
        tip._save(laws)
        tip._trial.start = tip.confined_position(laws, path.position, path.pole) - path.position
        tip._look_ahead(laws, path, 0.0, time_step)
    for tip in tips:
        tip._read_tip_laws(laws, path, time_step / 2)
    if laws.bonds_change:
        for tip in tips:
            tip._read_bond_law(laws, path, time_step / 2)
    if laws.variable_count(MICROTUBULE):
        for tip in tips:
            tip._read_variables(laws, path, 0.0, time_step)
    for tip in tips:
        tip._step_if_quiet(laws, path, time_step)


def _tension(laws: Laws, tip: Microtubule, kinetochore: float, pole: float, time: float) -> float:
    extension = tip.confined_position(laws, kinetochore, pole) - kinetochore
    return tip.linker.tension(tip._laws_beside(laws, kinetochore, pole), extension, time)
