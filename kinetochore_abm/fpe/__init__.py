"""The Fokker-Planck mean-field theory of Schwietert and Kierfeld, for laws given as functions.

It knows nothing of scenarios or of the simulator. All is in µm, s and pN, anti-poleward positive.
"""

from kinetochore_abm.fpe.dynamic.attractor import Attractor, Course, Densities
from kinetochore_abm.fpe.dynamic.equations import SpindleLaws, Start
from kinetochore_abm.fpe.dynamic.solver import attractors
from kinetochore_abm.fpe.laws import AssumptionError, TipLaws
from kinetochore_abm.fpe.stationary.distribution import Stationary
from kinetochore_abm.fpe.stationary.equal_extension import (
    equal_extension_velocity,
    lockstep_velocity,
)
from kinetochore_abm.fpe.stationary.master_curve import MasterCurve
from kinetochore_abm.fpe.stationary.mean_field import BranchName, Drift, MeanField, Point, Regime
from kinetochore_abm.fpe.stationary.oscillation import (
    Oscillation,
    idealised_oscillation,
    separation_at,
)
from kinetochore_abm.fpe.stationary.thresholds import Transition, transitions

__all__ = [
    "AssumptionError",
    "Attractor",
    "BranchName",
    "Course",
    "Densities",
    "Drift",
    "MasterCurve",
    "MeanField",
    "Oscillation",
    "Point",
    "Regime",
    "SpindleLaws",
    "Start",
    "Stationary",
    "TipLaws",
    "Transition",
    "attractors",
    "equal_extension_velocity",
    "idealised_oscillation",
    "lockstep_velocity",
    "separation_at",
    "transitions",
]
