"""The paper's laws (its equations 1 and 2), with the values of its table 2 as defaults.

Each law picks its constants first and calls `exp` once, so that a vectorised loop, which works
out both sides of a branch, pays for one exponential.
"""

import math

import attrs

from kinetochore_abm.core.parameters import quantity
from kinetochore_abm.model.laws.hooks import hookimpl


@attrs.frozen
class MicrotubuleLaws:
    """Dynamic instability under load: every velocity and rate goes as exp(tension / force)."""

    growth_velocity: float = quantity("um/s", default="0.0052 um/s", at_least=0)
    growth_force: float = quantity("pN", default="8.7 pN", above=0)
    shrink_velocity: float = quantity("um/s", default="-0.21 um/s", at_most=0)
    shrink_force: float = quantity("pN", default="-3.2 pN", below=0)
    catastrophe_rate: float = quantity("1/s", default="0.0019 /s", at_least=0)
    catastrophe_force: float = quantity("pN", default="-2.3 pN", below=0)
    rescue_rate: float = quantity("1/s", default="0.024 /s", at_least=0)
    rescue_force: float = quantity("pN", default="6.4 pN", above=0)

    @hookimpl
    def tip_velocity(self, growing: bool, tension: float) -> float:
        velocity = self.growth_velocity if growing else self.shrink_velocity
        force = self.growth_force if growing else self.shrink_force
        return velocity * math.exp(tension / force)

    @hookimpl
    def switch_rate(self, growing: bool, tension: float) -> float:
        rate = self.catastrophe_rate if growing else self.rescue_rate
        force = self.catastrophe_force if growing else self.rescue_force
        return rate * math.exp(tension / force)


@attrs.frozen
class LinkerLaws:
    """A Hookean spring of zero rest length, whose bond to the tip may be a catch bond."""

    stiffness: float = quantity("pN/um", default="20 pN/um", at_least=0)
    detachable: bool = False
    attach_rate: float = quantity("1/s", default="1 /s", at_least=0)
    thermal_energy: float = quantity("pN um", default="0.004 pN um", above=0)
    growing_detach_rate: float = quantity("1/s", default="0.00011 /s", at_least=0)
    growing_detach_force: float = quantity("pN", default="3.8 pN", other_than=0)
    shrinking_detach_rate: float = quantity("1/s", default="0.035 /s", at_least=0)
    shrinking_detach_force: float = quantity("pN", default="-4 pN", other_than=0)

    @property
    def capture_range(self) -> float:
        """The width of the Boltzmann factor in the attachment rate."""
        return math.sqrt(self.thermal_energy / self.stiffness) if self.stiffness else math.inf

    @hookimpl
    def linker_tension(self, extension: float) -> float:
        return -self.stiffness * extension

    @hookimpl
    def bond_rate(self, growing: bool, attached: bool, tension: float, extension: float) -> float:
        detach_rate = self.growing_detach_rate if growing else self.shrinking_detach_rate
        detach_force = self.growing_detach_force if growing else self.shrinking_detach_force
        rate = detach_rate if attached else self.attach_rate
        # The paper prints the spring's energy without this minus sign.
        bias = tension if attached else -0.5 * self.stiffness * extension * extension
        return rate * math.exp(bias / (detach_force if attached else self.thermal_energy))
