"""Files of numbers: our trajectories, and trackers' tracks."""
