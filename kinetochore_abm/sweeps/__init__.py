"""Running a scenario at every combination of some parameters, on one machine or a cluster."""

from kinetochore_abm.sweeps.plan import SweepPlan, plan_sweep
from kinetochore_abm.sweeps.run import run_sweep
from kinetochore_abm.sweeps.saved_points import open_sweep
from kinetochore_abm.sweeps.summary.statistic_plots import plot_sweep
from kinetochore_abm.sweeps.summary.sweep_summary import SweepSummary

__all__ = ["SweepPlan", "SweepSummary", "open_sweep", "plan_sweep", "plot_sweep", "run_sweep"]
