"""Error correction with memory: Aurora B phosphorylates linkers that are not pulled from it."""

import math

import attrs

from kinetochore_abm import hookimpl, quantity, variable


@attrs.frozen
class AuroraB:
    """A linker's phosphorylation p relaxes to exp(-tension / force), and speeds its detachment.

    The detachment rate is 1 + boost × p times the base law's. With a `reach`, p also falls e-fold
    for each `reach` by which the sisters are more than `rest_length` apart.
    """

    force: float = quantity("pN", above=0)
    relaxation_time: float = quantity("s", above=0)
    boost: float = quantity("1", at_least=-1)
    reach: float | None = quantity("um", default=None, above=0)
    rest_length: float | None = quantity("um", default=None, at_least=0)

    phosphorylation = variable("1", per="microtubule", initial=1.0)

    def __attrs_post_init__(self) -> None:
        if (self.reach is None) != (self.rest_length is None):
            raise ValueError("give both reach and rest_length, or neither.")

    @property
    def needs_sisters(self) -> bool:
        return self.reach is not None

    @property
    def _per_reach(self) -> float:
        return 1 / self.reach if self.reach else 0.0

    @property
    def _rest(self) -> float:
        return self.rest_length or 0.0

    @phosphorylation.drift
    def relax(self, phosphorylation: float, tension: float, separation: float) -> float:
        escape = tension / self.force + max(separation - self._rest, 0.0) * self._per_reach
        return (math.exp(-escape) - phosphorylation) / self.relaxation_time

    @hookimpl
    def bond_rate(self, attached: bool, base: float, phosphorylation: float) -> float:
        return self.boost * phosphorylation * base if attached else 0.0
