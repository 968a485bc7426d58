"""What a fit must match."""

from kinetochore_abm import load_dataset
from kinetochore_abm.fitting.observation.observed_cell import ObservedCell
from kinetochore_abm.fitting.runs.track_target import TrackTarget


def track_target(scenario, *cells, noise=None):
    observed = [ObservedCell.of(load_dataset(cell), scenario, noise) for cell in cells]
    return TrackTarget(observed, [scenario])
