"""The HDF5 layout of a trajectory, its writer and its reader."""

from kinetochore_abm.io.trajectory.reader import open_trajectory
from kinetochore_abm.io.trajectory.trajectory import Trajectory

__all__ = ["Trajectory", "open_trajectory"]
