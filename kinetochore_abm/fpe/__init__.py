"""The Fokker-Planck mean-field theory of Schwietert and Kierfeld, for laws given as functions.

It knows nothing of scenarios or of the simulator. All is in µm, s and pN, anti-poleward positive.
"""

from kinetochore_abm.fpe.dynamic.equations import SpindleLaws, Start
from kinetochore_abm.fpe.dynamic.solver import attractors
from kinetochore_abm.fpe.laws import AssumptionError, TipLaws
from kinetochore_abm.fpe.stationary.master_curve import MasterCurve
from kinetochore_abm.fpe.stationary.mean_field import MeanField, Regime
from kinetochore_abm.fpe.stationary.merotelic import MerotelicField
from kinetochore_abm.fpe.stationary.oscillation import idealised_oscillation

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
    "idealised_oscillation",
]
