"""From a scenario to a trajectory."""

from kinetochore_abm.simulation.entry import simulate
from kinetochore_abm.simulation.replica import build_scheduler

__all__ = ["build_scheduler", "simulate"]
