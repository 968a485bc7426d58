"""Plots. Each function draws arrays or plain objects on the Axes that it is given."""

from kinetochore_abm.plots.animation import Film, animate_phase_space, animate_spindle
from kinetochore_abm.plots.conditions import plot_conditions
from kinetochore_abm.plots.force_velocity import (
    plot_force_velocity,
    plot_master_curve,
    plot_phase_space,
    plot_regime_map,
)
from kinetochore_abm.plots.mitosis import plot_anaphase, plot_plate
from kinetochore_abm.plots.spectra import plot_autocorrelation, plot_distribution, plot_spectrum
from kinetochore_abm.plots.style import new_figure, save_figure
from kinetochore_abm.plots.switches import plot_aligned_separation, plot_run_durations, plot_waits
from kinetochore_abm.plots.time_courses import (
    plot_attached,
    plot_kymograph,
    plot_separation,
    plot_tracks,
)
from kinetochore_abm.plots.variable_traces import plot_variable

__all__ = [
    "Film",
    "animate_phase_space",
    "animate_spindle",
    "new_figure",
    "plot_aligned_separation",
    "plot_anaphase",
    "plot_attached",
    "plot_autocorrelation",
    "plot_conditions",
    "plot_distribution",
    "plot_force_velocity",
    "plot_kymograph",
    "plot_master_curve",
    "plot_phase_space",
    "plot_plate",
    "plot_regime_map",
    "plot_run_durations",
    "plot_separation",
    "plot_spectrum",
    "plot_tracks",
    "plot_variable",
    "plot_waits",
    "save_figure",
]
