"""The Fokker-Planck mean-field theory of Schwietert and Kierfeld, for laws given as functions.

It knows nothing of scenarios or of the simulator. All is in µm, s and pN, anti-poleward positive.
"""

from kinetochore_abm.fpe.dynamic.equations import SpindleLaws, Start
from kinetochore_abm.fpe.dynamic.solver import attractors
from kinetochore_abm.fpe.laws import AssumptionError, TipLaws
from kinetochore_abm.fpe.stationary.equal_extension import (
    equal_extension_velocity,
    lockstep_velocity,
)
from kinetochore_abm.fpe.stationary.master_curve import MasterCurve
from kinetochore_abm.fpe.stationary.mean_field import MeanField, Regime
from kinetochore_abm.fpe.stationary.merotelic import MerotelicField
from kinetochore_abm.fpe.stationary.oscillation import idealised_oscillation, separation_at
from kinetochore_abm.fpe.stationary.thresholds import transitions

__all__ = [
    "AssumptionError",
    "MasterCurve",
    "MeanField",
    "MerotelicField",
    "Regime",
    "SpindleLaws",
    "Start",
    "TipLaws",
    "attractors",
    "equal_extension_velocity",
    "idealised_oscillation",
    "lockstep_velocity",
    "separation_at",
    "transitions",
]
