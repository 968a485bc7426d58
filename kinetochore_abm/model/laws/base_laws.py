"""The paper's laws (its equations 1 and 2), with the values of its table 2 as defaults.

Each law picks its constants first and calls `exp` once, so that a vectorised loop, which works
out both sides of a branch, pays for one exponential. It multiplies by the inverse of its force,
since a division would take a twentieth of a run's time.
"""

import math
from typing import Any

import attrs

from kinetochore_abm.core.parameters import quantity
from kinetochore_abm.model.laws.hooks import hookimpl


def _inverse_of(name: str) -> Any:
    return property(lambda laws: 1 / getattr(laws, name))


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

    _per_growth_force = _inverse_of("growth_force")
    _per_shrink_force = _inverse_of("shrink_force")
    _per_catastrophe_force = _inverse_of("catastrophe_force")
    _per_rescue_force = _inverse_of("rescue_force")

    @hookimpl
    def tip_velocity(self, growing: bool, tension: float) -> float:
        """v± = v±⁰ exp(F_mk / F±)"""
        velocity = self.growth_velocity if growing else self.shrink_velocity
        per_force = self._per_growth_force if growing else self._per_shrink_force
        return velocity * math.exp(tension * per_force)

    @hookimpl
    def switch_rate(self, growing: bool, tension: float) -> float:
        """ω_c = ω_c⁰ exp(F_mk / F_c), and ω_r = ω_r⁰ exp(F_mk / F_r)"""
        rate = self.catastrophe_rate if growing else self.rescue_rate
        per_force = self._per_catastrophe_force if growing else self._per_rescue_force
        return rate * math.exp(tension * per_force)


@attrs.frozen
class LinkerLaws:
    """A Hookean spring of zero rest length, whose bond to the tip may be a catch bond.

    A wrong tip's summed attachment rate is multiplied by `wrong_attach_factor`.
    """

    stiffness: float = quantity("pN/um", default="20 pN/um", at_least=0)
    detachable: bool = False
    attach_rate: float = quantity("1/s", default="1 /s", at_least=0)
    wrong_attach_factor: float = quantity("1", default=1.0, at_least=0)
    thermal_energy: float = quantity("pN um", default="0.004 pN um", above=0)
    growing_detach_rate: float = quantity("1/s", default="0.00011 /s", at_least=0)
    growing_detach_force: float = quantity("pN", default="3.8 pN", other_than=0)
    shrinking_detach_rate: float = quantity("1/s", default="0.035 /s", at_least=0)
    shrinking_detach_force: float = quantity("pN", default="-4 pN", other_than=0)

    _per_growing_force = _inverse_of("growing_detach_force")
    _per_shrinking_force = _inverse_of("shrinking_detach_force")
    _per_thermal_energy = _inverse_of("thermal_energy")

    @property
    def capture_range(self) -> float:
        """The width of the Boltzmann factor in the attachment rate."""
        return math.sqrt(self.thermal_energy / self.stiffness) if self.stiffness else math.inf

    @hookimpl
    def linker_tension(self, extension: float) -> float:
        """F_mk = −c x"""
        return -self.stiffness * extension

    @hookimpl
    def bond_rate(self, growing: bool, attached: bool, tension: float, extension: float) -> float:
        """ω_d± = ω_d±⁰ exp(F_mk / F_d±), and ω_a = ω_a⁰ exp(−c x² / 2 k_BT)"""
        detach_rate = self.growing_detach_rate if growing else self.shrinking_detach_rate
        per_force = self._per_growing_force if growing else self._per_shrinking_force
        rate = detach_rate if attached else self.attach_rate
        # The paper prints the spring's energy without this minus sign.
        bias = tension if attached else -0.5 * self.stiffness * extension * extension
        return rate * math.exp(bias * (per_force if attached else self._per_thermal_energy))
