"""Running a scenario at every combination of some parameters, on one machine or a cluster."""

from kinetochore_abm.studies.sweep.entry import run_sweep
from kinetochore_abm.studies.sweep.figures import plot_sweep
from kinetochore_abm.studies.sweep.gathering import open_sweep
from kinetochore_abm.studies.sweep.plan import SweepPlan, plan_sweep
from kinetochore_abm.studies.sweep.summary import SweepSummary

__all__ = ["SweepPlan", "SweepSummary", "open_sweep", "plan_sweep", "plot_sweep", "run_sweep"]
