"""Fitting a scenario's parameters to measured tracks or to published summary values."""

from kinetochore_abm.studies.fit.fitting import fit
from kinetochore_abm.studies.fit.results import Fit, FittedParameter

__all__ = ["Fit", "FittedParameter", "fit"]
