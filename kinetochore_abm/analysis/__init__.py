"""Statistics of kinetochore tracks, simulated or measured, on plain arrays that may have gaps."""

from kinetochore_abm.analysis.features import track_features
from kinetochore_abm.analysis.intervals import mean_estimate, sd_estimate
from kinetochore_abm.analysis.mitosis.anaphase import find_anaphase
from kinetochore_abm.analysis.mitosis.plate import Plate
from kinetochore_abm.analysis.oscillation.periods import period
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.spectra import (
    autocorrelation,
    distribution,
    increment_autocorrelation,
    spectrum,
)
from kinetochore_abm.analysis.summary import antipoleward_velocity, summarize
from kinetochore_abm.analysis.switching.run_lengths import switches
from kinetochore_abm.analysis.switching.states import State, directions, sister_states

__all__ = [
    "Plate",
    "SisterTracks",
    "State",
    "antipoleward_velocity",
    "autocorrelation",
    "directions",
    "distribution",
    "find_anaphase",
    "increment_autocorrelation",
    "mean_estimate",
    "period",
    "sd_estimate",
    "sister_states",
    "spectrum",
    "summarize",
    "switches",
    "track_features",
]
