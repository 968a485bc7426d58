"""One way in for trajectories and measured tracks, alone or pooled."""

from kinetochore_abm.datasets.dataset import Dataset, Source
from kinetochore_abm.datasets.loading import Sources, Time, load_dataset, load_model
from kinetochore_abm.datasets.replicates import mixes_models

__all__ = ["Dataset", "Source", "Sources", "Time", "load_dataset", "load_model", "mixes_models"]
