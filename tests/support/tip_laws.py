"""The paper's exponential laws as plain functions, for testing the theory without the simulator."""

import math

from kinetochore_abm.fpe import MasterCurve, MeanField, TipLaws

PTK1 = {"growth": 0.02, "growth_force": 5.0, "rescue": 0.012, "enhancement": 10, "flux": 0.008}


def paper_laws(
    stiffness=20.0,
    enhancement=None,
    flux=0.0,
    growth=0.0052,
    growth_force=8.7,
    shrink=-0.21,
    shrink_force=-3.2,
    catastrophe=0.0019,
    catastrophe_force=-2.3,
    rescue=0.024,
    rescue_force=6.4,
):
    """Table 2. `enhancement` is None for a pushing boundary and inf for a reflecting one."""

    def velocity(growing, tension):
        if growing:
            return growth * math.exp(tension / growth_force) - flux
        return shrink * math.exp(tension / shrink_force) - flux

    def rate(growing, tension):
        if growing:
            return catastrophe * math.exp(tension / catastrophe_force)
        return rescue * math.exp(tension / rescue_force)

    contact_rate = None if enhancement is None else enhancement * catastrophe
    return TipLaws(velocity, rate, lambda extension: -stiffness * extension, contact_rate)


def paper_field(attached, laws=None, **parameters):
    """The mean field with table 2's friction."""
    return MeanField(MasterCurve(laws or paper_laws(**parameters)), attached, friction=1.0)
