"""From a scenario to a trajectory."""

from kinetochore_abm.simulation.replica import build_scheduler
from kinetochore_abm.simulation.run import simulate

__all__ = ["build_scheduler", "simulate"]
